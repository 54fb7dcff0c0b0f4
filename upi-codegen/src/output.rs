//! Generated files, and how they reach a folder.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::emit::BANNER;
use crate::order;
use crate::problem::{Error, Problem};

/// The generated code, in memory.
#[derive(Clone, Debug)]
pub struct Generated {
    pub(crate) files: BTreeMap<String, String>,
    pub(crate) warnings: Vec<String>,
}

/// How a folder differs from the generated code. Paths are relative, with `/` between their parts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// The files that are missing or out of date.
    pub written: Vec<String>,
    /// The files of an earlier run that are no longer needed.
    pub removed: Vec<String>,
}

impl Changes {
    /// Whether the folder is up to date.
    pub fn is_empty(&self) -> bool {
        self.written.is_empty() && self.removed.is_empty()
    }
}

/// New files wait here, and old ones are set aside here, until all are in place.
const STAGING: &str = ".upi-staging";
/// Generated files lie at most this many folders deep.
const DEPTH: usize = 5;

fn failure(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |cause| Problem::new(path.display().to_string(), cause.to_string())
}

impl Generated {
    /// Each file's path and text, in the order of the paths.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files
            .iter()
            .map(|(path, text)| (path.as_str(), text.as_str()))
    }

    /// What the user should know, though it stopped nothing: drifted or unreviewed products, skipped files.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What [`write_to`](Self::write_to) would change. Line endings do not count.
    pub fn compare_with(&self, folder: impl AsRef<Path>) -> Result<Changes, Error> {
        let folder = folder.as_ref();
        let is_current = |path: &str, text: &str| {
            fs::read_to_string(folder.join(path))
                .is_ok_and(|old| old == text || old.replace("\r\n", "\n") == text)
        };
        let written = self
            .files()
            .filter(|(path, text)| !is_current(path, text))
            .map(|(path, _)| path.to_owned())
            .collect();
        let mut removed = Vec::new();
        if folder.exists() {
            self.find_stale(folder, "", &mut removed)?;
        }
        order::sort(&mut removed);
        Ok(Changes { written, removed })
    }

    fn find_stale(
        &self,
        folder: &Path,
        prefix: &str,
        stale: &mut Vec<String>,
    ) -> Result<(), Problem> {
        for entry in fs::read_dir(folder).map_err(failure(folder))? {
            let entry = entry.map_err(failure(folder))?;
            let kind = entry.file_type().map_err(failure(folder))?;
            let path = format!("{prefix}{}", entry.file_name().to_string_lossy());
            // Any other folder is the user's, and may hold the output of another run.
            let is_our_folder = matches!(
                path.split('/').next(),
                Some("any" | "codes" | "isin" | "shared" | "upi")
            ) && !entry.path().join("mod.rs").exists();
            // `shared.rs` is the one file at the top that earlier releases wrote, and this one does not.
            let may_be_ours = !prefix.is_empty() || path == "shared.rs";
            if kind.is_dir() && is_our_folder && path.matches('/').count() < DEPTH {
                self.find_stale(&entry.path(), &format!("{path}/"), stale)?;
            } else if kind.is_file()
                && may_be_ours
                && path.ends_with(".rs")
                && !self.files.contains_key(&path)
                && is_ours(&entry.path())
            {
                stale.push(path);
            }
        }
        Ok(())
    }

    /// Writes the files that changed, and removes stale ones that an earlier run wrote.
    /// If it fails, the folder is left as it was.
    pub fn write_to(&self, folder: impl AsRef<Path>) -> Result<Changes, Error> {
        let folder = folder.as_ref();
        let changes = self.compare_with(folder)?;
        let in_the_way = changes
            .written
            .iter()
            .map(|path| folder.join(path))
            .filter(|path| path.exists() && !is_ours(path));
        let refusal = |path: PathBuf| {
            Problem::new(
                path.display().to_string(),
                "this was not generated, so it is not overwritten",
            )
            .with_fix("move it, or name another folder")
        };
        Error::check(in_the_way.map(refusal).collect())?;
        if changes.is_empty() {
            return Ok(changes);
        }
        let staging = folder.join(STAGING);
        let mut moves = Vec::new();
        let result = self.replace(folder, &changes, &mut moves);
        if result.is_err() {
            moves
                .iter()
                .rev()
                .for_each(|(from, to)| _ = fs::rename(to, from));
        }
        _ = fs::remove_dir_all(staging);
        for path in changes.removed.iter().chain(&changes.written) {
            // Only an empty folder goes.
            Path::new(path)
                .ancestors()
                .skip(1)
                .filter(|inner| inner.file_name().is_some())
                .for_each(|inner| _ = fs::remove_dir(folder.join(inner)));
        }
        result?;
        Ok(changes)
    }

    /// Notes each move in `moves`, so that it can be undone.
    fn replace(
        &self,
        folder: &Path,
        changes: &Changes,
        moves: &mut Vec<(PathBuf, PathBuf)>,
    ) -> Result<(), Problem> {
        let staging = folder.join(STAGING);
        fs::create_dir_all(&staging).map_err(failure(folder))?;
        let mut planned = Vec::new();
        for (position, path) in changes.written.iter().chain(&changes.removed).enumerate() {
            let target = folder.join(path);
            let new = staging.join(format!("{position}.new"));
            if target.exists() {
                planned.push((target.clone(), staging.join(format!("{position}.old"))));
            }
            if let Some(text) = self.files.get(path) {
                fs::write(&new, text).map_err(failure(&target))?;
                target
                    .parent()
                    .iter()
                    .try_for_each(|parent| fs::create_dir_all(parent).map_err(failure(parent)))?;
                planned.push((new, target));
            }
        }
        for (from, to) in planned {
            fs::rename(&from, &to).map_err(failure(if to.starts_with(&staging) {
                &from
            } else {
                &to
            }))?;
            moves.push((from, to));
        }
        Ok(())
    }
}

fn is_ours(path: &Path) -> bool {
    let mut start = [0; BANNER.len()];
    fs::File::open(path)
        .and_then(|mut file| file.read_exact(&mut start))
        .is_ok()
        && start == BANNER.as_bytes()
}
