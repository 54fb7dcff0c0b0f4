//! A request from paths and text.

use upi_standards::HEADER_KEYS;

use super::{Attribute, Draft, Format, Kind, Layout, Place, Shape};
use crate::error::{Errors, Fault, FaultKind};

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The text as a string or as JSON, whichever the place takes. `None` makes an object.
fn json_for(place: &Place, text: &str) -> Option<String> {
    let fits = |json: &String| {
        place
            .attributes()
            .iter()
            .any(|attribute| attribute.shape().accepts(json))
    };
    let is_object = text.is_empty() && place.is_object();
    (!is_object).then(|| {
        [quoted(text), text.into()]
            .into_iter()
            .find(fits)
            .unwrap_or_else(|| quoted(text))
    })
}

fn is_free_text(shape: Shape) -> bool {
    match shape.kind() {
        Kind::List { item, .. } => is_free_text(item),
        kind => matches!(
            kind,
            Kind::Text {
                format: Format::Plain,
                ..
            }
        ),
    }
}

impl Draft {
    /// Adds each required string that can have one value only, in the objects that are there.
    /// In a choice it does so only if one alternative fits, and not merely by taking any text:
    /// a mistyped ISIN must not become a proprietary identifier.
    pub fn fill_fixed(&mut self, template: Shape) {
        self.fill_fixed_at(template, &mut Vec::new());
    }

    fn fill_fixed_at(&mut self, shape: Shape, path: &mut Vec<&'static str>) {
        if let Kind::Choice(alternatives) = shape.kind() {
            let is_valid =
                |draft: &Self| draft.json_at(path).is_some_and(|json| shape.accepts(&json));
            if is_valid(self) {
                return;
            }
            let mut completed = alternatives.iter().filter_map(|(_, alternative)| {
                let mut draft = self.clone();
                draft.fill_fixed_at(*alternative, &mut path.clone());
                is_valid(&draft).then_some((draft, *alternative))
            });
            let has = |attribute: &Attribute| {
                self.depth_of(&[path, &[attribute.key()][..]].concat()) > path.len()
            };
            let given: Vec<_> = shape
                .attributes()
                .into_iter()
                .filter(has)
                .map(Attribute::key)
                .collect();
            let takes_given =
                |alternative: Shape| given.iter().all(|key| alternative.attribute(key).is_some());
            let has_rivals = alternatives
                .iter()
                .filter(|(_, alternative)| takes_given(*alternative))
                .count()
                > 1;
            if let (Some((only, alternative)), None) = (completed.next(), completed.next())
                && !(has_rivals
                    && alternative
                        .attributes()
                        .into_iter()
                        .filter(has)
                        .any(|attribute| is_free_text(attribute.shape())))
            {
                *self = only;
            }
            return;
        }
        for attribute in shape.attributes() {
            path.push(attribute.key());
            match (attribute.shape().0, self.depth_of(path) == path.len()) {
                (crate::schema::Schema::Fixed(only), false) if attribute.is_required() => {
                    self.insert(path, Some(quoted(only)));
                }
                (_, true) => self.fill_fixed_at(attribute.shape(), path),
                _ => {}
            }
            path.pop();
        }
    }
}

/// A valid request for `template`, as JSON, from pairs of a name and a text.
pub(crate) fn assemble<'a>(
    template: Shape,
    header: [&str; 4],
    values: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<String, Errors> {
    let layout = Layout::of(template);
    let mut draft = Draft::default();
    for (key, value) in HEADER_KEYS.into_iter().zip(header) {
        draft.insert(&["Header", key], Some(quoted(value)));
    }
    draft.insert(&["Attributes"], None);
    let mut faults = Vec::new();
    for (name, text) in values {
        let keys = Vec::from_iter(name.split(['/', '.']));
        let candidates = layout.candidates(&keys);
        let complaint = match Layout::closest(&candidates, &draft)[..] {
            [place] if draft.insert(place.path(), json_for(place, text)) => continue,
            [_] => "has a different value already",
            [] => "is not in the template",
            _ => "stands in several places; give more of its path",
        };
        let message = format!("{name} {complaint}");
        faults.push(Fault::new(FaultKind::Unexpected, "/Attributes", message));
    }
    Errors::check(faults)?;
    draft.fill_fixed(template);
    let request = draft.to_json();
    template.validate(&request).map(|()| request)
}
