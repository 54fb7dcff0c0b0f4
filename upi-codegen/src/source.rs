//! Input files, on disk or bundled, and places in them.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::value::RawValue;

use crate::json::{Json, RawMembers, child_pointer, pointer_keys};
use crate::order;
use crate::problem::Problem;

/// Thirty times the DSB's largest file.
const SIZE_LIMIT: u64 = 16 << 20;
/// Stops a loop of symbolic links.
const FOLDER_DEPTH_LIMIT: usize = 8;

/// A folder of JSON files. Paths inside it join their parts with `/`.
#[derive(Clone, Debug)]
pub(crate) enum Folder {
    Disk(PathBuf),
    Bundled,
}

impl Folder {
    pub fn on_disk(path: &Path) -> Result<Self, Problem> {
        if path.is_dir() {
            Ok(Self::Disk(path.into()))
        } else {
            Err(Problem::new(
                path.display().to_string(),
                "there is no such folder",
            ))
        }
    }

    /// The JSON files under `subfolder`, sorted. None if it does not exist.
    pub fn list(&self, subfolder: &str) -> Result<Vec<String>, Problem> {
        let mut names = Vec::new();
        match self {
            Self::Bundled => {
                let all = upi_templates::FILES
                    .iter()
                    .map(|(name, _)| (*name).to_owned());
                names.extend(all.filter(|name| name.starts_with(subfolder)));
            }
            Self::Disk(root) if root.join(subfolder).is_dir() => walk(root, subfolder, &mut names)?,
            Self::Disk(_) => {}
        }
        order::sort(&mut names);
        Ok(names)
    }

    pub fn display(&self, name: &str) -> String {
        match self {
            Self::Disk(root) => root.join(name).display().to_string(),
            Self::Bundled => format!("templates/{name}"),
        }
    }

    pub fn read(&self, name: &str) -> Result<Arc<File>, Problem> {
        let text = match self {
            Self::Disk(root) => read_text(&root.join(name)).map(Cow::Owned),
            Self::Bundled => {
                let found = upi_templates::FILES
                    .iter()
                    .find(|(known, _)| *known == name);
                found
                    .map(|(_, text)| Cow::Borrowed(*text))
                    .ok_or_else(|| "there is no such file".into())
            }
        };
        let text = text.map_err(|cause| Problem::new(self.display(name), cause))?;
        Ok(Arc::new(File {
            name: name.into(),
            shown: self.display(name),
            text,
        }))
    }
}

/// The last part of a path in a folder, without `.json`.
pub(crate) fn file_stem(path: &str) -> &str {
    path.rsplit('/')
        .next()
        .unwrap_or_default()
        .trim_end_matches(".json")
}

fn walk(root: &Path, subfolder: &str, names: &mut Vec<String>) -> Result<(), Problem> {
    let folder = root.join(subfolder);
    let failure =
        |cause: std::io::Error| Problem::new(folder.display().to_string(), cause.to_string());
    for entry in fs::read_dir(&folder).map_err(failure)? {
        let entry = entry.map_err(failure)?;
        let file_name = entry.file_name().to_string_lossy().into_owned();
        let name = format!("{subfolder}/{file_name}")
            .trim_start_matches('/')
            .to_owned();
        if file_name.starts_with('.') {
            continue;
        } else if entry.path().is_dir() && name.matches('/').count() < FOLDER_DEPTH_LIMIT {
            walk(root, &name, names)?;
        } else if name.to_lowercase().ends_with(".json") {
            names.push(name);
        }
    }
    Ok(())
}

fn read_text(path: &Path) -> Result<String, String> {
    if fs::metadata(path).map_err(|cause| cause.to_string())?.len() > SIZE_LIMIT {
        return Err("the file is larger than the limit of 16 MiB".into());
    }
    let bytes = fs::read(path).map_err(|cause| cause.to_string())?;
    String::from_utf8(bytes).map_err(|cause| {
        format!(
            "byte {} is not UTF-8; save the file as UTF-8",
            cause.utf8_error().valid_up_to()
        )
    })
}

#[derive(Debug)]
pub(crate) struct File {
    /// Relative to its folder.
    pub name: String,
    shown: String,
    text: Cow<'static, str>,
}

impl File {
    pub fn is_bundled(&self) -> bool {
        matches!(self.text, Cow::Borrowed(_))
    }

    /// Whether it is neither one of ours, nor a copy that stands in for one.
    pub fn is_users_own(&self) -> bool {
        !self.is_bundled() && Folder::Bundled.read(&self.name).is_err()
    }

    pub fn text(&self) -> &str {
        self.text.trim_start_matches('\u{feff}')
    }

    pub fn json(&self) -> Result<Json, Problem> {
        let mut json: Json = serde_json::from_str(self.text()).map_err(|cause| Problem {
            line: cause.line().try_into().ok(),
            ..Problem::new(&self.shown, cause.to_string())
        })?;
        json.restore_digits(self.text().trim());
        Ok(json)
    }

    /// The line of the value at `pointer`, or of its nearest ancestor.
    fn line_of(&self, pointer: &str) -> usize {
        let mut value = self.text().trim_start();
        for key in pointer_keys(pointer) {
            let member = serde_json::from_str::<RawMembers<'_>>(value)
                .ok()
                .and_then(|members| members.get(&key).copied());
            let item = || {
                serde_json::from_str::<Vec<&RawValue>>(value)
                    .ok()?
                    .get(key.parse::<usize>().ok()?)
                    .copied()
            };
            let Some(inner) = member.or_else(item) else {
                break;
            };
            value = inner.get();
        }
        let offset = value.as_ptr().addr() - self.text.as_ptr().addr();
        1 + self.text[..offset].matches('\n').count()
    }
}

/// A value in a file.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: Arc<File>,
    pub pointer: String,
}

impl Place {
    pub fn root(file: Arc<File>) -> Self {
        Self {
            file,
            pointer: String::new(),
        }
    }

    pub fn child(&self, key: &str) -> Self {
        Self {
            file: self.file.clone(),
            pointer: child_pointer(&self.pointer, key),
        }
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem {
            line: self.file.line_of(&self.pointer).try_into().ok(),
            pointer: self.pointer.as_str().into(),
            ..Problem::new(&self.file.shown, message)
        }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{}:{}",
            self.file.shown,
            self.file.line_of(&self.pointer)
        )
    }
}
