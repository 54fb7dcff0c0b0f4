//! Runs the stages, from a folder of templates to the text of each file.

use upi_standards::text::did_you_mean;

use crate::emit::Emitter;
use crate::ir::{Function, Op};
use crate::model::{Model, ShapeId};
use crate::naming::{Registry, TypeNames};
use crate::output::Generated;
use crate::parallel;
use crate::plan::{Planned, Planner};
use crate::problem::{self, Error};
use crate::rules::Rules;
use crate::source::Folder;

pub(crate) struct Generation<'a> {
    pub templates: &'a Folder,
    pub rules: &'a Rules,
    /// With any, only the products that fit one of these globs.
    pub only: &'a [String],
    pub allows_drift: bool,
    /// The crate that the code will be the root of, if that is known.
    pub home: Option<&'a str>,
}

impl Generation<'_> {
    pub fn run(&self) -> Result<Generated, Error> {
        let rules = self.rules;
        let (planned, names) = parallel::join(|| self.load_and_plan(), || self.names_among_all());
        let (model, plans) = planned?;
        if !self.allows_drift {
            Error::check_drift(plans.iter().flat_map(Planned::misfits).cloned().collect())?;
        }
        let names = names.unwrap_or_else(|| TypeNames::new(&model, &rules.naming));
        let registry = Registry::new(
            &model,
            &names,
            &rules.naming,
            &unused_code_sets(&model, &plans),
        );
        let emitter = Emitter {
            model: &model,
            rules,
            registry: &registry,
            home: self.home,
        };
        Ok(Generated {
            files: emitter.emit(&plans)?,
            warnings: warnings(&model, &plans, rules),
        })
    }

    fn load_and_plan(&self) -> Result<(Model, Vec<Planned>), Error> {
        let model = Model::load(self.templates, self.only, self.rules)?;
        let planner = Planner::new(&model, self.rules)?;
        let plans = parallel::map(&model.products, |product| planner.plan(product));
        Ok((model, plans))
    }

    /// Types are named after all products, so that `only` renames none. A fault in one that is left out stops nothing.
    /// `None` if the chosen products must do.
    fn names_among_all(&self) -> Option<TypeNames> {
        if self.only.is_empty() {
            return None;
        }
        let all = Model::load(self.templates, &[], self.rules).ok()?;
        Some(TypeNames::new(&all, &self.rules.naming))
    }
}

/// The code sets that were loaded only for the rules of products that are left out.
fn unused_code_sets(model: &Model, plans: &[Planned]) -> Vec<ShapeId> {
    if model.left_out.is_empty() {
        return Vec::new();
    }
    let mut used = Vec::new();
    for template in model
        .products
        .iter()
        .flat_map(|product| product.templates())
    {
        model.shapes.add_parts(template.root, &mut used);
    }
    for ready in plans.iter().filter_map(Planned::ready) {
        ready.plan.walk(&mut |term| {
            if let Op::Call(Function::IsListed(set) | Function::Within(set)) = term.op {
                used.push(set);
            }
        });
    }
    let sets = model.code_sets.values().copied();
    sets.filter(|set| !used.contains(set)).collect()
}

fn warnings(model: &Model, plans: &[Planned], rules: &Rules) -> Vec<String> {
    let mut warnings = model.warnings.clone();
    for (name, place) in model.stray_rules(rules) {
        let advice = if model.is_bundled {
            " among the bundled ones; name the DSB's templates in UPI_TEMPLATES".into()
        } else {
            did_you_mean(name, model.stems())
        };
        warnings.push(format!("{place}: no template is named {name}{advice}"));
    }
    for (product, planned) in model.products.iter().zip(plans) {
        let cause = match planned {
            Planned::Ready(ready) => {
                warnings.extend(
                    ready
                        .unreviewed
                        .as_ref()
                        .map(|unreviewed| unreviewed.warning()),
                );
                continue;
            }
            Planned::NoRule if product.records.is_empty() => "it has no record template".into(),
            Planned::NoRule => format!(
                "it has no rule; write one for {} in a folder of your own (--rules, UPI_RULES)",
                product.stem()
            ),
            Planned::Misfit(misfits) => {
                let misfits = problem::merge(misfits.clone()).into_iter();
                let causes: Vec<_> = misfits.map(|misfit| misfit.message).collect();
                format!("its rule does not fit: {}", problem::abridge(&causes, 1))
            }
        };
        warnings.push(format!(
            "{} has types but no derivation, because {cause}",
            product.name
        ));
    }
    warnings
}
