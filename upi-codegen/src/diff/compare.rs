//! The differences between two shapes, and which of them refuse a document that was valid.

use super::difference::{Difference, Impact, Kind};
use super::limits::{Limit, limits_of};
use super::overlap::{Located, may_overlap};
use crate::model::{self, Branch, Codes, Field, Format, Object, Shape, ShapeId, Shapes};
use crate::order;

/// Goes down two shapes side by side.
pub(super) struct Comparer<'a> {
    old: &'a Shapes,
    new: &'a Shapes,
    path: Vec<String>,
    /// The old shapes on the way.
    enclosing: Vec<ShapeId>,
    found: Vec<Difference>,
}

/// `path` is where the two stand.
pub(super) fn differences(old: Located<'_>, new: Located<'_>, path: &[String]) -> Vec<Difference> {
    let mut comparer = Comparer {
        old: old.0,
        new: new.0,
        path: path.to_vec(),
        enclosing: Vec::new(),
        found: Vec::new(),
    };
    comparer.shapes(old.1, new.1);
    comparer.found
}

/// Those of two releases of one code set.
pub(super) fn code_set_differences(
    old: Located<'_>,
    new: Located<'_>,
    file_stem: &str,
) -> Vec<Difference> {
    let mut comparer = Comparer {
        old: old.0,
        new: new.0,
        path: vec![file_stem.into()],
        enclosing: vec![old.1],
        found: Vec::new(),
    };
    if let (Shape::Codes(old), Shape::Codes(new)) = (old.shape(), new.shape()) {
        comparer.values(old, new);
    }
    comparer.found
}

fn type_name(shape: &Shape) -> String {
    let name = match shape {
        Shape::Codes(Codes { set: Some(set), .. }) => return format!("code set {}", set.file_stem),
        Shape::Codes(codes) => match codes.kind {
            model::Kind::String => "string enum",
            model::Kind::Integer => "integer enum",
            model::Kind::Boolean => "boolean enum",
        },
        Shape::Text(text) if text.format == Format::Date => "date",
        Shape::Text(_) => "string",
        Shape::Number(range) if range.integer => "integer",
        Shape::Number(_) => "number",
        Shape::Boolean => "boolean",
        Shape::StringOrInteger => "integer, string",
        Shape::Array(_) => "list",
        Shape::Object(_) => "object",
        Shape::Choice(_) => "choice",
    };
    name.into()
}

fn from_to(old: &[String], new: &[String]) -> Vec<String> {
    let words = |all: &[String]| {
        if all.is_empty() {
            "none".into()
        } else {
            all.join(", ")
        }
    };
    vec![format!("from {} to {}", words(old), words(new))]
}

/// The words of the limits that `others` lacks.
fn limits_beyond(limits: &[Limit<'_>], others: &[Limit<'_>]) -> Vec<String> {
    let own = limits.iter().filter(|limit| !others.contains(limit));
    own.map(Limit::to_string).collect()
}

/// The values that `others` lacks, sorted.
fn values_beyond(codes: &Codes, others: &Codes) -> Vec<String> {
    let own = codes.values.iter().filter(|code| !others.has(&code.value));
    let mut values: Vec<_> = own.map(|code| code.value.clone()).collect();
    order::sort(&mut values);
    values
}

impl Comparer<'_> {
    fn note(&mut self, kind: Kind, items: Vec<String>, breaks_documents: bool) {
        let mut difference = Difference::new(kind, &self.path, items);
        difference.shapes = self.enclosing.clone();
        if breaks_documents {
            difference.add_impact(Impact::BreaksDocuments);
        }
        self.found.push(difference);
    }

    /// Says that the last difference takes this old shape away.
    fn note_loss_of(&mut self, shape: ShapeId) {
        if let Some(difference) = self.found.last_mut() {
            self.old.add_parts(shape, &mut difference.shapes);
        }
    }

    fn shapes(&mut self, old: ShapeId, new: ShapeId) {
        // The values of a code set are compared once, and not wherever it stands.
        if self.old.outline(old) == self.new.outline(new) {
            return;
        }
        let (old_shapes, new_shapes) = (self.old, self.new);
        self.enclosing.push(old);
        match (&old_shapes[old], &new_shapes[new]) {
            (Shape::Choice(_), _) | (_, Shape::Choice(_)) => self.choices(old, new),
            (Shape::Object(before), Shape::Object(after)) => self.objects(before, after),
            (Shape::Array(before), Shape::Array(after)) => self.shapes(before.items, after.items),
            (before, after) if type_name(before) != type_name(after) => {
                let items = from_to(&[type_name(before)], &[type_name(after)]);
                self.note(Kind::Retyped, items, !self.takes_type(before, new));
                self.note_loss_of(old);
            }
            (Shape::Codes(before), Shape::Codes(after)) => self.values(before, after),
            _ => {}
        }
        self.limits(&old_shapes[old], &new_shapes[new]);
        self.enclosing.pop();
    }

    /// Whether a shape of another type takes each value of `old`. `limits` sees to those of texts and numbers.
    fn takes_type(&self, old: &Shape, new: ShapeId) -> bool {
        match (old, &self.new[new]) {
            (Shape::Codes(codes), _) => codes
                .values
                .iter()
                .all(|code| self.new.accepts(new, &codes.json_of(code))),
            (Shape::Text(text), Shape::Text(_) | Shape::StringOrInteger) => {
                text.format != Format::Nullable
            }
            (Shape::Number(range), Shape::Number(_) | Shape::StringOrInteger) => range.integer,
            _ => false,
        }
    }

    fn limits(&mut self, old: &Shape, new: &Shape) {
        if std::mem::discriminant(old) != std::mem::discriminant(new) {
            return;
        }
        let (before, after) = (limits_of(old), limits_of(new));
        let (gone, come) = (
            limits_beyond(&before, &after),
            limits_beyond(&after, &before),
        );
        if !gone.is_empty() || !come.is_empty() {
            let is_looser = after.iter().all(|limit| limit.holds_for(old));
            self.note(Kind::LimitsChanged, from_to(&gone, &come), !is_looser);
        }
    }

    fn values(&mut self, old: &Codes, new: &Codes) {
        if old.kind != new.kind {
            return self.note(Kind::Retyped, Vec::new(), true);
        }
        let (added, removed) = (values_beyond(new, old), values_beyond(old, new));
        if !added.is_empty() {
            self.note(Kind::ValuesAdded, added, false);
        }
        if !removed.is_empty() {
            self.note(Kind::ValuesRemoved, removed, true);
        }
        // A code set's constants are named after their values alone.
        if old.set.is_none() {
            let mut renamed = Vec::new();
            for before in &old.values {
                let after = new.values.iter().find(|code| code.value == before.value);
                if let Some(after) = after.filter(|after| after.name != before.name) {
                    renamed.push(format!("{} is now {}", before.name, after.name));
                }
            }
            if !renamed.is_empty() {
                self.note(Kind::Renamed, renamed, false);
            }
        }
    }

    fn objects(&mut self, old: &Object, new: &Object) {
        for before in &old.fields {
            self.path.push(before.key.clone());
            match new.field(&before.key) {
                Some(after) => self.fields(before, after),
                None => {
                    self.note(Kind::AttributeRemoved, Vec::new(), true);
                    self.note_loss_of(before.shape);
                }
            }
            self.path.pop();
        }
        for added in new
            .fields
            .iter()
            .filter(|field| old.field(&field.key).is_none())
        {
            self.path.push(added.key.clone());
            if added.required {
                self.note(Kind::RequiredAdded, Vec::new(), true);
            } else {
                // An open object took that key with any value.
                self.note(Kind::OptionalAdded, Vec::new(), old.open);
            }
            self.path.pop();
        }
    }

    fn fields(&mut self, old: &Field, new: &Field) {
        self.enclosing.push(old.shape);
        match (old.required, new.required) {
            (false, true) => self.note(Kind::NewlyRequired, Vec::new(), true),
            (true, false) => self.note(Kind::NoLongerRequired, Vec::new(), false),
            (true, true) | (false, false) => {}
        }
        if old.default != new.default {
            let spelled = |field: &Field| {
                field
                    .default
                    .iter()
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
            };
            // A request that leaves the attribute out would become another product.
            self.note(
                Kind::DefaultChanged,
                from_to(&spelled(old), &spelled(new)),
                !old.required,
            );
        }
        if old.name != new.name {
            self.note(
                Kind::Renamed,
                vec![format!("{} is now {}", old.name, new.name)],
                false,
            );
        }
        self.enclosing.pop();
        self.shapes(old.shape, new.shape);
    }

    fn choices(&mut self, old: ShapeId, new: ShapeId) {
        let (before, after) = (branches_of(self.old, old), branches_of(self.new, new));
        let successors = self.successors(&before, &after);
        let is_new = |position: &usize| !successors.contains(&Some(*position));
        let added: Vec<_> = (0..after.len())
            .filter(is_new)
            .map(|position| after[position].name.clone())
            .collect();
        if !added.is_empty() {
            self.note(Kind::AlternativesAdded, added, false);
        }
        for (branch, successor) in before.iter().zip(&successors) {
            let Some(successor) = successor.map(|position| &after[position]) else {
                self.note(Kind::AlternativesRemoved, vec![branch.name.clone()], true);
                self.note_loss_of(branch.shape);
                continue;
            };
            if branch.name != successor.name {
                let renamed = format!("{} is now {}", branch.name, successor.name);
                self.note(Kind::Renamed, vec![renamed], false);
                self.note_loss_of(branch.shape);
            }
            self.shapes(branch.shape, successor.shape);
        }
        if self.may_now_fit_two(&before, &after, &successors) {
            self.note(Kind::AlternativesOverlap, Vec::new(), true);
        }
    }

    /// For each old branch, the position of the new one that it has become: the same, the one of its name,
    /// or the one that takes its values.
    fn successors(&self, old: &[Branch], new: &[Branch]) -> Vec<Option<usize>> {
        type Likeness<'a> = &'a dyn Fn(&Branch, &Branch) -> bool;
        let likenesses: [Likeness<'_>; 3] = [
            &|before, after| self.old.outline(before.shape) == self.new.outline(after.shape),
            &|before, after| before.name == after.name,
            &|before, after| {
                may_overlap(
                    Located(self.old, before.shape),
                    Located(self.new, after.shape),
                )
            },
        ];
        let mut successors = vec![None; old.len()];
        for is_like in likenesses {
            for (position, before) in old.iter().enumerate() {
                if successors[position].is_none() {
                    let is_free = |other: &usize| !successors.contains(&Some(*other));
                    successors[position] = (0..new.len())
                        .filter(is_free)
                        .find(|other| is_like(before, &new[*other]));
                }
            }
        }
        successors
    }

    /// Whether a value of an old branch may fit a new or changed branch besides its own.
    fn may_now_fit_two(
        &self,
        old: &[Branch],
        new: &[Branch],
        successors: &[Option<usize>],
    ) -> bool {
        for (position, after) in new.iter().enumerate() {
            let is_unchanged =
                |before: &Branch| self.old.digest(before.shape) == self.new.digest(after.shape);
            if old.iter().any(is_unchanged) {
                continue;
            }
            for (before, successor) in old.iter().zip(successors) {
                if successor.is_some_and(|own| own != position)
                    && may_overlap(
                        Located(self.old, before.shape),
                        Located(self.new, after.shape),
                    )
                {
                    return true;
                }
            }
        }
        false
    }
}

/// Any other shape counts as a choice with one branch.
fn branches_of(shapes: &Shapes, id: ShapeId) -> Vec<Branch> {
    match &shapes[id] {
        Shape::Choice(branches) => branches.clone(),
        only => vec![Branch {
            title: String::new(),
            name: type_name(only),
            shape: id,
        }],
    }
}
