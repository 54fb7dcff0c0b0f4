//! Changes the DSB's templates at random. Each mutant must stop the build, or else give the old results for
//! requests that avoid the change, and no sure value for those that use it.
//!
//! A request avoids the change if the old template takes it, and gives it the same defaults.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use serde_json::Value;
use upi_standards::text::stable_hash;

use super::edit::{Edit, KINDS, Kind};
use super::requests;
use crate::check::interpreter::{Evaluated, Interpreter};
use crate::ir::Evidence;
use crate::json::Json;
use crate::model::Model;
use crate::parallel;
use crate::plan::{Planned, Planner, Ready};
use crate::rules::Rules;
use crate::source::{Folder, file_stem};

/// Of each asset class, at each level.
const PRODUCTS: usize = 2;
const REQUESTS: usize = 60;

fn release() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/dsb/2026-07")
}

struct Build<'a> {
    model: Model,
    rules: &'a Rules,
    ready: Box<Ready>,
}

impl<'a> Build<'a> {
    /// Of the one product in the folder. `None` if the build stops.
    fn of(folder: &Path, rules: &'a Rules) -> Option<Self> {
        let model = Model::load(&Folder::Disk(folder.into()), &[], rules).ok()?;
        let Planned::Ready(ready) = Planner::new(&model, rules)
            .ok()?
            .plan(model.products.first()?)
        else {
            return None;
        };
        Some(Self {
            model,
            rules,
            ready,
        })
    }

    /// The request with its defaults. `None` if the template refuses it.
    fn read(&self, request: &Json) -> Option<Json> {
        let shapes = &self.model.shapes;
        let id = self.model.products[0].request.attributes;
        if !shapes.accepts(id, request) {
            return None;
        }
        Some(requests::with_defaults(shapes, id, request))
    }

    /// `None` if a check refuses the request.
    fn derive(&self, request: &Json) -> Option<Evaluated> {
        let interpreter = Interpreter {
            model: &self.model,
            rules: self.rules,
            product: &self.model.products[0],
            plan: &self.ready.plan,
        };
        if interpreter.refuses(request) {
            return None;
        }
        Some(interpreter.evaluate(request, interpreter.newest()))
    }
}

#[derive(Debug, Default)]
struct Tally {
    stopped: usize,
    built: usize,
    avoiding: usize,
    using: usize,
}

fn compare(
    old: &Build<'_>,
    new: &Build<'_>,
    random: &mut Rng,
    tally: &mut Tally,
) -> Result<(), String> {
    let attributes = new.model.products[0].request.attributes;
    for _ in 0..REQUESTS {
        let request = requests::draw(&new.model.shapes, attributes, "", random);
        let Some(request) = request.filter(|request| new.read(request).is_some()) else {
            continue;
        };
        let result = new.derive(&request);
        if old.read(&request) == new.read(&request) {
            let before = old.derive(&request);
            if result != before {
                return Err(format!(
                    "{request} gave {before:?}, and now gives {result:?}"
                ));
            }
            if result.is_some() {
                tally.avoiding += 1;
            }
        } else if let Some(result) = result {
            if result
                .derived
                .values()
                .flatten()
                .any(|(_, grade)| *grade != Evidence::Provisional)
            {
                return Err(format!("{request} uses the change, and gives {result:?}"));
            } else if new.ready.unreviewed.is_none() {
                return Err(format!(
                    "{request} uses the change, and the build does not warn"
                ));
            }
            tally.using += 1;
        }
    }
    Ok(())
}

/// One mutant of each kind that the product has a place for.
fn mutate(
    request_file: &str,
    files: &[String],
    rules: &Rules,
) -> Vec<(Kind, Result<Tally, String>)> {
    let name = file_stem(request_file).trim_start_matches("Request.");
    let folder = tempfile::tempdir().unwrap();
    let mut random = Rng::with_seed(stable_hash(name));
    let read = |file: &str| fs::read_to_string(release().join(file)).unwrap();
    let write = |file: &str, text: String| {
        let path = folder.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    };
    let is_own =
        |file: &&String| *file == request_file || file_stem(file).starts_with(&format!("{name}."));
    let build = |edit: Option<&Edit>| {
        for file in files.iter().filter(is_own) {
            let mut template: Value = serde_json::from_str(&read(file)).unwrap();
            edit.iter().for_each(|edit| edit.apply(&mut template));
            write(file, template.to_string());
        }
        Build::of(folder.path(), rules)
    };
    let code_sets = files.iter().filter(|file| file.starts_with("codesets/"));
    code_sets.for_each(|file| write(file, read(file)));
    let old = build(None).expect(name);
    let request = serde_json::from_str(&read(request_file)).unwrap();
    let mut outcomes = Vec::new();
    for kind in KINDS {
        let Some(edit) = Edit::draw(kind, &request, &mut random) else {
            continue;
        };
        let mut tally = Tally::default();
        let verdict = match build(Some(&edit)) {
            None => {
                tally.stopped += 1;
                Ok(())
            }
            Some(_) if kind == Kind::NarrowCode => Err("no code can resolve, and it builds".into()),
            Some(new) => {
                tally.built += 1;
                compare(&old, &new, &mut random, &mut tally)
            }
        };
        let blame = |cause| format!("{name}, {edit:?}: {cause}");
        outcomes.push((edit.kind, verdict.map(|()| tally).map_err(blame)));
    }
    outcomes
}

#[test]
#[ignore = "needs ../shared; .ci/run runs it"]
fn each_mutant_stops_the_build_or_is_sure_only_of_the_old() {
    let folder = Folder::on_disk(&release()).unwrap();
    let files = folder.list("").unwrap();
    let rules = Rules::load(&folder, &[]).unwrap();
    let mut by_class = BTreeMap::<_, Vec<&str>>::new();
    for file in files.iter().filter(|file| file.contains("/Request.")) {
        by_class
            .entry(Path::new(file).parent())
            .or_default()
            .push(file);
    }
    assert_eq!(by_class.len(), 12);
    let mut random = Rng::with_seed(4914);
    let chosen = by_class
        .into_values()
        .flat_map(|all| random.choose_multiple(all, PRODUCTS));
    let outcomes = parallel::map(&chosen.into_iter().collect::<Vec<_>>(), |file| {
        mutate(file, &files, &rules)
    });

    let mut totals = BTreeMap::<_, Tally>::new();
    let mut failures = Vec::new();
    for (kind, outcome) in outcomes.into_iter().flatten() {
        let tally = outcome
            .map_err(|failure| failures.push(failure))
            .unwrap_or_default();
        let total = totals.entry(kind).or_default();
        total.stopped += tally.stopped;
        total.built += tally.built;
        total.avoiding += tally.avoiding;
        total.using += tally.using;
    }
    println!("{totals:#?}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    for (kind, total) in totals {
        let only_narrows = [Kind::NarrowValues, Kind::NarrowCode].contains(&kind);
        assert!(only_narrows || total.using > 0, "no request used {kind:?}");
        assert!(
            total.avoiding > 0 || [Kind::AddInputWithDefault, Kind::NarrowCode].contains(&kind)
        );
    }
}
