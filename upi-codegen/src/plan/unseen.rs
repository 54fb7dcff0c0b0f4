//! Lowers the grades of whatever follows from something that the rule has not seen.

use super::domain::{Domain, Values};
use super::grade::Grade;
use super::term::{Argument, Constant, Op, Term};
use super::{Plan, VersionPlan};
use crate::model::{Model, Product, Shapes};
use crate::problem::Problem;
use crate::rules::Rules;
use crate::seen::{Comparison, Finding, Outline, Seen, Test, Unreviewed};

/// If `condition` holds for a document, all its derived fields are provisional.
pub(crate) struct Unseen {
    pub condition: Term,
    /// The path to point at.
    pub place: String,
    pub name: String,
}

fn input(path: &[String]) -> Term {
    let domain = Domain {
        absent: true,
        ..Domain::known(Values::Any)
    };
    Term::new(Op::Input(path.to_vec()), Vec::new(), domain)
}

fn condition(test: &Test, shapes: &Shapes) -> Term {
    match test {
        Test::Has(path) => Term::test("is_given", None, vec![input(path)]),
        Test::Is(path, value) => {
            let as_text = input(path).among(std::slice::from_ref(value), shapes);
            // An enum may list numbers or flags.
            let number = value.parse().map(Constant::Integer).ok();
            match number.or(value.parse().map(Constant::Bool).ok()) {
                Some(other) => {
                    let as_other = input(path).compare("is", other.into(), shapes);
                    as_text.logic(as_other, true, shapes)
                }
                None => as_text,
            }
        }
        Test::IsIn(path, set) => {
            Term::test("is_listed", Some(Argument::Schema(*set)), vec![input(path)])
        }
        Test::Not(inner) => condition(inner, shapes).negated(shapes),
        Test::All(tests) => tests.iter().fold(Constant::Bool(true).into(), |all, test| {
            all.logic(condition(test, shapes), false, shapes)
        }),
    }
}

fn conditions(findings: &[Finding], shapes: &Shapes) -> Vec<Unseen> {
    let unseen = |finding: &Finding| Unseen {
        condition: condition(&finding.test, shapes),
        place: finding.path.join("/"),
        name: finding.name.clone(),
    };
    findings.iter().map(unseen).collect()
}

/// Unseen attributes that every record gets, as from a default, whatever the request says.
fn always_filled<'a>(
    version: &'a VersionPlan,
    findings: &'a [Finding],
) -> impl Iterator<Item = Finding> {
    let is_filled = |finding: &&Finding| {
        let mut attributes = version.attributes.iter().zip(version.map.iter().flatten());
        attributes.any(|((path, _), term)| *path == finding.name && !term.domain.absent)
    };
    findings.iter().filter(is_filled).map(|finding| Finding {
        test: Test::All(Vec::new()),
        ..finding.clone()
    })
}

/// Whether a record of this version lacks the attribute just when its request does.
fn is_kept(finding: &Finding, version: &VersionPlan, model: &Model, product: &Product) -> bool {
    let [key] = &finding.path[..] else {
        return false;
    };
    let inputs = model.shapes.fields(product.request.attributes);
    let is_gone = inputs.iter().all(|field| field.key != *key);
    is_gone || version.attributes.iter().any(|(path, _)| path == key)
}

/// A family may give a value to a derived field that this product never had.
fn lower_new_fields(
    version: &mut VersionPlan,
    seen: &Seen,
    comparison: &Comparison<'_>,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for field in &mut version.derived {
        let name = format!("Derived/{}", field.path);
        let has_value = !field.value.is_unknown() && !field.value.is_absent();
        if has_value && !seen.derived.contains(&field.path) && !comparison.is_reviewed(&name) {
            field.grade = Grade::PROVISIONAL;
            findings.push(Finding::new(name, &[], Test::All(Vec::new())));
        }
    }
    findings
}

/// A product of which nothing is written down, such as one of the user's own, keeps its grades.
pub(super) fn mark(
    plan: &mut Plan,
    model: &Model,
    rules: &Rules,
    product: &Product,
) -> Result<(), Problem> {
    let newest = product.records.last().map_or("", |record| &record.version);
    let (Some(seen), Some(rule)) = (rules.seen(product)?, rules.rule(product, newest)?) else {
        return Ok(());
    };
    let shapes = &model.shapes;
    let comparison = Comparison {
        shapes,
        reviewed: &rule.reviewed,
        dropped: &rule.own_drops,
    };
    let request = Outline::of_request(shapes, product.request.attributes);
    let mut of_request = comparison.findings(&request, &seen.request);
    let seen_in_records = seen.of_records();
    let mut of_records = Vec::new();
    for (record, version) in product.records.iter().zip(&mut plan.versions) {
        let attributes = Outline::of_record(shapes, record.attributes);
        let mut findings = comparison.findings(&attributes.flattened(), &seen_in_records);
        let is_missed_here =
            |finding: &&Finding| finding.is_absence && is_kept(finding, version, model, product);
        findings.extend(of_request.iter().filter(is_missed_here).cloned());
        version.unseen = conditions(&findings, shapes);
        for filled in always_filled(version, &findings) {
            if of_request.iter().all(|known| known.name != filled.name) {
                of_request.push(filled);
            }
        }
        of_records.extend(findings);
        of_records.extend(lower_new_fields(version, &seen, &comparison));
    }
    plan.unseen = conditions(&of_request, shapes);
    plan.unreviewed = Unreviewed::of(product, of_request.iter().chain(&of_records));
    Ok(())
}
