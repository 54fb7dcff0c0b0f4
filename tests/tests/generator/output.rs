//! What is generated, and how it reaches a folder.

use std::fs;

use upi_codegen::{Config, Generated};
use upi_tests::files::files_under;

use crate::{Release, file};

/// The types and constants that a file exports or defines, without where they come from.
pub fn public_names(text: &str) -> std::collections::BTreeSet<&str> {
    let mut names = std::collections::BTreeSet::new();
    for item in text.split("\npub ").skip(1) {
        let words = |text| str::split(text, |c: char| !c.is_alphanumeric() && c != '_');
        match item.strip_prefix("use ") {
            Some(rest) => {
                let paths = rest.split(';').next().unwrap().split(',');
                names.extend(paths.filter_map(|path| words(path).rfind(|word| !word.is_empty())));
            }
            None => names.extend(words(item).nth(1)),
        }
    }
    names
}

fn is_product(path: &str) -> bool {
    path.matches('/').count() == 3 && (path.starts_with("upi/") || path.starts_with("isin/"))
}

fn assert_others_keep_their_names(before: &Generated, after: &Generated) {
    let others: Vec<_> = before
        .files()
        .filter(|(path, _)| is_product(path) && !path.ends_with("ndo.rs"))
        .collect();
    assert_eq!(others.len(), 5);
    for (path, text) in others {
        assert_eq!(
            public_names(text),
            public_names(file(after, path)),
            "{path}"
        );
    }
}

#[test]
fn the_output_is_the_same_from_any_folder() {
    let (first, second) = (Release::new().generate(), Release::new().generate());
    assert!(first.files().eq(second.files()));
}

#[test]
fn a_new_product_or_value_renames_nothing_elsewhere() {
    let without_ndo = ["*.Forward.*", "Rates.*", "Commodities.*"]
        .into_iter()
        .fold(Config::new(), Config::only)
        .generate()
        .unwrap();
    let all = Config::new().generate().unwrap();
    assert_others_keep_their_names(&without_ndo, &all);
    let widened = Release::new()
        .add_ndo_value("OptionType", "BOTH")
        .config()
        .allow_drift(true)
        .generate()
        .unwrap();
    assert_others_keep_their_names(&all, &widened);
    assert_eq!(file(&all, "codes.rs"), file(&widened, "codes.rs"));
}

#[test]
fn only_what_is_asked_for_is_generated() {
    let generated = Config::new()
        .only("Foreign_Exchange.Option.*")
        .generate()
        .unwrap();
    assert_eq!(
        generated
            .files()
            .map(|(path, _)| path)
            .filter(|path| is_product(path))
            .collect::<Vec<_>>(),
        ["upi/foreign_exchange/option/ndo.rs"]
    );
    assert!(
        Config::new()
            .only("Foreign_Exchange.Optoin.NDO.UPI")
            .generate()
            .unwrap_err()
            .to_string()
            .contains("matches no product; did you mean")
    );
}

#[test]
fn only_changed_files_are_written_and_only_ours_are_removed() {
    let (release, ndo) = (Release::new(), "upi/foreign_exchange/option/ndo.rs");
    let out = release.0.path("out");
    release.generate().write_to(&out).unwrap();
    release.0.write("out/upi/notes.rs", "// mine");
    assert!(release.generate().write_to(&out).unwrap().is_empty());

    let changes = release
        .config()
        .only("*.Forward.*")
        .generate()
        .unwrap()
        .write_to(&out)
        .unwrap();
    assert!(changes.removed.iter().any(|path| path == ndo) && !out.join(ndo).exists());
    assert!(
        !changes
            .written
            .iter()
            .any(|path| path.ends_with("vol_var.rs") || path.starts_with("codes/"))
    );
    assert_eq!(release.0.read("out/upi/notes.rs"), "// mine");
}

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let release = Release::new();
    let out = release.0.path("out");
    release
        .config()
        .only("*.Forward.*")
        .generate()
        .unwrap()
        .write_to(&out)
        .unwrap();
    let contents = || {
        files_under(&out)
            .into_iter()
            .map(|path| (fs::read(&path).unwrap(), path))
            .collect::<Vec<_>>()
    };
    // First a file where a folder must go, then one of the user's where one of ours must.
    for (obstacle, cause) in [
        ("out/upi/rates", "rates"),
        ("out/mod.rs", "was not generated"),
    ] {
        release.0.write(obstacle, "// mine");
        let before = contents();
        assert!(
            release
                .generate()
                .write_to(&out)
                .unwrap_err()
                .to_string()
                .contains(cause)
        );
        assert!(before == contents());
    }
}

#[test]
#[cfg_attr(
    any(catalogue, not(shared)),
    ignore = "needs ../shared, and the build with the bundled templates"
)]
fn a_person_can_read_the_catalogues_code() {
    let generated = Config::new()
        .templates(upi_tests::files::shared("dsb/2026-07"))
        .generate()
        .unwrap();
    for (path, text) in generated.files() {
        assert!(
            path.starts_with("codes/") || text.lines().count() <= 2000,
            "{path} is long"
        );
        for eyesore in ["super::super::super", "shape_", "\\\":"] {
            assert!(!text.contains(eyesore), "{eyesore} in {path}");
        }
    }
    crate::type_names::assert_named_as_a_person_would(&generated);
    // Of 144 between lists with the same codes, six would give `OPTL` another meaning.
    assert_eq!(
        file(&generated, "conversions.rs")
            .matches("rt::widens!")
            .count(),
        138
    );
    let products: Vec<_> = generated
        .files()
        .filter(|(path, _)| is_product(path))
        .collect();
    assert_eq!(
        products
            .iter()
            .filter(|(_, text)| text.contains("Request::builder()"))
            .count(),
        220
    );
    assert!(
        file(&generated, "upi/commodities/swap/swap.rs").contains("BaseProduct::AGRICULTURAL_")
    );
}
