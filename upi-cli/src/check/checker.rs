//! Holds a report against the code that it carries.
//!
//! A false alarm costs more than a miss. So a report differs only by a sure rule, and only if it differs from
//! every product that could have its code. Anything weaker is a warning.

use std::sync::Arc;

use upi_core::{Errors, Fault, FaultKind};

use super::assessment::Assessment;
use super::compare::Comparer;
use super::expected::Expected;
use super::fields::Reported;
use super::identity;
use super::identity::NameReader;
use crate::cache::Cache;
use crate::columns::mapping::model::Mapping;
use crate::run::reference::Reference;

/// Reports repeat. So many different ones are remembered.
const MEMORY_LIMIT: usize = 20_000;

pub struct Checker<'a> {
    mapping: &'a Mapping,
    reference: &'a Reference,
    assessments: Cache<String, Arc<Assessment>>,
    names: NameReader,
}

impl<'a> Checker<'a> {
    pub fn new(mapping: &'a Mapping, reference: &'a Reference) -> Self {
        Self {
            mapping,
            reference,
            assessments: Cache::new(MEMORY_LIMIT),
            names: NameReader::new(reference.vocabulary.catalogue),
        }
    }

    pub fn check(&self, reported: &Reported<'_>) -> Result<Arc<Assessment>, Errors> {
        if let Some(reason) = identity::why_not_ours(&reported.code, reported) {
            return Ok(Arc::new(Assessment::unchecked(reason)));
        }
        let mut key = String::with_capacity(128);
        reported.append_key(&mut key);
        if let Some(known) = self.assessments.get(&key) {
            return Ok(known);
        }
        let assessment = Arc::new(self.judge(reported)?);
        self.assessments.insert(key, assessment.clone());
        Ok(assessment)
    }

    fn judge(&self, reported: &Reported<'_>) -> Result<Assessment, Errors> {
        let mut assessment = Assessment::default();
        let candidates =
            identity::candidates(reported, self.reference, &self.names, &mut assessment)?;
        let comparer = Comparer {
            mapping: self.mapping,
            vocabulary: self.reference.vocabulary,
            reported,
        };
        let compare = |expected| Ok((expected, comparer.compare(expected)?));
        let compared: Result<Vec<_>, String> = candidates.iter().map(compare).collect();
        let compared = compared.map_err(|cause| Fault::new(FaultKind::Invalid, "", cause))?;
        assessment.product = Expected::common_name(&candidates);
        assessment.has_compared |= compared.iter().any(|(_, result)| result.has_compared);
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
            return Ok(assessment.finished());
        };
        assessment.warnings.extend(closest.warnings);
        if differs_from_all && expected.is_sure {
            assessment.differences.extend(closest.differences);
        } else {
            let doubted =
                |difference| format!("{difference}; this rests on a rule that is not sure");
            assessment
                .warnings
                .extend(closest.differences.iter().map(doubted));
        }
        Ok(assessment.finished())
    }
}
