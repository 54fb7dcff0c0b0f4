//! Crates outside the workspace, built with Cargo as a user builds them.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::json;
use upi_codegen::Config;
use upi_tests::command::{Desk, Output};
use upi_tests::files::{checkout, copy_templates, edit_json, next_release, shared, shared_text};
use upi_tests::scratch::{Crate, dependency};

const BUILD_SCRIPT: &str = r#"fn main() { upi_codegen::Config::new().templates("dsb").rules("rules").only("*.NDO.*").build(); }"#;

const PROGRAM: &str = r#"
#![deny(warnings)]

mod products {
    include!(concat!(env!("OUT_DIR"), "/upi/mod.rs"));
}
use products::codes::Currency;
use products::upi::foreign_exchange::option::ndo;

#[derive(upi_core::Cfi, upi_core::ShortName)]
#[cfi("JFTXF{delivery}", delivery = match is_cash { true => "C", false => "P" })]
#[short_name("NA/Fwd {currency}")]
struct Forward { is_cash: bool, currency: Currency }

fn main() {
    let forward = Forward { is_cash: true, currency: Currency::EUR };
    println!("{} {}", forward.cfi(), forward.short_name());
    let mut request = ndo::Request::from_json(ndo::PRODUCT.example()).unwrap();
    request.valuation_method_or_trigger = *ndo::ValuationMethodOrTrigger::ALL.last().unwrap();
    println!("{:?} {:?}", request.valuation_method_or_trigger, request.derive().unwrap());
}
"#;

const ROUND_TRIP: &str = r#"
#![deny(warnings)]

mod products;

fn main() {
    let request = products::AnyRequest::from_json(include_str!("request.json")).unwrap();
    assert!(request.derive().unwrap().to_json().contains("\"é\":{}"));
    println!("{}", request.to_json().unwrap());
}
"#;

fn target(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn run(mut command: Command) -> Output {
    Output::of(&mut command, b"")
}

fn add_valuation(templates: &Path, value: &str) {
    for name in [
        "Request.Foreign_Exchange.Option.NDO.UPI.json",
        "Foreign_Exchange.Option.NDO.UPI.V1.json",
    ] {
        edit_json(
            &templates.join("UPI/Foreign_Exchange").join(name),
            |template| {
                template["properties"]["Attributes"]["properties"]["ValuationMethodorTrigger"]["enum"]
                .as_array_mut()
                .unwrap()
                .push(value.into());
            },
        );
    }
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn a_crate_follows_its_own_templates_and_rules() {
    let (desk, dependencies) = (
        Desk::default(),
        [
            dependency("upi-core", "upi-core"),
            dependency("upi-codegen", "upi-codegen"),
        ],
    );
    let user = Crate::new(
        desk.path("user"),
        target("downstream"),
        &dependencies.join("[build-dependencies]\n"),
    );
    let templates = user.folder.join("dsb");
    copy_templates(&checkout("templates"), &templates);
    let manifest = std::fs::read_to_string(user.folder.join("Cargo.toml")).unwrap();
    user.write(
        "Cargo.toml",
        manifest.replace("[package]", "[package]\nbuild = \"make/types.rs\""),
    );
    user.write("make/types.rs", BUILD_SCRIPT)
        .write("src/main.rs", PROGRAM);
    user.write(
        "rules/ndo.json",
        r#"{"product": "Foreign_Exchange.Option.NDO", "let": {"word": "Own"}}"#,
    );
    run(user.cargo("run"))
        .ends(0)
        .says("JFTXFC NA/Fwd EUR")
        .says("NA/O Own Call EUR USD");

    user.write("README.md", "Nothing that the generator reads.");
    run(user.cargo("build --verbose"))
        .ends(0)
        .says("Fresh user");

    add_valuation(&templates, "Barrier");
    run(user.cargo("run"))
        .ends(0)
        .says("\nBarrier ")
        .says("HFTABC");
    add_valuation(&templates, "Cliquet");
    run(user.cargo("run"))
        .ends(101)
        .says("the table `valuation` misses `Cliquet`, which the template allows");
    user.write(
        "rules/cliquet.json",
        r#"{"table": "valuation", "rows": {"Cliquet": "{unresolved}"}}"#,
    );
    run(user.cargo("run"))
        .ends(0)
        .says(r#""Unresolved":["ClassificationType"]"#);
    std::fs::remove_file(user.folder.join("rules/cliquet.json")).unwrap();
    run(user.cargo("run")).ends(101).says("misses `Cliquet`");

    // A release that arrives with old modification times is seen once its folder is touched.
    copy_templates(&checkout("templates"), &templates);
    run(user.cargo("run")).ends(0);
    add_valuation(&templates, "Barrier");
    let age = |path: &Path, time| {
        std::fs::File::open(path)
            .unwrap()
            .set_modified(time)
            .unwrap()
    };
    upi_tests::files::files_under(&templates)
        .iter()
        .for_each(|file| age(file, std::time::UNIX_EPOCH));
    assert!(!run(user.cargo("run")).ends(0).out.contains("Barrier"));
    age(&templates, std::time::SystemTime::now());
    run(user.cargo("run")).ends(0).says("\nBarrier ");
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn awkward_names_and_shapes_compile() {
    let (desk, closed) = (
        Desk::default(),
        |properties| json!({"type": "object", "properties": properties, "additionalProperties": false}),
    );
    let user = Crate::new(
        desk.path("awkward"),
        target("downstream"),
        &dependency("upi-core", "upi-core"),
    );
    let texts = json!({"type": "string", "enum": ["", "a b", "a-b", "A B", "Self", "1", "é", "\"\\", "ALL", "as_str", "title", "{x}", "None", "_"]});
    let properties = json!({
        "type": texts, "self": {"$ref": "../../codesets/String.json"}, "Option": {"type": "integer", "enum": [-1, 1]},
        "1st": {"type": "boolean", "enum": [true, false]}, "a-b": {"type": "boolean"}, "a_b": {"type": "number", "maximum": 1.5}, "é": closed(json!({})),
        "Request": {"type": "object", "properties": {"extra": {"type": "string", "maxLength": 3}}},
        "Vec": {"type": "array", "items": {"type": "array", "items": closed(json!({"node": texts, "tape": texts}))}},
        "Result": {"oneOf": [{"type": "string", "title": "Self"}, {"type": "integer"}, closed(json!({"value": {"type": "boolean"}}))]},
    });
    copy_templates(&checkout("templates"), &desk.path("dsb"));
    desk.write("dsb/codesets/String.json", texts.to_string());
    for name in [
        "Request.Foreign_Exchange.Option.NDO.UPI.json",
        "Foreign_Exchange.Option.NDO.UPI.V1.json",
    ] {
        edit_json(
            &desk.path("dsb/UPI/Foreign_Exchange").join(name),
            |template| {
                template["properties"]["Attributes"]["properties"]
                    .as_object_mut()
                    .unwrap()
                    .extend(properties.as_object().unwrap().clone());
            },
        );
    }
    let generated = Config::new()
        .templates(desk.path("dsb"))
        .only("*.NDO.*")
        .generate()
        .unwrap();
    generated
        .write_to(user.folder.join("src/products"))
        .unwrap();
    let attributes = json!({"type": "\"\\", "self": "é", "Option": -1, "1st": true, "é": {}, "Request": {"more": 1}, "Vec": [[{"node": ""}]], "Result": 3});
    let request = upi_tests::with(upi_tests::ndo(), attributes);
    user.write("src/request.json", request.to_string())
        .write("src/main.rs", ROUND_TRIP);
    assert_eq!(run(user.cargo("run")).ends(0).documents(), [request]);
}

#[test]
#[cfg_attr(catalogue, ignore = "the build with the bundled templates runs it")]
fn a_released_program_runs_on_its_own_templates_generated_again() {
    let (desk, own) = (Desk::default(), checkout("tests/fixtures/e790443"));
    let user = Crate::new(
        desk.path("again"),
        target("downstream"),
        &dependency("upi-core", "upi-core"),
    );
    let config = Config::new().templates(own.join("templates"));
    let generated = config.rules(own.join("rules")).generate().unwrap();
    generated
        .write_to(user.folder.join("src/products"))
        .unwrap();
    user.write(
        "src/program.rs",
        include_str!("../fixtures/e790443/program.rs"),
    )
    .write(
        "src/main.rs",
        "mod products;\n#[cfg(test)]\nmod program;\nfn main() {}\n",
    );
    run(user.cargo("test")).ends(0).says(" 3 passed");
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn releases_compile_without_a_warning() {
    let desk = Desk::default();
    let user = Crate::new(
        desk.path("releases"),
        target("downstream"),
        &dependency("upi-core", "upi-core"),
    );
    for release in ["2025-11", "2026-07"] {
        let generated = Config::new()
            .templates(shared("dsb").join(release))
            .generate()
            .unwrap();
        generated
            .write_to(user.folder.join("src/products"))
            .unwrap();
        run(user
            .write("src/lib.rs", "pub mod products;\n")
            .cargo("clippy -- -D warnings"))
        .ends(0);
    }
    run(user.cargo("fmt --check")).ends(0);
}

#[test]
#[cfg_attr(
    any(catalogue, not(shared)),
    ignore = "needs ../shared, and the build with the bundled templates"
)]
fn todays_requests_derive_on_the_next_release() {
    let desk = Desk::default();
    let user = Crate::new(
        desk.path("caps"),
        target("downstream"),
        &dependency("upi-core", "upi-core"),
    );
    user.write("src/main.rs", include_str!("programs/caps.rs"));
    next_release(&desk.path("next"));
    let requests = shared_text("inputs/rules/optional-input-absent.jsonl");
    let [today, next] = [shared("dsb/2026-07"), desk.path("next")].map(|templates| {
        let generated = Config::new()
            .templates(templates)
            .only("*.CapFloor.*")
            .only("*.Rolling_Spot.*")
            .generate()
            .unwrap();
        generated
            .write_to(user.folder.join("src/products"))
            .unwrap();
        Output::of(&mut user.cargo("run"), requests.as_bytes())
            .ends(0)
            .out
    });
    assert!(
        today.contains("HRMAMC") && today.contains("JFTXFC"),
        "{today}"
    );
    assert_eq!(today, next);

    let template = upi_tests::files::json(&shared(
        "dsb/next/UPI/Rates/Request.Rates.Option.CapFloor.UPI.json",
    ));
    let mut cap: serde_json::Value =
        serde_json::from_str(requests.lines().next().unwrap()).unwrap();
    for (key, schema) in template["properties"]["Attributes"]["properties"]
        .as_object()
        .unwrap()
    {
        cap["Attributes"]
            .as_object_mut()
            .unwrap()
            .entry(key)
            .or_insert(schema["enum"][0].clone());
    }
    Output::of(&mut user.cargo("run"), cap.to_string().as_bytes())
        .ends(0)
        .says(r#"{"TemplateVersion":2"#);
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn guide_adds_a_product_with_no_rust() {
    let (desk, guide) = (
        Desk::default(),
        std::fs::read_to_string(checkout("docs/add-a-product.md")).unwrap(),
    );
    let blocks = |language: &str| {
        guide
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.strip_prefix(language))
            .collect::<String>()
    };
    // Only for speed: the same build as the other installs, without optimisation.
    let script = blocks("sh\n").replace("cargo install", "cargo install --debug");
    let mut shell = Command::new("sh");
    shell
        .args(["-ec", &script])
        .current_dir(desk.path(""))
        .env("UPI_CHECKOUT", checkout(""));
    shell
        .env("CARGO_TARGET_DIR", target("install"))
        .env("CARGO_INSTALL_ROOT", desk.path("installed"));
    shell.env(
        "PATH",
        format!(
            "{}:{}:{}",
            desk.path("installed/bin").display(),
            upi_tests::command::UPI.parent().unwrap().display(),
            env!("PATH")
        ),
    );
    let output = run(shell).ends(0);
    assert_eq!(output.out.trim(), blocks("text\n").trim());
}
