//! The functions that a rule can name without defining them.

use super::scope::Scope;
use crate::ir::domain::{Domain, Values};
use crate::ir::function::Function;
use crate::ir::term::{Constant, Op, Term};
use crate::json::Json;
use crate::model::{Field, Shape, ShapeId};

/// How a built-in's argument, the part after the colon, makes a function.
pub(super) enum BuiltIn {
    Plain(Function),
    OfCount(fn(usize) -> Function),
    /// It has an example of the text.
    OfText(fn(String) -> Function, &'static str),
    OfCodeSet(fn(ShapeId) -> Function),
    /// `IsListed`, for each shape that the attribute has in the record.
    IsAllowed,
}

const ABSENT: Constant = Constant::Absent;
const FALSE: Constant = Constant::Bool(false);

/// Each one's name, and what it gives for an attribute that the template lacks.
#[rustfmt::skip]
pub(super) const BUILT_INS: &[(&str, BuiltIn, Constant)] = &[
    ("after",           BuiltIn::OfCount(Function::After),                         ABSENT),
    ("count",           BuiltIn::Plain(Function::Count),                           Constant::Integer(0)),
    ("date",            BuiltIn::Plain(Function::Date),                            ABSENT),
    ("days",            BuiltIn::Plain(Function::Days),                            ABSENT),
    ("decimals",        BuiltIn::Plain(Function::Decimals),                        ABSENT),
    ("first",           BuiltIn::OfCount(Function::First),                         ABSENT),
    ("fits_source",     BuiltIn::Plain(Function::FitsSource),                      ABSENT),
    ("is_allowed",      BuiltIn::IsAllowed,                                        FALSE),
    ("is_isin",         BuiltIn::Plain(Function::IsIsin),                          FALSE),
    ("is_listed",       BuiltIn::OfCodeSet(Function::IsListed),                    FALSE),
    ("isin_behind",     BuiltIn::Plain(Function::IsinBehind),                      ABSENT),
    ("key",             BuiltIn::Plain(Function::Key),                             ABSENT),
    ("lacks_submitter", BuiltIn::Plain(Function::LacksSubmitter),                  FALSE),
    ("leaf",            BuiltIn::Plain(Function::Leaf),                            ABSENT),
    ("listed",          BuiltIn::OfCodeSet(Function::Within),                      ABSENT),
    ("matches",         BuiltIn::OfText(matches_one, "'EZ*'"),                     FALSE),
    ("only",            BuiltIn::Plain(Function::Only),                            ABSENT),
    ("plus",            BuiltIn::Plain(Function::Plus),                            ABSENT),
    ("precision",       BuiltIn::Plain(Function::Precision),                       ABSENT),
    ("record",          BuiltIn::OfText(Function::Record, "'Derived/ShortName'"),  ABSENT),
    ("subkey",          BuiltIn::Plain(Function::Subkey),                          ABSENT),
    ("term_unit",       BuiltIn::Plain(Function::TermUnit),                        ABSENT),
    ("term_value",      BuiltIn::Plain(Function::TermValue),                       ABSENT),
    ("underlier_name",  BuiltIn::Plain(Function::UnderlierName),                   ABSENT),
];

#[cfg(test)]
pub(crate) fn built_in_names() -> impl Iterator<Item = &'static str> {
    BUILT_INS.iter().map(|(name, ..)| *name)
}

fn matches_one(glob: String) -> Function {
    Function::Matches(vec![glob])
}

impl BuiltIn {
    pub fn operands(&self) -> usize {
        match self {
            Self::Plain(function) => function.signature().operands,
            Self::OfCount(_) | Self::OfText(..) | Self::OfCodeSet(_) | Self::IsAllowed => 1,
        }
    }

    /// `None` if it takes no argument.
    pub fn example_argument(&self) -> Option<&'static str> {
        match self {
            Self::Plain(_) | Self::IsAllowed => None,
            Self::OfCount(_) => Some("4"),
            Self::OfText(_, example) => Some(example),
            Self::OfCodeSet(_) => Some("ISOCurrencyCode"),
        }
    }
}

impl Scope<'_> {
    pub fn built_in(
        &mut self,
        name: &str,
        built_in: &BuiltIn,
        argument: &str,
        operands: Vec<Term>,
    ) -> Term {
        let function = match built_in {
            BuiltIn::Plain(function) => function.clone(),
            BuiltIn::OfText(make, _) => make(argument.into()),
            BuiltIn::IsAllowed => return self.is_allowed(&operands[0]),
            BuiltIn::OfCount(make) => match argument.parse() {
                Ok(count) => make(count),
                Err(_) => {
                    let message = format!("`{name}` takes a number of characters");
                    return self.misfit(message, format!("write `{name}:4`"));
                }
            },
            BuiltIn::OfCodeSet(make) => match self.model.code_sets.get(argument) {
                Some(set) => make(*set),
                None => {
                    let message = format!("there is no code set codesets/{argument}.json");
                    return self.misfit(message, "use the stem of a file in that folder");
                }
            },
        };
        self.narrowed_call(function, operands)
    }

    /// The call, with what the templates tell about its result.
    fn narrowed_call(&self, function: Function, operands: Vec<Term>) -> Term {
        let shapes = self.shapes;
        let is_zero = |term: &Term| term.constant() == Some(&Constant::Integer(0));
        let first = &operands[0];
        let domain = match (&function, &first.domain.values) {
            (Function::Count, _) if first.is_one(shapes) => return Constant::Integer(1).into(),
            (Function::Plus, _) if is_zero(first) => return operands[1].clone(),
            (Function::Plus, _) if is_zero(&operands[1]) => return first.clone(),
            (Function::Only, Values::Of(shape)) => {
                let Shape::Array(array) = &shapes[*shape] else {
                    return first.clone();
                };
                Domain {
                    absent: true,
                    unknown: first.domain.unknown,
                    ..Domain::of(shapes, array.items)
                }
            }
            (Function::Key | Function::Subkey | Function::Leaf, _) => self.chosen(first, &function),
            _ => return Term::call(function, operands, shapes),
        };
        Term::new(Op::Call(function), operands, domain)
    }

    /// Whether the record's template takes the text that an attribute has.
    fn is_allowed(&self, attribute: &Term) -> Term {
        let mut allowed = Vec::new();
        attribute.walk(&mut |term| {
            if let Op::Attribute(position) = term.op {
                for field in &self.attributes.0[position].fields {
                    if !allowed.contains(&field.shape) {
                        allowed.push(field.shape);
                    }
                }
            }
        });
        let mut any = Term::flag(false);
        for shape in allowed {
            let operands = vec![attribute.clone()];
            let is_listed = Term::call(Function::IsListed(shape), operands, self.shapes);
            any = any.or(is_listed, self.shapes);
        }
        any
    }

    /// The keys that an object of the input can choose, those under them, or the values at the end.
    fn chosen(&self, object: &Term, function: &Function) -> Domain {
        let shapes = self.shapes;
        let mut domain = Domain {
            absent: object.domain.absent || *function != Function::Key,
            ..Domain::NEVER
        };
        let may_be_empty = |field: &&Field| shapes.accepts(field.shape, &Json::empty_object());
        object.walk(&mut |term| {
            let (Op::Input(path), Some(input)) = (&term.op, self.input) else {
                return;
            };
            for slot in input.0.iter().filter(|slot| slot.starts_with(path)) {
                let depth = slot.path.len() - path.len();
                if depth == 0 && slot.fields.iter().any(may_be_empty) {
                    domain.absent = true;
                }
                let more = match (function, depth) {
                    (Function::Key, 1) | (Function::Subkey, 2) => Domain::of_text(slot.key()),
                    (Function::Key, 0) | (Function::Leaf, _) if slot.is_leaf => {
                        slot.value_domain(shapes)
                    }
                    _ => continue,
                };
                domain = domain.union(&more, shapes);
            }
        });
        domain
    }
}
