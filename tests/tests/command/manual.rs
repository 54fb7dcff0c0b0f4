//! The commands in the README and the docs work as they stand.

use std::fs;
use std::process::Command;

use upi_tests::command::{Desk, Output, UPI};
use upi_tests::files::{checkout, copy_templates, files_under};
use upi_tests::server::Server;

fn blocks<'a>(page: &'a str, fence: &'a str) -> impl Iterator<Item = &'a str> {
    let all = page.split("```").skip(1).step_by(2);
    all.filter_map(move |block| block.strip_prefix(fence)?.strip_prefix('\n'))
}

/// The examples, and the bundled templates wherever a page has the DSB's.
fn readers_desk() -> Desk {
    let desk = Desk::default();
    for example in files_under(&checkout("examples")) {
        let name = example.file_name().unwrap().display();
        desk.write(&format!("examples/{name}"), fs::read(&example).unwrap());
    }
    for folder in [
        "templates",
        "OTC-Products",
        "old/OTC-Products",
        "new/OTC-Products",
    ] {
        copy_templates(&checkout("templates"), &desk.path(folder));
    }
    desk
}

fn run(desk: &Desk, script: &str) -> Output {
    let path = format!("{}:{}", UPI.parent().unwrap().display(), env!("PATH"));
    let mut shell = Command::new("sh");
    shell
        .args(["-exc", script])
        .current_dir(desk.path(""))
        .env("PATH", path);
    Output::of(&mut shell, b"").ends(0)
}

/// A block that is fenced as `sh ignore` needs Cargo, a port or the DSB's files.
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
        let script: String = blocks(&fs::read_to_string(&page).unwrap(), "sh").collect();
        commands += script.lines().count();
        run(&readers_desk(), &script);
    }
    assert!(commands >= 15, "{commands}");
}

#[test]
#[ignore = "needs curl"]
fn the_server_answers_the_commands_on_its_page() {
    let page = fs::read_to_string(checkout("docs/server.md")).unwrap();
    let [serve, asking] = Vec::from_iter(blocks(&page, "sh ignore"))
        .try_into()
        .unwrap();
    let desk = readers_desk();
    let server = Server::start(desk.command(serve.trim().strip_prefix("upi ").unwrap()));
    let answers = run(&desk, &asking.replace("127.0.0.1:4914", &server.address)).out;
    let answers = serde_json::Deserializer::from_str(&answers).into_iter::<serde_json::Value>();
    let [derived, found] = Vec::from_iter(answers.map(Result::unwrap))
        .try_into()
        .unwrap();
    assert_eq!(derived["record"]["Derived"]["ClassificationType"], "HFTAVC");
    assert_eq!(found["records"][0]["Header"]["AssetClass"], "Rates");
}
