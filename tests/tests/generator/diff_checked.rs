//! The verdicts of `diff` on seeded mutants, held against the compiler and against a validator.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};
use upi_codegen::Generated;
use upi_tests::command::{Desk, Output};
use upi_tests::files::{checkout, edit_json, files_under, inlined_template};
use upi_tests::sampler::Sampler;
use upi_tests::scratch::{Crate, dependency};

use crate::Release;
use crate::output::public_names;

const DOCUMENTS: usize = 40;

/// The bundled templates, with one attribute changed in one of them, or in all those of its product.
struct Mutant {
    release: Release,
    /// The changed files, from the folder of templates.
    files: Vec<String>,
    /// What was done, for a failure's message.
    account: String,
}

fn template_files() -> Vec<String> {
    let folder = checkout("templates");
    let files = ["UPI", "ISIN"].map(|level| files_under(&folder.join(level)));
    let relative = |file: &Path| file.strip_prefix(&folder).unwrap().display().to_string();
    let mut files = Vec::from_iter(files.concat().iter().map(|file| relative(file)));
    files.sort();
    files
}

fn product_of(file: &str) -> Vec<&str> {
    let name = file.rsplit('/').next().unwrap();
    Vec::from_iter(name.trim_start_matches("Request.").split('.').take(4))
}

/// Changes the attribute `key` in the way that `choice` picks among those that suit it.
fn mutate(attributes: &mut Value, key: &str, choice: usize) {
    let schema = &attributes["properties"][key];
    let mut keywords = vec![json!({"description": "Other words"})];
    if let Some(values) = schema["enum"].as_array() {
        let bare = |values: Vec<Value>| json!({"enum": values, "options": null, "elaboration": null, "default": null});
        keywords.push(bare([values, &[json!("Novel")][..]].concat()));
        keywords.push(bare(values[..values.len().div_ceil(2)].to_vec()));
        keywords.push(json!({"title": "Another title"}));
    } else if schema["type"] == "number" {
        keywords.extend([
            json!({"minimum": 0.75}),
            json!({"minimum": -3}),
            json!({"maximum": 10}),
            json!({"type": "integer"}),
            json!({"type": "integer", "minimum": -3}),
            json!({"not": {"enum": [1]}}),
        ]);
    } else if schema["type"] == "string" {
        keywords.extend([
            json!({"maxLength": 9}),
            json!({"maxLength": 400}),
            json!({"minLength": 11}),
        ]);
    }
    let required = attributes["required"].as_array_mut().unwrap();
    match (choice % (keywords.len() + 3)).checked_sub(keywords.len()) {
        Some(0) if required.contains(&json!(key)) => required.retain(|other| other != key),
        Some(0) => required.push(key.into()),
        Some(1) => required.reverse(),
        Some(_) => attributes["properties"]["Venue"] = json!({"type": "boolean"}),
        None => {
            let schema = attributes["properties"][key].as_object_mut().unwrap();
            let changes = keywords.swap_remove(choice % (keywords.len() + 3));
            schema.extend(changes.as_object().unwrap().clone());
            schema.retain(|_, value| !value.is_null());
        }
    }
}

fn mutant(sampler: &mut Sampler) -> Mutant {
    let (release, all) = (Release::new(), template_files());
    let chosen = sampler.0.choice(&all).unwrap();
    let attributes_of = |file: &str| {
        upi_tests::files::json(&release.templates().join(file))["properties"]["Attributes"]["properties"].take()
    };
    let attributes = attributes_of(chosen);
    let key = sampler
        .0
        .choice(attributes.as_object().unwrap().keys())
        .unwrap();
    let (choice, whole_product) = (sampler.0.usize(..1000), sampler.0.bool());
    let is_changed = |file: &&String| {
        let is_sibling =
            product_of(file) == product_of(chosen) && attributes_of(file).get(key).is_some();
        *file == chosen || (whole_product && is_sibling)
    };
    let files = Vec::from_iter(all.iter().filter(is_changed).cloned());
    for file in &files {
        edit_json(&release.templates().join(file), |template| {
            mutate(&mut template["properties"]["Attributes"], key, choice)
        });
    }
    let account = format!("change {choice} of {key} in {files:?}");
    Mutant {
        release,
        files,
        account,
    }
}

impl Mutant {
    /// `None` if the templates are refused.
    fn is_called(&self, impact: &str) -> Option<bool> {
        let diff = upi_codegen::diff(checkout("templates"), self.release.templates()).ok()?;
        let report: Value = serde_json::from_str(&diff.to_json()).unwrap();
        let mut changes = report["changes"].as_array().unwrap().iter();
        Some(changes.any(|change| {
            change["impacts"]
                .as_array()
                .unwrap()
                .contains(&json!(impact))
        }))
    }

    fn refuses_an_old_document(&self, sampler: &mut Sampler) -> bool {
        self.files.iter().any(|file| {
            let [old, new] = [checkout("templates"), self.release.templates()].map(|folder| {
                inlined_template(&folder.join(file))["properties"]["Attributes"].take()
            });
            let [before, after] =
                [&old, &new].map(|schema| jsonschema::draft4::new(schema).unwrap());
            let mut documents = (0..DOCUMENTS).map(|_| sampler.sample(&old, ""));
            documents.any(|document| before.is_valid(&document) && !after.is_valid(&document))
        })
    }
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn valid_documents_stay_valid_unless_the_diff_says_otherwise() {
    let mut sampler = Sampler::seeded("documents");
    let (mut harmless, mut caught) = (0, 0);
    for _ in 0..90 {
        let mutant = mutant(&mut sampler);
        let Some(is_breaking) = mutant.is_called("breaks_documents") else {
            continue;
        };
        let is_refused = mutant.refuses_an_old_document(&mut sampler);
        assert!(is_breaking || !is_refused, "{}", mutant.account);
        harmless += usize::from(!is_breaking);
        caught += usize::from(is_refused);
    }
    assert!(harmless > 25 && caught > 4, "{harmless} and {caught}");
}

/// The path of each type in a product's module, or in that of a record version.
fn type_paths(generated: &Generated) -> Vec<String> {
    let mut paths = Vec::new();
    for (file, text) in generated.files() {
        let is_private = ["rules.rs", "schema.rs", "backwards.rs"]
            .iter()
            .any(|name| file.ends_with(name));
        if is_private || !(file.starts_with("upi/") || file.starts_with("isin/")) {
            continue;
        }
        let module = file.trim_end_matches(".rs").replace('/', "::");
        let is_type =
            |name: &&str| name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
        paths.extend(
            public_names(text)
                .into_iter()
                .filter(is_type)
                .map(|name| format!("products::{module}::{name}")),
        );
        if file.matches('/').count() == 3 {
            paths.push(format!("products::{module}::Record"));
        }
    }
    paths
}

/// A function that lists every field or variant of the type that the compiler calls `name`.
fn exhaustive_use(generated: &Generated, path: &str, name: &str) -> String {
    let (module, name) = name
        .trim_start_matches("user::products::")
        .rsplit_once("::")
        .unwrap();
    let wanted = format!("{}.rs", module.replace("::", "/"));
    let Some((_, text)) = generated.files().find(|(file, _)| *file == wanted) else {
        return String::new();
    };
    let members = |kind: &str| {
        let body = text
            .split_once(&format!("\npub {kind} {name} {{\n"))?
            .1
            .split("\n}")
            .next()?;
        let lines = body.lines().filter_map(|line| line.strip_prefix("    "));
        let words = lines.filter_map(|line| {
            line.trim_start_matches("pub ")
                .split([':', ',', '('])
                .next()
        });
        Some(Vec::from_iter(
            words.filter(|word| word.starts_with(char::is_alphabetic)),
        ))
    };
    let arms = match (members("struct"), members("enum")) {
        (Some(fields), _) => format!("{path} {{ {} }} => {{}}", fields.join(", ")),
        (_, Some(variants)) => variants
            .iter()
            .map(|variant| format!("{path}::{variant} {{ .. }} => {{}}\n"))
            .collect(),
        _ => return String::new(),
    };
    format!("const _: fn({path}) = |value| match value {{ {arms} }};\n")
}

/// Relies on all that the compiler tells of the release's types: their members, and which paths mean one type.
fn program_for(user: &Crate, generated: &Generated) -> String {
    let paths = type_paths(generated);
    let printing: String = paths
        .iter()
        .map(|path| format!("println!(\"{{}}\", std::any::type_name::<{path}>());\n"))
        .collect();
    generated
        .write_to(user.folder.join("src/products"))
        .unwrap();
    user.write(
        "src/main.rs",
        format!("mod products;\nfn main() {{ {printing} }}"),
    );
    let names = Output::of(&mut user.cargo("run"), b"").ends(0).out;
    let mut by_type = BTreeMap::<_, Vec<_>>::new();
    for (name, path) in names.lines().zip(&paths) {
        by_type.entry(name).or_default().push(path);
    }
    let mut program = "#![allow(warnings)]\nmod products;\ntrait Own {}\nfn main() {}\n".to_owned();
    for (name, paths) in by_type {
        program += &format!("impl Own for {} {{}}\n", paths[0]);
        for path in &paths {
            program += &format!("const _: fn({}) -> {path} = |value| value;\n", paths[0]);
        }
        program += &exhaustive_use(generated, paths[0], name);
    }
    program
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn a_program_that_uses_every_item_compiles_unless_the_diff_says_otherwise() {
    let (desk, mut sampler) = (Desk::default(), Sampler::seeded("programs"));
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("diff");
    let user = Crate::new(
        desk.path("user"),
        target,
        &dependency("upi-core", "upi-core"),
    );
    let program = program_for(&user, &Release::new().generate());
    user.write("src/main.rs", program);
    let (mut harmless, mut caught) = (0, 0);
    for _ in 0..24 {
        let mutant = mutant(&mut sampler);
        let Some(is_breaking) = mutant.is_called("breaks_rust") else {
            continue;
        };
        let generated = mutant
            .release
            .config()
            .allow_drift(true)
            .generate()
            .unwrap();
        generated
            .write_to(user.folder.join("src/products"))
            .unwrap();
        let check = user.cargo("check").output().unwrap();
        let errors = String::from_utf8_lossy(&check.stderr);
        assert!(
            is_breaking || check.status.success(),
            "{}\n{errors}",
            mutant.account
        );
        harmless += usize::from(!is_breaking);
        caught += usize::from(!check.status.success());
    }
    assert!(harmless > 3 && caught > 3, "{harmless} and {caught}");
}
