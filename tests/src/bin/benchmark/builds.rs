//! What a build costs.

use std::fs;
use std::path::{Path, PathBuf};

use upi_tests::files::{checkout, copy_templates, edit_json, files_under};
use upi_tests::scratch::{Crate, cargo, dependency};

use crate::measure::{Cost, cost};
use crate::{Bench, row};

/// The command is built from a copy, so that one template can change.
pub fn copy_of_templates(bench: &Bench) -> PathBuf {
    let (copy, marker) = (bench.path("templates"), bench.path("templates.origin"));
    let origin = bench.templates.display().to_string();
    if fs::read_to_string(&marker).ok().as_ref() != Some(&origin) {
        _ = fs::remove_dir_all(&copy);
        copy_templates(&bench.templates, &copy);
        fs::write(marker, origin).unwrap();
    }
    copy
}

pub fn release(bench: &Bench, target: &str, templates: Option<&Path>) -> Cost {
    let mut build = cargo(&checkout(""), "build --release -p upi-cli");
    cost(build.env("CARGO_TARGET_DIR", bench.path(target)).env("UPI_TEMPLATES", templates.unwrap_or(Path::new(""))))
}

pub fn builds(bench: &Bench) {
    cost(&mut cargo(&checkout(""), "fetch"));
    ["bundled", "catalogue", "minimal-target", "templates"]
        .iter()
        .for_each(|folder| _ = fs::remove_dir_all(bench.path(folder)));
    _ = fs::remove_file(bench.path("templates.origin"));
    let templates = copy_of_templates(bench);
    row("Clean release build of `upi-cli`, bundled", release(bench, "bundled", None), "", None);
    row("The same with the whole catalogue", release(bench, "catalogue", Some(&templates)), "", None);

    let request = files_under(&templates.join("UPI"))
        .into_iter()
        .find(|path| path.to_string_lossy().contains("Request."))
        .unwrap();
    edit_json(&request, |template| {
        let attributes = template["properties"]["Attributes"]["properties"].as_object_mut().unwrap();
        attributes.values_mut().for_each(|attribute| attribute["description"] = "Changed.".into());
    });
    row("Its rebuild after one template changes", release(bench, "catalogue", Some(&templates)), "", None);

    let with_products = dependency("upi-core", "upi-core").replace("false", "true");
    let minimal = Crate::new(bench.path("minimal"), bench.path("minimal-target"), &with_products);
    let built = cost(
        &mut minimal
            .write("src/main.rs", "fn main() { println!(\"{}\", upi_core::CATALOGUE.products().len()); }")
            .cargo("build"),
    );
    let crates = fs::read_to_string(minimal.folder.join("Cargo.lock")).unwrap().matches("[[package]]").count() - 1;
    row(&format!("Clean debug build of a crate that uses `upi-core` ({crates} crates)"), built, "", None);
}
