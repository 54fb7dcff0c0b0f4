//! Derives a record again, and compares.

use upi_standards::cfi::Edition;

use super::Derivation;
use super::cfi_list::listed_code;
use crate::error::{Errors, Fault, FaultKind};
use crate::evidence::Evidence;
use crate::json::{Node, Tape};
use crate::lookup::{ReferenceData, StoredRecord, placeholder};
use crate::product_info::ProductInfo;
use crate::run::Purpose;

/// How a record compares with what its own attributes give.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// Each field that differs, with both values.
    pub differences: Vec<Fault>,
    /// The derived fields that could not be checked. They are neither right nor wrong.
    pub unchecked: Vec<String>,
    /// The derived fields that agree, but only by a provisional rule. Hold these against what was
    /// [provisional](Derivation::provisional) when the result was derived. Empty for a record with a real code.
    pub provisionally_same: Vec<String>,
    /// How each derived field came out.
    pub fields: Vec<Comparison>,
    /// The full name of the record's product.
    pub product: &'static str,
    /// The record's UPI or ISIN.
    pub code: String,
    /// Whether its code was made up for a test system. Such a record is no evidence for a rule.
    pub is_made_up: bool,
    /// The paths of the differences that rest on a provisional rule.
    provisional: Vec<String>,
}

/// One derived field of a record, beside its rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Nested keys are joined with `/`.
    pub field: String,
    /// The rule's usual evidence.
    pub evidence: Evidence,
    /// Whether the two agree.
    pub outcome: Outcome,
}

/// Whether a rule gives a record's value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It does.
    Agrees,
    /// It gives another.
    Differs {
        /// The record's value as JSON, cut short if it is long.
        recorded: Option<String>,
        /// The rule's, likewise.
        derived: Option<String>,
    },
    /// It gives none.
    Unchecked,
}

/// Old records write an empty string for a field that does not apply.
fn spelling(node: Node<'_>) -> Option<String> {
    (node.exists() && node.text() != Some("")).then(|| node.canonical())
}

fn compare(stated: Node<'_>, expected: Node<'_>) -> Outcome {
    let shown = |node: Node<'_>| spelling(node).map(|_| node.excerpt());
    if (stated.text().is_some() && stated.text() == expected.text())
        || spelling(stated) == spelling(expected)
    {
        Outcome::Agrees
    } else {
        Outcome::Differs {
            recorded: shown(stated),
            derived: shown(expected),
        }
    }
}

/// Goes down to the first part that differs, since a whole list is too long to show.
fn compare_parts(stated: Node<'_>, expected: Node<'_>) -> Outcome {
    let counterpart = |position, part: Node<'_>| {
        if expected.is_object() {
            Some(stated.get(part.key()))
        } else {
            stated.children().nth(position)
        }
    };
    let parts = expected.children().enumerate();
    let mut outcomes = parts.map(|(position, part)| {
        compare_parts(counterpart(position, part).unwrap_or_default(), part)
    });
    outcomes
        .find(|outcome| *outcome != Outcome::Agrees)
        .unwrap_or_else(|| compare(stated, expected))
}

impl Derivation {
    /// Each field that has a rule, and that either side has.
    pub(super) fn compare_derived(&self, stated: Node<'_>) -> Vec<(&'static str, Outcome)> {
        let mut ours = Tape::default();
        self.write_derived(&mut ours);
        let fields = self.derived_values().filter_map(|(path, value)| {
            let stated = stated.at(path);
            let expected = ours.root().at(path);
            let outcome = if value.is_unresolved() {
                Outcome::Unchecked
            } else {
                compare(stated, expected)
            };
            (stated.exists() || expected.exists()).then_some((path, outcome))
        });
        fields
            .chain(
                stated
                    .get("CFI")
                    .exists()
                    .then(|| ("CFI", self.compare_cfi_list(stated.get("CFI")))),
            )
            .collect()
    }

    /// Where a text is not known, the codes may still be.
    fn compare_cfi_list(&self, stated: Node<'_>) -> Outcome {
        let codes = [
            (Edition::Of2021, self.cfi_2021()),
            (Edition::Of2015, self.graded_cfi()),
        ];
        for (edition, code) in codes {
            if let Some((listed, code)) =
                listed_code(stated, edition).zip(code.at_least(Evidence::Provisional).known())
                && code != listed
            {
                return Outcome::Differs {
                    recorded: Some(format!("{listed:?}")),
                    derived: Some(format!("{code:?}")),
                };
            }
        }
        let mut ours = Tape::default();
        self.write_cfi_list(&mut ours);
        if ours.root().exists() {
            compare_parts(stated, ours.root())
        } else {
            Outcome::Unchecked
        }
    }
}

impl Verification {
    /// The [`differences`](Self::differences) but those that rest on a provisional rule,
    /// where the rule is as likely to be wrong as the record.
    pub fn sure_differences(&self) -> impl Iterator<Item = &Fault> {
        self.differences
            .iter()
            .filter(|fault| !self.provisional.contains(&fault.path))
    }

    fn add_difference(&mut self, pointer: String, outcome: &Outcome, is_provisional: bool) {
        let Outcome::Differs { recorded, derived } = outcome else {
            return;
        };
        let [shown, expected] =
            [recorded, derived].map(|value| value.as_deref().unwrap_or("nothing"));
        let mut message = format!("the record has {shown}, but its attributes give {expected}");
        if is_provisional {
            message += " (by a provisional rule)";
            self.provisional.push(pointer.clone());
        }
        self.differences.push(Fault {
            found: recorded.clone(),
            ..Fault::new(FaultKind::Differs, pointer, message)
        });
    }

    fn add_field(&mut self, field: &str, evidence: Evidence, outcome: Outcome) {
        self.unchecked
            .extend((outcome == Outcome::Unchecked).then(|| field.to_owned()));
        self.fields.push(Comparison {
            field: field.into(),
            evidence,
            outcome,
        });
    }
}

pub(crate) fn verify(
    product: &'static ProductInfo,
    record: Node<'_>,
    library: &dyn ReferenceData,
) -> Result<Verification, Errors> {
    let version = product.validate_result(record)?;
    let mut derivation = Derivation::of_record(
        product,
        version,
        record.get("Attributes"),
        library,
        Purpose::Audit,
    )?;
    derivation.add_cfi_list();
    let rules = derivation.rules;
    let stated = record.get("Derived");
    let identifier = record.get(derivation.identifier_key());
    let mut verification = Verification {
        product: product.name,
        code: identifier
            .get("UPI")
            .text()
            .or(identifier.get("ISIN").text())
            .unwrap_or_default()
            .into(),
        is_made_up: StoredRecord::says_made_up(identifier),
        ..Verification::default()
    };

    let mut attributes = Tape::default();
    derivation.write_attributes(&mut attributes);
    for (path, _) in derivation
        .attribute_values()
        .filter(|(_, value)| !value.is_unresolved())
    {
        let outcome = compare(
            record.get("Attributes").at(path),
            attributes.root().at(path),
        );
        verification.add_difference(format!("/Attributes/{path}"), &outcome, false);
    }
    let is_own_result = verification.code.is_empty() || verification.is_made_up;
    for (path, outcome) in derivation.compare_derived(stated) {
        let is_placeholder =
            verification.is_made_up && stated.at(path).text().is_some_and(placeholder::is_one);
        let outcome = if is_placeholder {
            Outcome::Unchecked
        } else {
            outcome
        };
        let is_provisional = derivation.evidence(path) == Some(Evidence::Provisional);
        verification.add_difference(format!("/Derived/{path}"), &outcome, is_provisional);
        if is_own_result && is_provisional && outcome == Outcome::Agrees {
            verification.provisionally_same.push(path.into());
        }
        let usual = derivation
            .position_of(path)
            .map_or(rules.cfi_2021, |position| rules.derived[position].1);
        verification.add_field(path, usual, outcome);
    }
    stated.leaves('/', &mut |path, _| {
        if path != "CFI" && derivation.position_of(path).is_none() {
            verification.add_field(path, Evidence::Unresolved, Outcome::Unchecked);
        }
    });
    // An audit takes no name from the library's records, and so doubts a name that `derive` is sure of.
    if !verification.provisionally_same.is_empty()
        && let Ok(derived) = Derivation::again(product, record, library, Purpose::Derive)
    {
        let is_sure = |path: &str| {
            let evidence = derived.evidence(path);
            evidence.is_some_and(|evidence| evidence.is_at_least(Evidence::Documented))
        };
        verification
            .provisionally_same
            .retain(|path| !is_sure(path));
    }
    Ok(verification)
}
