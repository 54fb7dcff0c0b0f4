//! Tells the tests what they can run on, so that the others show as skipped.

use std::path::Path;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(shared, catalogue)");
    println!("cargo::rerun-if-env-changed=UPI_TEMPLATES");
    let level = std::env::var("OPT_LEVEL").unwrap_or_default();
    println!("cargo::rustc-env=OPT_LEVEL={level}");
    // While the file is missing, Cargo runs this again on every build, and so sees it arrive.
    println!("cargo::rerun-if-changed=../../shared/README.md");
    if Path::new("../../shared/README.md").exists() {
        println!("cargo::rustc-cfg=shared");
        if std::env::var_os("UPI_TEMPLATES").is_some_and(|folder| !folder.is_empty()) {
            println!("cargo::rustc-cfg=catalogue");
        }
    }
}
