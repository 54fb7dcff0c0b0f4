//! The ways to write one product, for attributes that are known only in part.

use upi_standards::term::folded;

use super::candidate::last_key;
use crate::backwards::Mirror;
use crate::product_info::ProductInfo;

type Attributes = Vec<(String, String)>;

fn mirrored(attributes: &Attributes, mirror: &Mirror) -> Attributes {
    let turn = |(key, value): &(String, String)| {
        let mut pairs = mirror
            .swaps
            .iter()
            .flat_map(|[first, second]| [(first, second), (second, first)]);
        let twin = pairs
            .find(|(own, _)| last_key(own) == key)
            .map(|(_, twin)| last_key(twin));
        let flipped = mirror
            .flips
            .iter()
            .find(|[path, from, _]| last_key(path) == key && from == value);
        (
            twin.unwrap_or(key).to_owned(),
            flipped.map_or(value.as_str(), |[.., to]| to).to_owned(),
        )
    };
    attributes.iter().map(turn).collect()
}

fn fold(attributes: &mut Attributes, term: &[&str; 2]) -> Option<()> {
    let [value, unit] =
        term.map(|path| attributes.iter().position(|(key, _)| key == last_key(path)));
    let (value, unit) = (value?, unit?);
    let (count, wider) = folded(attributes[value].1.parse().ok()?, &attributes[unit].1)?;
    (attributes[value].1, attributes[unit].1) = (count.to_string(), wider.into());
    Some(())
}

impl ProductInfo {
    /// The forms that a record may give these attributes, by the product's own rule: with terms folded, and with the
    /// legs as they are or turned round. Each is a record's key with its text, and all keep their positions.
    ///
    /// The first form has the legs as they are. Attributes that are not given do not matter.
    pub fn equivalent_forms(&self, attributes: &[(String, String)]) -> Vec<Vec<(String, String)>> {
        let mut forms = vec![attributes.to_vec()];
        let Some(newest) = self.backwards.last() else {
            return forms;
        };
        for term in newest.terms {
            fold(&mut forms[0], term);
        }
        for mirror in newest.mirrors {
            for form in forms.clone() {
                let turned = mirrored(&form, mirror);
                if !forms.contains(&turned) {
                    forms.push(turned);
                }
            }
        }
        forms
    }
}
