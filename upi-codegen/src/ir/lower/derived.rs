//! A record's derived fields.

use indexmap::IndexSet;

use super::scope::{Scope, Stage};
use crate::ir::domain::Domain;
use crate::ir::function::Function;
use crate::ir::layout::{Layout, Slot};
use crate::ir::plan::{Derived, Unlisted};
use crate::ir::term::{Constant, Op, Term};
use crate::json::Json;
use crate::model::{Format, Shape, Shapes};

/// Every value that the term can have, if they are few.
fn listed_values(value: &Term, shapes: &Shapes) -> Option<Vec<Json>> {
    match value.constant() {
        Some(Constant::Integer(number)) => Some(vec![Json::from(*number)]),
        Some(Constant::Bool(flag)) => Some(vec![Json::Bool(*flag)]),
        _ => {
            let texts = value.domain.few_texts(shapes)?;
            Some(
                texts
                    .into_iter()
                    .map(|text| Json::Text(text.into()))
                    .collect(),
            )
        }
    }
}

/// A value that cannot be listed at build time is unresolved wherever the template would refuse it.
fn guarded(slot: &Slot<'_>, value: Term, shapes: &Shapes) -> Term {
    let shape = slot.fields[0].shape;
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
    Term::new(Op::Call(Function::Within(shape)), vec![value], domain)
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
                self.misfit_about(
                    &[key],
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
        let (value, unlisted) = match listed_values(&value, shapes) {
            Some(listed) => (self.checked(slot, value, &listed), None),
            None => {
                let unlisted = Unlisted {
                    value: value.clone(),
                    shapes: slot.fields.iter().map(|field| field.shape).collect(),
                };
                (guarded(slot, value, shapes), Some(unlisted))
            }
        };
        let stated = self
            .item_for(slot, |rule| &rule.evidence)
            .map(|(_, item)| item);
        let mut grade = self.grade(stated, &value);
        if key == "UnderlierName" {
            grade.confirm_recorded_names(&value, shapes);
        }
        Some(Derived {
            path: slot.path.join("/"),
            rust_name: slot.fields[0].name.clone(),
            value,
            grade,
            unlisted,
        })
    }

    /// Stops at a `listed` value that the template refuses. `check_values` has seen to enums.
    fn checked(&mut self, slot: &Slot<'_>, value: Term, listed: &[Json]) -> Term {
        let shapes = self.shapes;
        if shapes.codes(slot.fields[0].shape).is_some() {
            return value;
        }
        let is_allowed = |json: &Json| {
            slot.fields
                .iter()
                .any(|field| shapes.accepts(field.shape, json))
        };
        let Some(refused) = listed.iter().find(|json| !is_allowed(json)) else {
            return value;
        };
        let key = slot.key();
        let refused = refused.bare();
        self.misfit_about(
            &[key],
            format!("`{key}` can be `{refused}`, which the record template does not allow"),
            "give a value that it allows, or `{unresolved}`".into(),
        )
    }

    /// For each CFI letter, the paths of the attributes that it can come from.
    pub fn letter_sources(&self, fields: &[Derived]) -> Vec<String> {
        let mut sources = vec![IndexSet::new(); 6];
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
            .map(|paths| paths.into_iter().collect::<Vec<_>>().join(", "))
            .collect()
    }
}
