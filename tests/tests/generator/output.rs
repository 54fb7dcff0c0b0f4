//! What is generated, and how it reaches a folder.

use std::fs;

use upi_codegen::{Config, Generated};
use upi_tests::files::files_under;

use crate::{Release, file};

/// The names that a file exports or defines, without where they come from.
fn public_names(text: &str) -> Vec<&str> {
    let lines = text.lines().map(str::trim).filter(|line| line.starts_with("pub "));
    lines.map(|line| if line.starts_with("pub use") { line.rsplit([':', ' ']).next().unwrap() } else { line }).collect()
}

fn assert_others_keep_their_names(before: &Generated, after: &Generated) {
    let others: Vec<_> =
        before.files().filter(|(path, _)| path.matches('/').count() == 3 && !path.ends_with("ndo.rs")).collect();
    assert_eq!(others.len(), 5);
    for (path, text) in others {
        assert_eq!(public_names(text), public_names(file(after, path)), "{path}");
    }
}

#[test]
fn the_output_is_the_same_from_any_folder() {
    assert!(Config::new().generate().unwrap().files().eq(Release::new().generate().files()));
}

#[test]
fn a_new_product_or_value_renames_nothing_elsewhere() {
    let without_ndo =
        ["*.Forward.*", "Rates.*", "Commodities.*"].into_iter().fold(Config::new(), Config::only).generate().unwrap();
    let all = Config::new().generate().unwrap();
    assert_others_keep_their_names(&without_ndo, &all);
    let widened = Release::new().add_ndo_value("OptionType", "BOTH").config().allow_drift(true).generate().unwrap();
    assert_others_keep_their_names(&all, &widened);
    assert_eq!(file(&all, "codes.rs"), file(&widened, "codes.rs"));
}

#[test]
fn only_what_is_asked_for_is_generated() {
    let generated = Config::new().only("Foreign_Exchange.Option.*").generate().unwrap();
    assert_eq!(
        generated.files().map(|(path, _)| path).filter(|path| path.matches('/').count() == 3).collect::<Vec<_>>(),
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

    let changes = release.config().only("*.Forward.*").generate().unwrap().write_to(&out).unwrap();
    assert!(changes.removed.iter().any(|path| path == ndo) && !out.join(ndo).exists());
    assert!(!changes.written.iter().any(|path| path.ends_with("vol_var.rs") || path.starts_with("codes/")));
    assert_eq!(release.0.read("out/upi/notes.rs"), "// mine");
}

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let release = Release::new();
    let out = release.0.path("out");
    release.config().only("*.Forward.*").generate().unwrap().write_to(&out).unwrap();
    let contents = || files_under(&out).into_iter().map(|path| (fs::read(&path).unwrap(), path)).collect::<Vec<_>>();
    // First a file where a folder must go, then one of the user's where one of ours must.
    for (obstacle, cause) in [("out/upi/rates", "rates"), ("out/mod.rs", "was not generated")] {
        release.0.write(obstacle, "// mine");
        let before = contents();
        assert!(release.generate().write_to(&out).unwrap_err().to_string().contains(cause));
        assert!(before == contents());
    }
}
