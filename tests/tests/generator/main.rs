//! The generator: its checks, its output, and the release diff.

mod bad_templates;
mod diff;
mod diff_checked;
mod meanings;
mod mutants;
mod output;
mod proof;
mod rule_checks;
mod type_names;
mod unseen;
mod unseen_compiled;

use std::path::PathBuf;

use serde_json::Value;
use upi_codegen::{Config, Generated};
use upi_tests::command::Desk;
use upi_tests::files::{checkout, copy_templates, edit_json};

const NDO_REQUEST: &str = "UPI/Foreign_Exchange/Request.Foreign_Exchange.Option.NDO.UPI.json";
const NDO_RECORD: &str = "UPI/Foreign_Exchange/Foreign_Exchange.Option.NDO.UPI.V1.json";

/// A copy of the bundled templates, and a folder for rules of one's own.
struct Release(Desk);

impl Release {
    fn new() -> Self {
        let release = Self(Desk::default());
        copy_templates(&checkout("templates"), &release.templates());
        release.0.write("rules/none.json", "[]");
        release
    }

    fn templates(&self) -> PathBuf {
        self.0.path("templates")
    }

    fn edit(self, file: &str, pointer: &str, change: impl FnOnce(&mut Value)) -> Self {
        edit_json(&self.templates().join(file), |template| {
            change(template.pointer_mut(pointer).unwrap())
        });
        self
    }

    /// Changes the NDO's attributes, in its request and its record.
    fn edit_ndo(self, change: impl Fn(&mut Value)) -> Self {
        self.edit(NDO_REQUEST, "/properties/Attributes", &change)
            .edit(NDO_RECORD, "/properties/Attributes", &change)
    }

    fn add_ndo_value(self, key: &str, value: &str) -> Self {
        self.edit_ndo(|attributes| {
            attributes["properties"][key]["enum"]
                .as_array_mut()
                .unwrap()
                .push(value.into())
        })
    }

    fn rule(self, text: &str) -> Self {
        self.0.write("rules/own.json", text);
        self
    }

    fn config(&self) -> Config {
        Config::new()
            .templates(self.templates())
            .rules(self.0.path("rules"))
    }

    fn generate(&self) -> Generated {
        self.config().generate().unwrap()
    }

    /// Asserts that generating fails, with each of `texts` in the message.
    #[track_caller]
    fn fails_with(&self, texts: &[&str]) {
        let message = self
            .config()
            .generate()
            .map(drop)
            .expect_err(texts[0])
            .to_string();
        texts
            .iter()
            .for_each(|text| assert!(message.contains(text), "no {text:?} in:\n{message}"));
    }
}

fn file<'a>(generated: &'a Generated, path: &str) -> &'a str {
    generated
        .files()
        .find(|(known, _)| *known == path)
        .unwrap()
        .1
}
