//! Where the tests' inputs lie.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

/// A path in the checkout.
pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .unwrap()
        .join(path)
}

/// A path in the DSB's material, which lies beside the checkout.
pub fn shared(path: &str) -> PathBuf {
    checkout("../shared").join(path)
}

/// The templates that `upi-core` was built from.
pub fn built_templates() -> PathBuf {
    checkout(
        option_env!("UPI_TEMPLATES")
            .filter(|folder| !folder.is_empty())
            .unwrap_or("templates"),
    )
}

/// A JSON file.
pub fn json(path: &Path) -> Value {
    serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap()
}

/// Changes a JSON file.
pub fn edit_json(path: &Path, change: impl FnOnce(&mut Value)) {
    let mut value = json(path);
    change(&mut value);
    fs::write(path, format!("{value:#}")).unwrap();
}

/// The values in JSON Lines.
pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .filter(|line| !line.is_empty())
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// The text of a file in the DSB's material.
pub fn shared_text(path: &str) -> String {
    fs::read_to_string(shared(path)).unwrap()
}

/// Every file under a folder, sorted.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.sort();
    files
}

/// Writes a file, and makes its folder.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, contents).unwrap();
}

/// Copies a folder's templates and code sets, without its rules.
pub fn copy_templates(from: &Path, to: &Path) {
    for file in ["UPI", "ISIN", "codesets"]
        .iter()
        .flat_map(|folder| files_under(&from.join(folder)))
    {
        write(
            &to.join(file.strip_prefix(from).unwrap()),
            fs::read(&file).unwrap(),
        );
    }
}

/// A template with every `$ref` replaced by what it names.
pub fn inlined_template(path: &Path) -> Value {
    fn inline(schema: &mut Value, root: &Value, folder: &Path) {
        match schema.get("$ref").and_then(Value::as_str) {
            Some(reference) => {
                *schema = reference.strip_prefix('#').map_or_else(
                    || json(&folder.join(reference)),
                    |pointer| root.pointer(pointer).unwrap().clone(),
                );
                inline(schema, root, folder);
            }
            None => match schema {
                Value::Object(members) => members
                    .values_mut()
                    .for_each(|member| inline(member, root, folder)),
                Value::Array(items) => items.iter_mut().for_each(|item| inline(item, root, folder)),
                _ => {}
            },
        }
    }
    let root = json(path);
    let mut template = root.clone();
    inline(&mut template, &root, path.parent().unwrap());
    template
}

/// Makes the DSB's coming release in `folder`: the current one, with the announced files over it.
pub fn next_release(folder: &Path) {
    copy_templates(&shared("dsb/2026-07"), folder);
    for file in files_under(&shared("dsb/next")) {
        write(
            &folder.join(file.strip_prefix(shared("dsb/next")).unwrap()),
            fs::read(&file).unwrap(),
        );
    }
}
