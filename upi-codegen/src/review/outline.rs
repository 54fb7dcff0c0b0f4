//! A template's attributes, choices and values, by name only.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use crate::json::Json;
use crate::model::{Format, Object, Shape, ShapeId, Shapes};

pub(super) const TEXT: &str = "text";
pub(super) const DATE: &str = "date";
pub(super) const LIST: &str = "list";
pub(super) const NUMBER: &str = "number";
pub(super) const BOOLEAN: &str = "boolean";

/// All that can stand in one place. A list adds its items' outline to its own.
#[derive(Clone, Debug, Default)]
pub(super) struct Outline {
    /// Those that the template lists itself.
    pub(super) values: BTreeSet<String>,
    /// What is not listed: `text`, `number` and the like, or the name of a code set.
    pub(super) kinds: BTreeSet<String>,
    /// An object, or the branches of a choice. Titles are prose, so a branch is known by its keys.
    pub(super) forms: Vec<Form>,
}

/// Sorted by key.
pub(super) type Form = IndexMap<String, Member>;

#[derive(Clone, Debug)]
pub(super) struct Member {
    /// Whether a rule can find it absent. A default is always there.
    pub may_be_absent: bool,
    /// Known for a template at hand, and not written down.
    pub default: Option<String>,
    pub outline: Outline,
}

impl Member {
    pub fn is_required(&self) -> bool {
        !self.may_be_absent && self.default.is_none()
    }
}

fn keys(form: &Form) -> Vec<(&String, bool)> {
    form.iter()
        .map(|(key, member)| (key, member.may_be_absent))
        .collect()
}

struct Reader<'a> {
    shapes: &'a Shapes,
    applies_defaults: bool,
}

impl Reader<'_> {
    fn outline(&self, id: ShapeId) -> Outline {
        let mut outline = Outline::default();
        let kinds: &[&str] = match &self.shapes[id] {
            Shape::Codes(codes) => {
                match &codes.set {
                    Some(set) => outline.kinds = [set.file_stem.clone()].into(),
                    None => outline.values = codes.values.iter().map(|c| c.value.clone()).collect(),
                }
                &[]
            }
            Shape::Text(text) if text.format == Format::Date => &[DATE],
            Shape::Text(_) => &[TEXT],
            Shape::Number(_) => &[NUMBER],
            Shape::Boolean => &[BOOLEAN],
            Shape::StringOrInteger => &[TEXT, NUMBER],
            Shape::Array(array) => {
                outline = self.outline(array.items);
                &[LIST]
            }
            Shape::Object(object) => {
                outline.add_form(self.form(object));
                &[]
            }
            Shape::Choice(branches) => {
                for branch in branches {
                    outline.merge(self.outline(branch.shape));
                }
                &[]
            }
        };
        outline.kinds.extend(kinds.iter().map(|&kind| kind.into()));
        outline
    }

    fn form(&self, object: &Object) -> Form {
        let mut form = Form::new();
        for field in &object.fields {
            let default = field
                .default
                .as_ref()
                .filter(|_| self.applies_defaults && !field.required);
            let member = Member {
                may_be_absent: !field.required && default.is_none(),
                default: default.map(Json::bare),
                outline: self.outline(field.shape),
            };
            form.insert_sorted(field.key.clone(), member);
        }
        form
    }
}

impl Outline {
    pub fn of_request(shapes: &Shapes, attributes: ShapeId) -> Self {
        let reader = Reader {
            shapes,
            applies_defaults: true,
        };
        reader.outline(attributes)
    }

    pub fn of_record(shapes: &Shapes, attributes: ShapeId) -> Self {
        let reader = Reader {
            shapes,
            applies_defaults: false,
        };
        reader.outline(attributes)
    }

    pub fn merge(&mut self, other: Self) {
        self.values.extend(other.values);
        self.kinds.extend(other.kinds);
        other.forms.into_iter().for_each(|form| self.add_form(form));
    }

    /// With one form in each place, in which any member may be absent.
    pub fn flattened(mut self) -> Self {
        if self.forms.is_empty() {
            return self;
        }
        let mut members = IndexMap::<String, Self>::new();
        for (key, member) in self.forms.drain(..).flatten() {
            members.entry(key).or_default().merge(member.outline);
        }
        let mut form = Form::new();
        for (key, outline) in members {
            let member = Member {
                may_be_absent: true,
                default: None,
                outline: outline.flattened(),
            };
            form.insert_sorted(key, member);
        }
        self.forms.push(form);
        self
    }

    /// What `other` lacks of this. Both are flattened.
    pub(super) fn without(&self, other: &Self) -> Option<Self> {
        let mut rest = Self {
            values: &self.values - &other.values,
            kinds: &self.kinds - &other.kinds,
            forms: self.forms.clone(),
        };
        if let ([form], [known]) = (&mut rest.forms[..], &other.forms[..]) {
            form.retain(|key, member| {
                let Some(known) = known.get(key) else {
                    return true;
                };
                let rest = member.outline.without(&known.outline);
                rest.map(|rest| member.outline = rest).is_some()
            });
            rest.forms.retain(|form| !form.is_empty());
        }
        let is_empty = rest.values.is_empty() && rest.kinds.is_empty() && rest.forms.is_empty();
        if is_empty { None } else { Some(rest) }
    }

    /// Forms with the same keys become one. They stay sorted, so that a template's order does not count.
    pub(super) fn add_form(&mut self, form: Form) {
        let place = self
            .forms
            .binary_search_by(|known| keys(known).cmp(&keys(&form)));
        match place {
            Ok(same) => {
                for (known, member) in self.forms[same].values_mut().zip(form.into_values()) {
                    known.default = known.default.take().or(member.default);
                    known.outline.merge(member.outline);
                }
            }
            Err(position) => self.forms.insert(position, form),
        }
    }
}
