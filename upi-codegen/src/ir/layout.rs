//! Every path in one section of a template, and the names that rules give them.

use indexmap::{IndexMap, IndexSet};
use upi_standards::text::did_you_mean;

use super::domain::Domain;
use crate::model::{Field, Product, Shape, ShapeId, Shapes};

/// One path. The branches of a choice may each have a field there.
pub(crate) struct Slot<'a> {
    pub path: Vec<&'a str>,
    pub fields: Vec<&'a Field>,
    /// Whether every valid document has it.
    pub always: bool,
    /// Whether it can hold a value, not an object.
    pub is_leaf: bool,
    /// Whether it is an object with no fields, which says something by being there.
    pub is_flag: bool,
}

impl Slot<'_> {
    pub fn key(&self) -> &str {
        &self.fields[0].key
    }

    pub fn owner(&self) -> &[&str] {
        &self.path[..self.path.len() - 1]
    }

    fn is_at_top(&self) -> bool {
        matches!(self.owner(), [] | ["Attributes"])
    }

    /// `A.B` names a path that ends in `B` and passes through `A`.
    pub fn is_named(&self, name: &str) -> bool {
        let mut words = name.rsplit('.');
        let mut keys = self.path.iter().rev();
        words.next() == keys.next().copied() && words.all(|word| keys.any(|key| *key == word))
    }

    pub fn domain(&self, shapes: &Shapes) -> Domain {
        self.fields.iter().fold(Domain::NEVER, |all, field| {
            all.union(&Domain::of(shapes, field.shape), shapes)
        })
    }

    /// Without the objects that some branches have here.
    pub fn value_domain(&self, shapes: &Shapes) -> Domain {
        let values = self
            .fields
            .iter()
            .filter(|field| shapes.holds_value(field.shape));
        values.fold(Domain::NEVER, |all, field| {
            all.union(&Domain::of(shapes, field.shape), shapes)
        })
    }

    pub fn starts_with(&self, keys: &[String]) -> bool {
        self.path
            .get(..keys.len())
            .is_some_and(|start| start == keys)
    }

    pub fn is_within(&self, scope: &str) -> bool {
        self.owner().contains(&scope)
    }
}

/// Parents come before their members, and the members of one parent stand together.
#[derive(Default)]
pub(crate) struct Layout<'a>(pub Vec<Slot<'a>>);

impl<'a> Layout<'a> {
    /// The paths that any of `sections` has.
    pub fn of(shapes: &'a Shapes, sections: &[ShapeId]) -> Self {
        let mut layout = Self::default();
        layout.add(shapes, sections, &[], true);
        layout
    }

    /// The attributes and derived fields that a record of any version has.
    pub fn of_records(shapes: &'a Shapes, product: &Product) -> Self {
        let mut layout = Self::default();
        for key in ["Attributes", "Derived"] {
            let sections: Vec<_> = product
                .records
                .iter()
                .rev()
                .filter_map(|record| shapes.member(record.root, key))
                .collect();
            layout.add(shapes, &sections, &[key], true);
        }
        layout
    }

    /// Only the paths with nothing under them.
    pub fn leaves(mut self) -> Self {
        self.0.retain(|slot| slot.is_leaf || slot.is_flag);
        self
    }

    fn add(&mut self, shapes: &'a Shapes, owners: &[ShapeId], path: &[&'a str], always: bool) {
        let branches = |owner: &ShapeId| match &shapes[*owner] {
            Shape::Choice(branches) => branches.iter().map(|branch| branch.shape).collect(),
            _ => vec![*owner],
        };
        let owners: Vec<_> = owners.iter().flat_map(branches).collect();
        let mut members = IndexMap::<&str, Vec<&Field>>::new();
        for field in owners.iter().flat_map(|owner| shapes.fields(*owner)) {
            members.entry(&field.key).or_default().push(field);
        }
        for (key, fields) in members {
            let always =
                always && fields.len() == owners.len() && fields.iter().all(|field| field.required);
            let inner: Vec<_> = fields.iter().map(|field| field.shape).collect();
            let is_leaf = inner.iter().any(|shape| shapes.holds_value(*shape));
            let is_flag = inner.iter().all(|shape| {
                shapes
                    .object(*shape)
                    .is_some_and(|object| object.fields.is_empty())
            });
            let path = [path, &[key]].concat();
            self.0.push(Slot {
                path: path.clone(),
                fields,
                always,
                is_leaf,
                is_flag,
            });
            if inner.iter().any(|shape| shapes.is_nested(*shape)) {
                self.add(shapes, &inner, &path, always);
            }
        }
    }

    /// The positions that `name` stands for: values rather than objects, and in a scope, those
    /// inside it or else those at the top or named by their whole path.
    pub fn find(&self, name: &str, scope: Option<&str>) -> Vec<usize> {
        let mut found: Vec<_> = (0..self.0.len())
            .filter(|position| self.0[*position].is_named(name))
            .collect();
        if let Some(scope) = scope {
            let inside = found
                .iter()
                .any(|position| self.0[*position].is_within(scope));
            let is_reachable = |slot: &Slot<'_>| {
                if inside {
                    slot.is_within(scope)
                } else {
                    slot.is_at_top() || name.matches('.').count() + 1 == slot.path.len()
                }
            };
            found.retain(|position| is_reachable(&self.0[*position]));
        }
        if found.iter().any(|position| self.0[*position].is_leaf) {
            found.retain(|position| self.0[*position].is_leaf);
        }
        found
    }

    pub fn has_scope(&self, scope: &str) -> bool {
        self.0.iter().any(|slot| slot.is_within(scope))
    }

    pub fn suggest(&self, name: &str) -> String {
        let keys: IndexSet<_> = self.0.iter().map(Slot::key).collect();
        did_you_mean(name, keys)
    }
}
