//! Lists the data files, so that adding one needs no change to Rust.

use std::path::Path;
use std::{env, fs, io};

fn collect(root: &Path, folder: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(root.join(folder))? {
        let entry = entry?;
        let name = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect(root, &name, names)?;
        } else if name.ends_with(".json") {
            names.push(name);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = env::var("CARGO_MANIFEST_DIR")?;
    let mut names = Vec::new();
    for folder in ["ISIN", "UPI", "codesets", "rules"] {
        println!("cargo::rerun-if-changed={folder}");
        collect(Path::new(&root), folder, &mut names)?;
    }
    names.sort();
    let rows: Vec<_> = names
        .iter()
        .map(|name| format!("data_file!({name:?})"))
        .collect();
    let list = Path::new(&env::var("OUT_DIR")?).join("files.rs");
    Ok(fs::write(list, format!("&[{}]", rows.join(",")))?)
}
