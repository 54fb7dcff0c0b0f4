//! Finds what a report's code stands for, and holds its short name and CFI code against that and against each other.

use std::sync::Arc;

use indexmap::IndexSet;
use upi_core::{Candidate, Cfi, Errors, Evidence, Fault, FaultKind, ReferenceData, StoredRecord};

use super::assessment::{Assessment, Basis};
use super::codes::{CFI, ReportedCfi, check_code};
use super::expected::Expected;
use crate::cache::Cache;
use crate::columns::mapping::model::Mapping;
use crate::columns::mapping::report::Fact;
use crate::read::json;
use crate::run::reference::Reference;

const SHORT_NAME: &str = "ShortName";
/// Reports that differ in their other fields often share a name. So many are remembered.
const NAME_LIMIT: usize = 2000;

/// What comes with a report's code.
pub struct Labels<'a> {
    /// Empty for none.
    pub short_name: &'a str,
    pub cfi: Option<ReportedCfi>,
    /// Whether the report's action is right for a code that was withdrawn since.
    pub may_be_withdrawn: bool,
}

/// The UPI that an ISIN's record names.
pub fn parent_of(record: &StoredRecord) -> Option<String> {
    let parents = json::member(json::member(record.json(), "ISIN")?, "Parents")?;
    let parent = json::text(json::member(parents, "UPI")?)?;
    (!parent.is_empty()).then(|| parent.into())
}

/// The record's 2021 code, and whether that is sure.
fn code_of_2021(record: &StoredRecord, reference: &Reference) -> Option<(String, bool)> {
    let listed = json::member(record.json(), "Derived")
        .and_then(|derived| json::items(json::member(derived, "CFI")?));
    let is_2021 =
        |item: &&str| json::member(item, "Version").is_some_and(|version| version.contains("2021"));
    if let Some(code) = listed
        .into_iter()
        .flatten()
        .find(is_2021)
        .and_then(|item| json::text(json::member(item, "Value")?))
    {
        return Some((code.into(), true));
    }
    let derived = reference
        .vocabulary
        .catalogue
        .derive_again(record.json(), &reference.data(), false)?
        .ok()?
        .cfi_2021();
    let is_sure = derived.at_least(Evidence::Documented).known().is_some();
    Some((
        derived.at_least(Evidence::Provisional).known()?.to_string(),
        is_sure,
    ))
}

fn are_sure(candidates: &[Candidate]) -> bool {
    let is_sure = |candidate: &Candidate| candidate.evidence().is_at_least(Evidence::Documented);
    !candidates.is_empty() && candidates.iter().all(is_sure)
}

/// Whether sure rules give these products their codes, in the edition that this one is of.
fn has_sure_codes(products: &[Expected], cfi: Cfi) -> bool {
    let field = if cfi.is_defined() { CFI } else { "CFI" };
    let evidence = |expected: &Expected| expected.product?.evidence(field);
    products.iter().all(|expected| {
        evidence(expected).is_some_and(|evidence| evidence.is_at_least(Evidence::Documented))
    })
}

fn is_known(candidate: &Candidate) -> bool {
    candidate.evidence() != Evidence::Unresolved
}

/// A short name and a CFI code to read back.
type Question = (Option<String>, Option<Cfi>);

pub struct Identifier<'a> {
    reference: &'a Reference,
    facts: &'a [Fact],
    /// The keys under which a record may have the code of another that is compared too.
    links: IndexSet<&'a String>,
    answers: Cache<Question, Arc<[Candidate]>>,
}

impl<'a> Identifier<'a> {
    pub fn new(mapping: &'a Mapping, reference: &'a Reference) -> Self {
        let comparisons = mapping.comparisons.iter();
        Self {
            reference,
            facts: &mapping.facts,
            links: comparisons
                .flat_map(|comparison| &comparison.through)
                .collect(),
            answers: Cache::new(NAME_LIMIT),
        }
    }

    /// The library's record, or else each product that could have the report's short name and CFI code.
    pub fn candidates(
        &self,
        code: &str,
        labels: &Labels<'_>,
        assessment: &mut Assessment,
    ) -> Result<Vec<Expected>, Errors> {
        let level = check_code(code, assessment);
        if level.is_some()
            && let Some(record) = self.real_record(code, assessment)?
        {
            return Ok(vec![self.by_record(&record, labels, assessment)?]);
        }
        let name = Some(labels.short_name).filter(|name| !name.is_empty());
        let cfi = match labels.cfi {
            Some(ReportedCfi::Whole(cfi)) => Some(cfi),
            Some(ReportedCfi::Listed(cfi)) if level.is_some() => {
                assessment.warnings.push(format!(
                    "{cfi} is the CFI code of a listed derivative, and {code} is not one"
                ));
                None
            }
            _ => None,
        };
        Ok(self.by_rules(name, cfi, level, assessment))
    }

    fn look_up(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, Errors> {
        let held = self.reference.data().by_code(code);
        Ok(held.map_err(|error| Fault::new(FaultKind::Library, "", error.to_string()))?)
    }

    pub fn real_record(
        &self,
        code: &str,
        assessment: &mut Assessment,
    ) -> Result<Option<Arc<StoredRecord>>, Errors> {
        let mut record = self.look_up(code)?;
        if record.take_if(|record| record.is_made_up()).is_some() {
            assessment
                .warnings
                .push(format!("{code} is a test code, not issued by the DSB"));
        }
        Ok(record)
    }

    fn expected_of(&self, record: &StoredRecord) -> Expected {
        Expected::of_record(self.reference.vocabulary.catalogue, record).with_facts(self.facts)
    }

    fn add_underliers(&self, expected: &mut Expected) -> Result<(), Errors> {
        for key in &self.links {
            let Some([code]) = expected.get(key) else {
                continue;
            };
            if let Some(record) = self.look_up(code)?.filter(|record| !record.is_made_up()) {
                let mut underlier = self.expected_of(&record);
                underlier.from = "record of its underlier";
                expected.underliers.push(((*key).clone(), underlier));
            }
        }
        Ok(())
    }

    pub fn by_record(
        &self,
        record: &StoredRecord,
        labels: &Labels<'_>,
        assessment: &mut Assessment,
    ) -> Result<Expected, Errors> {
        let mut expected = self.expected_of(record);
        self.add_underliers(&mut expected)?;
        if !record.status().is_live() {
            let (code, status) = (record.code(), format!("{:?}", record.status()));
            if labels.may_be_withdrawn {
                assessment
                    .warnings
                    .push(format!("{code} has the status {status}"));
            } else {
                assessment.differs("Status", code, &status, "record");
            }
        }
        let recorded = |key: &str| expected.get(key).and_then(<[_]>::first);
        if let Some(own) = recorded(SHORT_NAME).filter(|_| !labels.short_name.is_empty()) {
            assessment.has_compared(SHORT_NAME);
            let [recorded, reported] = [own.as_str(), labels.short_name].map(str::to_uppercase);
            if !recorded.split_whitespace().eq(reported.split_whitespace()) {
                assessment.differs(SHORT_NAME, labels.short_name, own, "record");
            }
        }
        if let Some((own, cfi)) = recorded(CFI).zip(labels.cfi) {
            assessment.has_compared(CFI);
            if !cfi.fits(own) {
                self.hold_against_2021(record, own, cfi, assessment);
            }
        }
        Ok(expected)
    }

    /// `own` is the record's 2015 code, which the reported one is not.
    fn hold_against_2021(
        &self,
        record: &StoredRecord,
        own: &str,
        reported: ReportedCfi,
        assessment: &mut Assessment,
    ) {
        let cfi = reported.code();
        let is_only_of_2021 = matches!(reported, ReportedCfi::Whole(_)) && !cfi.is_defined();
        match code_of_2021(record, self.reference) {
            Some((later, _)) if reported.fits(&later) => {}
            None | Some((_, false)) if is_only_of_2021 && own.get(..2) == cfi.as_str().get(..2) => {
                assessment.warnings.push(format!(
                    "the record has the CFI code {own}, and no sure rule gives its 2021 code"
                ));
            }
            _ => assessment.differs(CFI, cfi.as_str(), own, "record"),
        }
    }

    fn read_back(
        &self,
        name: Option<&str>,
        cfi: Option<Cfi>,
        level: Option<&str>,
    ) -> Vec<Candidate> {
        let question = (name.map(str::to_owned), cfi);
        let found = self.answers.get(&question).unwrap_or_else(|| {
            let found = Arc::<[_]>::from(self.reference.vocabulary.catalogue.read_back(name, cfi));
            self.answers.insert(question, found.clone());
            found
        });
        let is_of_level = |candidate: &&Candidate| {
            level.is_none_or(|level| candidate.product().name().ends_with(level))
        };
        found.iter().filter(is_of_level).cloned().collect()
    }

    fn expected_of_each(
        &self,
        found: Vec<Candidate>,
        basis: Basis,
        from: &'static str,
    ) -> Vec<Expected> {
        let expected =
            |candidate| Expected::of_candidate(candidate, basis, from).with_facts(self.facts);
        found.into_iter().map(expected).collect()
    }

    fn by_rules(
        &self,
        name: Option<&str>,
        cfi: Option<Cfi>,
        level: Option<&str>,
        assessment: &mut Assessment,
    ) -> Vec<Expected> {
        let mut found = self.read_back(name, cfi, level);
        let is_given_by_rule = found.iter().any(is_known);
        // A product whose name no rule knows says nothing against one whose rule gives just this name.
        if name.is_some() && is_given_by_rule {
            found.retain(is_known);
        }
        let unknown = match (name, cfi) {
            (None, None) => return Vec::new(),
            (Some(_), Some(_)) if is_given_by_rule => {
                assessment.has_compared(CFI);
                return self.expected_of_each(
                    found,
                    Basis::ShortName,
                    "short name with the CFI code",
                );
            }
            (Some(_), None) if is_given_by_rule => {
                return self.expected_of_each(found, Basis::ShortName, "short name");
            }
            (None, Some(_)) if is_given_by_rule => {
                return self.expected_of_each(found, Basis::Cfi, "CFI code");
            }
            // ISO 18774 has an issuer and a slash in each name.
            (Some(name), _) if !name.contains('/') => {
                let expected = "a name that starts with its issuer and a slash";
                assessment.differs(SHORT_NAME, name, expected, "standard ISO 18774");
                return self.expected_of_each(
                    self.read_back(None, cfi, level),
                    Basis::Cfi,
                    "CFI code",
                );
            }
            (Some(name), Some(cfi)) => return self.by_either(name, cfi, level, &found, assessment),
            (Some(name), None) => format!("the short name {name:?}"),
            (None, Some(cfi)) => format!("the CFI code {cfi}"),
        };
        assessment
            .warnings
            .push(format!("no rule of this build gives {unknown}"));
        Vec::new()
    }

    /// No rule gives the two together. `guesses` are the products that cannot be ruled out.
    fn by_either(
        &self,
        name: &str,
        cfi: Cfi,
        level: Option<&str>,
        guesses: &[Candidate],
        assessment: &mut Assessment,
    ) -> Vec<Expected> {
        let named = self.read_back(Some(name), None, level);
        let is_named_surely = are_sure(&named);
        let named = self.expected_of_each(named, Basis::ShortName, "short name");
        let is_guessed = |expected: &Expected| {
            guesses
                .iter()
                .any(|guess| guess.product().name() == expected.name)
        };
        let has_all_products = self
            .reference
            .vocabulary
            .catalogue
            .names_elsewhere()
            .is_empty();
        if is_named_surely
            && has_all_products
            && has_sure_codes(&named, cfi)
            && !named.iter().any(is_guessed)
        {
            let expected = format!(
                "a code that {} has with this name",
                Expected::common_name(&named)
            );
            assessment.has_compared(CFI);
            assessment.differs(CFI, cfi.as_str(), &expected, "short name");
        } else {
            assessment.warnings.push(format!(
                "no rule of this build gives the short name {name:?} with the CFI code {cfi}"
            ));
        }
        if is_named_surely {
            return named;
        }
        self.expected_of_each(
            self.read_back(None, Some(cfi), level),
            Basis::Cfi,
            "CFI code",
        )
    }
}
