//! Checks a report's code, short name and CFI code in themselves and against each other, and finds what they stand for.

use upi_core::describe::Format;
use upi_core::{
    Candidate, Catalogue, Cfi, Errors, Evidence, Fault, FaultKind, ReferenceData, StoredRecord,
};

use super::assessment::Assessment;
use super::expected::Expected;
use super::fields::Reported;
use crate::cache::Cache;
use crate::read::json;
use crate::request::value::is_defined;
use crate::run::reference::Reference;
use crate::vocabulary::product_names;

const SHORT_NAME: &str = "ShortName";
const CFI: &str = "ClassificationType";

/// Why there is nothing to check, if that is plain at once.
pub fn why_not_ours(code: &str, reported: &Reported<'_>) -> Option<&'static str> {
    let is_dsbs = code.get(..2).is_some_and(|start| {
        ["QZ", "EZ"]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(start))
    });
    if code.is_empty() && reported.short_name.is_empty() && reported.cfi.is_empty() {
        Some("the report has no code")
    } else if !is_dsbs && upi_standards::check::isin(code).is_ok() {
        Some("the code is an ISIN that the DSB has not issued")
    } else {
        None
    }
}

/// Gives the level that the code is of, if it has the form of one.
fn check_code(code: &str, assessment: &mut Assessment) -> Option<&'static str> {
    let (attribute, format, level) = match code.get(..2) {
        _ if code.is_empty() => return None,
        Some("QZ") => ("UPI", Format::Upi, "UPI"),
        Some("EZ") => ("ISIN", Format::Isin, product_names::ISIN_LEVEL),
        _ => {
            assessment.differs("Code", code, "a UPI or an ISIN", "form of a code");
            return None;
        }
    };
    if let Some(complaint) = format.complaint(code) {
        let start = code.get(..11).filter(|_| code.len() == 12);
        let mut completed = ('0'..='9')
            .chain('A'..='Z')
            .filter_map(|last| Some(format!("{}{last}", start?)));
        match completed.find(|whole| format.complaint(whole).is_none()) {
            Some(right) => assessment.differs(attribute, code, &right, "check character"),
            None => assessment.differs(
                attribute,
                code,
                &format!("another code, since this {complaint}"),
                "form of a code",
            ),
        }
    }
    Some(level)
}

fn check_cfi(text: &str, assessment: &mut Assessment) -> Option<Cfi> {
    let cfi = text
        .to_uppercase()
        .parse()
        .ok()
        .filter(|cfi| is_defined(*cfi));
    if cfi.is_none() && !text.is_empty() {
        assessment.differs(
            CFI,
            text,
            "a code of its 2015 or 2021 edition",
            "standard ISO 10962",
        );
    }
    cfi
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

fn by_record(
    record: &StoredRecord,
    name: &str,
    cfi: Option<Cfi>,
    reference: &Reference,
    assessment: &mut Assessment,
) -> Expected {
    let expected = Expected::of_record(reference.vocabulary.catalogue, record);
    if !record.status().is_live() {
        assessment.differs(
            "Status",
            record.code(),
            &format!("{:?}", record.status()),
            "record",
        );
    }
    let recorded = |key: &str| expected.get(key).and_then(<[_]>::first);
    if let Some(own) = recorded(SHORT_NAME).filter(|_| !name.is_empty()) {
        assessment.has_compared = true;
        if !own
            .to_uppercase()
            .split_whitespace()
            .eq(name.to_uppercase().split_whitespace())
        {
            assessment.differs(SHORT_NAME, name, own, "record");
        }
    }
    let Some((own, cfi)) = recorded(CFI).zip(cfi) else {
        return expected;
    };
    assessment.has_compared = true;
    if cfi.as_str() != own {
        let may_be_of_2021 = cfi
            .letters_2021()
            .iter()
            .all(|letter| letter.meaning.is_some())
            && cfi.as_str()[..2] == own[..2.min(own.len())];
        match code_of_2021(record, reference) {
            Some((later, _)) if later == cfi.as_str() => {}
            None | Some((_, false)) if may_be_of_2021 && !is_of_2015(cfi) => {
                assessment.warnings.push(format!(
                    "the record has the CFI code {own}, and no sure rule gives its 2021 code"
                ));
            }
            _ => assessment.differs(CFI, cfi.as_str(), own, "record"),
        }
    }
    expected
}

fn is_of_2015(cfi: Cfi) -> bool {
    cfi.letters().iter().all(|letter| letter.meaning.is_some())
}

/// Reports that differ in their other fields often share a name, and reading it back is most of their cost.
pub struct NameReader {
    catalogue: &'static Catalogue,
    answers: Cache<(Option<String>, Option<Cfi>), Vec<Candidate>>,
}

impl NameReader {
    pub fn new(catalogue: &'static Catalogue) -> Self {
        Self {
            catalogue,
            answers: Cache::new(2000),
        }
    }

    fn read_back(
        &self,
        name: Option<&str>,
        cfi: Option<Cfi>,
        level: Option<&str>,
    ) -> Vec<Candidate> {
        let question = (name.map(str::to_owned), cfi);
        let mut found = self.answers.get(&question).unwrap_or_else(|| {
            let found = self.catalogue.read_back(name, cfi);
            self.answers.insert(question, found.clone());
            found
        });
        found.retain(|candidate| {
            level.is_none_or(|level| candidate.product().name().ends_with(level))
        });
        found
    }
}

fn are_sure(candidates: &[Candidate]) -> bool {
    let is_sure = |candidate: &Candidate| candidate.evidence().is_at_least(Evidence::Documented);
    !candidates.is_empty() && candidates.iter().all(is_sure)
}

/// Whether sure rules give these products their codes, in the edition that this one is of.
fn has_sure_codes(products: &[Expected], cfi: Cfi) -> bool {
    let field = if is_of_2015(cfi) { CFI } else { "CFI" };
    let evidence = |expected: &Expected| expected.product?.evidence(field);
    products.iter().all(|expected| {
        evidence(expected).is_some_and(|evidence| evidence.is_at_least(Evidence::Documented))
    })
}

fn by_rules(
    names: &NameReader,
    name: Option<&str>,
    cfi: Option<Cfi>,
    level: Option<&str>,
    assessment: &mut Assessment,
) -> Vec<Expected> {
    let expected = |found: Vec<Candidate>, from| {
        found
            .into_iter()
            .map(|candidate| Expected::of_candidate(candidate, from))
            .collect()
    };
    let is_known = |found: &[Candidate]| {
        found
            .iter()
            .any(|candidate| candidate.evidence() != Evidence::Unresolved)
    };
    let mut found = names.read_back(name, cfi, level);
    // A product whose name no rule knows says nothing against one whose rule gives just this name.
    if name.is_some() && is_known(&found) {
        found.retain(|candidate| candidate.evidence() != Evidence::Unresolved);
    }
    match (name, cfi) {
        (None, None) => assessment
            .warnings
            .push("the code is in no library, and the report has no short name or CFI code".into()),
        (Some(_), Some(_)) if is_known(&found) => {
            assessment.has_compared = true;
            return expected(found, "short name with the CFI code");
        }
        (Some(_), None) if is_known(&found) => return expected(found, "short name"),
        (None, Some(_)) if is_known(&found) => return expected(found, "CFI code"),
        // ISO 18774 has an issuer and a slash in each name.
        (Some(name), _) if !name.contains('/') => {
            assessment.differs(
                SHORT_NAME,
                name,
                "a name that starts with its issuer and a slash",
                "standard ISO 18774",
            );
            return expected(names.read_back(None, cfi, level), "CFI code");
        }
        (Some(name), Some(cfi)) => {
            let (by_name, by_code) = (
                names.read_back(Some(name), None, level),
                names.read_back(None, Some(cfi), level),
            );
            let is_named_surely = are_sure(&by_name);
            let (by_name, by_code): (Vec<_>, Vec<_>) = (
                expected(by_name, "short name"),
                expected(by_code, "CFI code"),
            );
            let contradicts = is_named_surely
                && names.catalogue.names_elsewhere().is_empty()
                && has_sure_codes(&by_name, cfi);
            if contradicts
                && !found.iter().any(|guess| {
                    by_name
                        .iter()
                        .any(|named| named.name == guess.product().name())
                })
            {
                let named = Expected::common_name(&by_name);
                assessment.differs(
                    CFI,
                    cfi.as_str(),
                    &format!("a code that {named} has with this name"),
                    "short name",
                );
            } else {
                assessment.warnings.push(format!(
                    "no rule of this build gives the short name {name:?} with the CFI code {cfi}"
                ));
            }
            return if is_named_surely { by_name } else { by_code };
        }
        (Some(name), None) => assessment.warnings.push(format!(
            "no rule of this build gives the short name {name:?}"
        )),
        (None, Some(cfi)) => assessment
            .warnings
            .push(format!("no rule of this build gives the CFI code {cfi}")),
    }
    Vec::new()
}

/// The library's record, or else each product that could have the report's short name and CFI code.
pub fn candidates(
    reported: &Reported<'_>,
    reference: &Reference,
    names: &NameReader,
    assessment: &mut Assessment,
) -> Result<Vec<Expected>, Errors> {
    let code = reported.code.to_uppercase();
    let (level, cfi) = (
        check_code(&code, assessment),
        check_cfi(&reported.cfi, assessment),
    );
    let held = level.map(|_| reference.data().by_code(&code)).transpose();
    let held = held.map_err(|error| Fault::new(FaultKind::Library, "", error.to_string()))?;
    match held.flatten() {
        Some(record) if record.is_made_up() => assessment
            .warnings
            .push(format!("{code} is a test code, not issued by the DSB")),
        Some(record) => {
            return Ok(vec![by_record(
                &record,
                &reported.short_name,
                cfi,
                reference,
                assessment,
            )]);
        }
        None => {}
    }
    let name = Some(&*reported.short_name).filter(|name| !name.is_empty());
    Ok(by_rules(names, name, cfi, level, assessment))
}
