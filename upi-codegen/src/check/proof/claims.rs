//! The ways in which what the rules give can break a record's template.

use super::Target;
use crate::ir::Layout;
use crate::ir::Normalise;
use crate::ir::{Constant, Function, Op, Term};
use crate::json::Json;
use crate::model::{Count, Format, Object, Shape, ShapeId, Shapes};

/// Numbers are positions among one version's attributes or derived fields.
#[derive(Clone)]
pub(super) enum Fact {
    /// At least one of these has a value.
    Present(Vec<usize>),
    /// It has a value, which the shape refuses.
    Refused(usize, ShapeId),
    /// The number of groups in which one has a value is outside the limits.
    Miscounted(Vec<Vec<usize>>, Count),
}

#[derive(Clone)]
pub(super) struct Atom {
    pub version: usize,
    pub is_derived: bool,
    /// The key that the fact is about.
    pub key: String,
    pub fact: Fact,
    pub is_true: bool,
}

impl Atom {
    pub fn present(version: usize, is_derived: bool, key: &str, slots: Vec<usize>) -> Self {
        Self {
            version,
            is_derived,
            key: key.into(),
            fact: Fact::Present(slots),
            is_true: true,
        }
    }
}

#[derive(Clone)]
pub(super) enum Formula {
    Atom(Atom),
    /// True if it is empty.
    All(Vec<Formula>),
    /// False if it is empty.
    Any(Vec<Formula>),
}

impl From<Atom> for Formula {
    fn from(atom: Atom) -> Self {
        Self::Atom(atom)
    }
}

impl Formula {
    const TRUE: Self = Self::All(Vec::new());
    const FALSE: Self = Self::Any(Vec::new());

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().flat_map(Self::alternatives).collect();
        if parts
            .iter()
            .any(|part| matches!(part, Self::All(all) if all.is_empty()))
        {
            Self::TRUE
        } else {
            Self::Any(parts)
        }
    }

    fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::any(parts.into_iter().map(Self::negated)).negated()
    }

    pub fn alternatives(self) -> Vec<Self> {
        if let Self::Any(parts) = self {
            parts
        } else {
            vec![self]
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Atom(atom) => Self::Atom(Atom {
                is_true: !atom.is_true,
                ..atom
            }),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::negated).collect()),
        }
    }
}

/// The attributes or the derived fields of one version.
pub(super) struct Section<'a> {
    shapes: &'a Shapes,
    request: &'a Layout<'a>,
    target: &'a Target<'a>,
    version: usize,
    is_derived: bool,
    /// The keys that lead to each slot.
    paths: Vec<Vec<&'a str>>,
}

impl<'a> Section<'a> {
    pub fn new(
        shapes: &'a Shapes,
        request: &'a Layout<'a>,
        targets: &'a [Target<'a>],
        version: usize,
        is_derived: bool,
    ) -> Self {
        let target = &targets[version];
        let paths = if is_derived {
            let fields = target.derived.iter();
            fields
                .map(|field| field.path.split('/').collect())
                .collect()
        } else {
            let slots = target.attributes.0.iter();
            slots.map(|slot| slot.path.clone()).collect()
        };
        Self {
            shapes,
            request,
            target,
            version,
            is_derived,
            paths,
        }
    }

    fn slots_under(&self, path: &[&str]) -> Vec<usize> {
        self.paths
            .iter()
            .enumerate()
            .filter(|(_, own)| own.starts_with(path))
            .map(|(slot, _)| slot)
            .collect()
    }

    fn atom(&self, path: &[&str], fact: Fact) -> Formula {
        let key = path.last().copied().unwrap_or(if self.is_derived {
            "Derived"
        } else {
            "Attributes"
        });
        Atom {
            version: self.version,
            is_derived: self.is_derived,
            key: key.into(),
            fact,
            is_true: true,
        }
        .into()
    }

    /// An object is written if, and only if, something inside it has a value.
    fn present(&self, path: &[&str]) -> Formula {
        let slots = self.slots_under(path);
        if path.is_empty()
            || slots
                .iter()
                .any(|slot| self.sources(*slot).iter().all(|term| !term.domain.absent))
        {
            Formula::TRUE
        } else if slots.is_empty() {
            Formula::FALSE
        } else {
            self.atom(path, Fact::Present(slots))
        }
    }

    /// That the section breaks `shape`.
    pub fn breaks(&self, shape: ShapeId) -> Formula {
        self.breaks_at(shape, &[])
    }

    /// That there is a value at `path`, and that it breaks `shape`.
    fn breaks_at(&self, shape: ShapeId, path: &[&str]) -> Formula {
        let own_slot = self.paths.iter().position(|own| own == path);
        let is_only_slot = own_slot.is_some() && self.slots_under(path).len() == 1;
        match (&self.shapes[shape], own_slot) {
            (Shape::Object(object), _) if !is_only_slot => {
                let is_no_object = own_slot.map(|slot| self.refused(path, slot, shape));
                Formula::any(
                    is_no_object
                        .into_iter()
                        .chain([self.breaks_object(object, path)]),
                )
            }
            (Shape::Choice(branches), _) if !is_only_slot => {
                let breaks: Vec<_> = branches
                    .iter()
                    .map(|branch| self.breaks_at(branch.shape, path))
                    .collect();
                let pairs = (0..breaks.len())
                    .flat_map(|later| (0..later).map(move |earlier| [earlier, later]));
                let fit_both = pairs.map(|pair| {
                    Formula::all(
                        [self.present(path)]
                            .into_iter()
                            .chain(pair.map(|branch| breaks[branch].clone().negated())),
                    )
                });
                Formula::any([Formula::all(breaks.clone())].into_iter().chain(fit_both))
            }
            (_, Some(slot)) => {
                let inner = self
                    .slots_under(path)
                    .into_iter()
                    .filter(|other| *other != slot)
                    .collect::<Vec<_>>();
                let mut ways = vec![self.refused(path, slot, shape)];
                if !inner.is_empty() {
                    ways.push(self.atom(path, Fact::Present(inner)));
                }
                Formula::any(ways)
            }
            (_, None) => Formula::FALSE,
        }
    }

    fn breaks_object(&self, object: &Object, path: &[&str]) -> Formula {
        fn child<'p>(path: &[&'p str], key: &'p str) -> Vec<&'p str> {
            [path, &[key]].concat()
        }
        let inner = self
            .paths
            .iter()
            .filter(|own| own.len() > path.len() && own.starts_with(path));
        let keys: indexmap::IndexSet<_> = inner.map(|own| own[path.len()]).collect();
        let lacks = |key: &str| self.present(&child(path, key)).negated();
        let mut ways = Vec::new();
        for field in &object.fields {
            if field.required {
                ways.push(Formula::all([lacks(&field.key), self.present(path)]));
            }
            ways.push(self.breaks_at(field.shape, &child(path, &field.key)));
        }
        let strangers = keys
            .iter()
            .filter(|key| !object.open && object.field(key).is_none());
        ways.extend(strangers.map(|key| self.present(&child(path, key))));
        for (key, needs) in &object.dependencies {
            ways.extend(
                needs
                    .iter()
                    .map(|need| Formula::all([lacks(need), self.present(&child(path, key))])),
            );
        }
        let least_written = if path.is_empty() { 0 } else { 1 };
        if object.count.min > least_written || object.count.max.is_some() {
            let groups = keys
                .iter()
                .map(|key| self.slots_under(&child(path, key)))
                .collect();
            ways.push(Formula::all([
                self.atom(path, Fact::Miscounted(groups, object.count)),
                self.present(path),
            ]));
        }
        Formula::any(ways)
    }

    /// Derived values are held to their shapes where they are planned.
    fn refused(&self, path: &[&str], slot: usize, shape: ShapeId) -> Formula {
        let is_folded = |step: &Normalise| matches!(step, Normalise::Fold { value, unit } if [*value, *unit].contains(&slot));
        let surely_fits = || {
            !self.target.normalise.iter().any(is_folded)
                && self.sources(slot).iter().all(|term| self.fits(term, shape))
        };
        if self.is_derived || surely_fits() {
            Formula::FALSE
        } else {
            self.atom(path, Fact::Refused(slot, shape))
        }
    }

    /// The terms whose value can end up in a slot.
    fn sources(&self, slot: usize) -> Vec<&Term> {
        let target = self.target;
        if self.is_derived {
            return vec![&target.derived[slot].value];
        }
        let mut slots = vec![slot];
        let mut flipped = Vec::new();
        for step in target.normalise.iter().rev() {
            let Normalise::Order { swaps, flips, .. } = step else {
                continue;
            };
            flipped.extend(
                flips
                    .iter()
                    .filter(|(position, _)| slots.contains(position))
                    .map(|(_, term)| term),
            );
            for pair in swaps.iter().rev() {
                if pair.iter().any(|position| slots.contains(position)) {
                    slots.extend(pair);
                }
            }
        }
        slots
            .into_iter()
            .map(|slot| &target.map[slot])
            .chain(flipped)
            .collect()
    }

    /// Whether that can be told without a search.
    fn fits(&self, term: &Term, shape: ShapeId) -> bool {
        let all_fit = |terms: &[Term]| terms.iter().all(|term| self.fits(term, shape));
        match &term.op {
            Op::Constant(Constant::Absent | Constant::Unknown) => true,
            Op::Named(_) | Op::Defaulted(_) | Op::Call(Function::OrElse) => all_fit(&term.operands),
            Op::Cases => term.case_values().all(|value| self.fits(value, shape)),
            Op::Input(path) => {
                let slots = self.request.0.iter().filter(|slot| slot.path == *path);
                slots
                    .flat_map(|slot| &slot.fields)
                    .all(|field| is_within(self.shapes, field.shape, shape))
                    && all_fit(&term.operands)
            }
            Op::Call(Function::Key | Function::Subkey) if is_any_text(&self.shapes[shape]) => true,
            _ => term.domain.few_texts(self.shapes).is_some_and(|texts| {
                texts
                    .into_iter()
                    .all(|text| self.shapes.accepts(shape, &Json::Text(text.into())))
            }),
        }
    }
}

fn is_any_text(shape: &Shape) -> bool {
    matches!(shape, Shape::Text(text) if text.format == Format::Plain && text.is_built_in())
}

fn is_within(shapes: &Shapes, narrow: ShapeId, wide: ShapeId) -> bool {
    match (&shapes[narrow], &shapes[wide]) {
        _ if narrow == wide => true,
        (Shape::Text(_), any) => is_any_text(any),
        (Shape::Codes(codes), any) => codes.kind == crate::model::Kind::String && is_any_text(any),
        (Shape::Array(narrow), Shape::Array(wide)) => {
            narrow.count == wide.count
                && (narrow.unique || !wide.unique)
                && is_within(shapes, narrow.items, wide.items)
        }
        _ => false,
    }
}
