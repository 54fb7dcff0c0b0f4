//! Holds a report against the code that it carries.
//!
//! A false alarm costs more than a miss. So a report differs only by a sure rule, and only if it differs from
//! every product that could have its code. Anything weaker is a warning.

mod compare;
mod expected;
mod finding;
mod identity;

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use upi_core::{Errors, Fault, FaultKind};

use self::compare::Comparer;
use self::expected::Expected;
pub use self::expected::values_in;
pub use self::finding::{Finding, Judgement};
use super::reference::Reference;
use crate::map::mapping::{Mapping, Reported};

/// Reports repeat. So many different ones are remembered.
const MEMORY_LIMIT: usize = 20_000;

pub struct Checker<'a> {
    mapping: &'a Mapping,
    reference: &'a Reference,
    findings: RwLock<HashMap<String, Arc<Finding>>>,
}

impl<'a> Checker<'a> {
    pub fn new(mapping: &'a Mapping, reference: &'a Reference) -> Self {
        Self {
            mapping,
            reference,
            findings: RwLock::default(),
        }
    }

    pub fn check(&self, reported: &Reported<'_>) -> Result<Arc<Finding>, Errors> {
        if let Some(reason) = identity::why_not_ours(&reported.code, reported) {
            return Ok(Arc::new(Finding::unchecked(reason)));
        }
        let mut key = String::with_capacity(128);
        reported.append_key(&mut key);
        if let Some(known) = self
            .findings
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .get(&key)
        {
            return Ok(known.clone());
        }
        let finding = Arc::new(self.judge(reported)?);
        let mut findings = self
            .findings
            .write()
            .unwrap_or_else(PoisonError::into_inner);
        if findings.len() >= MEMORY_LIMIT {
            findings.clear();
        }
        findings.insert(key, finding.clone());
        Ok(finding)
    }

    fn judge(&self, reported: &Reported<'_>) -> Result<Finding, Errors> {
        let mut finding = Finding::default();
        let candidates = identity::candidates(reported, self.reference, &mut finding)?;
        let comparer = Comparer {
            mapping: self.mapping,
            reported,
        };
        let compare = |expected| Ok((expected, comparer.compare(expected)?));
        let compared: Result<Vec<_>, String> = candidates.iter().map(compare).collect();
        let compared = compared.map_err(|cause| Fault::new(FaultKind::Invalid, "", cause))?;
        finding.product = Expected::common_name(&candidates);
        finding.has_compared |= compared.iter().any(|(_, result)| result.has_compared);
        let differs_from_all = compared
            .iter()
            .all(|(_, result)| !result.differences.is_empty());
        let closest = compared.into_iter().min_by_key(|(expected, result)| {
            (
                !expected.is_sure,
                result.differences.len(),
                result.warnings.len(),
            )
        });
        let Some((expected, closest)) = closest else {
            return Ok(finding.finished());
        };
        finding.warnings.extend(closest.warnings);
        if differs_from_all && expected.is_sure {
            finding.differences.extend(closest.differences);
        } else {
            let doubted =
                |difference| format!("{difference}; this rests on a rule that is not sure");
            finding
                .warnings
                .extend(closest.differences.iter().map(doubted));
        }
        Ok(finding.finished())
    }
}
