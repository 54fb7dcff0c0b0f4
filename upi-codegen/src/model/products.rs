//! Finds a folder's templates by their file names, and groups them into products.

use indexmap::{IndexMap, IndexSet};
use upi_standards::HEADER_KEYS;
use upi_standards::text::{did_you_mean, glob, stable_hash};

use super::load::Loader;
use super::{ShapeId, Shapes};
use crate::identifiers;
use crate::json::Json;
use crate::order;
use crate::problem::{Error, Problem};
use crate::rules::Rules;
use crate::source::{Folder, Place, file_stem};
use crate::version::version_order;

pub(crate) struct Template {
    /// Such as `1M2`. Empty for a request.
    pub version: String,
    pub root: ShapeId,
    pub attributes: ShapeId,
    pub place: Place,
}

impl Template {
    pub fn file_name(&self) -> &str {
        self.place.file.name.rsplit('/').next().unwrap_or_default()
    }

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

    /// The record of this version, or for an empty one the request.
    pub fn template(&self, version: &str) -> Option<&Template> {
        self.templates()
            .find(|template| template.version == version)
    }

    /// Its name in `AnyRequest`.
    pub fn variant(&self) -> String {
        identifiers::camel(&self.module().join(" "))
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
            .map(identifiers::snake)
            .collect()
    }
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
    match header {
        [_, _, _, "UPI" | "InstRefDataReporting"] => Some((header.join("."), version)),
        _ => None,
    }
}

pub(crate) struct Model {
    pub shapes: Shapes,
    /// Sorted by name.
    pub products: Vec<Product>,
    /// The products that `only` left out.
    pub left_out: Vec<String>,
    /// Those that rules use, by file stem.
    pub code_sets: IndexMap<String, ShapeId>,
    /// The files that templates refer to, by name.
    pub documents: IndexMap<String, Json>,
    /// Whether no templates were named, so that these are ours.
    pub is_bundled: bool,
    pub warnings: Vec<String>,
}

/// The globs in a list with commas. A list with none stays as it is, and then fits no product.
pub(crate) fn split_globs(list: &str) -> Vec<String> {
    let globs = list
        .split(',')
        .map(str::trim)
        .filter(|glob| !glob.is_empty());
    let globs: Vec<_> = globs.map(str::to_owned).collect();
    if globs.is_empty() {
        vec![list.into()]
    } else {
        globs
    }
}

/// A name without its level stands for both levels.
fn is_chosen_by(pattern: &str, product: &str) -> bool {
    let stem = product.rsplit_once('.').map_or(product, |(stem, _)| stem);
    glob(pattern, product) || glob(pattern, stem)
}

/// The version and the path of each of a product's templates. The request comes first.
type Files = Vec<(String, String)>;

/// By product, in the order of their names.
fn find_templates(
    folder: &Folder,
    warnings: &mut Vec<String>,
) -> Result<IndexMap<String, Files>, Problem> {
    let mut found = Vec::new();
    for path in [folder.list("UPI")?, folder.list("ISIN")?].concat() {
        match parse_file_name(&path) {
            Some((product, version)) => {
                found.push((product, version_order(version), version.to_owned(), path));
            }
            None => warnings.push(format!(
                "{} is skipped: its name is not that of a request or record template",
                folder.display(&path)
            )),
        }
    }
    if found.is_empty() {
        let fix = "name the folder that holds UPI/, ISIN/ and codesets/: in the DSB's repository, PROD/OTC-Products";
        return Err(Problem::new(folder.display(""), "there are no templates here").with_fix(fix));
    }
    order::sort_by(&mut found, |first, second| {
        (&first.0, first.1).cmp(&(&second.0, second.1))
    });
    let mut by_product = IndexMap::<String, Files>::new();
    for (product, _, version, path) in found {
        by_product.entry(product).or_default().push((version, path));
    }
    Ok(by_product)
}

/// Those that can be read. The others add to `problems`.
fn load_templates(
    loader: &mut Loader<'_>,
    product: &str,
    files: &Files,
    problems: &mut Vec<Problem>,
) -> Vec<Template> {
    for pair in files.windows(2) {
        if let [(version, path), (next_version, next_path)] = pair
            && version_order(version) == version_order(next_version)
        {
            let message = format!("this template also stands as {path}");
            problems.push(Problem::new(loader.folder.display(next_path), message));
        }
    }
    let mut templates = Vec::new();
    for (version, path) in files {
        match template(loader, product, version.clone(), path) {
            Ok(template) => templates.push(template),
            Err(problem) => problems.push(problem),
        }
    }
    templates
}

fn name_clashes(products: &[Product]) -> Vec<Problem> {
    let mut by_rust_name = IndexMap::new();
    let mut problems = Vec::new();
    for product in products {
        if let Some(other) = by_rust_name.insert(product.variant(), product.name.clone()) {
            let message = format!("this product would have the same Rust name as {other}");
            problems.push(product.request.place.problem(message));
        }
    }
    problems
}

impl Model {
    /// With any `only`, just the products that one of those globs fits.
    pub fn load(folder: &Folder, only: &[String], rules: &Rules) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let mut problems = Vec::new();
        let files = find_templates(folder, &mut warnings)?;
        for pattern in only {
            if !files.keys().any(|name| is_chosen_by(pattern, name)) {
                let suggestion = did_you_mean(pattern, files.keys().map(String::as_str));
                let message = format!("`{pattern}` matches no product{suggestion}");
                problems.push(Problem::new("", message));
            }
        }

        let mut loader = Loader::new(folder, &rules.naming);
        let mut products = Vec::new();
        let mut left_out = Vec::new();
        for (name, files) in files {
            if !only.is_empty() && !only.iter().any(|pattern| is_chosen_by(pattern, &name)) {
                left_out.push(name);
                continue;
            }
            let mut templates =
                load_templates(&mut loader, &name, &files, &mut problems).into_iter();
            match templates.next() {
                Some(request) if request.version.is_empty() => products.push(Product {
                    name,
                    request,
                    records: templates.collect(),
                }),
                _ => warnings.push(format!("{name} is skipped: it has no request template")),
            }
        }
        problems.extend(name_clashes(&products));

        let mut code_sets = IndexMap::new();
        for path in folder.list("codesets")? {
            let stem = file_stem(&path);
            if rules.mentions(stem) {
                match loader.code_set(&path) {
                    Ok(shape) => _ = code_sets.insert(stem.to_owned(), shape),
                    Err(problem) => problems.push(problem),
                }
            }
        }
        Error::check(problems)?;
        let documents = loader.referenced_documents();
        warnings.extend(loader.warnings.into_iter().collect::<IndexSet<_>>());
        Ok(Self {
            shapes: loader.shapes,
            products,
            left_out,
            code_sets,
            documents,
            is_bundled: matches!(folder, Folder::Bundled),
            warnings,
        })
    }

    pub fn product(&self, name: &str) -> Option<&Product> {
        self.products.iter().find(|product| product.name == name)
    }

    /// The names, without a level, of all products in the folder.
    pub fn stems(&self) -> Vec<&str> {
        let names = self
            .products
            .iter()
            .map(|product| &product.name)
            .chain(&self.left_out);
        names
            .filter_map(|name| Some(name.rsplit_once('.')?.0))
            .collect()
    }

    /// The user's own rules for products that the folder lacks.
    pub fn stray_rules<'r>(&self, rules: &'r Rules) -> Vec<(&'r str, &'r Place)> {
        let stems = self.stems();
        let mut own = rules.users_products();
        own.retain(|(name, _)| !stems.contains(name));
        own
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
