//! A rule's normalisation steps.

use super::scope::{Scope, Stage};
use crate::ir::plan::Normalise;
use crate::ir::term::{Constant, Term};
use crate::model::Shape;
use crate::rules::Step;

impl Scope<'_> {
    /// The attributes of this name. With a `?` after it, there may be none.
    fn targets(&mut self, name: &str) -> Vec<usize> {
        let found = self
            .attributes
            .find(name.trim_end_matches('?'), self.within);
        if found.is_empty() && !name.ends_with('?') {
            self.lacking(name, self.attributes);
        }
        found
    }

    pub fn target(&mut self, name: &str) -> Option<usize> {
        self.targets(name).first().copied()
    }

    pub fn normalisation(&mut self) -> Vec<Normalise> {
        self.enter(Stage::Changing);
        let mut steps = Vec::new();
        for (within, rule) in self.parts(self.attributes) {
            self.within = within;
            for located in rule.normalise.values() {
                if let Some(step) = located.item {
                    self.at(located.place(), |this| this.step(step, &mut steps));
                }
            }
        }
        steps
    }

    fn step(&mut self, step: &Step, steps: &mut Vec<Normalise>) {
        let slots = &self.attributes.0;
        let shapes = self.shapes;
        for [value, unit] in &step.fold {
            let units = self.targets(unit);
            for value in self.targets(value) {
                let beside = units
                    .iter()
                    .find(|unit| **unit != value && slots[**unit].owner() == slots[value].owner());
                steps.extend(beside.map(|&unit| Normalise::Fold { value, unit }));
            }
        }
        for name in step.sort.iter() {
            let is_list = |position: &usize| {
                slots[*position]
                    .fields
                    .iter()
                    .any(|field| matches!(shapes[field.shape], Shape::Array(_)))
            };
            steps.extend(
                self.targets(name)
                    .into_iter()
                    .filter(is_list)
                    .map(Normalise::Sort),
            );
        }
        let condition = step
            .condition
            .as_ref()
            .map_or(Constant::Bool(true).into(), |condition| {
                self.term(&condition.0)
            });
        if step.order.is_empty() || condition.truth(shapes) == Some(false) {
            return;
        }
        let keys = step
            .order
            .iter()
            .map(|pair| [self.term(&pair[0].0), self.term(&pair[1].0)]);
        let keys = keys
            .filter(|pair| !pair.iter().all(Term::is_absent))
            .collect();
        let swaps = step
            .swap
            .iter()
            .filter_map(|[first, second]| Some([self.target(first)?, self.target(second)?]));
        let swaps = swaps.filter(|[first, second]| first != second).collect();
        let flip = |(name, value): (&String, &crate::rules::expr::Value)| {
            let position = self.target(name)?;
            let term = self.term(&value.0);
            self.check_values(&slots[position], &term);
            Some((position, term))
        };
        let flips = step.flip.iter().filter_map(flip).collect();
        steps.push(Normalise::Order {
            condition,
            keys,
            swaps,
            flips,
            finds_either_order: step.finds_either_order,
        });
    }
}
