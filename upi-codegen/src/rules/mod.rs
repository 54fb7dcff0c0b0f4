//! Rule files: reading them, and merging the user's with ours.

mod cfi_texts;
pub(crate) mod expr;
mod flatten;
mod format;
mod mentions;
mod table;

use std::collections::{BTreeMap, BTreeSet};

use upi_standards::text::did_you_mean;

pub(crate) use cfi_texts::CFI_TEXTS;
pub(crate) use flatten::{Located, Rule};
#[cfg(feature = "schemars")]
pub use format::rule_schema;
pub(crate) use format::{Entry, Naming, SeenFile, SeenProduct, Status, Step, TypeMark};
pub(crate) use table::{Cell, Table};

use crate::model::Product;
use crate::problem::{Error, Problem};
use crate::seen::Seen;
use crate::source::{Folder, Place};

/// The entries of one name. Each adds to or overrides those before it.
type Layers = Vec<(Entry, Place)>;

#[derive(Default)]
pub(crate) struct Rules {
    products: BTreeMap<String, Layers>,
    families: BTreeMap<String, Layers>,
    pub tables: BTreeMap<String, Table>,
    pub functions: BTreeMap<String, (expr::Value, Place)>,
    pub naming: Naming,
    seen: Vec<(SeenFile, Place)>,
    /// The file stems of the code sets that they name.
    code_sets: BTreeSet<String>,
}

impl Rules {
    /// Ours, where a file of the same name in `templates/rules` does not replace it, and then `own`.
    pub fn load(templates: &Folder, own: &[Folder]) -> Result<Self, Error> {
        let beside = if matches!(templates, Folder::Bundled) {
            Vec::new()
        } else {
            templates.list("rules")?
        };
        let ours = Folder::Bundled
            .list("rules")?
            .into_iter()
            .filter(|name| !beside.contains(name));
        let mut files: Vec<_> = ours.map(|name| Folder::Bundled.read(&name)).collect();
        files.extend(beside.iter().map(|name| templates.read(name)));
        for folder in own {
            files.extend(folder.list("")?.iter().map(|name| folder.read(name)));
        }

        let mut rules = Self::default();
        let mut tables = BTreeMap::new();
        let mut problems = Vec::new();
        for file in files {
            let entries = file.and_then(|file| {
                // Only this reader refuses a key that stands twice.
                let is_list = file.json()?.items().is_some();
                let root = Place::root(file.clone());
                if !is_list {
                    return Ok(vec![(file.parse::<Entry>()?, root)]);
                }
                let entries = file.parse::<Vec<Entry>>()?.into_iter().enumerate();
                Ok(entries
                    .map(|(position, entry)| (entry, root.child(&position.to_string())))
                    .collect())
            });
            for (entry, place) in entries
                .map_err(|problem| problems.push(problem))
                .unwrap_or_default()
            {
                entry.add_code_sets(&mut rules.code_sets);
                problems.extend(rules.add(entry, place, &mut tables).err());
            }
        }
        for name in tables.keys() {
            rules.tables.extend(
                Table::merged(name, &tables)
                    .map_err(|problem| problems.push(problem))
                    .map(|table| (name.clone(), table)),
            );
        }
        problems.extend(
            tables
                .get(CFI_TEXTS)
                .into_iter()
                .flat_map(cfi_texts::problems),
        );
        Error::check(problems).map(|()| rules)
    }

    fn add(
        &mut self,
        mut entry: Entry,
        place: Place,
        tables: &mut BTreeMap<String, Layers>,
    ) -> Result<(), Problem> {
        let seen = entry.seen.take();
        let has_seen = seen.is_some();
        self.seen
            .extend(seen.map(|file| (file, place.child("seen"))));
        match (
            entry.product.take(),
            entry.family.take(),
            entry.table.take(),
            entry.function.take(),
            entry.naming.take(),
        ) {
            (Some(name), None, None, None, None) if name.split('.').count() != 3 => {
                let problem = place
                    .child("product")
                    .problem(format!("`{name}` is not a product's name"));
                return Err(problem.with_fix(
                    "write asset class, instrument type and use case, without the level: `Foreign_Exchange.Option.NDO`",
                ));
            }
            (Some(name), None, None, None, None) => {
                self.products.entry(name).or_default().push((entry, place))
            }
            (None, Some(name), None, None, None) => {
                self.families.entry(name).or_default().push((entry, place))
            }
            (None, None, Some(name), None, None) => {
                tables.entry(name).or_default().push((entry, place))
            }
            (None, None, None, Some(name), None) => {
                let gives = entry
                    .gives
                    .ok_or_else(|| place.problem("a function needs `gives`"))?;
                self.functions.insert(name, (gives, place.child("gives")));
            }
            (None, None, None, None, Some(naming)) => self.naming.merge(naming),
            (None, None, None, None, None) if has_seen => {}
            _ => {
                return Err(place
                    .problem("an entry needs exactly one of `product`, `family`, `table`, `function`, `naming` and `seen`"));
            }
        }
        Ok(())
    }

    /// All that the product's rule was reviewed against. `None` if no file says.
    pub fn seen(&self, product: &Product) -> Result<Option<Seen>, Problem> {
        let mut all = None::<Seen>;
        for (file, place) in &self.seen {
            if let Some(entry) = file.products.get(&product.name) {
                let place = place.child("products").child(&product.name);
                let seen = Seen::read(file, entry).map_err(|cause| place.problem(cause))?;
                all.get_or_insert_default().merge(seen);
            }
        }
        Ok(all)
    }

    /// The names, without a level, of the products that have a rule.
    pub fn product_names(&self) -> impl Iterator<Item = &str> {
        self.products.keys().map(String::as_str)
    }

    /// A warning for each of the user's rules that is for none of the `known` products.
    pub fn strays(&self, known: &[&str]) -> Vec<String> {
        let own = self
            .products
            .iter()
            .filter_map(|(name, layers)| Some((name, &layers.first()?.1)))
            .filter(|(_, place)| !place.file.is_bundled());
        let stray = own.filter(|(name, place)| {
            !known.contains(&name.as_str()) && !Folder::Bundled.holds(&place.file.name)
        });
        stray
            .map(|(name, place)| {
                format!(
                    "{place}: no template is named {name}{}",
                    did_you_mean(name, known.iter().copied())
                )
            })
            .collect()
    }

    /// Whether a rule refers to the code set in this file.
    pub fn mentions(&self, file_stem: &str) -> bool {
        self.code_sets.contains(file_stem)
    }
}
