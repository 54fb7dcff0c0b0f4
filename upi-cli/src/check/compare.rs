//! Compares a report's fields with one product that its code may stand for.

use indexmap::{IndexMap, IndexSet};
use upi_core::describe::Layout;
use upi_standards::HEADER_KEYS;

use super::assessment::Difference;
use super::claims::{Claim, ClaimReader};
use super::expected::Expected;
use super::fields::{Field, Reported};
use super::readings::{Held, Holder};
use super::spelling::Speller;
use crate::columns::mapping::model::Mapping;
use crate::columns::mapping::report::{Comparison, LegOrder, Manner, ReportKeys, Severity};

#[derive(Default)]
pub struct Compared {
    /// By the attribute and the reported text.
    pub differences: IndexMap<(String, String), Difference>,
    /// Differences that only warn.
    doubts: Vec<Difference>,
    pub warnings: Vec<String>,
    pub attributes: IndexSet<String>,
    /// Whether any comparison was made whose failure would have been a difference.
    pub could_differ: bool,
}

impl Compared {
    fn add(&mut self, held: Held, severity: &Severity) {
        self.could_differ |= *severity == Severity::Differs && !held.compared.is_empty();
        self.attributes.extend(held.compared);
        let excuse = |difference| format!("{difference}, which this format cannot report");
        self.warnings.extend(held.excused.iter().map(excuse));
        for difference in held.differences {
            match severity {
                Severity::Differs => {
                    let key = (difference.attribute.clone(), difference.reported.clone());
                    self.differences.entry(key).or_insert(difference);
                }
                Severity::Warns => self.doubts.push(difference),
                Severity::Says(warning) => self.warnings.push(warning.clone()),
            }
        }
    }

    fn settled(mut self) -> Self {
        for doubt in std::mem::take(&mut self.doubts) {
            let key = (doubt.attribute.clone(), doubt.reported.clone());
            if !self.differences.contains_key(&key) {
                self.warnings.push(doubt.to_string());
            }
        }
        self
    }
}

/// With `any_leg`, both reported legs could otherwise agree with one leg of the code.
fn doubled_leg(claims: &[Claim], expected: &Expected) -> Option<String> {
    let (first, others) = claims.split_first()?;
    let is_doubled = !others.is_empty() && others.iter().all(|other| other == first);
    let (own, all) = (expected.get(&first.key)?, expected.on_any_leg(&first.key)?);
    let has_two = own.len() == 1 && all.len() == 2 && all[0] != all[1];
    let (key, reported) = (&first.key, first.texts.join(" or "));
    (is_doubled && has_two).then(|| {
        format!(
            "{key} is reported as {reported} on both legs, but the code has {}",
            all.join(" and ")
        )
    })
}

pub struct Comparer<'a> {
    pub mapping: &'a Mapping,
    pub format: &'a ReportKeys,
    pub speller: &'a Speller,
    pub reported: &'a Reported<'a>,
}

impl Comparer<'_> {
    fn hold(&self, claims: Vec<Claim>, expected: &Expected, manner: Manner) -> Held {
        let format = self.format;
        Holder {
            expected,
            format,
            manner,
        }
        .closest(claims)
    }

    /// What the `[attributes]` sections say together, and the product that the mapping gives the row.
    fn compare_sections(
        &self,
        reader: &ClaimReader<'_>,
        compared: &mut Compared,
    ) -> Result<(), String> {
        let mut fields = IndexMap::new();
        for (section, own) in self.reported.sections(self.mapping) {
            if section.fits(&reader.expected.name) {
                fields.extend(
                    section
                        .entries
                        .iter()
                        .map(|(attribute, _)| attribute.as_str())
                        .zip(own),
                );
            }
        }
        let mut claims = reader.read(fields, Manner::default(), &mut compared.warnings)?;
        let header = self
            .reported
            .product
            .into_iter()
            .flat_map(|product| product.name().split('.').take(3));
        for (key, part) in HEADER_KEYS.into_iter().zip(header) {
            claims.push(Claim {
                key: key.into(),
                texts: vec![part.into()],
            });
        }
        compared.add(
            self.hold(claims, reader.expected, Manner::default()),
            &Severity::Differs,
        );
        Ok(())
    }

    fn apply(
        &self,
        comparison: &Comparison,
        fields: &[Field<'_>],
        reader: &ClaimReader<'_>,
        compared: &mut Compared,
    ) -> Result<(), String> {
        if !comparison.fits(&reader.expected.name) {
            return Ok(());
        }
        if let (Severity::Says(warning), []) = (&comparison.severity, fields) {
            compared.warnings.push(warning.clone());
            return Ok(());
        }
        let attributes = comparison
            .entries
            .iter()
            .map(|(attribute, _)| attribute.as_str());
        let claims = reader.read(
            attributes.zip(fields),
            comparison.manner,
            &mut compared.warnings,
        )?;
        if comparison.manner.legs == LegOrder::AnyLeg {
            compared
                .warnings
                .extend(doubled_leg(&claims, reader.expected));
        }
        compared.add(
            self.hold(claims, reader.expected, comparison.manner),
            &comparison.severity,
        );
        Ok(())
    }

    fn reader<'r>(&'r self, expected: &'r Expected, layout: &'r Layout) -> ClaimReader<'r> {
        ClaimReader {
            speller: self.speller,
            expected,
            layout,
        }
    }

    /// Fails if the mapping does not say what a cell means that matters.
    pub fn compare(&self, expected: &Expected) -> Result<Compared, String> {
        let mut compared = Compared::default();
        let layout = self.speller.layout(expected.product);
        let reader = self.reader(expected, &layout);
        self.compare_sections(&reader, &mut compared)?;
        for (comparison, fields) in self.reported.comparisons(self.mapping) {
            self.apply(comparison, fields, &reader, &mut compared)?;
            for (key, underlier) in &expected.underliers {
                if comparison.through.contains(key) {
                    let layout = self.speller.layout(underlier.product);
                    self.apply(
                        comparison,
                        fields,
                        &self.reader(underlier, &layout),
                        &mut compared,
                    )?;
                }
            }
        }
        Ok(compared.settled())
    }
}
