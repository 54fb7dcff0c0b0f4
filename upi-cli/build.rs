//! Bundles each file in `mappings/` under its name, so that no format is named in Rust.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=mappings");
    let mut entries = Vec::new();
    for file in fs::read_dir("mappings")? {
        let path = file?.path();
        if let Some(name) = path
            .file_name()
            .and_then(|name| name.to_str()?.strip_suffix(".toml"))
        {
            entries.push(format!("({name:?}, {:?})", fs::read_to_string(&path)?));
        }
    }
    entries.sort();
    let list = format!(
        "const BUNDLED_MAPPINGS: &[(&str, &str)] = &[{}];",
        entries.join(", ")
    );
    fs::write(
        Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("mappings.rs"),
        list,
    )
}
