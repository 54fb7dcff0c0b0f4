//! The commands in the README and the docs work as they stand.

use std::fs;
use std::process::Command;

use upi_tests::command::{Desk, Output, UPI};
use upi_tests::files::{checkout, files_under};

/// A block that is fenced as `sh ignore` needs Cargo, a port or the reader's own files.
fn script(page: &str) -> String {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks
        .filter_map(|block| block.strip_prefix("sh\n"))
        .collect()
}

#[test]
fn each_pages_commands_succeed() {
    let mut pages = files_under(&checkout("docs"));
    // The downstream tests run that guide, since it builds the command anew.
    pages.retain(|page| {
        page.extension().is_some_and(|ending| ending == "md") && !page.ends_with("add-a-product.md")
    });
    pages.push(checkout("README.md"));
    let mut commands = 0;
    for page in pages {
        let desk = Desk::default();
        for example in files_under(&checkout("examples")) {
            let name = example.file_name().unwrap().display();
            desk.write(&format!("examples/{name}"), fs::read(&example).unwrap());
        }
        let script = script(&fs::read_to_string(&page).unwrap());
        commands += script.lines().count();
        let path = format!("{}:{}", UPI.parent().unwrap().display(), env!("PATH"));
        let mut shell = Command::new("sh");
        shell
            .args(["-exc", &script])
            .current_dir(desk.path(""))
            .env("PATH", path);
        Output::of(&mut shell, b"").ends(0);
    }
    assert!(commands >= 15, "{commands}");
}
