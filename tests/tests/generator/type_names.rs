//! What generated types are called, and which of them convert.

use std::collections::{BTreeMap, BTreeSet};

use upi_codegen::{Config, Generated};

use crate::{Release, file};

fn defined_names(text: &str) -> impl Iterator<Item = &str> {
    let definitions = text.lines().filter_map(|line| {
        line.strip_prefix("pub struct ")
            .or(line.strip_prefix("pub enum "))
    });
    definitions.filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next())
}

fn ends_in_a_digest(name: &str) -> bool {
    let digest = name.rsplit_once('X').map_or("", |(_, digest)| digest);
    digest.len() >= 4 && digest.chars().all(|c| matches!(c, '0'..='9' | 'a'..='f'))
}

/// The paths in `parts` that a file exports.
fn shared_paths(text: &str) -> impl Iterator<Item = &str> {
    let exports = text
        .lines()
        .filter_map(|line| line.strip_prefix("pub use parts::"));
    exports.filter_map(|rest| rest.split([' ', ';']).next())
}

/// Called by the test that generates the catalogue, which is slow.
pub fn assert_named_as_a_person_would(generated: &Generated) {
    assert!(ends_in_a_digest("IsinAttributesX10d8"));
    let files = BTreeMap::from_iter(generated.files());
    for (path, text) in &files {
        let digested = Vec::from_iter(defined_names(text).filter(|name| ends_in_a_digest(name)));
        assert!(digested.is_empty(), "{path}: {digested:?}");
        let Some((product, _)) = path
            .rsplit_once("/v")
            .filter(|_| text.contains("pub struct Record "))
        else {
            continue;
        };
        let request = files[&*format!("{product}.rs")];
        let shared = BTreeSet::from_iter(shared_paths(request).chain(shared_paths(text)));
        let shared = shared.iter().filter_map(|path| path.rsplit("::").next());
        let mut names = Vec::from_iter(
            shared
                .chain(defined_names(request))
                .chain(defined_names(text)),
        );
        names.sort_unstable();
        let twice = Vec::from_iter(names.windows(2).filter(|pair| pair[0] == pair[1]));
        assert!(twice.is_empty(), "{path}: {twice:?}");
    }
}

#[test]
fn no_type_has_a_digest_or_a_namesake_in_its_product() {
    assert_named_as_a_person_would(&Config::new().generate().unwrap());
}

#[test]
fn a_types_home_does_not_depend_on_what_is_left_out() {
    let all = Config::new().generate().unwrap();
    let one = Config::new()
        .only("Foreign_Exchange.Option.NDO")
        .generate()
        .unwrap();
    for path in [
        "upi/foreign_exchange/option/ndo.rs",
        "upi/foreign_exchange/option/ndo/v1.rs",
    ] {
        assert_eq!(file(&one, path), file(&all, path));
    }
}

#[test]
fn a_name_without_its_level_chooses_both() {
    let generated = Config::new()
        .only("Foreign_Exchange.Forward.NDF")
        .generate()
        .unwrap();
    let products = generated
        .files()
        .filter(|(path, _)| path.ends_with("/ndf.rs"));
    assert_eq!(products.count(), 2);
}

#[test]
fn a_shape_that_has_no_name_takes_its_attributes() {
    let release = Release::new().add_ndo_value("ValuationMethodorTrigger", "Cliquet");
    let config = release.config();
    let generated = config.allow_drift(true).generate().unwrap();
    let product = file(&generated, "upi/foreign_exchange/option/ndo.rs");
    assert!(defined_names(product).any(|name| name == "ValuationMethodOrTrigger"));
}
