//! A mapping: a TOML file in which the user says, once, what the columns of an export mean.
//!
//! `parse` reads it, `check` holds it against the templates, and [`Bound`] against a table's header.

mod bound;
mod check;
mod entry;
mod faults;
mod parse;
mod problems;
mod report;

use std::sync::Arc;

use indexmap::IndexMap;
use upi_core::ProductInfo;
use upi_core::describe::Layout;
use upi_standards::text::{glob, squash};

pub use self::bound::Bound;
pub use self::check::{lacking_attributes, takes};
pub use self::entry::{Entry, Part, Word};
pub use self::problems::{Problems, toml_key, toml_text};
pub use self::report::{Field, ReportColumns, Reported, as_record_has_it, items_of};
use super::plan::places;
use super::{Mark, Order};
use crate::read::{Cells, HEADER_SEARCH_ROWS, SURE_HEADER, XmlLayout};

/// Holds for a row whose cell fits a glob.
#[derive(Clone)]
pub struct Condition {
    pub heading: String,
    pub pattern: String,
    pub line: usize,
}

/// What holds for the products whose full name fits a glob.
#[derive(Clone)]
pub struct Section {
    pub glob: String,
    pub line: usize,
    /// By the attribute's name, as it is written.
    pub entries: Vec<(String, Arc<Entry>)>,
}

/// Where a report has the code that it carries, and what came with that.
#[derive(Clone, Default)]
pub struct ReportKeys {
    pub code: Option<Arc<Entry>>,
    pub short_name: Option<Arc<Entry>>,
    pub cfi: Option<Arc<Entry>>,
    /// The columns that come out. `None` for all.
    pub keep: Option<Vec<(String, usize)>>,
}

/// Fields of a report that describe its product together, apart from the others.
#[derive(Clone)]
pub struct Comparison {
    pub section: Section,
    pub when: Vec<Condition>,
    /// Whether each value may be that of either leg.
    pub takes_any_leg: bool,
    pub severity: Severity,
}

/// What comes of a difference.
#[derive(Clone, PartialEq)]
pub enum Severity {
    Differs,
    Warns,
    /// A warning in these words.
    Says(String),
}

#[derive(Clone, Default)]
pub struct Mapping {
    /// What messages call the file.
    pub name: String,
    pub dates: Option<Order>,
    pub decimal: Option<Mark>,
    pub century: Option<u16>,
    /// Cells that hold nothing.
    pub empty: Vec<String>,
    pub skips: Vec<Condition>,
    pub product: Option<Arc<Entry>>,
    /// In the file's order: a later one wins.
    pub sections: Vec<Section>,
    /// In XML, the elements that are rows.
    pub rows: Vec<String>,
    pub report: Option<ReportKeys>,
    pub comparisons: Vec<Comparison>,
    /// Each heading that it names, squashed, with its first spelling and its lines.
    headings: IndexMap<String, (String, Vec<usize>)>,
    pub problems: Problems,
}

/// Headings of no letter or digit, such as `#`, stay apart.
fn heading_key(heading: &str) -> String {
    Some(squash(heading))
        .filter(|key| !key.is_empty())
        .unwrap_or_else(|| heading.into())
}

/// The keys of an attribute's name, which may be a path.
pub fn path_of(name: &str) -> Vec<&str> {
    name.split(['.', '/']).collect()
}

impl Section {
    pub fn fits(&self, product: &str) -> bool {
        let with_short_level = product.replace(super::product_name::ISIN_LEVEL, "ISIN");
        glob(&self.glob, product) || glob(&self.glob, &with_short_level)
    }
}

impl Mapping {
    /// Lays the command's flags over it. `columns` are pairs of a heading and an attribute.
    pub fn overrule(
        &mut self,
        product: Option<&'static str>,
        columns: &[(String, String)],
        kept: &[String],
    ) {
        let is_read = |entry: &Entry| {
            let is_kept = |heading: &String| {
                kept.iter()
                    .any(|kept| heading_key(kept) == heading_key(heading))
            };
            !entry.headings.iter().any(is_kept)
        };
        for section in &mut self.sections {
            section.entries.retain(|(_, entry)| is_read(entry));
        }
        self.product.take_if(|entry| !is_read(entry));
        if let Some(product) = product {
            self.product = Some(Arc::new(Entry::constant("--product", product)));
        }
        let entry = |(heading, attribute): &(String, String)| {
            (attribute.clone(), Arc::new(Entry::flag(heading)))
        };
        if !columns.is_empty() {
            self.sections.push(Section {
                glob: "*".into(),
                line: 0,
                entries: columns.iter().map(entry).collect(),
            });
        }
        self.list_headings();
    }

    pub fn all_sections(&self) -> impl Iterator<Item = &Section> {
        let compared = self
            .comparisons
            .iter()
            .map(|comparison| &comparison.section);
        self.sections.iter().chain(compared)
    }

    /// Each heading that it names, with the line that does.
    fn named_headings(&self) -> Vec<(&String, usize)> {
        let report = self.report.iter();
        let codes = report
            .clone()
            .flat_map(|report| [&report.code, &report.short_name, &report.cfi]);
        let attributes = self.all_sections().flat_map(|section| &section.entries);
        let entries = [&self.product]
            .into_iter()
            .chain(codes)
            .flatten()
            .chain(attributes.map(|(_, entry)| entry));
        let conditions = self
            .comparisons
            .iter()
            .flat_map(|comparison| &comparison.when);
        let conditions = conditions.chain(&self.skips);
        let kept = report.flat_map(|report| report.keep.iter().flatten());
        let mut named = Vec::from_iter(kept.map(|(heading, line)| (heading, *line)));
        named.extend(
            entries.flat_map(|entry| entry.headings.iter().map(|heading| (heading, entry.line))),
        );
        named.extend(conditions.map(|condition| (&condition.heading, condition.line)));
        named
    }

    fn list_headings(&mut self) {
        let mut headings = IndexMap::<_, (String, Vec<usize>)>::new();
        for (heading, line) in self.named_headings() {
            let (_, lines) = headings
                .entry(heading_key(heading))
                .or_insert_with(|| (heading.clone(), Vec::new()));
            lines.push(line);
        }
        self.headings = headings;
    }

    pub fn xml_layout(&self) -> Option<XmlLayout> {
        let columns: indexmap::IndexSet<_> = self
            .named_headings()
            .into_iter()
            .map(|(path, _)| path.clone())
            .collect();
        (!self.rows.is_empty()).then(|| XmlLayout {
            rows: self.rows.clone(),
            columns: columns.into_iter().collect(),
        })
    }

    pub fn names_heading(&self, cell: &str) -> bool {
        self.headings.contains_key(&heading_key(cell))
    }

    /// How many of its headings the row has.
    pub(super) fn headings_among(&self, cells: &Cells) -> usize {
        let found = cells
            .filled()
            .filter_map(|(_, cell)| self.headings.get_index_of(&heading_key(cell)));
        found.collect::<std::collections::HashSet<_>>().len()
    }

    /// Half of its headings make a header, so that one which lacks some is told what it lacks.
    pub(super) fn may_be_header(&self, cells: &Cells) -> bool {
        let needed = self
            .headings
            .len()
            .div_ceil(2)
            .max(SURE_HEADER)
            .min(self.headings.len());
        needed > 0 && self.headings_among(cells) >= needed
    }

    /// The first of the rows that have most of its headings.
    pub(super) fn best_header(&self, rows: &[Cells]) -> Option<usize> {
        if self.headings.is_empty() {
            return super::reading::likeliest_header(rows);
        }
        let top = rows.iter().take(HEADER_SEARCH_ROWS).enumerate();
        let candidates = top.filter(|(_, cells)| self.may_be_header(cells));
        let best =
            candidates.min_by_key(|(_, cells)| std::cmp::Reverse(self.headings_among(cells)));
        best.map(|(position, _)| position)
    }

    /// The entries that hold for a product, each with its positions in the request's layout.
    pub fn entries_for(
        &self,
        product: &ProductInfo,
        layout: &Layout,
    ) -> Vec<(Vec<usize>, &Arc<Entry>)> {
        let mut found = Vec::<(Vec<usize>, _)>::new();
        for section in self
            .sections
            .iter()
            .filter(|section| section.fits(product.name()))
        {
            for (attribute, entry) in &section.entries {
                let positions = places(layout, &path_of(attribute));
                if positions.is_empty() {
                    continue;
                }
                for (earlier, _) in &mut found {
                    earlier.retain(|position| !positions.contains(position));
                }
                found.retain(|(earlier, _)| !earlier.is_empty());
                found.push((positions, entry));
            }
        }
        found
    }
}
