//! Derives a record again, and compares.

use super::derivation::no_rule;
use super::run::EMPTY_SCRATCH;
use super::{Derivation, Run, Value};
use crate::catalogue::ProductInfo;
use crate::error::{Errors, Fault, FaultKind};
use crate::json::{Node, Tape};
use crate::reference::ReferenceData;

/// How a record compares with what its own attributes give.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// Each field that differs, with both values.
    pub differences: Vec<Fault>,
    /// The derived fields that could not be checked. They are neither right nor wrong.
    pub unchecked: Vec<String>,
}

pub(crate) fn verify(
    product: &'static ProductInfo,
    record: Node<'_>,
    library: &dyn ReferenceData,
) -> Result<Verification, Errors> {
    let (_, version) = product.version_of(record)?;
    version.schema.validate(record, "")?;
    let rules = version.rules.ok_or_else(|| no_rule(product))?;
    let attributes = record.get("Attributes");
    let mut scratch = EMPTY_SCRATCH;
    let run = Run::new(attributes, &mut scratch, library);
    run.set_attributes(&rules.attributes.iter().map(|path| Value::from(attributes.at(path))).collect::<Vec<_>>());
    (rules.derive)(&run);
    run.take_faults()?;
    let derivation = Derivation::collect(product, version, rules, &run);
    let mut tape = Tape::default();
    derivation.write(Node::default(), &mut tape, |_| {});

    let mut verification = Verification::default();
    let derived = rules.derived.iter().map(|(path, _)| ("Derived", *path));
    for (section, path) in rules.attributes.iter().map(|path| ("Attributes", *path)).chain(derived) {
        let (stated, expected) = (record.get(section).at(path), tape.root().get(section).at(path));
        if derivation.unresolved_in(section).any(|unresolved| unresolved == path) {
            verification.unchecked.extend(stated.exists().then(|| path.to_owned()));
        } else if spelling(stated) != spelling(expected) {
            let show = |node: Node<'_>| if node.exists() { node.excerpt() } else { "nothing".into() };
            let caveat =
                if derivation.provisional().any(|field| field == path) { " (by a provisional rule)" } else { "" };
            let message =
                format!("the record has {}, but its attributes give {}{caveat}", show(stated), show(expected));
            let fault = Fault::new(FaultKind::Differs, format!("/{section}/{path}"), message);
            verification.differences.push(Fault { found: Some(stated.excerpt()), ..fault });
        }
    }
    record.get("Derived").leaves('/', &mut |path, _| {
        if !rules.derived.iter().any(|(ruled, _)| *ruled == path) {
            verification.unchecked.push(path.to_owned());
        }
    });
    Ok(verification)
}

/// Old records write an empty string for a field that does not apply.
fn spelling(node: Node<'_>) -> Option<String> {
    (node.exists() && node.text() != Some("")).then(|| node.canonical())
}
