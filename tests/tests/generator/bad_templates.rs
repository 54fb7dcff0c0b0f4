//! Templates that cannot be honoured are refused, and odd ones stay harmless.

use serde_json::{Value, json};
use upi_tests::files::files_under;

use crate::{NDO_REQUEST, Release, file};

fn with_option_type(schema: Value) -> Release {
    Release::new().edit(
        NDO_REQUEST,
        "/properties/Attributes/properties/OptionType",
        |property| *property = schema,
    )
}

#[test]
fn each_gets_the_file_the_pointer_and_the_cause() {
    for (schema, place, cause) in [
        (
            json!({"type": "number", "multipleOf": 2}),
            "/multipleOf",
            "constrains values, but is not supported",
        ),
        (
            json!({"$ref": "../../codesets/Missing.json"}),
            "/$ref",
            "cannot be read",
        ),
        (
            json!({"$ref": "#/definitions/Missing"}),
            "/$ref",
            "points at nothing",
        ),
        (
            json!({"$ref": "#/properties/Attributes/properties/OptionType"}),
            "/$ref",
            "is cyclic",
        ),
        (
            json!({"$ref": "https://example.com/a.json"}),
            "/$ref",
            "is a URL",
        ),
        (
            json!({"$ref": "../../../secret.json"}),
            "/$ref",
            "leads outside the templates folder",
        ),
        (
            json!({"type": "string", "enum": ["CALL"], "default": "PUTO"}),
            "/default",
            "breaks its own schema",
        ),
        (
            json!({"type": "integer", "minimum": 2, "maximum": 1}),
            "",
            "nothing can satisfy this",
        ),
        (
            json!({"type": "object", "required": ["A"], "additionalProperties": false}),
            "/required",
            "nothing can satisfy it",
        ),
        (
            json!({"type": "string", "pattern": "("}),
            "/pattern",
            "not a regular expression",
        ),
        (json!(3), "", "a schema must be an object"),
    ] {
        with_option_type(schema).fails_with(&[
            cause,
            "Request.Foreign_Exchange.Option.NDO.UPI.json:",
            &format!("/properties/Attributes/properties/OptionType{place}: "),
        ]);
    }
}

#[test]
fn a_bom_and_crlf_change_nothing() {
    let release = Release::new();
    let before = release.generate();
    for path in files_under(&release.templates()) {
        let text = std::fs::read_to_string(&path).unwrap();
        std::fs::write(&path, format!("\u{feff}{}", text.replace('\n', "\r\n"))).unwrap();
    }
    assert!(before.files().eq(release.generate().files()));
}

#[test]
fn prose_stays_text() {
    let prose = "*/ \"]\n```\nassert!(false);\n```\n[link](http://example.com) <b> \u{202e}";
    let release = Release::new().edit(
        NDO_REQUEST,
        "/properties/Attributes/properties/OptionType",
        |property| property["description"] = prose.into(),
    );
    let generated = release.generate();
    let expected =
        r#"/// \*/ "\] \`\`\` assert!(false); \`\`\` \[link\](http\://example.com) \<b\>"#;
    assert!(
        file(&generated, "upi/foreign_exchange/option/ndo.rs")
            .lines()
            .any(|line| line.trim() == expected)
    );
}
