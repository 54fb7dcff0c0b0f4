//! A mapping, bound to the columns of one table.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Result, ensure};
use upi_core::describe::Layout;
use upi_core::{CATALOGUE, Errors, Fault, FaultKind};
use upi_standards::text::{glob, squash};

use super::problems::{Problems, suggest, toml_text};
use super::{Entry, Mapping, heading_key, path_of};
use crate::map::feed::{Feed, Target};
use crate::map::plan::{Meaning, Plan, Subject};
use crate::map::probe::Probe;
use crate::map::{product_name, vocabulary};
use crate::read::{Cells, column_letters};

pub struct Bound {
    pub mapping: Arc<Mapping>,
    /// By the heading as the mapping spells it.
    columns: HashMap<String, usize>,
    product_columns: Vec<usize>,
    /// The column of each of the mapping's `skips`.
    skip_columns: Vec<usize>,
    width: usize,
}

/// The column with exactly this heading, or else with this heading in another case or spacing.
fn find_column(header: &Cells, heading: &str) -> Result<usize, String> {
    let columns_where = |fits: &dyn Fn(&str) -> bool| {
        Vec::from_iter((0..header.width()).filter(|column| fits(header.get(*column))))
    };
    let mut found = columns_where(&|cell| cell == heading);
    if found.is_empty() {
        found = columns_where(&|cell| heading_key(cell) == heading_key(heading));
    }
    // A column with no heading, or with another's, goes by the name under which it comes out.
    let own_names = crate::map::table::own_names(header);
    match (
        &found[..],
        own_names.iter().position(|name| name == heading),
    ) {
        ([only], _) => Ok(*only),
        ([], Some(column)) => Ok(column),
        ([], None) => Err(format!(
            "the table has no column {}{}",
            toml_text(heading),
            suggest(heading, header.iter())
        )),
        ([first, second, ..], _) => Err(format!(
            "the columns {} and {} are both headed {}; rename one",
            column_letters(*first),
            column_letters(*second),
            toml_text(heading)
        )),
    }
}

impl Mapping {
    fn bind(&self, header: &Cells) -> (HashMap<String, usize>, Problems) {
        let (mut columns, mut problems) = (HashMap::new(), self.problems.clone());
        for (heading, line) in self.named_headings() {
            if !columns.contains_key(heading) {
                match find_column(header, heading) {
                    Ok(column) => _ = columns.insert(heading.clone(), column),
                    Err(cause) => problems.add(line, cause),
                }
            }
        }
        if columns.is_empty() && !self.rows.is_empty() {
            problems = Problems::default();
            problems.add(0, "it is for XML, and this file is a table".to_owned());
        }
        (columns, problems)
    }

    /// All that is wrong with it, for a table with this header.
    pub fn refusal_of(&self, header: &Cells) -> String {
        match self.bind(header).1 {
            problems if problems.is_empty() => format!(
                "no row near the top has the headings that {} names",
                self.name
            ),
            problems => problems.report(&self.name),
        }
    }
}

impl Bound {
    pub fn new(mapping: &Arc<Mapping>, header: &Cells) -> Result<Self> {
        let (columns, problems) = mapping.bind(header);
        ensure!(problems.is_empty(), problems.report(&mapping.name));
        let mut bound = Self {
            mapping: mapping.clone(),
            columns,
            product_columns: Vec::new(),
            skip_columns: Vec::new(),
            width: header.width(),
        };
        bound.product_columns = mapping
            .product
            .iter()
            .flat_map(|entry| bound.columns_of(entry))
            .collect();
        bound.skip_columns = mapping
            .skips
            .iter()
            .map(|skip| bound.column(&skip.heading))
            .collect();
        Ok(bound)
    }

    /// The column of a heading that the mapping names.
    pub fn column(&self, heading: &str) -> usize {
        self.columns.get(heading).copied().unwrap_or(usize::MAX)
    }

    pub fn columns_of(&self, entry: &Entry) -> Vec<usize> {
        entry
            .headings
            .iter()
            .map(|heading| self.column(heading))
            .collect()
    }

    /// Empty too if the mapping says that it holds nothing.
    pub fn cell<'a>(&self, cells: &'a Cells, column: usize) -> &'a str {
        let cell = cells.get(column);
        if self.mapping.empty.iter().any(|empty| empty == cell) {
            ""
        } else {
            cell
        }
    }

    /// The entry's value in this row, or why it has none. `columns` are the entry's.
    pub fn text<'a>(
        &self,
        entry: &'a Entry,
        columns: &[usize],
        cells: &'a Cells,
    ) -> Result<Cow<'a, str>, String> {
        entry.text(columns.iter().map(|column| self.cell(cells, *column)))
    }

    pub(in crate::map) fn skips(&self, cells: &Cells) -> bool {
        let mut skips = self.mapping.skips.iter().zip(&self.skip_columns);
        skips.any(|(skip, column)| glob(&skip.pattern, cells.get(*column)))
    }

    pub(in crate::map) fn probes(&self) -> Vec<(usize, Probe)> {
        let codes = self.mapping.report.iter().flat_map(|report| &report.code);
        let mut probes = Vec::from_iter(
            codes
                .flat_map(|entry| self.columns_of(entry))
                .map(|column| (column, Probe::Code)),
        );
        let product = self.mapping.product.iter().map(|entry| ("", entry));
        let attributes = self
            .mapping
            .all_sections()
            .flat_map(|section| &section.entries);
        for (attribute, entry) in
            product.chain(attributes.map(|(attribute, entry)| (attribute.as_str(), entry)))
        {
            let term = path_of(attribute)
                .last()
                .and_then(|key| vocabulary::term(&squash(key)));
            for column in self.columns_of(entry) {
                probes.extend(match entry.values.is_some() || entry.part.is_some() {
                    true => Some((column, Probe::Entry(entry.clone()))),
                    false => term.map(|term| (column, Probe::Attribute(term))),
                });
            }
        }
        probes.sort_by_key(|(column, _)| *column);
        probes
    }

    pub(in crate::map) fn plan_key(&self, cells: &Cells) -> String {
        self.product_columns
            .iter()
            .flat_map(|column| [cells.get(*column), "\0"])
            .collect()
    }

    /// The product that the row names. `None` if its cells hold nothing.
    pub fn product(&self, cells: &Cells) -> Result<Option<&'static upi_core::ProductInfo>, String> {
        let Some(entry) = &self.mapping.product else {
            return Ok(None);
        };
        let name = self.text(entry, &self.product_columns, cells)?;
        let refusal = |error: anyhow::Error| {
            format!("{} holds {name:?}: {error}", entry.origin()).replace("\n  ", " ")
        };
        (!name.is_empty())
            .then(|| product_name::product(&name).map_err(refusal))
            .transpose()
    }

    pub(in crate::map) fn subject(&self, cells: &Cells) -> Result<Subject, Errors> {
        let origin = self
            .mapping
            .product
            .as_ref()
            .map(|entry| entry.origin())
            .unwrap_or_default();
        let empty = || {
            format!(
                "{origin} names no product; if such a row is no trade, add a `skip` to {}",
                self.mapping.name
            )
        };
        match self
            .product(cells)
            .and_then(|product| product.ok_or_else(empty))
        {
            Ok(product) => Ok(Subject::request(product, self.product_columns.clone())),
            Err(cause) => Err(Fault::new(FaultKind::Invalid, "/Header", cause).into()),
        }
    }

    pub(in crate::map) fn plan(&self, subject: Subject) -> Plan {
        let layout = subject.template.map(Layout::of).unwrap_or_default();
        let product = CATALOGUE.product(&subject.header.join("."));
        let entries = product.map(|product| self.mapping.entries_for(product, &layout));
        let feed = |(positions, entry): (Vec<usize>, &Arc<Entry>)| Feed {
            columns: self.columns_of(entry),
            entry: Some(entry.clone()),
            target: Target::Places(positions),
        };
        let feeds = entries.into_iter().flatten().map(feed).collect();
        Plan::new(subject, layout, vec![Meaning::Own; self.width], feeds)
    }
}
