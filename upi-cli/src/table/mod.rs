//! Rows of a table as documents: `heading` and `plan` decide what each column means, `habits` and `value`
//! read the cells, and `assemble` builds the request.

mod alias;
mod assemble;
mod cells;
pub mod codes;
mod date;
mod habits;
mod heading;
mod number;
mod numbered;
mod plan;
mod reading;
mod row;
mod subject;
mod value;
mod vocabulary;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use anyhow::Result;
use upi_standards::text::squash;

pub use self::cells::{Cells, Native, cleaned};
pub use self::date::Order;
pub use self::habits::{Evidence, Habits};
use self::heading::Heading;
pub use self::heading::{Likeness, check_attribute};
pub use self::number::Mark;
use self::plan::{Meaning, Plan};
pub use self::reading::{Reading, Rows, is_same_heading};
pub use self::row::Row;
use crate::remarks::LISTS;

/// How far down the first header may stand.
pub const HEADER_SEARCH_ROWS: usize = 50;
/// A table of made-up product names must not fill the memory.
const PLAN_LIMIT: usize = 2000;

/// A header, and what follows from it.
pub struct Table {
    headings: Vec<Heading>,
    /// The headings under which columns pass through: none is empty, and no two are equal.
    own_names: Vec<String>,
    reading: Arc<Reading>,
    is_delimited: bool,
    header_columns: [Option<usize>; 4],
    version_column: Option<usize>,
    code_columns: Vec<usize>,
    dsb_code_columns: Vec<usize>,
    /// Whether `derive` or `parent` could have written it.
    has_sections: bool,
    is_output: bool,
    /// Whether the first column holds row numbers.
    has_index: OnceLock<bool>,
    plans: Mutex<HashMap<String, Arc<Plan>>>,
}

impl Table {
    pub fn new(names: &Cells, reading: Arc<Reading>, is_delimited: bool) -> Result<Self> {
        let headings = names
            .iter()
            .map(|name| Heading::new(name, &reading))
            .collect::<Result<Vec<_>>>()?;
        let columns = || headings.iter().enumerate();
        let header_columns = std::array::from_fn(|position| {
            let named =
                columns().filter(|(_, heading)| heading.header_position() == Some(position));
            let rank = |heading: &Heading| {
                (
                    heading.is_told,
                    heading.section.is_some(),
                    heading.is_surely_header(),
                )
            };
            named
                .rev()
                .max_by_key(|(_, heading)| rank(heading))
                .map(|(column, _)| column)
        });
        let is_code = |(_, heading): &(usize, &Heading)| {
            heading.is("Identifier_UPI") || heading.is("ISIN_ISIN")
        };
        let code_columns: Vec<_> = columns()
            .filter(is_code)
            .map(|(column, _)| column)
            .collect();
        let has = |section: &str| {
            headings
                .iter()
                .any(|heading| heading.section == Some(section))
        };
        let mut taken = HashSet::new();
        let own_name = |(column, heading): (usize, &Heading)| match &heading.text {
            _ if heading.is_unnamed() => format!("Column {}", column + 1),
            text if taken.insert(text.clone()) => text.clone(),
            text => format!("{text} ({})", column + 1),
        };
        Ok(Self {
            own_names: columns().map(own_name).collect(),
            reading,
            is_delimited,
            header_columns,
            version_column: headings
                .iter()
                .position(|heading| heading.is("TemplateVersion")),
            dsb_code_columns: code_columns.clone(),
            code_columns,
            has_sections: has("Header") && has("Attributes"),
            is_output: has("Attributes") && has("Derived"),
            has_index: OnceLock::new(),
            plans: Mutex::default(),
            headings,
        })
    }

    pub fn width(&self) -> usize {
        self.headings.len()
    }

    pub fn has_heading(&self, name: &str) -> bool {
        self.headings
            .iter()
            .any(|heading| is_same_heading(name, &heading.text))
    }

    pub fn is_remark(&self, column: usize) -> bool {
        self.has_sections
            && self
                .headings
                .get(column)
                .is_some_and(|heading| LISTS.contains(&heading.text.as_str()))
    }

    /// Whether the row holds nothing, or nothing but its number.
    pub fn is_blank(&self, cells: &Cells) -> bool {
        let is_numbering = || {
            self.headings.first().is_some_and(Heading::is_unnamed)
                && matches!(cells.get(0), "0" | "1")
        };
        let has_index = *self.has_index.get_or_init(is_numbering);
        cells.filled().all(|(column, _)| column == 0 && has_index)
    }

    /// Whether the row is this header again, as where files were joined.
    pub fn is_repeated_by(&self, cells: &Cells) -> bool {
        let heading = |column: usize| {
            self.headings
                .get(column)
                .map_or("", |heading| &heading.text)
        };
        (0..self.width().max(cells.width())).all(|column| cells.get(column) == heading(column))
    }

    /// `warnings` gets what concerns the whole table.
    pub fn plan(&self, cells: &Cells, warnings: &mut Vec<String>) -> Arc<Plan> {
        let mut key = String::with_capacity(80);
        let version = self
            .is_record(cells)
            .then(|| self.version_column.map_or("", |column| cells.get(column)));
        self.header_columns
            .iter()
            .flatten()
            .for_each(|column| key.extend([cells.get(*column), "\0"]));
        key.extend(version.into_iter().flat_map(|version| ["record", version]));
        let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = plans.get(&key) {
            return plan.clone();
        }
        if plans.len() >= PLAN_LIMIT {
            plans.clear();
        }
        let subject = self.subject(cells);
        if let Some(other) = self.overruled_product(cells, &subject) {
            warnings.push(format!(
                "--product is followed, though with the table's own columns it would be {other}; --column reads them"
            ));
        }
        let is_same = |plan: &&Arc<Plan>| {
            !plan.subject.is_record
                && !subject.is_record
                && plan.subject.header == subject.header
                && plan.subject.header_columns == subject.header_columns
        };
        let plan = plans.values().find(is_same).cloned().unwrap_or_else(|| {
            let plan = Plan::new(self, subject);
            warnings.extend(self.likely_typos(&plan));
            Arc::new(plan)
        });
        plans.insert(key, plan.clone());
        plan
    }

    /// A warning for each unread heading that resembles an optional attribute with no column.
    fn likely_typos(&self, plan: &Plan) -> Vec<String> {
        let attributes = plan
            .layout
            .places()
            .iter()
            .filter(|place| !place.is_object())
            .flat_map(|place| place.attributes());
        let optional = attributes
            .filter(|attribute| !attribute.is_required())
            .map(|attribute| attribute.key());
        let unfilled: Vec<_> = optional
            .filter(|key| !plan.has_column_for(key))
            .map(|key| (key, squash(key)))
            .collect();
        let unread = self
            .headings
            .iter()
            .zip(&plan.meanings)
            .filter(|(_, meaning)| matches!(meaning, Meaning::Own));
        let warning = |(heading, _): (&Heading, _)| {
            let is_close = |name: &str| {
                name.len().abs_diff(heading.squashed.len()) <= 2
                    && strsim::damerau_levenshtein(&heading.squashed, name) <= 2
            };
            let (key, _) = unfilled
                .iter()
                .find(|(_, name)| !heading.squashed.is_empty() && is_close(name))?;
            Some(format!(
                "the column {:?} is no attribute of {}, and only passes through; did you mean {key}?",
                heading.text,
                plan.name()
            ))
        };
        unread.filter_map(warning).collect()
    }
}
