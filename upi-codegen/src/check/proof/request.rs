//! A request of which only some things are decided.

use indexmap::IndexMap;

use super::questions::{Answers, NO, Question, YES};
use crate::json::Json;
use crate::model::{Object, Shape, ShapeId, Shapes};

/// One place in a request's template. Its `parts` are an object's members, or a choice's branches.
pub(super) struct Spot<'a> {
    pub shape: ShapeId,
    pub key: &'a str,
    pub parts: Vec<usize>,
    /// The object that it is a member of.
    pub owner: Option<usize>,
}

/// The root is the first.
pub(super) struct Request<'a> {
    pub shapes: &'a Shapes,
    pub spots: Vec<Spot<'a>>,
}

impl<'a> Request<'a> {
    pub fn new(shapes: &'a Shapes, attributes: ShapeId) -> Self {
        let mut request = Self {
            shapes,
            spots: Vec::new(),
        };
        request.add(attributes, "", None);
        request
    }

    fn add(&mut self, shape: ShapeId, key: &'a str, owner: Option<usize>) -> usize {
        let spot = self.spots.len();
        let shapes = self.shapes;
        self.spots.push(Spot {
            shape,
            key,
            parts: Vec::new(),
            owner,
        });
        self.spots[spot].parts = match &shapes[shape] {
            Shape::Object(object) => object
                .fields
                .iter()
                .map(|field| self.add(field.shape, &field.key, Some(spot)))
                .collect(),
            Shape::Choice(branches) => branches
                .iter()
                .map(|branch| self.add(branch.shape, key, None))
                .collect(),
            _ => Vec::new(),
        };
        spot
    }

    pub fn shape(&self, spot: usize) -> &'a Shape {
        &self.shapes[self.spots[spot].shape]
    }

    /// For each field, whether the smallest valid object that keeps to the answers has it.
    pub fn members(&self, spot: usize, object: &Object, answers: &Answers) -> Option<Vec<bool>> {
        let answer =
            |position: usize| answers.get(Question::IsGiven(self.spots[spot].parts[position]));
        let position = |key: &String| object.fields.iter().position(|field| field.key == *key);
        let closed = |mut given: Vec<bool>| {
            for _ in &object.dependencies {
                for (key, needs) in &object.dependencies {
                    if position(key).is_some_and(|key| given[key]) {
                        needs
                            .iter()
                            .try_for_each(|need| position(need).map(|need| given[need] = true))?;
                    }
                }
            }
            let is_denied = |field: usize| given[field] && answer(field) == Some(NO);
            if (0..given.len()).any(is_denied) {
                None
            } else {
                Some(given)
            }
        };
        let count = |given: &[bool]| given.iter().filter(|given| **given).count();
        let fields = object.fields.iter().enumerate();
        let mut given = closed(
            fields
                .map(|(position, field)| field.required || answer(position) == Some(YES))
                .collect(),
        )?;
        for field in 0..given.len() {
            if count(&given) < object.count.min {
                let more = (0..given.len())
                    .map(|other| other == field || given[other])
                    .collect();
                given = closed(more).unwrap_or(given);
            }
        }
        if object.count.holds(count(&given)) {
            Some(given)
        } else {
            None
        }
    }

    /// A whole value that keeps to the answers. `sample` gives a spot's sample of this number.
    pub fn complete(
        &self,
        spot: usize,
        answers: &Answers,
        sample: &mut dyn FnMut(usize, usize) -> Option<Json>,
    ) -> Option<Json> {
        let parts = &self.spots[spot].parts;
        let answer = answers.get(Question::Which(spot));
        match self.shape(spot) {
            Shape::Object(object) => {
                let given = self.members(spot, object, answers)?;
                let parts = parts.iter().zip(given).filter(|(_, is_given)| *is_given);
                let member = |(part, _): (&usize, _)| {
                    Some((
                        self.spots[*part].key.into(),
                        self.complete(*part, answers, sample)?,
                    ))
                };
                let members: IndexMap<_, _> = parts.map(member).collect::<Option<_>>()?;
                Some(members.into())
            }
            Shape::Choice(_) => {
                let branches = answer.map_or(&parts[..], |branch| &parts[branch..=branch]);
                let mut values = branches
                    .iter()
                    .filter_map(|branch| self.complete(*branch, answers, sample));
                values.find(|value| self.shapes.accepts(self.spots[spot].shape, value))
            }
            _ => sample(spot, answer.unwrap_or(0)),
        }
    }
}
