//! Something that a rule has not seen, and how to tell the documents that use it.

use std::cmp::Ordering;

use crate::ir::{Constant, Function, Term};
use crate::model::{ShapeId, Shapes};

/// A question about a document, at a path among its attributes.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Test {
    Has(Vec<String>),
    Is(Vec<String>, String),
    IsIn(Vec<String>, ShapeId),
    Not(Box<Test>),
    All(Vec<Test>),
}

#[derive(Clone, Debug)]
pub(super) struct Novelty {
    /// Such as `Underlying/Basket`, `OptionType=OPTL`, `no ExpiryDate` or `the title of OptionType=OPTL`.
    pub name: String,
    /// What `reviewed` must list for it. For an unseen attribute that is all that it holds too, so that a later
    /// value is not swallowed. Changed words have no name there, but a digest.
    pub reviewed_by: Vec<String>,
    /// Among the attributes.
    pub path: Vec<String>,
    /// Whether it is the lack of an attribute that the rule has always had.
    pub is_absence: bool,
    /// Whether a document uses it.
    pub test: Test,
}

impl Novelty {
    pub fn new(name: String, path: &[String], test: Test) -> Self {
        Self {
            reviewed_by: vec![name.clone()],
            name,
            path: path.to_vec(),
            is_absence: false,
            test,
        }
    }

    pub fn only_if(self, guard: &[Test]) -> Self {
        let mut tests = match self.test {
            Test::All(tests) => tests,
            only => vec![only],
        };
        for test in guard {
            if !tests.contains(test) {
                tests.push(test.clone());
            }
        }
        Self {
            test: Test::All(tests),
            ..self
        }
    }
}

/// Gives the values that stand at a path, or under it.
pub(super) type Values<'a> = &'a dyn Fn(&[String]) -> Vec<Term>;

fn equals(term: Term, value: &str, shapes: &Shapes) -> Term {
    let as_text = term.clone().among(&[value.into()], shapes);
    // An enum may list numbers or flags.
    let number = value.parse().map(Constant::Integer).ok();
    match number.or(value.parse().map(Constant::Bool).ok()) {
        Some(other) => as_text.or(term.compare(Ordering::Equal, other.into(), shapes), shapes),
        None => as_text,
    }
}

impl Test {
    pub const ALWAYS: Self = Self::All(Vec::new());

    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// Whether the attribute has this value, or gets it as its `default`.
    pub fn has_value(path: &[String], value: &str, default: Option<&str>) -> Self {
        let is_given_so = Self::Is(path.to_vec(), value.into());
        if default != Some(value) {
            return is_given_so;
        }
        Self::All(vec![Self::Has(path.to_vec()), is_given_so.negated()]).negated()
    }

    pub fn condition(&self, values: Values<'_>, shapes: &Shapes) -> Term {
        let any = |path: &[String], test: &dyn Fn(Term) -> Term| {
            let mut any = Term::flag(false);
            for value in values(path) {
                any = any.or(test(value), shapes);
            }
            any
        };
        match self {
            Self::Has(path) => any(path, &|value| {
                Term::call(Function::IsGiven, vec![value], shapes)
            }),
            Self::Is(path, wanted) => any(path, &|value| equals(value, wanted, shapes)),
            Self::IsIn(path, set) => any(path, &|value| {
                Term::call(Function::IsListed(*set), vec![value], shapes)
            }),
            Self::Not(inner) => inner.condition(values, shapes).negated(shapes),
            Self::All(tests) => {
                let mut all = Term::flag(true);
                for test in tests {
                    all = all.and(test.condition(values, shapes), shapes);
                }
                all
            }
        }
    }
}
