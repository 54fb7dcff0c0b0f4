//! A record's derived fields.

use super::domain::Domain;
use super::draw::always_refused;
use super::grade::Grade;
use super::layout::{Layout, Slot};
use super::scope::{Scope, Stage};
use super::term::{Argument, Constant, Op, Term};
use crate::json::Json;
use crate::model::{Format, Shape};

pub(crate) struct Derived {
    pub path: String,
    pub value: Term,
    pub grade: Grade,
}

impl<'a> Scope<'a> {
    pub fn derived_fields(&mut self, layout: &Layout<'_>) -> Vec<Derived> {
        self.enter(Stage::Settled);
        let fields = layout
            .0
            .iter()
            .filter_map(|slot| self.derived_field(slot))
            .collect();
        self.check_targets(layout, |rule| &rule.derive);
        fields
    }

    fn derived_field(&mut self, slot: &Slot<'_>) -> Option<Derived> {
        let key = slot.key();
        let shapes = self.shapes;
        let value = match self.item_for(slot, |rule| &rule.derive) {
            Some((name, item)) => {
                let value = self.derived(name, item);
                self.at(item.place(), |this| this.check_values(slot, &value));
                value
            }
            None if slot.always => {
                let fix = format!(
                    "add `\"{key}\": \"...\"` under `derive`, or `\"{key}\": \"{{unresolved}}\"` if it is not known"
                );
                self.misfit(
                    format!("the record requires the derived field `{key}`, and nothing gives it"),
                    fix,
                )
            }
            // Rules give no lists.
            None if matches!(shapes[slot.fields[0].shape], Shape::Array(_)) => return None,
            None => Constant::Unknown.into(),
        };
        let value = if slot.always {
            value.or_else(Constant::Unknown.into(), shapes)
        } else {
            value
        };
        let value = self.held_to_template(slot, value);
        let stated = self
            .item_for(slot, |rule| &rule.evidence)
            .map(|(_, item)| item);
        let mut grade = self.grade(stated, &value);
        if key == "UnderlierName" {
            grade.confirm_recorded_names(&value, shapes);
        }
        Some(Derived {
            path: slot.path.join("/"),
            value,
            grade,
        })
    }

    /// A value that cannot be listed at build time is unresolved wherever the template would refuse it.
    fn held_to_template(&mut self, slot: &Slot<'_>, value: Term) -> Term {
        let shapes = self.shapes;
        let shape = slot.fields[0].shape;
        let accepts = |json: &Json| {
            slot.fields
                .iter()
                .any(|field| shapes.accepts(field.shape, json))
        };
        let listed = match value.constant() {
            Some(Constant::Integer(number)) => Some(vec![Json::from(*number)]),
            Some(Constant::Bool(flag)) => Some(vec![Json::Bool(*flag)]),
            _ => value.domain.few_texts(shapes).map(|texts| {
                texts
                    .into_iter()
                    .map(|text| Json::Text(text.into()))
                    .collect()
            }),
        };
        if let Some(listed) = listed {
            let refused = listed
                .iter()
                .find(|json| shapes.codes(shape).is_none() && !accepts(json));
            return refused.map_or(value.clone(), |json| {
                let message = format!(
                    "`{}` can be `{}`, which the record template does not allow",
                    slot.key(),
                    json.bare()
                );
                self.misfit(message, "give a value that it allows, or `{unresolved}`")
            });
        }
        if let Some(example) = always_refused(&value, shapes, accepts) {
            let message = format!(
                "`{}` can never be resolved: the record template refuses all that the rule gives, such as `{example}`",
                slot.key()
            );
            return self.misfit(message, "give a value that it allows, or `{unresolved}`");
        }
        let allowed = slot.domain(shapes);
        let needs_guard = match &shapes[shape] {
            _ if value.domain.values == allowed.values => false,
            Shape::Codes(_) => true,
            Shape::Text(text) => !text.is_built_in() || text.format == Format::Date,
            _ => false,
        };
        if !needs_guard {
            return value;
        }
        let domain = Domain {
            unknown: true,
            absent: value.domain.absent,
            ..allowed
        };
        Term::new(
            Op::Method("within", Some(Argument::Schema(shape))),
            vec![value],
            domain,
        )
    }

    /// For each CFI letter, the paths of the attributes that it can come from.
    pub fn letter_sources(&self, fields: &[Derived]) -> Vec<String> {
        let mut sources = vec![indexmap::IndexSet::new(); 6];
        for field in fields
            .iter()
            .filter(|field| field.path == "ClassificationType")
        {
            let mut note = |position: usize, term: &Term| {
                term.walk(&mut |term| {
                    if let Op::Attribute(attribute) = term.op {
                        sources[position].insert(self.attributes.0[attribute].path.join("/"));
                    }
                });
            };
            field.value.walk(&mut |term| match &term.op {
                Op::Name(format) => format
                    .letters
                    .iter()
                    .enumerate()
                    .for_each(|(position, term)| note(position, term)),
                // Where cases choose among whole codes, they choose the category and the group.
                Op::Cases if term.is_same_node(field.value.bare()) => {
                    term.operands
                        .chunks_exact(2)
                        .for_each(|case| (0..2).for_each(|position| note(position, &case[0])));
                }
                _ => {}
            });
        }
        sources
            .into_iter()
            .map(|paths| Vec::from_iter(paths).join(", "))
            .collect()
    }
}
