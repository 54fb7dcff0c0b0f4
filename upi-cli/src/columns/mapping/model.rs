//! A mapping: a TOML file in which the user says, once, what the columns of an export mean.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use upi_core::ProductInfo;
use upi_core::describe::Layout;
use upi_standards::text::squash;

use super::report::{Comparison, Fact, ReportKeys, product_fits};
use crate::columns::problems::Problems;
use crate::columns::source::{ColumnName, Condition, Origin, ValueSource, Word};
use crate::read::{Cells, SURE_HEADER, XmlLayout};
use crate::sheet::dialect::DeclaredDialect;
use crate::vocabulary::places::{path_of, places};

/// What holds for the products whose full name fits a glob.
#[derive(Clone)]
pub struct Section {
    pub glob: String,
    pub line: usize,
    /// By the attribute's name, as it is written.
    pub entries: Vec<(String, Arc<ValueSource>)>,
}

/// How a trade's legs stand in the file.
#[derive(Clone, Default)]
pub struct Legs {
    pub line: usize,
    /// The id that neighbouring rows of one trade share.
    pub by: Option<ColumnName>,
    /// For legs side by side: by a slot, its heading in each leg.
    pub columns: IndexMap<usize, Vec<String>>,
    /// A leg for which these hold comes first.
    pub first: Vec<Condition>,
}

#[derive(Clone, Default)]
pub struct Mapping {
    /// What messages call the file.
    pub name: String,
    pub dialect: DeclaredDialect,
    pub legs: Option<Legs>,
    /// The names that its sources use, each at its slot.
    pub slots: IndexSet<String>,
    /// Cells that hold nothing.
    pub empty: Vec<String>,
    pub skips: Vec<Condition>,
    pub product: Option<Arc<ValueSource>>,
    /// In the file's order: a later one wins.
    pub sections: Vec<Section>,
    /// In XML, the elements that are rows.
    pub rows: Vec<String>,
    pub report: Option<ReportKeys>,
    pub facts: Vec<Fact>,
    pub comparisons: Vec<Comparison>,
    /// Each heading that a table must have, squashed.
    pub heading_keys: IndexSet<String>,
    pub problems: Problems,
}

/// Headings of no letter or digit, such as `#`, stay apart.
pub fn heading_key(heading: &str) -> String {
    Some(squash(heading))
        .filter(|key| !key.is_empty())
        .unwrap_or_else(|| heading.into())
}

impl Section {
    pub fn fits(&self, product: &str) -> bool {
        product_fits(&self.glob, product)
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
        let is_read = |entry: &ValueSource| {
            let is_kept = |heading: &String| {
                kept.iter()
                    .any(|kept| heading_key(kept) == heading_key(heading))
            };
            !entry
                .mentions()
                .iter()
                .any(|(name, ..)| is_kept(&name.text))
        };
        for section in &mut self.sections {
            section.entries.retain(|(_, entry)| is_read(entry));
        }
        self.product.take_if(|entry| !is_read(entry));
        if let Some(product) = product {
            self.product = Some(Arc::new(ValueSource::new(
                "--product",
                0,
                Origin::Value(Word {
                    text: product.into(),
                    line: 0,
                }),
            )));
        }
        let entry = |(heading, attribute): &(String, String)| {
            let name = ColumnName {
                text: heading.clone(),
                slot: self.slots.insert_full(heading.clone()).0,
            };
            let source = ValueSource::new("--column", 0, Origin::Columns(vec![name]));
            (attribute.clone(), Arc::new(source))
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

    /// Those of the sections, and then those of the comparisons.
    pub fn entries(&self) -> impl Iterator<Item = &(String, Arc<ValueSource>)> {
        let compared = self
            .comparisons
            .iter()
            .flat_map(|comparison| &comparison.entries);
        self.sections
            .iter()
            .flat_map(|section| &section.entries)
            .chain(compared)
    }

    /// Those of the product, of a report's codes and of the attributes.
    pub fn sources(&self) -> impl Iterator<Item = &ValueSource> {
        let codes = self.report.iter().flat_map(ReportKeys::sources);
        let attributes = self.entries().map(|(_, source)| source);
        self.product
            .iter()
            .chain(codes)
            .chain(attributes)
            .map(Arc::as_ref)
    }

    /// Whether a table may lack this heading.
    pub fn is_optional(&self, heading: &str) -> bool {
        let mut optional = self.report.iter().flat_map(|report| &report.optional);
        optional.any(|known| known == heading)
    }

    /// Each column that it names, with the leg and the line.
    pub fn mentions(&self) -> Vec<(&ColumnName, Option<usize>, usize)> {
        let kept = self
            .report
            .iter()
            .flat_map(|report| report.keep.iter().flatten());
        let mut all: Vec<_> = kept.map(|(name, line)| (name, None, *line)).collect();
        all.extend(
            self.legs
                .iter()
                .filter_map(|legs| Some((legs.by.as_ref()?, None, legs.line))),
        );
        all.extend(self.sources().flat_map(ValueSource::mentions));
        let compared = self
            .comparisons
            .iter()
            .flat_map(|comparison| &comparison.when);
        let conditions = compared
            .chain(&self.skips)
            .chain(self.legs.iter().flat_map(|legs| &legs.first));
        all.extend(conditions.map(|when| (&when.column, when.leg, when.line)));
        for comparison in &self.comparisons {
            all.extend(
                comparison
                    .varies
                    .iter()
                    .map(|name| (name, None, comparison.line)),
            );
        }
        all
    }

    /// Each heading that it names, with its slot and its line. Those of one slot are in the order of the legs.
    pub fn named_headings(&self) -> Vec<(&String, usize, usize)> {
        let (mut named, mut slots) = (Vec::new(), HashSet::new());
        if let Some(legs) = &self.legs {
            for (slot, headings) in &legs.columns {
                slots.insert(*slot);
                named.extend(headings.iter().map(|heading| (heading, *slot, legs.line)));
            }
        }
        for (name, _, line) in self.mentions() {
            let is_new = slots.insert(name.slot);
            if is_new {
                named.push((&name.text, name.slot, line));
            }
        }
        named
    }

    pub fn list_headings(&mut self) {
        let named = self.named_headings().into_iter();
        let needed = named.filter(|(heading, ..)| !self.is_optional(heading));
        self.heading_keys = needed.map(|(heading, ..)| heading_key(heading)).collect();
    }

    /// Those of conditions, and of legs that stand side by side.
    fn steering_headings(&self) -> Vec<String> {
        let cases = self.sources().flat_map(ValueSource::with_cases);
        let first = self.legs.iter().flat_map(|legs| &legs.first);
        let conditions = cases.flat_map(|case| &case.when).chain(first);
        let mut slots: HashSet<_> = conditions.map(|when| when.column.slot).collect();
        slots.extend(self.legs.iter().flat_map(|legs| legs.columns.keys()));
        let named = self.named_headings().into_iter();
        named
            .filter(|(_, slot, _)| slots.contains(slot))
            .map(|(heading, ..)| heading.clone())
            .collect()
    }

    pub fn xml_layout(&self) -> XmlLayout {
        let columns: IndexSet<_> = self
            .named_headings()
            .into_iter()
            .map(|(path, ..)| path.clone())
            .collect();
        let report = self.report.as_ref();
        XmlLayout {
            count: report.and_then(|report| report.count.clone()),
            nothing_to_report: report.and_then(|report| report.nothing_to_report.clone()),
            rows: self.rows.clone(),
            columns: columns.into_iter().collect(),
            steering: self.steering_headings(),
            ..XmlLayout::default()
        }
    }

    pub fn names_heading(&self, cell: &str) -> bool {
        self.heading_keys.contains(&heading_key(cell))
    }

    /// How many of its headings the row has.
    pub fn headings_among(&self, cells: &Cells) -> usize {
        let found = cells
            .filled()
            .filter_map(|(_, cell)| self.heading_keys.get_index_of(&heading_key(cell)));
        found.collect::<std::collections::HashSet<_>>().len()
    }

    /// Half of its headings make a header, so that one which lacks some is told what it lacks.
    pub fn may_be_header(&self, cells: &Cells) -> bool {
        let needed = self
            .heading_keys
            .len()
            .div_ceil(2)
            .max(SURE_HEADER)
            .min(self.heading_keys.len());
        needed > 0 && self.headings_among(cells) >= needed
    }

    /// The entries that hold for a product, each with its positions in the request's layout.
    pub fn entries_for(
        &self,
        product: &ProductInfo,
        layout: &Layout,
    ) -> Vec<(Vec<usize>, &Arc<ValueSource>)> {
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
