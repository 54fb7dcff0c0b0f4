//! Texts that a value can be, where they are too many to list.

use fastrand::Rng;
use indexmap::IndexMap;

use crate::ir::{Function, Op, Term, Unlisted, Values};
use crate::json::Json;
use crate::model::{Sampler, Shape, Shapes};

/// Many times the number of CFI codes that any product has.
const DRAWS: usize = 20_000;

enum Drawn {
    Text(String),
    /// No value this time: it is absent or unresolved.
    Nothing,
    /// It comes from reference data or from free text, so it could be anything.
    Anything,
}

struct Urn<'a> {
    shapes: &'a Shapes,
    /// Seeded, so that every build gives the same verdict.
    random: Rng,
}

/// One of the value's texts, if its template refuses every one that is drawn.
pub(super) fn always_refused(unlisted: &Unlisted, shapes: &Shapes) -> Option<String> {
    let value = &unlisted.value;
    let accepts = |json: &Json| {
        unlisted
            .shapes
            .iter()
            .any(|shape| shapes.accepts(*shape, json))
    };
    let random = Rng::with_seed(0);
    let mut urn = Urn { shapes, random };
    let mut refused = None;
    for _ in 0..DRAWS {
        match urn.draw(value, false) {
            Drawn::Text(text) if !accepts(&Json::Text(text.clone())) => {
                _ = refused.get_or_insert(text)
            }
            Drawn::Text(_) | Drawn::Anything => return None,
            Drawn::Nothing => {}
        }
    }
    refused
}

impl Urn<'_> {
    fn draw(&mut self, term: &Term, is_in_text: bool) -> Drawn {
        let term = term.bare();
        match &term.op {
            Op::Name(format) => self.joined(&format.parts),
            Op::Join => self.joined(&term.operands),
            Op::Cases => {
                let case = self.random.choice(term.operands.chunks(2));
                case.and_then(<[Term]>::last)
                    .map_or(Drawn::Nothing, |value| self.draw(value, is_in_text))
            }
            Op::Call(function) => match self.source(function, term) {
                Some(operand) => self.draw(operand, is_in_text),
                None => self.of_domain(term, is_in_text),
            },
            Op::Constant(_)
            | Op::Input(_)
            | Op::Attribute(_)
            | Op::Named(_)
            | Op::Defaulted(_)
            | Op::Lookup { .. } => self.of_domain(term, is_in_text),
        }
    }

    /// An operand whose text the call hands on. `None` where its domain tells as much.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn source<'t>(&mut self, function: &Function, call: &'t Term) -> Option<&'t Term> {
        use Function::*;
        match function {
            OrElse => Some(&call.operands[self.random.usize(..call.operands.len())]),
            Only if call.domain.values == Values::Any => Some(&call.operands[0]),
            Only | Not | And | Or | Compare(_) | IsAmong(_) | Matches(_) | IsIsin | IsGiven
            | LacksSubmitter | FitsSource | IsListed(_) | Within(_) | Date | Count | Plus
            | Precision | Decimals | First(_) | After(_) | Key | Subkey | Leaf | Days
            | TermValue | TermUnit | Record(_) | UnderlierName | IsinBehind | IsNamedByRecord
            | IsDoubted => None,
        }
    }

    fn of_domain(&mut self, term: &Term, is_in_text: bool) -> Drawn {
        if term.domain.absent && self.random.bool() {
            return Drawn::Nothing;
        }
        if let Some(texts) = term.domain.texts(self.shapes) {
            let text = self.random.choice(texts);
            return text.map_or(Drawn::Nothing, |text| Drawn::Text(text.into()));
        }
        match term.domain.values {
            Values::Date if is_in_text => Drawn::Text("20301220".into()),
            Values::Date => Drawn::Text("2030-12-20".into()),
            // Inside a longer text, one number or identifier stands for all.
            Values::Of(shape) if is_in_text => {
                let item = match &self.shapes[shape] {
                    Shape::Array(array) => array.items,
                    _ => shape,
                };
                let sampler = Sampler {
                    shapes: self.shapes,
                    hints: &IndexMap::new(),
                };
                let sample = sampler.sample(item, "");
                sample.map_or(Drawn::Anything, |json| Drawn::Text(json.bare()))
            }
            _ if is_in_text => Drawn::Text("A".into()),
            _ => Drawn::Anything,
        }
    }

    fn joined(&mut self, parts: &[Term]) -> Drawn {
        let mut joined = String::new();
        for part in parts {
            match self.draw(part, true) {
                Drawn::Text(text) if joined.ends_with(' ') => joined += text.trim_start(),
                Drawn::Text(text) => joined += &text,
                Drawn::Nothing if part.domain.absent => {}
                other => return other,
            }
        }
        Drawn::Text(joined.trim().into())
    }
}
