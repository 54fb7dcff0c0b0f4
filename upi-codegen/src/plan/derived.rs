//! A record's derived fields, and how sure each is.

use super::domain::{Domain, Values};
use super::layout::{Layout, Slot};
use super::scope::{Scope, Stage};
use super::term::{Argument, Constant, Op, Term};
use crate::model::Shape;

const GRADES: [&str; 3] = ["confirmed", "documented", "provisional"];

pub(crate) struct Derived {
    pub path: String,
    pub value: Term,
    /// One of the grades, or `unresolved`.
    pub evidence: &'static str,
    /// When an otherwise surer field is provisional.
    pub provisional_if: Term,
}

impl<'a> Scope<'a> {
    pub fn derived_fields(&mut self, layout: &Layout<'_>) -> Vec<Derived> {
        self.enter(Stage::Settled);
        let fields = layout.0.iter().filter_map(|slot| self.derived_field(slot)).collect();
        self.check_targets(layout, |rule| &rule.derive);
        fields
    }

    fn derived_field(&mut self, slot: &Slot<'_>) -> Option<Derived> {
        let (key, shapes) = (slot.key(), self.shapes);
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
                self.misfit(format!("the record requires the derived field `{key}`, and nothing gives it"), fix)
            }
            // Rules give no lists.
            None if matches!(shapes[slot.fields[0].shape], Shape::Array(_)) => return None,
            None => Constant::Unknown.into(),
        };
        let value = if slot.always { value.or_else(Constant::Unknown.into(), shapes) } else { value };
        let allowed = slot.domain(shapes);
        let value = match allowed.values {
            Values::Of(list)
                if shapes.codes(list).is_some()
                    && value.domain.values != allowed.values
                    && value.domain.few_texts(shapes).is_none() =>
            {
                Term::new(
                    Op::Method("within", Some(Argument::Schema(list))),
                    vec![value],
                    Domain { unknown: true, ..allowed },
                )
            }
            _ => value,
        };
        let (evidence, provisional_if) =
            if value.is_unknown() { ("unresolved", Constant::Bool(false).into()) } else { self.evidence(slot, &value) };
        Some(Derived { path: slot.path.join("/"), value, evidence, provisional_if })
    }

    /// A field with no evidence of its own has that of the CFI code, unless it is a name.
    fn evidence(&mut self, slot: &Slot<'_>, value: &Term) -> (&'static str, Term) {
        let shapes = self.shapes;
        let own = self.item_for(slot, |rule| &rule.evidence).map(|(_, item)| item);
        let item =
            own.or_else(|| self.rule.evidence.get("ClassificationType").filter(|_| !slot.key().ends_with("Name")));
        let grade =
            item.map_or(Term::text("provisional"), |item| self.value(item)).or_else(Term::text("provisional"), shapes);
        let grades = grade.domain.few_texts(shapes).filter(|grades| grades.iter().all(|grade| GRADES.contains(grade)));
        if let (None, Some(item)) = (&grades, item) {
            self.at(item.place(), |this| {
                this.misfit("this is no grade of evidence", "write `confirmed`, `documented` or `provisional`")
            });
        }
        let best =
            GRADES.into_iter().find(|best| grades.iter().flatten().any(|grade| grade == best)).unwrap_or("provisional");
        let mut provisional_if = Term::from(Constant::Bool(false));
        if best == "provisional" {
            return (best, provisional_if);
        }
        let mut conditions = vec![grade.among(&["provisional".into()], shapes)];
        let mut seen = Vec::new();
        let mut visit = |term: &Term| {
            let Op::Lookup { table, .. } = &term.op else { return };
            let (table, key) = (&self.rules.tables[table], &term.operands[0]);
            if table.may_be_provisional(key.domain.few_texts(shapes)) && !seen.contains(&std::rc::Rc::as_ptr(&term.0)) {
                seen.push(std::rc::Rc::as_ptr(&term.0));
                conditions.push(Term::test(
                    "matches_any",
                    Some(Argument::Texts(table.provisional.clone())),
                    vec![key.clone()],
                ));
            }
        };
        value.walk(&mut |term| {
            visit(term);
            if let Op::Name(format) = &term.op {
                format.parts.iter().for_each(|part| part.walk(&mut visit));
            }
        });
        for condition in conditions {
            provisional_if = provisional_if.logic(condition, true, shapes);
        }
        (best, provisional_if)
    }

    /// For each CFI letter, the paths of the attributes that it can come from.
    pub fn letter_sources(&self, fields: &[Derived]) -> Vec<String> {
        let mut sources = vec![indexmap::IndexSet::new(); 6];
        for field in fields.iter().filter(|field| field.path == "ClassificationType") {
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
                    .for_each(|(position, term)| term.iter().for_each(|term| note(position, term))),
                // Where cases choose among whole codes, they choose the category and the group.
                Op::Cases if std::rc::Rc::ptr_eq(&term.0, &field.value.bare().0) => {
                    term.operands.chunks_exact(2).for_each(|case| (0..2).for_each(|position| note(position, &case[0])));
                }
                _ => {}
            });
        }
        sources.into_iter().map(|paths| Vec::from_iter(paths).join(", ")).collect()
    }
}
