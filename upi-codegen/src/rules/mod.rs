//! Rule files: reading them, and merging the user's with ours.

mod cfi_texts;
pub(crate) mod expr;
mod flatten;
mod format;
mod mentions;
mod read;
mod table;

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;

pub(crate) use cfi_texts::CFI_TEXTS;
pub(crate) use flatten::{Located, ProductRule, Rule};
#[cfg(feature = "schemars")]
pub use format::rule_schema;
pub(crate) use format::{
    CheckRule, Naming, RuleEntry, SeenFile, SeenProduct, Status, Step, TypeMark, Underlier,
};
pub(crate) use table::{Cell, Table};

use self::read::Read;
use crate::problem::{Error, Problem};
use crate::source::{File, Folder, Place};

/// The entries of one name. Each adds to or overrides those before it.
type Layers = Vec<(RuleEntry, Place)>;

#[derive(Default)]
pub(crate) struct Rules {
    products: IndexMap<String, Layers>,
    families: IndexMap<String, Layers>,
    pub tables: IndexMap<String, Table>,
    pub functions: IndexMap<String, (expr::Value, Place)>,
    pub naming: Naming,
    /// What the rules were reviewed against.
    pub seen: Vec<(SeenFile, Place)>,
    /// The file stems of the code sets that they name.
    code_sets: BTreeSet<String>,
}

/// A file holds one entry, or a list of them.
fn entries_in(file: Arc<File>) -> Result<Layers, Problem> {
    let json = file.json()?;
    let root = Place::root(file);
    let Some(items) = json.items() else {
        return Ok(vec![(RuleEntry::read(&json, &root)?, root)]);
    };
    let mut entries = Vec::new();
    for (position, item) in items.iter().enumerate() {
        let place = root.child(&position.to_string());
        entries.push((RuleEntry::read(item, &place)?, place));
    }
    Ok(entries)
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
        let mut tables = IndexMap::new();
        let mut problems = Vec::new();
        for file in files {
            match file.and_then(entries_in) {
                Ok(entries) => {
                    for (entry, place) in entries {
                        entry.add_code_sets(&mut rules.code_sets);
                        problems.extend(rules.add(entry, place, &mut tables).err());
                    }
                }
                Err(problem) => problems.push(problem),
            }
        }
        for name in tables.keys() {
            match Table::merged(name, &tables) {
                Ok(table) => _ = rules.tables.insert(name.clone(), table),
                Err(problem) => problems.push(problem),
            }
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
        mut entry: RuleEntry,
        place: Place,
        tables: &mut IndexMap<String, Layers>,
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

    /// The names, without a level, of the products that have a rule.
    pub fn product_names(&self) -> impl Iterator<Item = &str> {
        self.products.keys().map(String::as_str)
    }

    /// The products, without a level, for which the user has written a rule. Each has its first such entry.
    pub fn users_products(&self) -> Vec<(&str, &Place)> {
        let mut own = Vec::new();
        for (name, layers) in &self.products {
            if let Some((_, place)) = layers.iter().find(|(_, place)| place.file.is_users_own()) {
                own.push((name.as_str(), place));
            }
        }
        own
    }

    /// Whether a rule refers to the code set in this file.
    pub fn mentions(&self, file_stem: &str) -> bool {
        self.code_sets.contains(file_stem)
    }
}
