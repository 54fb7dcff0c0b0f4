//! The name of each type, and whether it is shared. Both come from all products, whichever are generated.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::mentions::{Mentions, RESERVED, mentions};
use super::released_names::released_names;
use crate::identifiers;
use crate::model::{Code, Model, Product, Shape, ShapeId, Shapes};
use crate::order;
use crate::parallel;
use crate::rules::{Naming, TypeMark};

/// The types of `upi-core` that every product can meet.
const CORE_TYPES: [&str; 7] = ["Cfi", "Date", "Decimal", "Isin", "Lei", "ShortName", "Upi"];

/// Where in `parts` a shared type stands.
#[derive(Clone, PartialEq)]
pub(crate) struct SharedName {
    pub module: String,
    /// Whether `parts` itself exports it: no other shared type has its name, or has as good a claim to it.
    pub is_unique: bool,
    /// Its name in the hidden module `types`.
    pub released: String,
}

impl SharedName {
    /// The path of an item in the type's file.
    pub fn path_of<'a>(&'a self, item: &'a str) -> Vec<&'a str> {
        if self.is_unique {
            vec!["parts", item]
        } else {
            vec!["parts", &self.module, item]
        }
    }
}

pub(super) struct Named {
    pub name: String,
    pub shared: Option<SharedName>,
    /// What requests call the values of a record's enum: each name, and the variant that it stands for.
    pub synonyms: BTreeMap<String, String>,
}

/// By the digest of each shape.
pub(crate) struct TypeNames(IndexMap<u64, Named>);

/// How the products use one shape.
#[derive(Default)]
struct Usage {
    /// What the templates call it, and how many do, in the order met.
    names: IndexMap<String, usize>,
    /// The templates that have the shape, in order: each one's product, and its place there. A request's is 0.
    templates: Vec<(usize, usize)>,
    product_count: usize,
    is_in_a_request: bool,
    is_common: bool,
    synonyms: BTreeMap<String, String>,
}

impl Usage {
    fn is_shared(&self) -> bool {
        self.is_common || self.product_count > 1
    }

    /// Whether the two shapes must have different names.
    fn is_rival_of(&self, other: &Self, are_sections: bool) -> bool {
        // Each version has its own `Attributes`, which its module tells from the others.
        let clash =
            |own: usize, other: usize| !are_sections || own == other || own == 0 || other == 0;
        self.templates.iter().any(|(product, own)| {
            let start = other
                .templates
                .partition_point(|(earlier, _)| earlier < product);
            let mut others = other.templates[start..]
                .iter()
                .take_while(|(same, _)| same == product);
            others.any(|(_, other)| clash(*own, *other))
        })
    }

    /// The templates that have the shape. `all` has those of each product.
    fn homes<'a>(&'a self, all: &'a [Vec<Mentions>]) -> impl Iterator<Item = &'a Mentions> {
        self.templates
            .iter()
            .map(|(product, place)| &all[*product][*place])
    }

    /// The names to try, the best first.
    fn candidates(&self) -> Vec<String> {
        let mut own: Vec<_> = self.names.iter().collect();
        if self.is_shared() {
            let rank = |(name, count): &(&'_ String, &usize)| (Reverse(**count), name.len());
            order::sort_by(&mut own, |first, second| {
                (rank(first), first.0).cmp(&(rank(second), second.0))
            });
        }
        let document = if self.is_in_a_request {
            "Request"
        } else {
            "Record"
        };
        let prefixed = own.iter().map(|(name, _)| format!("{document}{name}"));
        let plain = own.iter().map(|(name, _)| name.to_string());
        plain.chain(prefixed).collect()
    }
}

/// In the order of the shapes.
type Usages = IndexMap<ShapeId, Usage>;

fn templates_of(product: &Product, shapes: &Shapes) -> Vec<Mentions> {
    let roots = product.typed_roots().into_iter();
    roots.map(|(root, _)| mentions(shapes, root)).collect()
}

fn note_product(
    usages: &mut Usages,
    shapes: &Shapes,
    position: usize,
    templates: &[Mentions],
    naming: &Naming,
) {
    for (place, template) in templates.iter().enumerate() {
        for (name, mention) in template {
            if !usages.contains_key(&mention.shape) {
                usages.insert_sorted(mention.shape, Usage::default());
            }
            let usage = &mut usages[&mention.shape];
            *usage.names.entry(name.clone()).or_default() += 1;
            if usage
                .templates
                .last()
                .is_none_or(|(product, _)| *product != position)
            {
                usage.product_count += 1;
            }
            usage.templates.push((position, place));
            usage.is_in_a_request |= place == 0;
            usage.is_common |=
                naming.is_common(&mention.name) && shapes.codes(mention.shape).is_some();
            if place != 0 {
                usage
                    .synonyms
                    .extend(synonyms(shapes, naming, &templates[0], name, mention.shape));
            }
        }
    }
}

/// Whether its title says no more than the value does in any product, as `Optional` for `OPTL`.
pub(super) fn is_plainly_titled(code: &Code, naming: &Naming) -> bool {
    let usual = naming
        .titles
        .values()
        .filter_map(|titles| titles.get(&code.value));
    let mut plain = usual.chain([&code.value]);
    plain.any(|title| identifiers::camel(title) == code.name)
}

/// A record's enum may have only a plain title for a value, where the request's tells what it means.
fn synonyms(
    shapes: &Shapes,
    naming: &Naming,
    request: &Mentions,
    name: &str,
    recorded: ShapeId,
) -> Vec<(String, String)> {
    let requested = request
        .get(name)
        .and_then(|mention| shapes.codes(mention.shape));
    let (Some(requested), Some(recorded)) = (requested, shapes.codes(recorded)) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for asked in &requested.values {
        let is_taken = recorded.values.iter().any(|code| code.name == asked.name);
        let same = recorded
            .values
            .iter()
            .find(|code| code.value == asked.value);
        if let Some(same) = same.filter(|same| !is_taken && is_plainly_titled(same, naming)) {
            found.push((asked.name.clone(), same.name.clone()));
        }
    }
    found
}

fn has_mark(shape: &Shape, mark: &TypeMark) -> bool {
    match shape {
        Shape::Codes(codes) => {
            let has = |word: &String| {
                codes
                    .values
                    .iter()
                    .any(|code| code.value == *word || code.name == *word)
            };
            mark.values == Some(codes.values.len()) && mark.with.iter().all(has)
        }
        Shape::Number(range) => mark.limits == Some(range.to_string()),
        Shape::Text(text) => mark.limits.is_some() && mark.limits == text.pattern,
        _ => false,
    }
}

/// The name that a rule file gives the shape.
fn listed_name(shape: &Shape, naming: &Naming) -> Option<String> {
    let marked = naming
        .names
        .iter()
        .filter(|(_, mark)| has_mark(shape, mark));
    let by_mark = marked
        .max_by_key(|(_, mark)| mark.with.len())
        .map(|(name, _)| name);
    let has_just =
        |values: &[String]| matches!(shape, Shape::Codes(codes) if codes.has_just(values));
    let mut whole_lists = naming.common.iter().chain(&naming.types);
    let by_values = whole_lists
        .find(|(_, values)| has_just(values))
        .map(|(name, _)| name);
    by_values.or(by_mark).map(|name| identifiers::camel(name))
}

/// Each shape takes its best name that no rival has. Listed names go first, and then those of requests.
fn choose_names(
    usages: &Usages,
    templates: &[Vec<Mentions>],
    shapes: &Shapes,
    naming: &Naming,
) -> IndexMap<ShapeId, String> {
    let mut queue = Vec::new();
    for (id, usage) in usages {
        let listed = listed_name(&shapes[*id], naming);
        let rank = (
            listed.is_none(),
            !usage.is_in_a_request,
            Reverse(usage.product_count),
            shapes.outline(*id),
        );
        queue.push((rank, id, usage, listed));
    }
    order::sort_by(&mut queue, |(first, ..), (second, ..)| first.cmp(second));
    let mut chosen = IndexMap::new();
    let mut bearers = IndexMap::<String, Vec<ShapeId>>::new();
    for (_, id, usage, listed) in queue {
        let is_rival = |other: &ShapeId| {
            let are_sections = shapes.is_nested(*id) && shapes.is_nested(*other);
            usage.is_rival_of(&usages[other], are_sections)
        };
        let is_taken = |name: &str| {
            let names_another =
                |home: &Mentions| home.get(name).is_some_and(|other| other.shape != *id);
            let clashes_at_home = !usage.is_shared() && usage.homes(templates).any(names_another);
            let is_reserved = RESERVED.contains(&name) || CORE_TYPES.contains(&name);
            is_reserved || clashes_at_home || bearers.get(name).into_iter().flatten().any(is_rival)
        };
        let candidates: Vec<_> = listed.into_iter().chain(usage.candidates()).collect();
        let free = candidates.iter().find(|name| !is_taken(name)).cloned();
        let name = free.unwrap_or_else(|| identifiers::unused(&candidates[0], is_taken));
        bearers.entry(name.clone()).or_default().push(*id);
        chosen.insert(*id, name);
    }
    chosen
}

fn place_shared(
    shared: &[ShapeId],
    chosen: &IndexMap<ShapeId, String>,
    shapes: &Shapes,
    naming: &Naming,
) -> IndexMap<ShapeId, SharedName> {
    let stem = |id: &ShapeId| {
        identifiers::snake(&chosen[id])
            .trim_end_matches('_')
            .to_owned()
    };
    let is_listed = |id: &ShapeId| listed_name(&shapes[*id], naming).as_ref() == Some(&chosen[id]);
    let mut namesakes = IndexMap::<String, Vec<ShapeId>>::new();
    for id in shared {
        namesakes.entry(stem(id)).or_default().push(*id);
    }
    let (mut placed, mut modules) = (IndexMap::new(), Vec::new());
    for (id, released) in shared.iter().zip(released_names(shapes, shared, naming)) {
        let mut others = namesakes[&stem(id)].iter().filter(|other| *other != id);
        let is_unique = others.all(|other| is_listed(id) && !is_listed(other));
        let module = if is_unique {
            format!("{}_type", stem(id))
        } else {
            format!("{}_{:04x}", stem(id), shapes.outline(*id) >> 48)
        };
        let module = identifiers::unused(&module, |module| {
            modules.iter().any(|known| known == module)
        });
        modules.push(module.clone());
        placed.insert(
            *id,
            SharedName {
                module,
                is_unique,
                released,
            },
        );
    }
    placed
}

impl TypeNames {
    pub fn new(model: &Model, naming: &Naming) -> Self {
        let shapes = &model.shapes;
        let templates = parallel::map(&model.products, |product| templates_of(product, shapes));
        let mut usages = Usages::new();
        for (position, own) in templates.iter().enumerate() {
            note_product(&mut usages, shapes, position, own, naming);
        }
        let mut chosen = choose_names(&usages, &templates, shapes, naming);
        let shared = usages.iter().filter(|(_, usage)| usage.is_shared());
        let shared: Vec<_> = shared.map(|(id, _)| *id).collect();
        let mut placed = place_shared(&shared, &chosen, shapes, naming);
        let named = usages.into_iter().map(|(id, usage)| {
            let named = Named {
                name: chosen.swap_remove(&id).unwrap_or_default(),
                shared: placed.swap_remove(&id),
                // In a request, a synonym would let one product be asked for in another's words.
                synonyms: if usage.is_in_a_request {
                    BTreeMap::new()
                } else {
                    usage.synonyms
                },
            };
            (shapes.digest(id), named)
        });
        Self(named.collect())
    }

    /// `digest` is that of a shape which a surveyed template mentions.
    pub(super) fn of(&self, digest: u64) -> &Named {
        &self.0[&digest]
    }
}
