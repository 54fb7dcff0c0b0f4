//! What is worked out from a whole plan: that it always gives a valid record, and how to read its names back.
//!
//! `proof`, `read_back` and `sampling` each evaluate terms in their own way, since they answer different questions.

mod proof;
pub(crate) mod read_back;
mod sampling;

#[cfg(test)]
pub(crate) use self::proof::interpreter;
use self::proof::{Gap, Proof, Target, prove};
use crate::ir::{Layout, Plan};
use crate::model::{Product, Shapes};
use crate::problem::Problem;
use crate::rules::Rules;

const GAP_FIX: &str =
    "refuse such requests under `checks`, or give the record what it needs under `attributes`";

/// Fails with why the rule does not fit. Otherwise the plan keeps the mappings of just those older versions that
/// some request needs.
pub(crate) fn check(
    plan: &mut Plan,
    product: &Product,
    shapes: &Shapes,
    rules: &Rules,
) -> Result<(), Vec<Problem>> {
    let hopeless = hopeless_fields(plan, product, shapes);
    if !hopeless.is_empty() {
        return Err(hopeless);
    }
    match proof_of(plan, product, shapes, rules) {
        Proof::Holds {
            versions,
            is_complete,
        } => {
            plan.record_is_stricter = versions > 1 || !is_complete;
            let newest_first = plan.versions.iter_mut().rev();
            for unneeded in newest_first
                .filter(|version| version.map.is_some())
                .skip(versions)
            {
                unneeded.map = None;
            }
            Ok(())
        }
        Proof::Fails(gaps) => {
            let problems = gaps.into_iter().map(|gap| gap_problem(gap, plan, product));
            Err(problems.collect())
        }
    }
}

/// The derived fields of which the record template refuses every value.
fn hopeless_fields(plan: &Plan, product: &Product, shapes: &Shapes) -> Vec<Problem> {
    let mut problems = Vec::new();
    for (version, record) in plan.versions.iter().zip(&product.records).rev() {
        for field in &version.derived {
            let unlisted = field.unlisted.as_ref();
            let Some(example) = unlisted.and_then(|value| sampling::always_refused(value, shapes))
            else {
                continue;
            };
            let key = field.path.rsplit('/').next().unwrap_or_default();
            let message = format!(
                "`{key}` can never be resolved: the record template refuses all that the rule gives, such as `{example}`"
            );
            let problem = plan.place.problem(message).about(&[key]);
            let problem = problem.with_fix("give a value that it allows, or `{unresolved}`");
            problems.push(problem.in_template(record.file_name()));
        }
    }
    problems
}

fn proof_of(plan: &Plan, product: &Product, shapes: &Shapes, rules: &Rules) -> Proof {
    let mut targets = Vec::new();
    for (version, template) in plan.versions.iter().zip(&product.records).rev() {
        if let Some(map) = &version.map {
            targets.push(Target {
                template,
                attributes: Layout::of(shapes, &[template.attributes]).leaves(),
                map,
                normalise: &version.normalise,
                derived: &version.derived,
            });
        }
    }
    prove(
        shapes,
        rules,
        product.request.attributes,
        &plan.checks,
        &targets,
    )
}

fn gap_problem(gap: Gap, plan: &Plan, product: &Product) -> Problem {
    let message = format!("a valid request becomes no record: {}", gap.complaint.text);
    let mut problem = plan.place.problem(message).with_fix(GAP_FIX);
    problem.cause.example = Some(gap.request.into());
    for template in [&product.request].into_iter().chain(product.records.last()) {
        problem = problem.in_template(template.file_name());
    }
    problem.about(gap.complaint.key.as_deref().as_slice())
}
