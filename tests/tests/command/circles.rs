//! No modules that lie side by side import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use upi_tests::files::{checkout, files_under};

use crate::layers::{code_lines, names_after};

/// For each module of a folder, the others that it names.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// `folder` is a path of modules from the crate's root.
fn imports_among(sources: &Path, folder: &Path) -> Imports {
    let from_root: String = folder
        .iter()
        .map(|name| format!("{}::", name.display()))
        .collect();
    let mut imports = Imports::new();
    for file in files_under(&sources.join(folder)) {
        let path = file
            .strip_prefix(sources.join(folder))
            .unwrap()
            .with_extension("");
        let modules = Vec::from_iter(path.iter().filter(|name| *name != "mod"));
        let Some(module) = modules.first().map(|name| name.display().to_string()) else {
            continue;
        };
        let source = std::fs::read_to_string(&file).unwrap();
        let prefixes = [
            format!("crate::{from_root}"),
            "super::".repeat(modules.len()),
        ];
        let lines = code_lines(&source);
        let names =
            lines.flat_map(|line| prefixes.iter().flat_map(|prefix| names_after(prefix, line)));
        let others = names.filter(|name| *name != module).map(str::to_owned);
        imports.entry(module.clone()).or_default().extend(others);
    }
    imports
}

/// What is left once each module is taken away that names none of the remaining ones.
fn in_or_above_a_circle(mut imports: Imports) -> Vec<String> {
    loop {
        let is_free =
            |named: &BTreeSet<String>| named.iter().all(|name| !imports.contains_key(name));
        let free = imports.iter().find(|(_, named)| is_free(named));
        match free.map(|(module, _)| module.clone()) {
            Some(module) => imports.remove(&module),
            None => return imports.into_keys().collect(),
        };
    }
}

#[test]
fn no_folder_has_a_circle() {
    let mut circles = Vec::new();
    for name in [
        "upi-codegen",
        "upi-core",
        "upi-macros",
        "upi-standards",
        "upi-cli",
    ] {
        let sources = checkout(name).join("src");
        let files = files_under(&sources);
        let folders = BTreeSet::from_iter(files.iter().map(|file| file.parent().unwrap()));
        for folder in folders {
            let imports = imports_among(&sources, folder.strip_prefix(&sources).unwrap());
            let modules = in_or_above_a_circle(imports);
            circles.extend(
                (!modules.is_empty()).then(|| format!("{}: {modules:?}", folder.display())),
            );
        }
    }
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn a_planted_circle_is_noticed() {
    let desk = upi_tests::command::Desk::default();
    desk.write("emit/a.rs", "use super::b::B;");
    desk.write("emit/b/mod.rs", "mod inner;");
    desk.write("emit/b/inner.rs", "use super::super::c::C;");
    desk.write("emit/c.rs", "use super::d::D;");
    desk.write("emit/d.rs", "");
    let circle = || in_or_above_a_circle(imports_among(&desk.path(""), Path::new("emit")));
    assert_eq!(circle(), [""; 0]);
    desk.write("emit/c.rs", "fn c() { crate::emit::a::a() }");
    assert_eq!(circle(), ["a", "b", "c"]);
}
