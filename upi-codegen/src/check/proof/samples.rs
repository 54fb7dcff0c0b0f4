//! One or two values of each kind that a template or a rule can tell apart.

use std::collections::{BTreeSet, HashSet};

use indexmap::{IndexMap, IndexSet};
use upi_standards::decimal::Exact;
use upi_standards::text::glob;

use crate::ir::{Constant, Function, Op, Term};
use crate::json::Json;
use crate::model::Sampler;
use crate::model::{Codes, Count, Format, Kind, Number, Shape, ShapeId, Shapes, Text};
use crate::order;
use crate::rules::Rules;

/// A list this short is tried whole.
const SHORT_LIST: usize = 32;
/// No sample is longer, in characters or in items.
const LENGTH_LIMIT: usize = 1000;
const TEXTS: [&str; 16] = [
    "US0378331005",
    "DE0007164600",
    "EZ0000000003",
    "QZ0000000009",
    "QZ9TV7CL8TQT",
    "HWUPKR0MPOU8FGXBT394",
    "INR2EJN1ERAN0W5ZP974",
    "037833100",
    "2046251",
    "BBG000B9XRY4",
    "OTHER",
    "1-A",
    "A",
    "a b",
    "1",
    "",
];
const DATES: [&str; 6] = [
    "2030-12-20",
    "2030-12-19",
    "2028-03-31",
    "1970-01-01",
    "0001-01-01",
    "9999-12-31",
];

/// What the rules compare values with, and the shapes that values must fit.
#[derive(Default)]
pub(super) struct Distinctions {
    texts: BTreeSet<String>,
    numbers: IndexSet<i64>,
    pub shapes: IndexSet<ShapeId>,
}

impl Distinctions {
    pub fn note(&mut self, term: &Term, rules: &Rules) {
        term.walk(&mut |term| match &term.op {
            Op::Constant(Constant::Text(text)) => _ = self.texts.insert(text.clone()),
            Op::Constant(Constant::Integer(number)) => _ = self.numbers.insert(*number),
            Op::Call(Function::IsAmong(texts) | Function::Matches(texts)) => {
                self.texts.extend(texts.iter().cloned())
            }
            Op::Call(Function::IsListed(shape) | Function::Within(shape)) => {
                _ = self.shapes.insert(*shape)
            }
            Op::Lookup { table, .. } => {
                for key in rules.tables[table].rows.keys() {
                    self.texts.extend(key.split(',').map(str::to_owned));
                    self.texts.insert(key.clone());
                }
            }
            _ => {}
        });
    }
}

pub(super) struct Samples<'a> {
    shapes: &'a Shapes,
    distinctions: &'a Distinctions,
    /// Those of the distinctions and of the claim at hand, and their items and branches.
    targets: Vec<ShapeId>,
    known: IndexMap<ShapeId, Vec<Json>>,
}

fn lengths_near(counts: &[Count]) -> Vec<usize> {
    let mut lengths = Vec::new();
    for count in counts {
        for limit in [count.min].into_iter().chain(count.max) {
            lengths.extend([limit.saturating_sub(1), limit, limit.saturating_add(1)]);
        }
    }
    lengths.retain(|length| *length <= LENGTH_LIMIT);
    order::sort(&mut lengths);
    lengths.dedup();
    lengths
}

impl<'a> Samples<'a> {
    pub fn new(
        shapes: &'a Shapes,
        distinctions: &'a Distinctions,
        claimed: impl Iterator<Item = ShapeId>,
    ) -> Self {
        let mut targets: Vec<_> = claimed.chain(distinctions.shapes.iter().copied()).collect();
        let mut next = 0;
        while let Some(target) = targets.get(next) {
            match &shapes[*target] {
                Shape::Array(array) => targets.push(array.items),
                Shape::Choice(branches) => {
                    targets.extend(branches.iter().map(|branch| branch.shape))
                }
                _ => {}
            }
            next += 1;
        }
        Self {
            shapes,
            distinctions,
            targets,
            known: IndexMap::new(),
        }
    }

    pub fn of(&mut self, shape: ShapeId) -> &[Json] {
        if !self.known.contains_key(&shape) {
            let samples = self.make(shape);
            self.known.insert(shape, samples);
        }
        &self.known[&shape]
    }

    /// Makes the value a sample of its shape, and gives its position among them.
    #[cfg(test)]
    pub fn add(&mut self, shape: ShapeId, value: Json) -> usize {
        let samples = self.known.entry(shape).or_default();
        samples.push(value);
        samples.len() - 1
    }

    /// Whether samples may miss a text that matters: no list of them covers a pattern.
    pub fn may_miss(&self, shape: ShapeId) -> bool {
        match &self.shapes[shape] {
            Shape::Text(own) => self.target_shapes().any(|target| match target {
                Shape::Text(other) => other.pattern.is_some() && other.pattern != own.pattern,
                _ => false,
            }),
            Shape::Array(array) => self.shapes.is_nested(array.items) || self.may_miss(array.items),
            _ => false,
        }
    }

    fn target_shapes(&self) -> impl Iterator<Item = &'a Shape> {
        self.targets.iter().map(|target| &self.shapes[*target])
    }

    fn make(&mut self, shape: ShapeId) -> Vec<Json> {
        let shapes = self.shapes;
        let candidates = match &shapes[shape] {
            Shape::Codes(codes) => return self.codes(shape, codes),
            Shape::Text(text) => self.texts(text),
            Shape::Number(number) => self.numbers(number),
            Shape::Boolean => vec![Json::Bool(false), Json::Bool(true)],
            Shape::StringOrInteger => vec![Json::from(1), Json::Text("A".into())],
            Shape::Array(array) => {
                let counts = self.target_shapes().filter_map(|target| {
                    if let Shape::Array(array) = target {
                        Some(array.count)
                    } else {
                        None
                    }
                });
                let lengths = lengths_near(
                    &counts
                        .chain([array.count, Count { min: 1, max: None }])
                        .collect::<Vec<_>>(),
                );
                let items = self.of(array.items).to_vec();
                let list = |length: usize, first: usize, step: usize| {
                    Json::Array(
                        (0..length)
                            .map(|index| items[(first + index * step) % items.len()].clone())
                            .collect(),
                    )
                };
                let lists = lengths.iter().flat_map(|length| {
                    (0..items.len())
                        .flat_map(|first| [list(*length, first, 1), list(*length, first, 0)])
                });
                lists.collect()
            }
            Shape::Object(_) | Shape::Choice(_) => Vec::new(),
        };
        let usual = Sampler {
            shapes,
            hints: &IndexMap::new(),
        }
        .sample(shape, "");
        let mut seen = HashSet::new();
        candidates
            .into_iter()
            .chain(usual)
            .filter(|value| seen.insert(value.to_string()) && shapes.accepts(shape, value))
            .collect()
    }

    /// The least and the greatest of each kind, so that two of them can be equal or in either order.
    fn codes(&self, shape: ShapeId, codes: &Codes) -> Vec<Json> {
        let value = |text: &str| match codes.kind {
            Kind::String => Json::Text(text.into()),
            Kind::Integer => Json::Number(text.into()),
            Kind::Boolean => Json::Bool(text == "true"),
        };
        let values = codes.values.iter().map(|code| code.value.as_str());
        if codes.values.len() <= SHORT_LIST || codes.kind != Kind::String {
            return values.map(value).collect();
        }
        let others = self.targets.iter().filter(|target| **target != shape);
        let (lists, rules): (Vec<_>, Vec<_>) =
            others.partition(|target| self.shapes.codes(**target).is_some());
        let lists: Vec<_> = lists
            .into_iter()
            .filter_map(|list: &ShapeId| self.shapes.codes(*list))
            .collect();
        let globs: Vec<_> = self
            .distinctions
            .texts
            .iter()
            .filter(|text| text.contains(['*', '?']))
            .collect();
        let mut kinds = IndexMap::<_, [&str; 2]>::new();
        for text in values {
            let tests = lists
                .iter()
                .map(|list| list.has(text))
                .chain(globs.iter().map(|pattern| glob(pattern, text)));
            let tests: Vec<_> = tests
                .chain(
                    rules
                        .iter()
                        .map(|rule| self.shapes.accepts(**rule, &value(text))),
                )
                .collect();
            let ends = kinds
                .entry((tests, self.distinctions.texts.get(text)))
                .or_insert([text; 2]);
            *ends = [ends[0].min(text), ends[1].max(text)];
        }
        kinds
            .into_values()
            .flatten()
            .collect::<IndexSet<_>>()
            .into_iter()
            .map(value)
            .collect()
    }

    fn texts(&self, own: &Text) -> Vec<Json> {
        let mentioned = self.distinctions.texts.iter().cloned();
        let is_date = own.format == Format::Date;
        let usual = if is_date { &DATES[..] } else { &TEXTS[..] }
            .iter()
            .map(|text| (*text).to_owned());
        let counts = self.target_shapes().filter_map(|target| {
            if let Shape::Text(text) = target {
                Some(text.length)
            } else {
                None
            }
        });
        let sized = lengths_near(&counts.chain([own.length]).collect::<Vec<_>>())
            .into_iter()
            .map(|length| "A".repeat(length));
        usual
            .chain(mentioned.filter(|text| is_date || !text.contains(' ')))
            .chain(sized)
            .map(Json::Text)
            .collect()
    }

    fn numbers(&self, own: &Number) -> Vec<Json> {
        let ranges = self.target_shapes().filter_map(|target| {
            if let Shape::Number(range) = target {
                Some(range)
            } else {
                None
            }
        });
        let ranges: Vec<_> = ranges.chain([own]).collect();
        let bounds = ranges
            .iter()
            .flat_map(|range| [&range.min, &range.max])
            .flatten()
            .map(|bound| bound.limit);
        let listed = self.target_shapes().filter_map(|target| {
            if let Shape::Codes(codes) = target {
                Some(codes)
            } else {
                None
            }
        });
        let listed = listed
            .flat_map(|codes| codes.values.iter().take(SHORT_LIST))
            .filter_map(|code| code.value.parse().ok());
        let wholes = ranges
            .iter()
            .flat_map(|range| &range.except)
            .chain(&self.distinctions.numbers)
            .copied();
        let marks: IndexSet<_> = bounds
            .chain(wholes.chain(listed).chain([0]).map(Exact::from))
            .collect();
        // Days and months are folded in sevens and twelves.
        let mut texts: IndexSet<_> = ["1", "7", "12", "-7", "-12", "0.5", "-0.5"]
            .map(str::to_owned)
            .into();
        for mark in marks {
            texts.extend(
                mark.neighbours()
                    .into_iter()
                    .flatten()
                    .chain([mark])
                    .map(|number| number.to_string()),
            );
            let near = mark
                .to_integer()
                .into_iter()
                .flat_map(|whole| [whole.checked_sub(1), whole.checked_add(1)]);
            texts.extend(near.flatten().map(|whole| whole.to_string()));
        }
        texts
            .into_iter()
            .map(|text| Json::Number(text.into()))
            .collect()
    }
}
