//! `library check` and `info`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use serde::Serialize;
use upi_core::describe::Format;
use upi_core::{
    CATALOGUE, FaultKind, Library, Query, ReferenceData, Status, StoredRecord, Verification,
};
use upi_standards::date::Moment;

use crate::commands::console::print;
use crate::run::reference::database;
use crate::run::report::printable;
use crate::run::{Verdict, say};

#[derive(Serialize)]
struct Unsound<'a> {
    /// Empty for the file itself.
    code: &'a str,
    problems: Vec<String>,
}

/// `None` if this build has no template for it.
fn template_problems(record: &StoredRecord, library: &Library) -> Option<Vec<String>> {
    CATALOGUE.product(record.product())?;
    match CATALOGUE.validate(record.json()) {
        Err(errors) if errors[0].kind() == FaultKind::Unsupported => return None,
        // The DSB deprecates a record because it no longer fits.
        _ if record.status() == Status::Deprecated => return Some(Vec::new()),
        Err(errors) => {
            return Some(
                errors
                    .iter()
                    .map(|fault| format!("breaks its template: {fault}"))
                    .collect(),
            );
        }
        Ok(_) => {}
    }
    let verification = CATALOGUE
        .verify(record.json(), library)
        .ok()
        .filter(|verification| !verification.is_made_up);
    let sure = verification.iter().flat_map(Verification::sure_differences);
    Some(
        sure.map(|fault| format!("disagrees with itself: {fault}"))
            .collect(),
    )
}

/// Earlier releases removed a made-up UPI for the real one, and left the made-up ISINs under it as they were.
fn replaced_parent(record: &StoredRecord, library: &Library) -> Option<String> {
    let json = record.is_made_up().then(|| record.json())?;
    let document: serde_json::Value = serde_json::from_str(json).ok()?;
    let stated = document.pointer("/ISIN/Parents/UPI")?.as_str()?;
    if library.by_code(stated).ok()?.is_some() {
        return None;
    }
    let request = CATALOGUE.parent(json, library).ok()?;
    let parent = CATALOGUE.derive(&request, library).ok()?;
    let held = parent.find_in(library).ok()??;
    Some(format!(
        "its parent {stated} is gone, and {} has taken its place",
        held.code()
    ))
}

fn own_problems(record: &StoredRecord, library: &Library) -> Result<Vec<String>> {
    let format = if record.product().ends_with(".UPI") {
        Format::Upi
    } else {
        Format::Isin
    };
    let mut problems = Vec::from_iter(
        format
            .complaint(record.code())
            .map(|complaint| format!("its code {complaint}")),
    );
    problems.extend(
        record
            .last_update()
            .is_none()
            .then(|| "its LastUpdateDateTime is missing, or is no time".into()),
    );
    problems.extend(replaced_parent(record, library));
    let is_answer = |record: &StoredRecord| record.status().is_live() && !record.is_made_up();
    if is_answer(record) {
        let namesakes = library
            .by_product(record.key())
            .map_err(|error| anyhow!(error))?;
        let rivals = namesakes
            .iter()
            .filter(|other| other.code() != record.code() && is_answer(other))
            .take(3);
        problems.extend(
            rivals
                .map(|other| format!("{} is live too, and has the same attributes", other.code())),
        );
    }
    Ok(problems)
}

pub fn check(db: &Path) -> Result<Verdict> {
    let library = database(db, false)?;
    let mut out = io::stdout().lock();
    let mut count = 0_u64;
    let mut unsound = 0_u64;
    let mut unchecked = 0_u64;
    let mut list = |code: &str, problems: Vec<String>| -> Result<()> {
        if !problems.is_empty() {
            unsound += 1;
            writeln!(
                out,
                "{}",
                serde_json::to_string(&Unsound { code, problems })?
            )?;
        }
        Ok(())
    };
    let damage = library.damage()?;
    damage
        .iter()
        .try_for_each(|(code, problem)| list(code, vec![problem.clone()]))?;
    let mut listed = Ok(());
    if damage.is_empty() {
        library.find(&Query::new(), |record| {
            let by_template = template_problems(record, &library);
            count += 1;
            if by_template.is_none() {
                unchecked += 1;
            }
            listed = own_problems(record, &library).and_then(|own| {
                list(
                    record.code(),
                    [own, by_template.unwrap_or_default()].concat(),
                )
            });
            listed.is_ok()
        })?;
        listed?;
        say(format_args!(
            "{count} checked, {unsound} unsound, {unchecked} with no template in this build"
        ));
    } else {
        say("the file is damaged; restore a copy, or import the downloads into a new library");
    }
    Ok(if unsound == 0 {
        Verdict::AllWell
    } else {
        Verdict::Findings
    })
}

#[derive(Default, Serialize)]
struct Tally {
    records: u64,
    statuses: BTreeMap<String, u64>,
    latest_update: Option<String>,
}

impl Tally {
    fn add(&mut self, record: &StoredRecord) {
        self.records += 1;
        let status = if record.is_made_up() {
            "Made up".into()
        } else {
            format!("{:?}", record.status())
        };
        *self.statuses.entry(status).or_default() += 1;
        let latest = self.latest_update.as_deref().and_then(Moment::parse);
        if record.last_update().and_then(Moment::parse) > latest {
            self.latest_update = record.last_update().map(str::to_owned);
        }
    }
}

#[derive(Default, Serialize)]
struct Info {
    format_version: u32,
    #[serde(flatten)]
    all: Tally,
    products: BTreeMap<String, Tally>,
}

pub fn info(db: &Path, as_json: bool) -> Result<Verdict> {
    let library = database(db, false)?;
    let mut info = Info {
        format_version: library.format_version()?,
        ..Info::default()
    };
    library.find(&Query::new(), |record| {
        info.all.add(record);
        info.products
            .entry(record.product().into())
            .or_default()
            .add(record);
        true
    })?;
    if as_json {
        return print(&serde_json::to_string_pretty(&info)?);
    }
    let width = info
        .products
        .keys()
        .map(String::len)
        .max()
        .unwrap_or(0)
        .clamp("Product".len(), 100);
    let line = |name: &str, tally: &Tally| {
        let statuses: Vec<_> = tally
            .statuses
            .iter()
            .map(|(status, count)| format!("{count} {status}"))
            .collect();
        let latest = tally.latest_update.as_deref().unwrap_or("-");
        printable(&format!(
            "{name:width$}  {:>9}  {latest:19}  {}",
            tally.records,
            statuses.join(", ")
        )) + "\n"
    };
    let products: String = info
        .products
        .iter()
        .map(|(name, tally)| line(name, tally))
        .collect();
    let heading = format!(
        "{:width$}    Records  Latest update        Statuses",
        "Product"
    );
    print(&format!(
        "{heading}\n{products}{}\nFormat version {}",
        line("All", &info.all),
        info.format_version
    ))
}
