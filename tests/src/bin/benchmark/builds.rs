//! What a build costs, beside the last release.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use upi_tests::files::{checkout, copy_templates, edit_json, files_under};
use upi_tests::scratch::cargo;

use crate::measure::{Cost, cost};
use crate::{Bench, compare};

const RELEASE: &str = "cbe82dd";
const WITHOUT_SERVER: &str = " --no-default-features";

/// The command is built from a copy, so that one template can change.
fn copy_of_templates(bench: &Bench) -> PathBuf {
    let (copy, marker) = (bench.path("templates"), bench.path("templates.origin"));
    let origin = bench.templates.display().to_string();
    if fs::read_to_string(&marker).ok().as_ref() != Some(&origin) {
        bench.remove("templates");
        copy_templates(&bench.templates, &copy);
        fs::write(marker, origin).unwrap();
    }
    copy
}

fn build(bench: &Bench, sources: PathBuf, target: &str, flags: &str) -> Cost {
    cost(&mut cargo(&sources, "fetch"));
    let mut build = cargo(&sources, &format!("build --release -p upi-cli{flags}"));
    cost(
        build
            .env("CARGO_TARGET_DIR", bench.path(target))
            .env("UPI_TEMPLATES", copy_of_templates(bench)),
    )
}

pub fn ours(bench: &Bench) -> Cost {
    build(bench, checkout(""), "catalogue", WITHOUT_SERVER)
}

pub fn with_server(bench: &Bench) -> Cost {
    build(bench, checkout(""), "catalogue", "")
}

pub fn released(bench: &Bench) -> Cost {
    let sources = bench.path("released-sources");
    if !sources.exists() {
        cost(
            Command::new("git")
                .arg("clone")
                .arg(checkout(""))
                .arg(&sources),
        );
        cost(
            Command::new("git")
                .args(["checkout", RELEASE])
                .current_dir(&sources),
        );
    }
    build(bench, sources, "released", WITHOUT_SERVER)
}

pub fn builds(bench: &Bench) {
    ["catalogue", "released", "templates.origin"]
        .iter()
        .for_each(|name| bench.remove(name));
    compare(
        "Clean release build of the whole catalogue, without the server, beside the release",
        ours(bench),
        released(bench),
    );
    let is_request =
        |path: &PathBuf| path.ends_with("Request.Foreign_Exchange.Option.NDO.UPI.json");
    edit_json(
        &files_under(&bench.path("templates"))
            .into_iter()
            .find(is_request)
            .unwrap(),
        |template| {
            template["properties"]["Attributes"]["properties"]["ValuationMethodorTrigger"]["enum"]
                .as_array_mut()
                .unwrap()
                .pop();
        },
    );
    compare(
        "Its rebuild after one template loses a value",
        ours(bench),
        released(bench),
    );
}
