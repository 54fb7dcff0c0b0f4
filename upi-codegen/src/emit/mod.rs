//! Turns the model, its plans and its names into Rust files.

mod any;
mod builders;
mod codes;
mod conversions;
mod formats;
mod info;
mod page;
mod paths;
mod print;
mod product;
mod read_back;
mod root;
mod rules;
mod schemas;
mod shared;
mod steps;
mod tables;
mod terms;
mod text;
mod types;
mod values;

use std::collections::BTreeMap;

use proc_macro2::TokenStream;

pub(crate) use self::print::BANNER;
use self::product::ProductFiles;
use self::shared::SharedType;
use self::tables::Needs;
use crate::model::{Model, Product, ShapeId};
use crate::naming::Registry;
use crate::order;
use crate::parallel;
use crate::plan::{Planned, Ready};
use crate::problem::Problem;
use crate::rules::Rules;

/// Each file's path without its ending, and its code.
type Files = Vec<(String, TokenStream)>;

/// A part of the output that can be written beside the others.
enum Job<'a> {
    /// Without a plan, it has types only.
    Product(&'a Product, Option<&'a Ready>),
    CodeSet(&'a str, ShapeId),
    Shared(SharedType<'a>),
}

pub(crate) struct Emitter<'a> {
    pub model: &'a Model,
    pub rules: &'a Rules,
    pub registry: &'a Registry<'a>,
    /// The crate that the code is the root of, if that is known.
    pub home: Option<&'a str>,
}

fn printed(files: Files) -> Result<Vec<(String, String)>, Problem> {
    let mut texts = Vec::new();
    for (path, tokens) in files {
        texts.push((format!("{path}.rs"), print::file_text(tokens)?));
    }
    Ok(texts)
}

impl Emitter<'_> {
    /// Gives the text of each file, by its path. `plans` has one for each product of the model.
    pub fn emit(&self, plans: &[Planned]) -> Result<BTreeMap<String, String>, Problem> {
        let mut shared = self.registry.shared();
        order::sort_by(&mut shared, |(_, first), (_, second)| {
            first.module.cmp(&second.module)
        });
        let sets = self.registry.code_sets.iter();
        let mut jobs: Vec<_> = sets.map(|(name, set)| Job::CodeSet(name, *set)).collect();
        jobs.extend(shared.iter().copied().map(Job::Shared));
        for (product, planned) in self.model.products.iter().zip(plans) {
            jobs.push(Job::Product(product, planned.ready()));
        }

        let done = parallel::map(&jobs, |job| {
            let mut needs = Needs::default();
            (printed(self.files_of(job, &mut needs)), needs)
        });
        let mut files = BTreeMap::new();
        let mut all_needs = Needs::default();
        for (texts, needs) in done {
            files.extend(texts?);
            all_needs.add(needs);
        }
        files.extend(printed(self.indexes(&shared, &all_needs))?);
        Ok(files)
    }

    fn files_of(&self, job: &Job<'_>, needs: &mut Needs) -> Files {
        let Self {
            model,
            rules,
            registry,
            home,
        } = *self;
        match *job {
            Job::Shared((mention, place)) => {
                let path = format!("shared/parts/{}", place.module);
                vec![(path, shared::file(registry, mention))]
            }
            Job::CodeSet(name, id) => {
                let path = format!("codes/{}", codes::file_name(name));
                let list = model.shapes.codes(id).zip(model.shapes.code_set(id));
                let file = list
                    .map(|(list, set)| (path, codes::code_set(list, set, name, model.is_bundled)));
                file.into_iter().collect()
            }
            Job::Product(product, ready) => ProductFiles {
                model,
                registry,
                product,
                rules,
                ready,
                home,
            }
            .files(needs),
        }
    }

    /// The files that gather what the jobs have written.
    fn indexes(&self, shared: &[SharedType<'_>], needs: &Needs) -> Files {
        let Self {
            model,
            rules,
            registry,
            ..
        } = *self;
        let files = [
            ("mod", root::file(model)),
            ("any", any::request_file(model, rules)),
            ("any/conversions", any::conversions_file(model)),
            ("any/record", any::record_file(model)),
            ("codes", codes::index(registry)),
            ("conversions", conversions::file(registry, &rules.naming)),
            ("shared/parts", shared::index(shared)),
            (
                "shared/required",
                shared::required_attributes(&model.shapes),
            ),
            ("shared/types", shared::released_paths(registry, shared)),
            ("tables", tables::file(rules, needs)),
        ];
        files
            .into_iter()
            .map(|(path, code)| (path.into(), code))
            .collect()
    }
}
