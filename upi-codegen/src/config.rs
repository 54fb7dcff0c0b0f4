//! What to generate from.

use std::path::{Path, PathBuf};

use crate::diff::Diff;
use crate::environment;
use crate::generate::Generation;
use crate::model::split_globs;
use crate::output::Generated;
use crate::problem::{Error, Problem};
use crate::rules::Rules;
use crate::source::Folder;

/// Compares two folders of templates by what they accept and what they mean. Key order, timestamps and tool tips do not count.
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Diff, Error> {
    Config::new().templates(new.as_ref()).diff_from(old)
}

/// The generator's settings. With none, it generates the bundled products.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Config {
    templates: Option<PathBuf>,
    rules: Vec<PathBuf>,
    only: Vec<String>,
    allow_drift: bool,
    reads_environment: bool,
    /// What was wrong with the environment.
    problems: Vec<Problem>,
}

impl Config {
    /// The bundled templates and rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the settings from `UPI_TEMPLATES`, `UPI_RULES`, `UPI_ONLY` (globs, with commas between
    /// them) and `UPI_ALLOW_DRIFT`.
    pub fn from_env() -> Self {
        let environment::Settings {
            templates,
            rules,
            only,
            problems,
        } = environment::settings();
        Self {
            templates,
            rules,
            only,
            problems,
            allow_drift: false,
            reads_environment: true,
        }
        .allow_drift_from_env()
    }

    /// The folder that holds `UPI/`, `ISIN/` and `codesets/`, and perhaps `rules/`.
    pub fn templates(self, folder: impl Into<PathBuf>) -> Self {
        Self {
            templates: Some(folder.into()),
            ..self
        }
    }

    /// Adds a folder of rule files, which add to or override the bundled ones.
    pub fn rules(mut self, folder: impl Into<PathBuf>) -> Self {
        self.rules.push(folder.into());
        self
    }

    /// Adds a glob such as `Foreign_Exchange.Option.*`. With any, only the products that one fits are generated.
    /// A name without its level stands for both levels. Commas separate several globs.
    pub fn only(mut self, glob: impl Into<String>) -> Self {
        self.only.extend(split_globs(&glob.into()));
        self
    }

    /// Lets a product whose rule no longer fits keep its types and lose its derivation, with a warning.
    pub fn allow_drift(self, allow: bool) -> Self {
        Self {
            allow_drift: allow,
            ..self
        }
    }

    /// Allows drift if `UPI_ALLOW_DRIFT` says so. A value that is neither a yes nor a no is an error.
    pub fn allow_drift_from_env(mut self) -> Self {
        match environment::allows_drift() {
            Ok(allow) => self.allow_drift |= allow,
            Err(problem) => self.problems.push(problem),
        }
        self
    }

    /// Generates the code in memory.
    pub fn generate(&self) -> Result<Generated, Error> {
        self.generate_for(None)
    }

    /// Like [`diff`](crate::diff), from the templates in `old` to these, and with these rules.
    pub fn diff_from(&self, old: impl AsRef<Path>) -> Result<Diff, Error> {
        let old = Folder::on_disk(old.as_ref())?;
        let (new, rules) = self.sources()?;
        crate::diff::between(&old, &new, &rules)
    }

    fn sources(&self) -> Result<(Folder, Rules), Error> {
        Error::check(self.problems.clone())?;
        let templates = self
            .templates
            .as_deref()
            .map_or(Ok(Folder::Bundled), Folder::on_disk)?;
        let own = self.rules.iter().map(|folder| Folder::on_disk(folder));
        let rules = Rules::load(&templates, &own.collect::<Result<Vec<_>, _>>()?)?;
        Ok((templates, rules))
    }

    fn generate_for(&self, home: Option<&str>) -> Result<Generated, Error> {
        let (templates, rules) = self.sources()?;
        let generation = Generation {
            templates: &templates,
            rules: &rules,
            only: &self.only,
            allows_drift: self.allow_drift,
            home,
        };
        generation.run()
    }

    /// For build scripts: writes `$OUT_DIR/upi/mod.rs` and the files beside it, and tells Cargo when
    /// to run again. If it cannot, it prints every problem and ends the process with a failure.
    pub fn build(&self) {
        if let Err(error) = self.try_build() {
            eprintln!("{error}");
            std::process::exit(1);
        }
    }

    fn try_build(&self) -> Result<(), Error> {
        environment::watch(
            self.templates.iter().chain(&self.rules),
            self.reads_environment,
        );
        let out = environment::out_folder()?;
        let generated = self.generate_for(environment::home())?;
        for warning in generated.warnings() {
            println!("cargo::warning={}", warning.replace(['\n', '\r'], " "));
        }
        generated.write_to(out).map(drop)
    }
}
