//! What a build script reads from Cargo, and tells it.

use std::env;
use std::path::{Path, PathBuf};

use crate::model::split_globs;
use crate::problem::Problem;

const VARIABLES: [&str; 4] = ["UPI_TEMPLATES", "UPI_RULES", "UPI_ONLY", "UPI_ALLOW_DRIFT"];

/// What the variables say, but for drift.
pub(crate) struct Settings {
    pub templates: Option<PathBuf>,
    pub rules: Vec<PathBuf>,
    pub only: Vec<String>,
    pub problems: Vec<Problem>,
}

pub(crate) fn settings() -> Settings {
    let [templates, rules, only, _] = VARIABLES.map(|name| env::var_os(name).unwrap_or_default());
    let mut problems = Vec::new();
    let mut folder = |variable, path: PathBuf| {
        locate(variable, &path)
            .map_err(|problem| problems.push(problem))
            .ok()
    };
    let templates = if templates.is_empty() {
        None
    } else {
        folder(VARIABLES[0], templates.into())
    };
    let rules = env::split_paths(&rules)
        .filter(|path| !path.as_os_str().is_empty())
        .filter_map(|path| folder(VARIABLES[1], path))
        .collect();
    let only = only.to_string_lossy();
    let is_blank = only.trim_matches([' ', ',']).is_empty();
    let only = if is_blank {
        Vec::new()
    } else {
        split_globs(&only)
    };
    Settings {
        templates,
        rules,
        only,
        problems,
    }
}

pub(crate) fn allows_drift() -> Result<bool, Problem> {
    let value = env::var_os(VARIABLES[3]).unwrap_or_default();
    match value.to_string_lossy().trim().to_lowercase().as_str() {
        "1" | "true" | "yes" | "on" => Ok(true),
        "" | "0" | "false" | "no" | "off" => Ok(false),
        other => Err(Problem::new("", format!("{} is {other:?}", VARIABLES[3]))
            .with_fix("write 1, true, yes or on; or 0, false, no or off")),
    }
}

/// Where a relative path may start. Cargo runs a build script in its package's folder, and does not say
/// where the project is: the shell's folder and the target folder usually lie in it.
fn starts() -> Vec<PathBuf> {
    let [shell, out] = ["PWD", "OUT_DIR"].map(|name| env::var_os(name).map(PathBuf::from));
    let projects = [&shell, &out]
        .into_iter()
        .flatten()
        .flat_map(|inner| inner.ancestors())
        .filter(|folder| folder.join("Cargo.toml").is_file());
    let starts = shell
        .iter()
        .cloned()
        .chain(projects.map(Path::to_owned))
        .chain(env::current_dir().ok());
    indexmap::IndexSet::<PathBuf>::from_iter(starts)
        .into_iter()
        .collect()
}

fn locate(variable: &str, path: &Path) -> Result<PathBuf, Problem> {
    if path.is_absolute() {
        return Ok(path.into());
    }
    let starts = starts();
    starts
        .iter()
        .map(|start| start.join(path))
        .find(|folder| folder.is_dir())
        .ok_or_else(|| {
            let tried: Vec<_> = starts
                .iter()
                .map(|start| start.display().to_string())
                .collect();
            let message = format!(
                "{variable} is the relative path {}, and there is no such folder in {}",
                path.display(),
                tried.join(" or ")
            );
            Problem::new("", message).with_fix(
                "give an absolute path: Cargo does not tell a build script where it was started",
            )
        })
}

fn has_relative_path() -> bool {
    let lists = VARIABLES[..2].iter().filter_map(env::var_os);
    lists.into_iter().any(|list| {
        env::split_paths(&list).any(|path| path.is_relative() && !path.as_os_str().is_empty())
    })
}

/// Tells Cargo when to run the script again.
pub(crate) fn watch<'a>(folders: impl Iterator<Item = &'a PathBuf>, variables_too: bool) {
    // With no such line, Cargo would run the script again after any change in the package.
    // It watches the script itself without being told.
    let mut variables = vec!["OUT_DIR"];
    if variables_too {
        variables = VARIABLES.into();
        if has_relative_path() {
            variables.push("PWD");
        }
    }
    for variable in variables {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    // A whole folder, because a new `rules/` or `ISIN/` in it counts too.
    folders.for_each(|folder| println!("cargo::rerun-if-changed={}", folder.display()));
}

pub(crate) fn out_folder() -> Result<PathBuf, Problem> {
    let out = env::var_os("OUT_DIR").ok_or_else(|| {
        Problem::new("", "OUT_DIR is not set")
            .with_fix("outside a build script, call `generate`, then `write_to`")
    })?;
    Ok(Path::new(&out).join("upi"))
}

/// The crate that the code is the root of. Only in ours is it known how a doc example names the products.
pub(crate) fn home() -> Option<&'static str> {
    match env::var("CARGO_PKG_NAME").as_deref() {
        Ok("upi-core") => Some("upi_core"),
        _ => None,
    }
}
