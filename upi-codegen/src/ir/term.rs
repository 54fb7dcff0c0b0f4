//! Expressions with their names resolved.

use std::sync::Arc;

use super::domain::{Domain, Values};
use super::function::Function;
use crate::json::Json;
use crate::model::{Shape, ShapeId, Shapes};
use crate::rules::Cell;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant {
    Absent,
    Unknown,
    Bool(bool),
    Integer(i64),
    Number(String),
    Text(String),
}

impl From<&Cell> for Constant {
    fn from(cell: &Cell) -> Self {
        match cell {
            Cell::Absent => Self::Absent,
            Cell::Unresolved => Self::Unknown,
            Cell::Text(text) => Self::Text(text.clone()),
        }
    }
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
    Call(Function),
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
            Constant::Text(text) => Domain::of_text(text),
            Constant::Bool(_) => Domain::known(Values::Truth),
            Constant::Integer(_) => Domain::known(Values::Integer),
            Constant::Number(_) => Domain::known(Values::Any),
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

    pub fn flag(flag: bool) -> Self {
        Constant::Bool(flag).into()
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
        let Values::Of(shape) = self.domain.values else {
            return false;
        };
        self.domain.is_certain() && matches!(shapes[shape], Shape::Codes(_) | Shape::Text(_))
    }

    /// Its one possible text.
    pub fn only_text<'a>(&'a self, shapes: &'a Shapes) -> Option<&'a str> {
        match self.domain.few_texts(shapes)?[..] {
            [only] if self.domain.is_certain() => Some(only),
            _ => None,
        }
    }

    /// Its worth as a condition, if that is always the same.
    pub fn truth(&self, shapes: &Shapes) -> Option<bool> {
        match self.constant() {
            Some(Constant::Bool(flag)) => Some(*flag),
            _ => self.domain.truth(shapes),
        }
    }

    pub fn is_call_of(&self, wanted: &Function) -> bool {
        matches!(&self.op, Op::Call(function) if function == wanted)
    }

    /// The values of `Op::Cases`, without their conditions.
    pub fn case_values(&self) -> impl Iterator<Item = &Self> {
        self.operands.chunks(2).filter_map(<[Self]>::last)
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
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        for operand in &self.operands {
            operand.walk(visit);
        }
        visit(self);
    }
}
