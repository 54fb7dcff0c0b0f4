//! What the command says about itself. The rest of its tests are in the `tests` member.

use std::process::Command;

fn upi(words: &[&str]) -> String {
    String::from_utf8(
        Command::new(env!("CARGO_BIN_EXE_upi"))
            .args(words)
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap()
}

#[test]
fn the_version_names_the_templates() {
    let templates = option_env!("UPI_TEMPLATES")
        .filter(|folder| !folder.is_empty())
        .unwrap_or("bundled");
    assert!(upi(&["--version"]).contains(&format!("templates: {templates};")));
}

#[test]
fn completions_know_the_flags() {
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| upi(&["completions", shell]).contains("allow-drift"))
    );
}
