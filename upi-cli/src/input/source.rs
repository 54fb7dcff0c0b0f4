//! The files that a command reads.

use std::path::{Path, PathBuf};

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::budget::Budget;

/// In a folder or a zip file, other files are skipped.
const EXTENSIONS: [&str; 13] = [
    "records", "json", "jsonl", "ndjson", "csv", "tsv", "tab", "txt", "xlsx", "gz", "zip", "fix",
    "log",
];

pub struct Source {
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// For an upload.
    pub budget: Option<Arc<Budget>>,
}

/// Whether a file that nobody named is one to read.
pub fn holds_documents(path: &str) -> bool {
    let name = path
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or(path)
        .to_lowercase();
    let is_clutter =
        name.starts_with(['.', '~']) || name.starts_with("readme") || path.contains("__MACOSX");
    !is_clutter
        && name
            .rsplit_once('.')
            .is_none_or(|(_, extension)| EXTENSIONS.contains(&extension))
}

impl Source {
    fn file(path: PathBuf) -> Self {
        Self {
            name: path.display().to_string(),
            path: Some(path),
            budget: None,
        }
    }

    /// Each file, and those in each folder in the order of their names. Fails at once if one is missing.
    pub fn all(arguments: &[PathBuf]) -> Result<Vec<Self>> {
        let standard_input = || Self {
            name: "standard input".into(),
            path: None,
            budget: None,
        };
        let mut sources = Vec::from_iter(arguments.is_empty().then(standard_input));
        for path in arguments {
            if path == Path::new("-") {
                sources.push(standard_input());
            } else if path
                .metadata()
                .with_context(|| path.display().to_string())?
                .is_dir()
            {
                sources.extend(Self::under(path)?);
            } else {
                sources.push(Self::file(path.clone()));
            }
        }
        Ok(sources)
    }

    fn under(folder: &Path) -> Result<Vec<Self>> {
        let mut sources = Vec::new();
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        for entry in walkdir::WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(is_shown)
        {
            let entry = entry?;
            if entry.file_type().is_file() && holds_documents(&entry.path().to_string_lossy()) {
                sources.push(Self::file(entry.into_path()));
            } else if !entry.file_type().is_dir() {
                crate::say(format_args!(
                    "note: {}: skipped, by its name; name it yourself to have it read",
                    entry.path().display()
                ));
            }
        }
        ensure!(
            !sources.is_empty(),
            "{}: this folder holds no file of documents",
            folder.display()
        );
        Ok(sources)
    }
}
