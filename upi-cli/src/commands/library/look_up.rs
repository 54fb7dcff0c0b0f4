//! `library get` and `find`.

use std::io::{self, Stdout};
use std::path::Path;

use anyhow::{Result, anyhow};
use upi_core::{CATALOGUE, Library, Query, ReferenceData, StoredRecord};

use crate::read;
use crate::read::cleaned;
use crate::run::reference::{caveat, database};
use crate::run::report::printable;
use crate::run::{Verdict, say};
use crate::sheet::remarks::Remarks;
use crate::vocabulary::product_names;
use crate::write::{Format, Output, Results};

const BATCH_RECORDS: u64 = 200;

struct Writer {
    output: Output<Stdout>,
    format: Format,
    results: Results,
    count: u64,
}

impl Writer {
    fn new(format: Format) -> Result<Self> {
        Ok(Self {
            output: Output::new(format, io::stdout())?,
            format,
            results: Results::default(),
            count: 0,
        })
    }

    fn write(&mut self, record: &StoredRecord) -> Result<()> {
        caveat(record)
            .iter()
            .for_each(|caveat| say(printable(&format!("warning: {caveat}"))));
        self.results.push(self.format, &Remarks::default(), |out| {
            out.push_str(record.json())
        });
        self.count += 1;
        if self.count.is_multiple_of(BATCH_RECORDS) {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.output.take(std::mem::take(&mut self.results))
    }

    fn finish(mut self) -> Result<()> {
        self.flush().and_then(|()| self.output.finish())
    }
}

/// As it is written, or else in capitals.
pub fn by_code(library: &Library, code: &str) -> Result<Option<std::sync::Arc<StoredRecord>>> {
    let look_up = |code: &str| library.by_code(code).map_err(|error| anyhow!(error));
    let plain = cleaned(code).to_uppercase();
    look_up(code)?.map_or_else(
        || {
            if plain == code {
                Ok(None)
            } else {
                look_up(&plain)
            }
        },
        |record| Ok(Some(record)),
    )
}

pub fn get(db: &Path, codes: &[String], format: Format) -> Result<Verdict> {
    let library = database(db, false)?;
    let mut writer = Writer::new(format)?;
    let mut verdict = Verdict::AllWell;
    let mut get = |code: &str| match by_code(&library, code)? {
        Some(record) => writer.write(&record).and_then(|()| {
            if format == Format::Json {
                writer.flush()
            } else {
                Ok(())
            }
        }),
        None => {
            say(printable(&format!("{code:.80} is not in {}", db.display())));
            verdict = Verdict::Findings;
            Ok(())
        }
    };
    for code in codes
        .iter()
        .map(String::as_str)
        .chain(codes.is_empty().then_some("-"))
    {
        if code == "-" {
            read::read_words(&mut get)?
        } else {
            get(code)?
        }
    }
    writer.finish().map(|()| verdict)
}

fn with_filter(query: Query, filter: &str) -> Query {
    match filter
        .split_once('=')
        .map(|(name, value)| (name.trim(), value.trim()))
    {
        // The `CFI` list holds objects, which a code would not match.
        Some((name, value))
            if name.eq_ignore_ascii_case("CFI") && !value.starts_with(['*', '{']) =>
        {
            query.value("ClassificationType", value)
        }
        Some((name, value)) => query.value(name, value),
        None => query.words(filter),
    }
}

pub fn find(
    db: &Path,
    product: Option<&str>,
    filters: &[String],
    format: Format,
) -> Result<Verdict> {
    // A library may hold products that this release has never heard of.
    let products = match product.map(|typed| (typed, product_names::candidates(&CATALOGUE, typed)))
    {
        None => vec!["*"],
        Some((typed, names))
            if typed.contains(['*', '?'])
                || (names.is_empty() && typed.split('.').count() == 4) =>
        {
            vec![typed]
        }
        Some((typed, names)) if names.is_empty() => {
            vec![product_names::full_name(&CATALOGUE, typed)?]
        }
        Some((_, names)) => names,
    };
    let library = database(db, false)?;
    let mut writer = Writer::new(format)?;
    let mut written = Ok(());
    let query = filters
        .iter()
        .map(String::as_str)
        .fold(Query::new(), with_filter);
    for product in products {
        library.find(&query.clone().product(product), |record| {
            written = writer.write(record);
            written.is_ok()
        })?;
        std::mem::replace(&mut written, Ok(()))?;
    }
    let count = writer.count;
    writer.finish()?;
    if count == 0 {
        for name in library.unknown_names(&query)? {
            say(format_args!(
                "warning: no record has a value of the name {name}"
            ));
        }
    }
    say(format_args!("{count} found"));
    Ok(Verdict::AllWell)
}
