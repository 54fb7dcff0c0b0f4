//! Holds a report against the code that it carries.
//!
//! A false alarm costs more than a miss. So a report differs only by a sure rule, and only if it differs from
//! every product that could have its code. Anything weaker is a warning.

use std::cmp::Reverse;
use std::sync::Arc;

use upi_core::{Errors, Fault, FaultKind};

use super::assessment::{Assessment, Basis};
use super::codes::{CFI, ReportedCfi, check_code, is_foreign_isin};
use super::compare::{Compared, Comparer};
use super::coverage::not_compared;
use super::expected::Expected;
use super::fields::{ReportReader, Reported};
use super::identity::{Identifier, Labels, parent_of};
use super::spelling::Speller;
use crate::cache::Cache;
use crate::columns::mapping::model::Mapping;
use crate::columns::mapping::report::ReportKeys;
use crate::columns::trade::Trade;
use crate::run::reference::Reference;

/// Reports repeat. So many different ones are remembered.
const MEMORY_LIMIT: usize = 20_000;

pub struct Checker<'a> {
    mapping: &'a Mapping,
    format: ReportKeys,
    identifier: Identifier<'a>,
    speller: Speller,
    is_for_sheet: bool,
    assessments: Cache<String, Arc<Assessment>>,
}

fn refusal(cause: String) -> Fault {
    Fault::new(FaultKind::Invalid, "", cause)
}

/// In capitals, as a code must be.
fn capitals(code: &str, assessment: &mut Assessment) -> String {
    let capitals = code.to_uppercase();
    if capitals != code {
        assessment
            .warnings
            .push(format!("the code {code} must be written in capitals"));
    }
    capitals
}

impl<'a> Checker<'a> {
    pub fn new(mapping: &'a Mapping, reference: &'a Reference, is_for_sheet: bool) -> Self {
        Self {
            mapping,
            format: mapping.report.clone().unwrap_or_default(),
            identifier: Identifier::new(mapping, reference),
            speller: Speller::new(reference.vocabulary),
            is_for_sheet,
            assessments: Cache::new(MEMORY_LIMIT),
        }
    }

    pub fn check(
        &self,
        reader: &ReportReader<'_>,
        trade: &Trade<'_>,
    ) -> Result<Arc<Assessment>, Errors> {
        // Most instruments of a day's file are such, and no two are alike.
        if is_foreign_isin(&reader.code(trade).map_err(refusal)?) {
            let mut assessment = self.blank(&reader.action(trade).map_err(refusal)?);
            assessment
                .warnings
                .push("the code is an ISIN that the DSB has not issued".into());
            return Ok(Arc::new(assessment.finished(false, self.is_for_sheet)));
        }
        let key = reader.key(trade).map_err(refusal)?;
        if let Some(known) = self.assessments.get(&key) {
            return Ok(known);
        }
        let reported = reader.read(trade).map_err(refusal)?;
        let assessment = Arc::new(self.judge(&reported)?);
        if reported.is_all_read() {
            self.assessments.insert(key, assessment.clone());
        }
        Ok(assessment)
    }

    fn blank(&self, action: &str) -> Assessment {
        Assessment {
            action: self.format.action.as_ref().map(|_| action.into()),
            ..Assessment::default()
        }
    }

    fn judge(&self, reported: &Reported<'_>) -> Result<Assessment, Errors> {
        let mut assessment = self.blank(&reported.action);
        let code = capitals(&reported.code, &mut assessment);
        let labels = Labels {
            short_name: &reported.short_name,
            cfi: ReportedCfi::read(&reported.cfi, &mut assessment),
            may_be_withdrawn: self
                .format
                .needs_no_code
                .iter()
                .any(|action| *action == reported.action),
        };
        let candidates = self
            .identifier
            .candidates(&code, &labels, &mut assessment)?;
        assessment.product = Expected::common_name(&candidates);
        let closest = self.hold(reported, &candidates, &mut assessment)?;
        assessment.basis = closest.map(|expected| expected.basis);
        self.hold_second_code(&code, reported, &labels, &mut assessment)?;

        let left = not_compared(self.mapping, reported, closest, &assessment.compared);
        assessment.not_compared.extend(left);
        if assessment.basis != Some(Basis::Cfi) {
            assessment
                .not_compared
                .extend(labels.cfi.map(|_| CFI.to_owned()));
        }
        let rests_on_code = self.rests_on_code(&code, &labels, &mut assessment);
        Ok(assessment.finished(rests_on_code, self.is_for_sheet))
    }

    /// If not, it says why, unless the report needs no code.
    fn rests_on_code(&self, code: &str, labels: &Labels<'_>, assessment: &mut Assessment) -> bool {
        let has_labels = !labels.short_name.is_empty() || labels.cfi.is_some();
        let reason = match assessment.basis {
            _ if self.format.code.is_none() && has_labels => return true,
            _ if code.is_empty() => {
                let is_listed = matches!(labels.cfi, Some(ReportedCfi::Listed(_)));
                assessment.needs_no_code = is_listed || labels.may_be_withdrawn;
                if assessment.needs_no_code {
                    return false;
                }
                "the report has no code"
            }
            Some(Basis::Record | Basis::ShortName) => return true,
            Some(Basis::Cfi) => {
                "the code is in no library, so the report was held against its CFI code alone"
            }
            None if has_labels => "the code is in no library",
            None => "the code is in no library, and the report has no short name or CFI code",
        };
        assessment.warnings.push(reason.into());
        false
    }

    /// Gives the candidate that the report comes closest to.
    fn hold<'e>(
        &self,
        reported: &Reported<'_>,
        candidates: &'e [Expected],
        assessment: &mut Assessment,
    ) -> Result<Option<&'e Expected>, Errors> {
        let comparer = Comparer {
            mapping: self.mapping,
            format: &self.format,
            speller: &self.speller,
            reported,
        };
        let mut results = Vec::new();
        for expected in candidates {
            let compared = comparer.compare(expected).map_err(refusal)?;
            results.push((expected, compared));
        }
        let differs_from_all = results
            .iter()
            .all(|(_, result)| !result.differences.is_empty());
        let distance = |(expected, result): &(&Expected, Compared)| {
            (
                !expected.is_sure,
                result.differences.len(),
                result.warnings.len(),
                Reverse(result.attributes.len()),
            )
        };
        let Some((expected, closest)) = results.into_iter().min_by_key(distance) else {
            return Ok(None);
        };
        assessment.could_differ |= closest.could_differ;
        assessment.compared.extend(closest.attributes);
        assessment.warnings.extend(closest.warnings);
        let differences = closest.differences.into_values();
        if differs_from_all && expected.is_sure {
            assessment.differences.extend(differences);
        } else {
            let doubted =
                |difference| format!("{difference}; this rests on a rule that is not sure");
            assessment.warnings.extend(differences.map(doubted));
        }
        Ok(Some(expected))
    }

    /// Its record is compared too. That vouches for the first code only if it names it as its parent.
    fn hold_second_code(
        &self,
        first: &str,
        reported: &Reported<'_>,
        labels: &Labels<'_>,
        assessment: &mut Assessment,
    ) -> Result<(), Errors> {
        if reported.second_code.is_empty() || reported.second_code == reported.code {
            return Ok(());
        }
        let code = capitals(&reported.second_code, assessment);
        let kind = if code.starts_with("QZ") {
            "UPI"
        } else {
            "ISIN"
        };
        assessment.not_compared.insert(kind.into());
        if is_foreign_isin(&code) || check_code(&code, assessment).is_none() {
            return Ok(());
        }
        let Some(record) = self.identifier.real_record(&code, assessment)? else {
            return Ok(());
        };
        let expected = self.identifier.by_record(&record, labels, assessment)?;
        self.hold(reported, &[expected], assessment)?;
        assessment.has_compared(kind);
        if let Some(parent) = parent_of(&record).filter(|_| first.starts_with("QZ")) {
            assessment.has_compared("UPI");
            assessment.basis = Some(Basis::Record);
            if parent != first {
                assessment.differs("UPI", first, &parent, "record of the ISIN");
            }
        }
        Ok(())
    }
}
