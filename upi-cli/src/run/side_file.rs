//! Files that only support a run, such as a library's records. What they lack is a warning, and no reject.

use std::path::Path;

use anyhow::Result;
use upi_core::Errors;

use super::document::Document;
use super::event::{Event, Outcome};
use super::pipeline::Pipeline;
use super::report::{Report, printable};
use super::verdict::say;
use crate::columns::purpose::Columns;
use crate::read::Source;
use crate::sheet::dialect::DeclaredDialect;
use crate::sheet::headings::Headings;

/// How many unused inputs of a file to name.
const SHOWN: u64 = 10;

/// The inputs of one file that could not be used.
#[derive(Default)]
pub struct Unused {
    pub count: u64,
}

impl Unused {
    pub fn add(&mut self, place: &str, cause: impl std::fmt::Display) {
        self.count += 1;
        if self.count <= SHOWN {
            say(printable(&format!("warning: {place}: {cause}")));
        }
    }

    pub fn finish(&self, what: &str) {
        if self.count > SHOWN {
            say(format_args!(
                "warning: and {} more {what}",
                self.count - SHOWN
            ));
        }
    }
}

/// Gives `take` what `read` makes of each input, or else its place and its faults.
/// Returns how much there was to warn of in the file itself.
pub fn read<T: Send>(
    path: &Path,
    headings: impl Headings<Columns> + 'static,
    read: impl Fn(&Document<'_>) -> Result<T, Errors> + Sync,
    mut take: impl FnMut(Result<T, (String, Errors)>) -> Result<()> + Send,
) -> Result<u64> {
    let pipeline = Pipeline::of(
        Source::all(&[path.into()], false)?,
        headings,
        DeclaredDialect::default(),
    );
    let mut report = Report::new(None, &pipeline.sources, &[])?;
    pipeline.run(
        |document, outcome: &mut Outcome<Vec<T>>| {
            read(document).map(|one| outcome.results.push(one))
        },
        |mut outcome| {
            let rejects = outcome
                .events
                .extract_if(.., |event| matches!(event, Event::Reject(_)));
            for event in rejects {
                if let Event::Reject(reject) = event {
                    take(Err((
                        format!("{}:{}", reject.source, reject.place.line),
                        reject.errors,
                    )))?;
                }
            }
            report
                .take(outcome)?
                .into_iter()
                .try_for_each(|one| take(Ok(one)))
        },
    )?;
    report.check_files()?;
    Ok(report.doubts())
}
