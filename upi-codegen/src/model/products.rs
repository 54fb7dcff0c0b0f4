//! Finds a folder's templates by their file names, and groups them into products.

use std::collections::BTreeMap;

use upi_standards::HEADER_KEYS;
use upi_standards::text::{did_you_mean, glob, stable_hash};

use super::load::Loader;
use super::{ShapeId, Shapes};
use crate::names;
use crate::problem::{Error, Problem};
use crate::rules::Rules;
use crate::source::{Folder, Place, file_stem};

pub(crate) struct Template {
    /// Such as `1M2`. Empty for a request.
    pub version: String,
    pub root: ShapeId,
    pub attributes: ShapeId,
    pub place: Place,
}

impl Template {
    /// Such as `v1m2`.
    pub fn module(&self) -> String {
        format!("v{}", self.version.to_lowercase())
    }
}

pub(crate) struct Product {
    /// Such as `Rates.Swap.Basis.UPI`.
    pub name: String,
    pub request: Template,
    /// The oldest first.
    pub records: Vec<Template>,
}

impl Product {
    /// The shapes that get Rust types: the request's attributes, and then each record with its module, newest first.
    pub fn typed_roots(&self) -> Vec<(ShapeId, Option<String>)> {
        let records = self.records.iter().rev();
        let records = records.map(|record| (record.root, Some(record.module())));
        [(self.request.attributes, None)]
            .into_iter()
            .chain(records)
            .collect()
    }

    pub fn header(&self) -> Vec<&str> {
        self.name.split('.').collect()
    }

    /// The name without its level, as rules write it.
    pub fn stem(&self) -> &str {
        self.name.rsplit_once('.').map_or("", |(stem, _)| stem)
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        std::iter::once(&self.request).chain(&self.records)
    }

    pub fn is_upi(&self) -> bool {
        self.name.ends_with(".UPI")
    }

    /// Such as `upi::rates::swap::basis`.
    pub fn module(&self) -> Vec<String> {
        let level = if self.is_upi() { "upi" } else { "isin" };
        [level]
            .into_iter()
            .chain(self.stem().split('.'))
            .map(names::snake)
            .collect()
    }
}

/// Sorts `1`, `1M1`, `2` and `10` in that order.
pub(crate) fn version_order(version: &str) -> Option<(u32, u32)> {
    let (major, minor) = version.split_once('M').unwrap_or((version, "0"));
    version
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric())
        .then_some((major.parse().ok()?, minor.parse().ok()?))
}

/// The product and version in a file name such as `Rates.Swap.Basis.UPI.V1.json`.
fn parse_file_name(path: &str) -> Option<(String, &str)> {
    let parts: Vec<_> = path.rsplit('/').next()?.split('.').collect();
    let (header, version) = match &parts[..] {
        ["Request", header @ .., "json"] => (header, ""),
        [header @ .., version, "json"] => (
            header,
            version
                .strip_prefix('V')
                .filter(|version| version_order(version).is_some())?,
        ),
        _ => return None,
    };
    matches!(header, [_, _, _, "UPI" | "InstRefDataReporting"]).then(|| (header.join("."), version))
}

pub(crate) struct Model {
    pub shapes: Shapes,
    /// Sorted by name.
    pub products: Vec<Product>,
    /// The products that `only` left out.
    pub left_out: Vec<String>,
    /// Those that rules use, by file stem.
    pub code_sets: BTreeMap<String, ShapeId>,
    pub warnings: Vec<String>,
}

/// A name without its level stands for both levels.
fn is_chosen_by(pattern: &str, product: &str) -> bool {
    let stem = product.rsplit_once('.').map_or(product, |(stem, _)| stem);
    glob(pattern, product) || glob(pattern, stem)
}

impl Model {
    pub fn load(folder: &Folder, only: &[String], rules: &Rules) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let mut files = BTreeMap::<String, Vec<(String, String)>>::new();
        for path in [folder.list("UPI")?, folder.list("ISIN")?].concat() {
            match parse_file_name(&path) {
                Some((product, version)) => files
                    .entry(product)
                    .or_default()
                    .push((version.into(), path.clone())),
                None => warnings.push(format!(
                    "{} is skipped: its name is not that of a request or record template",
                    folder.display(&path)
                )),
            }
        }
        if files.is_empty() {
            let problem = Problem::new(folder.display(""), "there are no templates here");
            return Err(problem
                .with_fix(
                    "name the folder that holds UPI/, ISIN/ and codesets/: in the DSB's repository, PROD/OTC-Products",
                )
                .into());
        }
        let mut problems: Vec<_> = only
            .iter()
            .filter(|pattern| !files.keys().any(|name| is_chosen_by(pattern, name)))
            .map(|pattern| {
                Problem::new(
                    "",
                    format!(
                        "`{pattern}` matches no product{}",
                        did_you_mean(pattern, files.keys().map(String::as_str))
                    ),
                )
            })
            .collect();

        let mut loader = Loader::new(folder, &rules.naming);
        let mut products = Vec::<Product>::new();
        let mut left_out = Vec::new();
        for (name, mut paths) in files {
            if !only.is_empty() && !only.iter().any(|pattern| is_chosen_by(pattern, &name)) {
                left_out.push(name);
                continue;
            }
            paths.sort_by_key(|(version, _)| version_order(version));
            if let Some(pair) = paths
                .windows(2)
                .find(|pair| version_order(&pair[0].0) == version_order(&pair[1].0))
            {
                problems.push(Problem::new(
                    folder.display(&pair[1].1),
                    format!("this template also stands as {}", pair[0].1),
                ));
            }
            let load = |(version, path): (String, String)| {
                template(&mut loader, &name, version, &path)
                    .map_err(|problem| problems.push(problem))
                    .ok()
            };
            let loaded: Vec<_> = paths.into_iter().map(load).collect();
            let mut templates = loaded.into_iter().flatten();
            match templates.next() {
                Some(request) if request.version.is_empty() => products.push(Product {
                    name,
                    request,
                    records: templates.collect(),
                }),
                _ => warnings.push(format!("{name} is skipped: it has no request template")),
            }
        }
        let mut modules = BTreeMap::new();
        for product in &products {
            if let Some(other) =
                modules.insert(names::camel(&product.module().join(" ")), &product.name)
            {
                problems.push(product.request.place.problem(format!(
                    "this product would have the same Rust name as {other}"
                )));
            }
        }
        let mut code_sets = BTreeMap::new();
        for path in folder.list("codesets")? {
            let stem = file_stem(&path);
            if rules.mentions(stem) {
                code_sets.extend(
                    loader
                        .code_set(&path)
                        .map_err(|problem| problems.push(problem))
                        .map(|shape| (stem.to_owned(), shape)),
                );
            }
        }
        Error::check(problems)?;
        warnings.extend(indexmap::IndexSet::<String>::from_iter(loader.warnings));
        Ok(Self {
            shapes: loader.shapes,
            products,
            left_out,
            code_sets,
            warnings,
        })
    }

    pub fn product(&self, name: &str) -> Option<&Product> {
        self.products.iter().find(|product| product.name == name)
    }

    pub fn parent_of(&self, product: &Product) -> Option<&Product> {
        self.product(&format!("{}.UPI", product.stem()))
            .filter(|_| !product.is_upi())
    }

    pub fn fingerprint(&self) -> String {
        let templates = self.products.iter().flat_map(Product::templates);
        let digests: String = templates
            .map(|template| {
                format!(
                    "{} {}\n",
                    template.version,
                    self.shapes.digest(template.root)
                )
            })
            .collect();
        format!("{:016x}", stable_hash(&digests))
    }
}

fn template(
    loader: &mut Loader<'_>,
    product: &str,
    version: String,
    path: &str,
) -> Result<Template, Problem> {
    let (root, place) = loader.template(path)?;
    let shapes = &loader.shapes;
    let section = |key: &str| {
        let field = shapes
            .object(root)
            .and_then(|object| object.field(key))
            .filter(|field| shapes.is_nested(field.shape));
        field.ok_or_else(|| {
            place
                .child("properties")
                .problem(format!("a template needs the object `{key}`"))
        })
    };
    let header = section("Header")?;
    let attributes = section("Attributes")?;
    for (key, expected) in HEADER_KEYS.into_iter().zip(product.split('.')) {
        let values = shapes
            .member(header.shape, key)
            .and_then(|shape| shapes.codes(shape))
            .map(|codes| &codes.values[..]);
        if !matches!(values, Some([only]) if only.value == expected) {
            let message =
                format!("the file's name says that `{key}` is an enum of just \"{expected}\"");
            return Err(place
                .child("properties")
                .child("Header")
                .child("properties")
                .child(key)
                .problem(message));
        }
    }
    let is_plain_request = shapes
        .object(root)
        .is_some_and(|object| object.fields.len() == 2 && !object.open)
        && shapes.is_hidden(header)
        && attributes.required;
    if version.is_empty() && !is_plain_request {
        return Err(place.problem("a request must require `Header` with its four values and `Attributes`, and set `additionalProperties` to false for itself and its header"));
    }
    if !version.is_empty() {
        section("Derived")?;
    }
    Ok(Template {
        version,
        root,
        attributes: attributes.shape,
        place,
    })
}
