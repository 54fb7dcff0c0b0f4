//! Runs the `upi` command as a user would.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use serde_json::Value;

use crate::files::{self, checkout, json_lines};

/// The command, built as `cargo test --workspace` builds it, so that this is no second build.
/// `about` is a test of the command's own crate, which makes Cargo build it.
pub static UPI: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = crate::scratch::cargo(
        &checkout(""),
        "test --workspace --test about --no-run --message-format=json",
    );
    cargo.stderr(Stdio::inherit());
    let messages = json_lines(&String::from_utf8(cargo.output().unwrap().stdout).unwrap());
    let built = messages
        .iter()
        .find(|message| message["target"]["name"] == "upi" && message["profile"]["test"] == false);
    built
        .and_then(|message| message["executable"].as_str())
        .expect("Cargo builds the command")
        .into()
});

/// How a run ended.
#[derive(Debug)]
pub struct Output {
    /// The exit status.
    pub status: i32,
    /// Standard output.
    pub out: String,
    /// Standard error.
    pub err: String,
}

impl Output {
    /// Runs a command to its end, with `input` on its standard input.
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command may end without reading it.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self {
            status: output.status.code().unwrap_or(-1),
            out,
            err,
        }
    }

    /// Asserts the exit status.
    #[track_caller]
    pub fn ends(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.err);
        self
    }

    /// Asserts that either stream holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.err.contains(text) || self.out.contains(text),
            "no {text:?} in:\n{}\n{}",
            self.err,
            self.out
        );
        self
    }

    /// Standard output, as JSON Lines.
    pub fn documents(&self) -> Vec<Value> {
        json_lines(&self.out)
    }
}

/// A temporary folder to run the command in.
pub struct Desk(tempfile::TempDir);

impl Default for Desk {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Desk {
    /// A path in the folder.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        files::write(&self.path(name), contents);
        self
    }

    /// Reads a file.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with these words, of which `@path` is a path in the checkout.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(&*UPI);
        command
            .args(
                words
                    .split(' ')
                    .map(|word| word.strip_prefix('@').map_or(word.into(), checkout)),
            )
            .current_dir(self.path(""));
        command
    }

    /// Runs it with nothing on standard input.
    pub fn run(&self, words: &str) -> Output {
        self.pipe(words, "")
    }

    /// Runs it on `input`.
    pub fn pipe(&self, words: &str, input: impl AsRef<[u8]>) -> Output {
        Output::of(&mut self.command(words), input.as_ref())
    }
}

/// Values as JSON Lines.
pub fn lines<'a>(documents: impl IntoIterator<Item = &'a Value>) -> String {
    documents
        .into_iter()
        .map(|document| format!("{document}\n"))
        .collect()
}
