//! The command's modules depend on each other in one direction only.

use upi_tests::files::{checkout, files_under};

const LAYERS: [&str; 6] = ["read", "map", "run", "write", "commands", "serve"];

#[test]
fn no_module_uses_a_later_one_and_the_reader_knows_no_product() {
    for (position, layer) in LAYERS.iter().enumerate() {
        let later = LAYERS[position + 1..]
            .iter()
            .map(|later| format!("crate::{later}"));
        let forbidden: Vec<_> = later
            .chain(["crate::{".into()])
            .chain((position == 0).then(|| "upi_core".into()))
            .collect();
        for file in files_under(&checkout("upi-cli/src").join(layer)) {
            let source = std::fs::read_to_string(&file).unwrap();
            for path in &forbidden {
                assert!(!source.contains(path), "{} uses {path}", file.display());
            }
        }
    }
}
