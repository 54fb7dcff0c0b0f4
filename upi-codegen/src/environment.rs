//! What a build script reads from Cargo, and tells it.

use std::env;
use std::path::{Path, PathBuf};

use crate::config::Config;
use crate::problem::{Error, Problem};

const VARIABLES: [&str; 4] = ["UPI_TEMPLATES", "UPI_RULES", "UPI_ONLY", "UPI_ALLOW_DRIFT"];

pub(crate) fn config() -> Config {
    let [templates, rules, only, allow_drift] = VARIABLES.map(|name| env::var_os(name).unwrap_or_default());
    let mut problems = Vec::new();
    let mut folder = |variable, path: PathBuf| locate(variable, &path).map_err(|problem| problems.push(problem)).ok();
    let mut config = Config::new().allow_drift(!matches!(allow_drift.to_str(), Some("" | "0" | "false" | "no")));
    config.templates = (!templates.is_empty()).then(|| folder(VARIABLES[0], templates.into())).flatten();
    config.rules = env::split_paths(&rules)
        .filter(|path| !path.as_os_str().is_empty())
        .filter_map(|path| folder(VARIABLES[1], path))
        .collect();
    (config.problems, config.reads_environment) = (problems, true);
    only.to_string_lossy().split(',').map(str::trim).filter(|glob| !glob.is_empty()).fold(config, Config::only)
}

/// Cargo runs a build script in its package's folder, so a relative path is first tried from the
/// folder that the shell was in.
fn locate(variable: &str, path: &Path) -> Result<PathBuf, Problem> {
    if path.is_absolute() {
        return Ok(path.into());
    }
    let starts: Vec<_> = env::var_os("PWD").map(PathBuf::from).into_iter().chain(env::current_dir().ok()).collect();
    starts.iter().map(|start| start.join(path)).find(|folder| folder.is_dir()).ok_or_else(|| {
        let tried: Vec<_> = starts.iter().map(|start| start.display().to_string()).collect();
        let message = format!(
            "{variable} is the relative path {}, and there is no such folder in {}",
            path.display(),
            tried.join(" or ")
        );
        Problem::new("", message)
            .with_fix("give an absolute path: Cargo does not tell a build script where it was started")
    })
}

pub(crate) fn build(config: &Config) -> Result<(), Error> {
    // With no such line, Cargo would run the script again after any change in the package.
    println!("cargo::rerun-if-changed=build.rs");
    for variable in VARIABLES.iter().filter(|_| config.reads_environment) {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    // A whole folder, because a new `rules/` or `ISIN/` in it counts too.
    for folder in config.templates.iter().chain(&config.rules) {
        println!("cargo::rerun-if-changed={}", folder.display());
    }
    let out = env::var_os("OUT_DIR").ok_or_else(|| {
        Problem::new("", "OUT_DIR is not set").with_fix("outside a build script, call `generate`, then `write_to`")
    })?;
    let generated = config.generate()?;
    for warning in generated.warnings() {
        println!("cargo::warning={}", warning.replace(['\n', '\r'], " "));
    }
    generated.write_to(Path::new(&out).join("upi")).map(drop)
}
