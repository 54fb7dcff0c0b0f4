//! The modules of the generator, the runtime and the command depend on each other in one direction only.

use std::path::Path;

use upi_tests::files::{checkout, files_under};

const GENERATOR: &[&str] = &[
    "order",
    "parallel",
    "json",
    "problem",
    "source",
    "identifiers",
    "version",
    "rules",
    "model",
    "ir",
    "check",
    "review",
    "plan",
    "naming",
    "emit",
    "output",
    "diff",
    "generate",
    "environment",
    "config",
    "tests",
];
/// `__scalar` and `__serde` are macros of `typed`, and `CATALOGUE` is generated. Their paths start at the root.
const CORE: &[&str] = &[
    "as_json",
    "error",
    "values",
    "evidence",
    "json",
    "schema",
    "header",
    "describe",
    "__scalar",
    "__serde",
    "typed",
    "lookup",
    "run",
    "compat",
    "backwards",
    "product_info",
    "derive",
    "fast",
    "reference",
    "catalogue",
    "CATALOGUE",
    "library",
];
const COMMAND: &[&str] = &[
    "cache",
    "read",
    "vocabulary",
    "sheet",
    "columns",
    "request",
    "draft",
    "run",
    "check",
    "write",
    "commands",
    "serve",
];

/// The lines before the file's tests, without comments.
pub fn code_lines(source: &str) -> impl Iterator<Item = &str> {
    source
        .lines()
        .take_while(|line| *line != "mod tests {")
        .filter(|line| !line.trim_start().starts_with("//"))
}

/// What follows each `prefix` in the line. `$crate` in a macro, and a path in quotes, speak for other code.
pub fn names_after<'a>(prefix: &str, line: &'a str) -> Vec<&'a str> {
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let mut names = Vec::new();
    for (start, _) in line.match_indices(prefix) {
        if !line[..start].ends_with(['$', '"']) {
            let rest = &line[start + prefix.len()..];
            names.extend(rest.split(|character| !is_in_name(character)).next());
        }
    }
    names
}

/// The lines that name anything at the crate's root but the `allowed` modules. A re-export or a
/// `crate::{…}` would hide where a name comes from, so those count too.
/// `depth` is the number of `super`s that lead from the file to the root.
fn upward_lines<'a>(source: &'a str, depth: usize, allowed: &[&str]) -> Vec<&'a str> {
    let to_root = "super::".repeat(depth);
    let points_up = |line: &&str| {
        let mut names = names_after("crate::", line);
        // In an inline module, which is indented, `super` leads one step less far.
        if !line.starts_with(' ') {
            names.extend(names_after(&to_root, line));
        }
        names.iter().any(|name| !allowed.contains(name))
    };
    code_lines(source).filter(points_up).collect()
}

fn assert_layered(sources: &Path, layers: &[&str]) {
    for file in files_under(sources) {
        let path = file.strip_prefix(sources).unwrap().with_extension("");
        let modules = Vec::from_iter(path.iter().filter(|name| *name != "mod"));
        let layer = modules[0].to_str().unwrap();
        // `fast/samples` is compiled for tests only.
        if ["lib", "main"].contains(&layer) || path.ends_with("fast/samples") {
            continue;
        }
        let position = layers.iter().position(|known| *known == layer);
        let position =
            position.unwrap_or_else(|| panic!("give `{layer}` a place among the layers"));
        let source = std::fs::read_to_string(&file).unwrap();
        let lines = upward_lines(&source, modules.len(), &layers[..=position]);
        assert!(lines.is_empty(), "{} has {lines:#?}", file.display());
    }
}

fn assert_never_names_upi_core(sources: &Path) {
    for file in files_under(sources) {
        let source = std::fs::read_to_string(&file).unwrap();
        let line = code_lines(&source).find(|line| line.contains("upi_core::"));
        assert_eq!(line, None, "{}", file.display());
    }
}

#[test]
fn no_module_of_the_generator_uses_a_later_one() {
    assert_layered(&checkout("upi-codegen/src"), GENERATOR);
}

#[test]
fn no_module_of_the_runtime_uses_a_later_one() {
    let sources = checkout("upi-core/src");
    assert_layered(&sources, CORE);
    // The crate knows itself under this name, for the sake of generated code.
    assert_never_names_upi_core(&sources);
}

#[test]
fn no_module_of_the_command_uses_a_later_one_and_the_reader_knows_no_product() {
    let sources = checkout("upi-cli/src");
    assert_layered(&sources, COMMAND);
    assert_never_names_upi_core(&sources.join("read"));
}

#[test]
fn each_way_to_reach_a_later_module_is_noticed() {
    let is_noticed = |line| !upward_lines(line, 2, &["values", "json"]).is_empty();
    assert!(is_noticed("use crate::schema::Schema;"));
    assert!(is_noticed("    let all = crate::CATALOGUE.products();"));
    assert!(is_noticed("use crate::{json, schema};"));
    assert!(is_noticed("use super::super::schema::Schema;"));
    assert!(!is_noticed("use crate::values::Cfi;"));
    assert!(!is_noticed("use super::Tape;"));
    assert!(!is_noticed("/// See [`crate::Catalogue`]."));
}
