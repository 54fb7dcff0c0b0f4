//! The code sets that rules name.

use std::collections::BTreeSet;

use super::expr::{Expr, template};
use super::format::RuleEntry;

fn add(expr: &Expr, stems: &mut BTreeSet<String>) {
    match expr {
        Expr::Pipe(inputs, pipe) => {
            stems.extend(
                pipe.argument
                    .clone()
                    .filter(|_| matches!(pipe.name.as_str(), "listed" | "is_listed")),
            );
            inputs.iter().for_each(|input| add(input, stems));
        }
        Expr::Join(parts) => parts.iter().for_each(|part| add(part, stems)),
        Expr::Binary(_, operands) => operands.iter().for_each(|operand| add(operand, stems)),
        Expr::Not(inner) | Expr::Among(inner, _) => add(inner, stems),
        Expr::Cases(cases, otherwise) => {
            cases
                .iter()
                .flat_map(|(condition, value)| [condition, value])
                .for_each(|part| add(part, stems));
            add(otherwise, stems);
        }
        Expr::Absent
        | Expr::Unresolved
        | Expr::Bool(_)
        | Expr::Text(_)
        | Expr::Integer(_)
        | Expr::Name { .. } => {}
    }
}

impl RuleEntry {
    pub(super) fn add_code_sets(&self, stems: &mut BTreeSet<String>) {
        let sections = [
            &self.lets,
            &self.attributes,
            &self.derive,
            &self.cfi_2021,
            &self.evidence,
            &self.parent,
        ];
        let checks = self.checks.values().flatten();
        let steps = self.normalise.values().flatten();
        let values = sections
            .into_iter()
            .flat_map(|section| section.values())
            .chain(&self.gives);
        let values = values
            .chain(checks.clone().map(|check| &check.message))
            .chain(steps.clone().flat_map(|step| step.flip.values()));
        values.for_each(|value| add(&value.0, stems));
        let conditions = checks.flat_map(|check| check.at.iter().chain([&check.condition]));
        let conditions = conditions
            .chain(steps.flat_map(|step| step.condition.iter().chain(step.order.iter().flatten())));
        conditions.for_each(|condition| add(&condition.0, stems));
        self.parent
            .keys()
            .filter_map(|key| template(key).ok())
            .for_each(|key| add(&key, stems));

        let levels = [&self.upi, &self.isin]
            .into_iter()
            .flatten()
            .map(|entry| &**entry);
        levels
            .chain(self.versions.values())
            .chain(self.within.values())
            .for_each(|entry| entry.add_code_sets(stems));
    }
}
