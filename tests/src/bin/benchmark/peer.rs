//! cargo-typify, the closest peer.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::{Value, json};
use upi_tests::files::{inlined_template, write};
use upi_tests::scratch::cargo;

use crate::Bench;
use crate::measure::cost;

pub const DEPENDENCIES: &str = "serde = { version = \"1\", features = [\"derive\"] }\nserde_json = \"1\"\nregress = \"0.12\"\n";
/// It cannot name the values of the longest code set.
const LONGEST_ENUM: usize = 1000;

/// Rewrites what it cannot read.
fn adapt(schema: &mut Value) {
    if schema["enum"]
        .as_array()
        .is_some_and(|values| values.len() > LONGEST_ENUM)
    {
        *schema = json!({"type": "string"});
    }
    match schema {
        Value::Object(members) => {
            for (flag, limit) in [
                ("exclusiveMinimum", "minimum"),
                ("exclusiveMaximum", "maximum"),
            ] {
                if let Some(limit) = (members.remove(flag) == Some(json!(true)))
                    .then(|| members.remove(limit))
                    .flatten()
                {
                    members.insert(flag.into(), limit);
                }
            }
            members.values_mut().for_each(adapt);
        }
        Value::Array(items) => items.iter_mut().for_each(adapt),
        _ => {}
    }
}

/// A template in a form that it can read, whose type is called `Root`.
pub fn readable(path: &Path) -> Value {
    let mut template = inlined_template(path);
    adapt(&mut template);
    template["title"] = "Root".into();
    template
}

fn program(bench: &Bench) -> PathBuf {
    let program = bench.path("typify/bin/cargo-typify");
    if !program.exists() {
        cost(&mut cargo(
            &bench.scratch,
            "install cargo-typify@^0.8 --root typify",
        ));
    }
    program
}

/// Writes `t0.rs`, `t1.rs` and so on into `out`, each with the type `Root`. Gives the `mod` lines
/// of those that it could generate, and the seconds that this took.
pub fn generate(bench: &Bench, templates: &[PathBuf], out: &Path) -> (String, f64) {
    let (program, mut modules, mut seconds) = (program(bench), String::new(), 0.0);
    for (number, path) in templates.iter().enumerate() {
        let input = out.join(format!("t{number}.json"));
        write(&input, readable(path).to_string());
        let start = Instant::now();
        let output = Command::new(&program)
            .args(["typify", "--no-builder"])
            .arg(&input)
            .output()
            .unwrap();
        seconds += start.elapsed().as_secs_f64();
        modules.extend(
            output
                .status
                .success()
                .then(|| format!("pub mod t{number};\n")),
        );
    }
    (modules, seconds)
}
