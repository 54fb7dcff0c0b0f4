//! Names for the branches of a `oneOf`.

use super::{Branch, Field, Shapes};
use crate::identifiers;

impl Shapes {
    /// A branch is named after its title, or else after the key or fixed value that tells it apart.
    pub(super) fn name_branches(&self, branches: &mut [Branch]) {
        let telling = |branch: &Branch| {
            let others = || branches.iter().filter(|other| other.shape != branch.shape);
            let fields = self.fields(branch.shape);
            let own_key = fields
                .iter()
                .find(|field| others().all(|other| self.member(other.shape, &field.key).is_none()));
            let differs = |field: &Field| {
                others().all(|other| self.member(other.shape, &field.key) != Some(field.shape))
            };
            let own_value = || {
                fields
                    .iter()
                    .filter(|field| differs(field))
                    .find_map(|field| self.codes(field.shape)?.values.first())
            };
            let kind = || {
                format!("{:?}", self[branch.shape])
                    .split('(')
                    .next()
                    .unwrap_or_default()
                    .to_owned()
            };
            own_key
                .map(|field| field.key.clone())
                .or_else(|| own_value().map(|code| code.title.clone()))
                .unwrap_or_else(kind)
        };
        let title = |branch: &Branch| {
            let shared = branches
                .iter()
                .filter(|other| other.title == branch.title)
                .count()
                > 1;
            if shared || branch.title.is_empty() {
                telling(branch)
            } else {
                branch.title.clone()
            }
        };
        let titles: Vec<_> = branches.iter().map(title).collect();
        let digests: Vec<_> = branches
            .iter()
            .map(|branch| self.outline(branch.shape).to_string())
            .collect();
        let names = identifiers::distinct(
            titles
                .iter()
                .map(|title| identifiers::camel(title))
                .collect(),
            &digests.iter().map(String::as_str).collect::<Vec<_>>(),
            "X",
        );
        for ((branch, title), name) in branches.iter_mut().zip(titles).zip(names) {
            (branch.title, branch.name) = (title, name);
        }
    }
}
