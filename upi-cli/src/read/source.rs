//! The files that a command reads.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use same_file::Handle;

use super::budget::Budget;
use super::sink::{Notice, Skipped};

/// In a folder or a zip file, other files are skipped.
const EXTENSIONS: [&str; 15] = [
    "records", "json", "jsonl", "ndjson", "csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xml", "gz",
    "zip", "fix", "log",
];

#[derive(Default)]
pub struct Source {
    pub name: String,
    /// `None` for standard input, and for what is passed over.
    pub path: Option<PathBuf>,
    /// For an upload.
    pub budget: Option<Arc<Budget>>,
    /// For a file in a folder: its size when the folder was listed. More may be our own output, through a pipe.
    pub(super) listed_length: Option<u64>,
    /// What to say in place of reading it.
    pub(super) passed_over: Vec<Notice>,
}

/// Whether a file that nobody named is one to read. XML is of use only with a mapping.
pub fn holds_documents(path: &str, takes_xml: bool) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let name = name.to_lowercase();
    let is_clutter =
        name.starts_with(['.', '~']) || name.starts_with("readme") || path.contains("__MACOSX");
    let is_known = |extension| EXTENSIONS.contains(&extension) && (takes_xml || extension != "xml");
    !is_clutter
        && name
            .rsplit_once('.')
            .is_none_or(|(_, extension)| is_known(extension))
}

/// Whether standard output or standard error goes to this file.
fn is_output(file: &Handle) -> bool {
    [Handle::stdout(), Handle::stderr()]
        .into_iter()
        .flatten()
        .any(|output| output == *file)
}

fn is_our_output(path: &Path) -> bool {
    path.is_file() && Handle::from_path(path).is_ok_and(|file| is_output(&file))
}

impl Source {
    pub fn file(path: PathBuf) -> Self {
        Self {
            name: path.display().to_string(),
            path: Some(path),
            ..Self::default()
        }
    }

    /// It may unpack to a limited size only.
    #[cfg(feature = "serve")]
    pub fn upload(name: String, path: PathBuf) -> Self {
        Self {
            name,
            budget: Some(Arc::default()),
            ..Self::file(path)
        }
    }

    fn standard_input() -> Result<Self> {
        let is_file =
            |handle: &Handle| handle.as_file().metadata().is_ok_and(|file| file.is_file());
        let input = Handle::stdin().ok().filter(is_file);
        ensure!(
            !input.is_some_and(|input| is_output(&input)),
            "standard input: the output goes to this input"
        );
        Ok(Self {
            name: "standard input".into(),
            ..Self::default()
        })
    }

    fn passed_over(path: &Path, notices: Vec<Notice>) -> Self {
        Self {
            name: path.display().to_string(),
            passed_over: notices,
            ..Self::default()
        }
    }

    pub fn is_read(&self) -> bool {
        self.passed_over.is_empty()
    }

    pub(super) fn is_in_folder(&self) -> bool {
        self.listed_length.is_some()
    }

    /// Each file, and those in each folder in the order of their names. Fails at once if one is missing.
    pub fn all(arguments: &[PathBuf], takes_xml: bool) -> Result<Vec<Self>> {
        if arguments.is_empty() {
            return Ok(vec![Self::standard_input()?]);
        }
        let mut sources = Vec::new();
        for path in arguments {
            let name = || path.display().to_string();
            if path == Path::new("-") {
                sources.push(Self::standard_input()?);
            } else if path.metadata().with_context(name)?.is_dir() {
                sources.extend(Self::under(path, takes_xml)?);
            } else {
                ensure!(
                    !is_our_output(path),
                    "{}: the output goes to this input",
                    name()
                );
                sources.push(Self::file(path.clone()));
            }
        }
        Ok(sources)
    }

    fn in_folder(path: &Path, takes_xml: bool) -> Self {
        let file = path.metadata().ok().filter(std::fs::Metadata::is_file);
        match file.filter(|_| holds_documents(&path.to_string_lossy(), takes_xml)) {
            _ if is_our_output(path) => {
                let note = "not read, since the output goes there";
                Self::passed_over(path, vec![Notice::Note(note.into())])
            }
            Some(file) => Self {
                listed_length: Some(file.len()),
                ..Self::file(path.into())
            },
            None => {
                let note =
                    Notice::Note("skipped, by its name; name it yourself to have it read".into());
                Self::passed_over(path, vec![note, Notice::Skipped(Skipped::File, 1)])
            }
        }
    }

    fn under(folder: &Path, takes_xml: bool) -> Result<Vec<Self>> {
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let walk = walkdir::WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name();
        let mut sources = Vec::new();
        for entry in walk.into_iter().filter_entry(is_shown) {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) => sources.push(Self::in_folder(entry.path(), takes_xml)),
                Err(error) => {
                    let failure = Notice::Failure(error.to_string());
                    sources.push(Self::passed_over(
                        error.path().unwrap_or(folder),
                        vec![failure],
                    ));
                }
            }
        }
        ensure!(
            sources.iter().any(Self::is_read),
            "{}: this folder holds no file of documents",
            folder.display()
        );
        Ok(sources)
    }
}
