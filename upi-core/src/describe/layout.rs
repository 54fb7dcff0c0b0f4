//! Every path of a template, and the short names that stand for them.

use upi_standards::text::squash;

use super::{Attribute, Draft, Kind, Shape};

/// A path that a template has, with the attribute that each branch has there.
#[derive(Debug)]
pub struct Place {
    path: Vec<&'static str>,
    attributes: Vec<Attribute>,
    squashed: Vec<String>,
}

impl Place {
    /// Its keys, from the document's root.
    pub fn path(&self) -> &[&'static str] {
        &self.path
    }

    /// One for each alternative that has this path. There is at least one.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// Whether it can hold an object or a choice.
    pub fn is_object(&self) -> bool {
        self.attributes.iter().any(|attribute| {
            matches!(
                attribute.shape().kind(),
                Kind::Object { .. } | Kind::Choice(_)
            )
        })
    }
}

/// Every path of a template, parents first.
#[derive(Debug, Default)]
pub struct Layout(Vec<Place>);

impl Layout {
    /// The layout of a whole template, or of a part.
    pub fn of(template: Shape) -> Self {
        let mut layout = Self(Vec::new());
        layout.add(template, &[]);
        layout
    }

    /// Every place.
    pub fn places(&self) -> &[Place] {
        &self.0
    }

    fn add(&mut self, shape: Shape, owner: &[&'static str]) {
        for attribute in shape.attributes() {
            let path = [owner, &[attribute.key()]].concat();
            match self.0.iter_mut().find(|place| place.path == path) {
                Some(place) => place.attributes.push(attribute),
                None => {
                    let squashed = path.iter().map(|key| squash(key)).collect();
                    self.0.push(Place {
                        path: path.clone(),
                        attributes: vec![attribute],
                        squashed,
                    });
                }
            }
            self.add(attribute.shape(), &path);
        }
    }

    /// The places that `words` can name: those that end in the last word and pass through the
    /// others. Case and punctuation do not count, and one key may span several words.
    pub fn candidates(&self, words: &[impl AsRef<str>]) -> Vec<&Place> {
        let words: Vec<_> = words
            .iter()
            .map(|word| squash(word.as_ref()))
            .filter(|word| !word.is_empty())
            .collect();
        let whole = words.concat();
        match self.0.iter().find(|place| place.squashed.concat() == whole) {
            Some(exact) => vec![exact],
            None => self
                .0
                .iter()
                .filter(|place| ends_with(&place.squashed, &words))
                .collect(),
        }
    }

    /// The candidate that fits best with what `draft` holds.
    pub fn place(&self, words: &[&str], draft: &Draft) -> Option<&Place> {
        Self::closest(&self.candidates(words), draft)
            .into_iter()
            .next()
    }

    /// The candidates that go deepest into `draft`, and of those the shortest.
    pub fn closest<'p>(candidates: &[&'p Place], draft: &Draft) -> Vec<&'p Place> {
        let fit = |place: &Place| {
            (
                draft.depth_of(&place.path),
                std::cmp::Reverse(place.path.len()),
            )
        };
        let best = candidates.iter().map(|place| fit(place)).max();
        candidates
            .iter()
            .copied()
            .filter(|place| Some(fit(place)) == best)
            .collect()
    }
}

fn ends_with(keys: &[String], words: &[String]) -> bool {
    let Some((key, earlier)) = keys.split_last() else {
        return false;
    };
    let mut rest = key.as_str();
    for (position, word) in words.iter().enumerate().rev() {
        let Some(before) = rest.strip_suffix(word.as_str()) else {
            return false;
        };
        if before.is_empty() {
            return position == 0
                || (1..=earlier.len()).any(|end| ends_with(&earlier[..end], &words[..position]));
        }
        rest = before;
    }
    false
}
