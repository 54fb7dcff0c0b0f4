//! What to generate from.

use std::path::{Path, PathBuf};

use crate::diff::Diff;
use crate::emit::{Style, Survey};
use crate::model::Model;
use crate::output::Generated;
use crate::plan::{Planned, plan};
use crate::problem::{self, Error, Problem};
use crate::rules::Rules;
use crate::seen::Unreviewed;
use crate::source::Folder;
use crate::{emit, environment, parallel};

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
    /// A name without its level stands for both levels.
    pub fn only(mut self, glob: impl Into<String>) -> Self {
        self.only.push(glob.into());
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
        self.generate_for(None, Style::Formatted)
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

    /// Types are named after all products, so that `only` renames none. A fault in one that is left out stops nothing.
    fn prepare(
        &self,
        templates: &Folder,
        rules: &Rules,
    ) -> Result<(Model, Vec<Planned>, Survey), Error> {
        let load_and_plan = || {
            let model = Model::load(templates, &self.only, rules)?;
            let plans = parallel::map(&model.products, |product| plan(&model, rules, product));
            Ok::<_, Error>((model, plans))
        };
        let survey = |model: &Model| Survey::new(model, &rules.naming);
        let survey_all = || Some(survey(&Model::load(templates, &[], rules).ok()?));
        let (chosen, of_all) = parallel::join(load_and_plan, || {
            (!self.only.is_empty()).then(survey_all).flatten()
        });
        let (model, plans) = chosen?;
        let survey = of_all.unwrap_or_else(|| survey(&model));
        Ok((model, plans, survey))
    }

    /// `home` is the crate that the code will be the root of, if that is known.
    fn generate_for(&self, home: Option<&str>, style: Style) -> Result<Generated, Error> {
        let (templates, rules) = self.sources()?;
        let (model, plans, survey) = self.prepare(&templates, &rules)?;
        let files = emit::emit(&model, &plans, &survey, &rules, home, style)?;

        let (mut names, mut misfits, mut unreviewed) = (Vec::new(), Vec::new(), Vec::new());
        for (product, planned) in model.products.iter().zip(plans) {
            match planned {
                Ok(plan) => unreviewed.extend(plan.and_then(|plan| plan.unreviewed)),
                Err(problems) => {
                    names.push(&product.name);
                    misfits.push(problems);
                }
            }
        }
        if !self.allow_drift {
            Error::check_drift(misfits.concat())?;
        }
        let mut warnings = model.warnings.clone();
        let all_names = model
            .products
            .iter()
            .map(|product| &product.name)
            .chain(&model.left_out);
        warnings.extend(
            rules.strays(
                &all_names
                    .filter_map(|name| Some(name.rsplit_once('.')?.0))
                    .collect::<Vec<_>>(),
            ),
        );
        for (name, misfits) in names.iter().zip(misfits) {
            let causes: Vec<_> = problem::merge(misfits)
                .into_iter()
                .map(|misfit| misfit.message)
                .collect();
            warnings.push(format!(
                "{name} has types but no derivation, because its rule does not fit: {}",
                problem::abridge(&causes, 1)
            ));
        }
        warnings.extend(unreviewed.iter().map(Unreviewed::warning));
        Ok(Generated { files, warnings })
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
        let home = environment::is_building_the_core().then_some("upi_core");
        let generated = self.generate_for(home, Style::InLines)?;
        for warning in generated.warnings() {
            println!("cargo::warning={}", warning.replace(['\n', '\r'], " "));
        }
        generated.write_to(out).map(drop)
    }
}
