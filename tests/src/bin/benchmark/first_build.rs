//! The wait of a user whose crate has six products, beside typify's macro on the same templates.

use std::path::PathBuf;

use upi_tests::files::{copy_templates, edit_json, files_under};
use upi_tests::scratch::{Crate, dependency};

use crate::measure::{Cost, best_of, cost};
use crate::{Bench, compare, peer};

const PRODUCTS: [&str; 6] = [
    "Foreign_Exchange.Forward.NDF.UPI",
    "Foreign_Exchange.Option.NDO.UPI",
    "Rates.Swap.Fixed_Float.UPI",
    "Rates.Option.Swaption.UPI",
    "Credit.Swap.Corporate.UPI",
    "Equity.Option.Single_Name.UPI",
];
const CHANGING: &str =
    "first-build/dsb/UPI/Foreign_Exchange/Request.Foreign_Exchange.Option.NDO.UPI.json";

/// A crate with a target folder of its own, which starts empty.
fn new_crate(bench: &Bench, name: &str, dependencies: &str) -> Crate {
    let folder = bench.path("first-build").join(name);
    Crate::new(folder.clone(), folder.join("target"), dependencies)
}

fn ours(bench: &Bench) -> Crate {
    let dependencies = [
        dependency("upi-core", "upi-core"),
        dependency("upi-codegen", "upi-codegen"),
    ];
    let user = new_crate(bench, "ours", &dependencies.join("[build-dependencies]\n"));
    let config = format!(
        "upi_codegen::Config::new().templates(\"../dsb\").only({:?})",
        PRODUCTS.join(",")
    );
    user.write("build.rs", format!("fn main() {{ {config}.build(); }}"));
    user.write(
        "src/lib.rs",
        r#"include!(concat!(env!("OUT_DIR"), "/upi/mod.rs"));"#,
    );
    user
}

/// Gives the peer each template that it does not yet have in its present form.
fn hand_over_templates(bench: &Bench, user: &Crate) {
    let is_wanted = |path: &PathBuf| {
        let name = path.to_string_lossy();
        PRODUCTS.iter().any(|product| name.contains(product))
    };
    let templates = files_under(&bench.path("first-build/dsb/UPI"));
    let mut library = "#![allow(warnings)]\n".to_owned();
    for (number, path) in templates.into_iter().filter(is_wanted).enumerate() {
        let name = format!("t{number}.json");
        let template = peer::readable(&path).to_string();
        if std::fs::read_to_string(user.folder.join(&name))
            .ok()
            .as_ref()
            != Some(&template)
        {
            user.write(&name, template);
        }
        library += &format!("pub mod t{number} {{ typify::import_types!({name:?}); }}\n");
    }
    if !user.folder.join("src/lib.rs").exists() {
        user.write("src/lib.rs", library);
    }
}

/// In Cargo's default profile, which is incremental.
fn build(user: &Crate) -> Cost {
    cost(user.cargo("build").env_remove("CARGO_INCREMENTAL"))
}

fn build_from_nothing(user: &Crate) -> Cost {
    cost(&mut user.cargo("fetch"));
    cost(&mut user.cargo("clean"));
    build(user)
}

pub fn first_build(bench: &Bench) {
    bench.remove("first-build");
    copy_templates(&bench.templates, &bench.path("first-build/dsb"));
    let ours = ours(bench);
    let peers = new_crate(
        bench,
        "peer",
        &format!("typify = \"0.8\"\n{}", peer::DEPENDENCIES),
    );
    hand_over_templates(bench, &peers);
    let [upi, peer] = best_of(
        2,
        [&mut || build_from_nothing(&ours), &mut || {
            build_from_nothing(&peers)
        }],
    );
    compare(
        "The first debug build of a crate with six products",
        upi,
        peer,
    );

    let lose_a_value = || {
        edit_json(&bench.path(CHANGING), |template| {
            let valuation =
                &mut template["properties"]["Attributes"]["properties"]["ValuationMethodorTrigger"];
            valuation["enum"].as_array_mut().unwrap().pop();
        });
        hand_over_templates(bench, &peers);
    };
    let mut ours_again = || {
        lose_a_value();
        build(&ours)
    };
    let [upi, peer] = best_of(3, [&mut ours_again, &mut || build(&peers)]);
    compare(
        "Its next build, after one template loses a value",
        upi,
        peer,
    );
}
