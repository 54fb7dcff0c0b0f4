//! A request from paths and text.

use upi_standards::HEADER_KEYS;

use super::{Attribute, Draft, Format, Kind, Layout, Place, Shape};
use crate::error::{Errors, Fault, FaultKind};
use crate::product_info::ProductInfo;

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

impl ProductInfo {
    /// A valid request, as JSON, from pairs of a name and a text.
    ///
    /// A name is the end of a path, with `/` or `.` between its keys. A list is given as JSON, and an empty
    /// text makes an object. What can have one value only may be left out.
    ///
    /// ```
    /// let product = upi_core::CATALOGUE.product("Foreign_Exchange.Forward.NDF.UPI").unwrap();
    /// let pairs = [("UnderlierID", "CAD"), ("OtherUnderlierID", "INR"), ("SettlementCurrency", "USD")];
    /// assert!(product.assemble(pairs)?.contains(r#""UnderlierIDSource":"CCY""#));
    /// # Ok::<(), upi_core::Errors>(())
    /// ```
    pub fn assemble<'a>(
        &self,
        values: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<String, Errors> {
        let (layout, mut draft, mut faults) = (
            Layout::of(self.request_shape()),
            Draft::default(),
            Vec::new(),
        );
        for (key, value) in HEADER_KEYS.into_iter().zip(self.header) {
            draft.insert(&["Header", key], Some(quoted(value)));
        }
        draft.insert(&["Attributes"], None);
        for (name, text) in values {
            let complaint = match Layout::closest(
                &layout.candidates(&Vec::from_iter(name.split(['/', '.']))),
                &draft,
            )[..]
            {
                [place] if draft.insert(place.path(), json_for(place, text)) => continue,
                [_] => "has a different value already",
                [] => "is not in the template",
                _ => "stands in several places; give more of its path",
            };
            faults.push(Fault::new(
                FaultKind::Unexpected,
                "/Attributes",
                format!("{name} {complaint}"),
            ));
        }
        Errors::check(faults)?;
        draft.fill_fixed(self.request_shape());
        let request = draft.to_json();
        self.request_shape().validate(&request).map(|()| request)
    }
}
