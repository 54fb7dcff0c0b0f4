//! What a program may use of one release's API, and cannot use in the same way in another's.

use super::api::{Api, Member, Type, TypeId};
use crate::model::ShapeId;

pub(super) struct Break {
    pub message: String,
    /// The old shapes whose change may be the cause.
    pub shapes: Vec<ShapeId>,
    /// The key of the field that it is about.
    pub key: Option<String>,
    /// The product whose module has the item.
    pub product: Option<String>,
}

/// An old type, and what one of its paths means now.
struct Pairing {
    old: TypeId,
    new: TypeId,
    path: String,
    product: Option<String>,
}

struct Matcher<'a> {
    old: &'a Api,
    new: &'a Api,
    pairings: Vec<Pairing>,
    /// For each old type and each new one, the positions of its pairings.
    of_old: Vec<Vec<usize>>,
    of_new: Vec<Vec<usize>>,
    breaks: Vec<Break>,
}

pub(super) fn breaks(old: &Api, new: &Api) -> Vec<Break> {
    let mut matcher = Matcher {
        old,
        new,
        pairings: Vec::new(),
        of_old: vec![Vec::new(); old.types.len()],
        of_new: vec![Vec::new(); new.types.len()],
        breaks: Vec::new(),
    };
    // The products' own paths come first, so that messages name those.
    for (path, item) in &old.items {
        match new.items.get(path) {
            Some(later) => matcher.pair(Pairing {
                old: item.means,
                new: later.means,
                path: path.clone(),
                product: item.product.clone(),
            }),
            None => matcher.note(
                format!("`{path}` is gone"),
                &[item.means],
                item.product.clone(),
            ),
        }
    }
    // Comparing members pairs the types that they hold.
    let mut next = 0;
    while next < matcher.pairings.len() {
        matcher.compare_members(next);
        next += 1;
    }
    matcher.compare_conversions();
    matcher.breaks
}

impl Matcher<'_> {
    fn note(&mut self, message: String, types: &[TypeId], product: Option<String>) {
        let shapes = types
            .iter()
            .filter_map(|id| self.old.types[*id].shape)
            .collect();
        self.breaks.push(Break {
            message,
            shapes,
            key: None,
            product,
        });
    }

    /// Paths that meant one type must still do so, and paths that meant two must too, or two `impl`s would conflict.
    fn pair(&mut self, pairing: Pairing) {
        let earlier = &self.of_old[pairing.old];
        if earlier
            .iter()
            .any(|known| self.pairings[*known].new == pairing.new)
        {
            return;
        }
        let path = &pairing.path;
        if let Some(other) = earlier.first().map(|known| &self.pairings[*known]) {
            let message = format!("`{}` and `{path}` are no longer one type", other.path);
            self.note(message, &[pairing.old], None);
        }
        if let Some(other) = self.of_new[pairing.new]
            .first()
            .map(|known| &self.pairings[*known])
        {
            let message = format!("`{}` and `{path}` are now one type", other.path);
            self.note(message, &[pairing.old, other.old], None);
        }
        self.of_old[pairing.old].push(self.pairings.len());
        self.of_new[pairing.new].push(self.pairings.len());
        self.pairings.push(pairing);
    }

    fn compare_members(&mut self, position: usize) {
        let Pairing {
            old,
            new,
            path,
            product,
        } = &self.pairings[position];
        let (id, path, product) = (*old, path.clone(), product.clone());
        let (old, new): (&Type, &Type) = (&self.old.types[id], &self.new.types[*new]);
        if old.form != new.form {
            return self.note(format!("`{path}` is another kind of type"), &[id], product);
        }
        let mut broken = Vec::new();
        for (name, member) in &old.members {
            let path = format!("{path}::{name}");
            match new.members.get(name) {
                None => broken.push((format!("`{path}` is gone"), member)),
                Some(later) if !self.keeps_type(member, later, &path, &product) => {
                    broken.push((format!("`{path}` has another type"), member));
                }
                Some(_) => {}
            }
        }
        for (name, member) in &new.members {
            if member.is_listed && !old.members.contains_key(name) {
                broken.push((format!("`{path}::{name}` is new"), member));
            }
        }
        for (message, member) in broken {
            self.breaks.push(Break {
                message,
                shapes: old.shape.into_iter().collect(),
                key: member.key.clone(),
                product: product.clone(),
            });
        }
    }

    fn keeps_type(
        &mut self,
        old: &Member,
        new: &Member,
        path: &str,
        product: &Option<String>,
    ) -> bool {
        let (Some(before), Some(after)) = (old.held, new.held) else {
            return old.held.is_none() && new.held.is_none();
        };
        let is_same_form = self.old.types[before.inner].form == self.new.types[after.inner].form;
        if is_same_form {
            self.pair(Pairing {
                old: before.inner,
                new: after.inner,
                path: path.into(),
                product: product.clone(),
            });
        }
        is_same_form && before.wrappers == after.wrappers
    }

    fn compare_conversions(&mut self) {
        for &(from, to) in &self.old.conversions {
            let (Some(source), Some(target)) = (self.of_old[from].first(), self.of_old[to].first())
            else {
                continue;
            };
            let (source, target) = (&self.pairings[*source], &self.pairings[*target]);
            if source.new != target.new && !self.new.conversions.contains(&(source.new, target.new))
            {
                let message = format!(
                    "`{}` no longer converts into `{}`",
                    source.path, target.path
                );
                self.note(message, &[from, to], None);
            }
        }
    }
}
