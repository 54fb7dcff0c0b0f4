//! Expressions with their names resolved and their constant parts worked out.

use std::sync::Arc;

use super::domain::{Domain, Values};
use crate::json::Json;
use crate::model::{Shape, ShapeId, Shapes};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant {
    Absent,
    Unknown,
    Bool(bool),
    Integer(i64),
    Number(String),
    Text(String),
}

/// What a runtime method takes after its values.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Text(String),
    Texts(Vec<String>),
    Count(usize),
    Schema(ShapeId),
}

#[derive(Debug)]
pub(crate) enum Op {
    Constant(Constant),
    /// A path of the input. An operand is its default.
    Input(Vec<String>),
    /// The record attribute at this position.
    Attribute(usize),
    /// The operand, worked out once under this name.
    Named(String),
    /// The first operand, or the default in the second.
    Defaulted(String),
    Join,
    /// Conditions and their values by turns, and then the value otherwise.
    Cases,
    /// A method of the first operand.
    Method(&'static str, Option<Argument>),
    /// A method of the run.
    Run(&'static str, Option<Argument>),
    Lookup {
        table: String,
        lenient: bool,
    },
    /// The operands fill the fields of a struct that has a derive macro.
    Name(NameFormat),
}

/// A struct with `#[derive(Cfi)]` or `#[derive(ShortName)]`.
#[derive(Debug, Default)]
pub(crate) struct NameFormat {
    pub is_cfi: bool,
    pub template: String,
    pub fields: Vec<NameField>,
    pub tables: Vec<NameTable>,
    /// What the template's parts came from.
    pub parts: Vec<Term>,
    /// For a CFI code, the term behind each letter.
    pub letters: Vec<Term>,
}

#[derive(Debug)]
pub(crate) struct NameField {
    pub name: String,
    pub holds: Holds,
    pub optional: bool,
}

#[derive(Debug)]
pub(crate) enum Holds {
    Codes(ShapeId),
    Words(Vec<String>),
    Date,
}

#[derive(Debug)]
pub(crate) struct NameTable {
    pub name: String,
    /// Positions among the fields.
    pub fields: Vec<usize>,
    /// The fields' values, with `""` for an absent one, and the text that they give if it is known.
    pub arms: Vec<(Vec<String>, Option<String>)>,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub operands: Vec<Term>,
    pub domain: Domain,
    /// Of the tree, with shared parts counted each time.
    pub size: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Term(pub Arc<Node>);

impl std::ops::Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl From<Constant> for Term {
    fn from(constant: Constant) -> Self {
        let domain = match &constant {
            Constant::Absent => Domain {
                absent: true,
                ..Domain::NEVER
            },
            Constant::Unknown => Domain {
                unknown: true,
                ..Domain::NEVER
            },
            Constant::Text(text) => Domain::known(Values::Texts([text.clone()].into())),
            Constant::Bool(_) => Domain::known(Values::Truth),
            Constant::Integer(_) | Constant::Number(_) => Domain::known(Values::Any),
        };
        Self::new(Op::Constant(constant), Vec::new(), domain)
    }
}

impl Term {
    /// Tells this node from others, even from equal ones, for as long as it lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub fn is_same_node(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn new(op: Op, operands: Vec<Self>, domain: Domain) -> Self {
        let size = operands
            .iter()
            .fold(1usize, |size, operand| size.saturating_add(operand.size));
        Self(Arc::new(Node {
            op,
            operands,
            domain,
            size,
        }))
    }

    pub fn text(text: &str) -> Self {
        Constant::Text(text.into()).into()
    }

    /// `None` for a list or an object.
    pub fn literal(json: &Json) -> Option<Self> {
        match json {
            Json::Text(text) => Some(Self::text(text)),
            Json::Bool(flag) => Some(Constant::Bool(*flag).into()),
            Json::Number(number) => Some(
                json.integer()
                    .map_or_else(|| Constant::Number(number.to_string()), Constant::Integer)
                    .into(),
            ),
            _ => None,
        }
    }

    pub fn constant(&self) -> Option<&Constant> {
        if let Op::Constant(constant) = &self.op {
            Some(constant)
        } else {
            None
        }
    }

    pub fn input_path(&self) -> Option<&Vec<String>> {
        if let Op::Input(path) = &self.op {
            Some(path)
        } else {
            None
        }
    }

    pub fn is_absent(&self) -> bool {
        self.constant() == Some(&Constant::Absent)
    }

    pub fn is_unknown(&self) -> bool {
        self.domain
            == Domain {
                unknown: true,
                ..Domain::NEVER
            }
    }

    /// Whether it is always there, and never a list.
    pub fn is_one(&self, shapes: &Shapes) -> bool {
        matches!(self.domain, Domain { values: Values::Of(shape), absent: false, unknown: false } if matches!(shapes[shape], Shape::Codes(_) | Shape::Text(_)))
    }

    /// Its one possible text.
    pub fn only_text<'a>(&'a self, shapes: &'a Shapes) -> Option<&'a str> {
        let texts = self
            .domain
            .few_texts(shapes)
            .filter(|_| !self.domain.absent && !self.domain.unknown)?;
        if let [only] = texts[..] {
            Some(only)
        } else {
            None
        }
    }

    pub fn truth(&self, shapes: &Shapes) -> Option<bool> {
        match (&self.op, &self.domain) {
            (Op::Constant(Constant::Bool(flag)), _) => Some(*flag),
            (
                _,
                Domain {
                    values: Values::Of(shape),
                    absent: false,
                    unknown: false,
                },
            ) if !shapes.holds_boolean(*shape) => Some(true),
            (_, domain) => domain.truth(),
        }
    }

    pub fn named(self, name: &str) -> Self {
        if matches!(self.op, Op::Constant(_) | Op::Attribute(_) | Op::Named(_)) {
            return self;
        }
        let domain = self.domain.clone();
        Self::new(Op::Named(name.into()), vec![self], domain)
    }

    /// What is under any names.
    pub fn bare(&self) -> &Self {
        if let (Op::Named(_), [inner]) = (&self.op, &self.operands[..]) {
            inner.bare()
        } else {
            self
        }
    }

    /// Visits the term and all under it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        self.operands.iter().for_each(|operand| operand.walk(visit));
        visit(self);
    }

    /// A method that gives true, false or unknown.
    pub fn test(method: &'static str, argument: Option<Argument>, operands: Vec<Self>) -> Self {
        let unknown = operands.iter().any(|operand| operand.domain.unknown);
        Self::new(
            Op::Method(method, argument),
            operands,
            Domain {
                unknown,
                ..Domain::known(Values::Truth)
            },
        )
    }

    pub fn negated(self, shapes: &Shapes) -> Self {
        self.truth(shapes).map_or_else(
            || Self::test("negated", None, vec![self]),
            |truth| Constant::Bool(!truth).into(),
        )
    }

    /// `or` when `deciding` is true, and otherwise `and`.
    pub fn logic(self, other: Self, deciding: bool, shapes: &Shapes) -> Self {
        match (self.truth(shapes), other.truth(shapes)) {
            (first, second) if first == Some(deciding) || second == Some(deciding) => {
                Constant::Bool(deciding).into()
            }
            (Some(_), Some(_)) => Constant::Bool(!deciding).into(),
            (Some(_), None) if other.domain.values == Values::Truth => other,
            (None, Some(_)) if self.domain.values == Values::Truth => self,
            _ => Self::test(if deciding { "or" } else { "and" }, None, vec![self, other]),
        }
    }

    pub fn among(self, texts: &[String], shapes: &Shapes) -> Self {
        let possible = self
            .domain
            .few_texts(shapes)
            .filter(|_| !self.domain.unknown);
        let listed = |text: &&str| texts.iter().any(|listed| listed == text);
        match possible {
            Some(possible) if !possible.iter().any(listed) => Constant::Bool(false).into(),
            Some(possible) if !self.domain.absent && possible.iter().all(listed) => {
                Constant::Bool(true).into()
            }
            _ => Self::test(
                "is_among",
                Some(Argument::Texts(texts.to_vec())),
                vec![self],
            ),
        }
    }

    pub fn compare(self, method: &'static str, other: Self, shapes: &Shapes) -> Self {
        let never_both = |absent: &Self, present: &Self| {
            absent.is_absent()
                && !present.domain.unknown
                && (method != "is" || !present.domain.absent)
        };
        match (self.constant(), other.constant()) {
            _ if never_both(&self, &other) || never_both(&other, &self) => {
                Constant::Bool(false).into()
            }
            (Some(Constant::Integer(first)), Some(Constant::Integer(second))) => Constant::Bool(
                [
                    ("is", first == second),
                    ("is_below", first < second),
                    ("is_above", first > second),
                ]
                .contains(&(method, true)),
            )
            .into(),
            (_, Some(Constant::Text(text))) if method == "is" => {
                self.among(std::slice::from_ref(text), shapes)
            }
            _ => Self::test(method, None, vec![self, other]),
        }
    }

    pub fn or_else(self, other: Self, shapes: &Shapes) -> Self {
        if self.is_absent() {
            return other;
        } else if !self.domain.absent || other.is_absent() {
            return self;
        }
        let domain = Domain {
            absent: false,
            ..self.domain.clone()
        }
        .union(&other.domain, shapes);
        Self::new(Op::Method("or_else", None), vec![self, other], domain)
    }

    pub fn cases(cases: Vec<(Self, Self)>, otherwise: Self, shapes: &Shapes) -> Self {
        let same = |(_, value): &(Self, Self)| {
            value.constant().is_some() && value.constant() == otherwise.constant()
        };
        if cases.iter().all(same) {
            return otherwise;
        }
        let unknown = cases.iter().any(|(condition, _)| condition.domain.unknown);
        let domain = cases.iter().fold(
            Domain {
                unknown,
                ..Domain::NEVER
            }
            .union(&otherwise.domain, shapes),
            |all, (_, value)| all.union(&value.domain, shapes),
        );
        Self::new(
            Op::Cases,
            cases
                .into_iter()
                .flat_map(<[Self; 2]>::from)
                .chain([otherwise])
                .collect(),
            domain,
        )
    }

    /// Joins texts as the runtime does: an absent one leaves no double space behind.
    pub fn join(parts: Vec<Self>, shapes: &Shapes) -> Self {
        let flat = parts.iter().flat_map(|part| {
            if matches!(part.bare().op, Op::Join) {
                &part.bare().operands[..]
            } else {
                std::slice::from_ref(part)
            }
        });
        let mut joined = Vec::<Self>::new();
        for part in flat.filter(|part| !part.is_absent()) {
            match (
                joined.last().and_then(Self::constant),
                part.only_text(shapes),
            ) {
                _ if part.is_unknown() => return Constant::Unknown.into(),
                (Some(Constant::Text(before)), Some(text)) => {
                    let text = [
                        before.as_str(),
                        if before.ends_with(' ') {
                            text.trim_start()
                        } else {
                            text
                        },
                    ]
                    .concat();
                    joined.pop();
                    joined.push(Self::text(&text));
                }
                (_, Some(text)) => joined.push(Self::text(text)),
                (_, None) => joined.push(part.clone()),
            }
        }
        match (joined.len(), joined.first().and_then(Self::constant)) {
            (0, _) => Self::text(""),
            (1, Some(Constant::Text(only))) => Self::text(only.trim()),
            _ => {
                let unknown = joined.iter().any(|part| part.domain.unknown);
                Self::new(
                    Op::Join,
                    joined,
                    Domain {
                        unknown,
                        ..Domain::known(Values::Any)
                    },
                )
            }
        }
    }
}
