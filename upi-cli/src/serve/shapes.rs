//! A template as the form's script reads it. `web/assets/types.js` has the same types.

use std::collections::HashMap;

use serde::Serialize;
use upi_core::describe::{Format, Kind, Shape, Values};

#[derive(Serialize)]
#[serde(
    tag = "kind",
    rename_all = "camelCase",
    rename_all_fields = "camelCase"
)]
pub enum Node {
    Fixed {
        value: &'static str,
    },
    /// A position in [`Lists::all`].
    Values {
        list: usize,
        are_text: bool,
    },
    Text {
        hint: String,
        is_date: bool,
    },
    Number {
        hint: String,
    },
    Boolean,
    List {
        item: Box<Node>,
        least: usize,
        most: Option<usize>,
    },
    Object {
        members: Vec<Member>,
    },
    Choice {
        alternatives: Vec<(&'static str, Node)>,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Member {
    key: &'static str,
    title: &'static str,
    description: Option<&'static str>,
    is_required: bool,
    default: Option<&'static str>,
    node: Node,
}

/// A code, its title and its meaning.
type ListedValue = (&'static str, &'static str, Option<&'static str>);

/// Each list of values once, since a code set of thousands may stand in many places.
#[derive(Default)]
pub struct Lists {
    pub all: Vec<Vec<ListedValue>>,
    positions: HashMap<Vec<ListedValue>, usize>,
}

impl Lists {
    fn position(&mut self, values: Values) -> usize {
        let entries = values
            .iter()
            .map(|value| (value.code, value.title, value.elaboration))
            .collect();
        *self.positions.entry(entries).or_insert_with_key(|entries| {
            self.all.push(entries.clone());
            self.all.len() - 1
        })
    }

    pub fn node(&mut self, shape: Shape) -> Node {
        match shape.kind() {
            Kind::Fixed(value) => Node::Fixed { value },
            Kind::Values(values) => Node::Values {
                list: self.position(values),
                are_text: values.are_text(),
            },
            Kind::Text {
                format: Format::Plain,
                ..
            } => Node::Text {
                hint: String::new(),
                is_date: false,
            },
            Kind::Text { format, .. } => Node::Text {
                hint: format.to_string(),
                is_date: format == Format::Date,
            },
            Kind::Number {
                is_integer, limits, ..
            } => Node::Number {
                hint: format!(
                    "{} {limits}",
                    if is_integer {
                        "a whole number"
                    } else {
                        "a number"
                    }
                ),
            },
            Kind::Boolean => Node::Boolean,
            Kind::List { item, count, .. } => {
                let most = Some(*count.end()).filter(|most| *most < usize::MAX);
                Node::List {
                    item: Box::new(self.node(item)),
                    least: *count.start(),
                    most,
                }
            }
            Kind::Object { .. } => {
                let members = shape.attributes().into_iter().map(|attribute| Member {
                    key: attribute.key(),
                    title: attribute.title(),
                    description: attribute.description(),
                    is_required: attribute.is_required(),
                    default: attribute.default_json(),
                    node: self.node(attribute.shape()),
                });
                Node::Object {
                    members: members.collect(),
                }
            }
            Kind::Choice(alternatives) => Node::Choice {
                alternatives: alternatives
                    .into_iter()
                    .map(|(title, shape)| (title, self.node(shape)))
                    .collect(),
            },
            _ => Node::Text {
                hint: String::new(),
                is_date: false,
            },
        }
    }
}
