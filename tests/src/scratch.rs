//! Crates outside the workspace, as users have them.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::files::{checkout, write};

/// Cargo, without what it has set for the running program: build scripts watch some of that.
pub fn cargo(folder: &Path, words: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    for (name, _) in std::env::vars().filter(|(name, _)| {
        ["CARGO_PKG", "CARGO_MANIFEST", "OUT_DIR"]
            .iter()
            .any(|start| name.starts_with(start))
    }) {
        cargo.env_remove(name);
    }
    cargo.args(words.split(' ')).current_dir(folder);
    cargo
}

/// A dependency on a crate of this checkout.
pub fn dependency(name: &str, folder: &str) -> String {
    format!(
        "{name} = {{ path = {:?}, default-features = false }}\n",
        checkout(folder)
    )
}

/// A crate in a folder of its own.
pub struct Crate {
    /// Its folder.
    pub folder: PathBuf,
    target: PathBuf,
}

impl Crate {
    /// `dependencies` ends its manifest. It starts from the checkout's lock file.
    pub fn new(folder: PathBuf, target: PathBuf, dependencies: &str) -> Self {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let manifest = format!(
            "[package]\nname = {name:?}\nedition = \"2024\"\n\n[workspace]\n\n[dependencies]\n{dependencies}"
        );
        write(&folder.join("Cargo.toml"), manifest);
        std::fs::copy(checkout("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        Self { folder, target }
    }

    /// Writes one of its files.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        write(&self.folder.join(name), contents);
        self
    }

    /// Cargo, in its folder.
    pub fn cargo(&self, words: &str) -> Command {
        let mut cargo = cargo(&self.folder, words);
        cargo
            .env("CARGO_TARGET_DIR", &self.target)
            .env("CARGO_INCREMENTAL", "0")
            .env_remove("UPI_TEMPLATES");
        cargo
    }
}
