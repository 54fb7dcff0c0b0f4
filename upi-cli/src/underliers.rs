//! Reads the tables that `--underliers` names.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use upi_core::{Isin, ReferenceData, Underliers};
use upi_standards::check::fits_source;
use upi_standards::text::squash;

use crate::input::plain_table;
use crate::say;
use crate::table::{HEADER_SEARCH_ROWS, cleaned};

/// How many skipped rows of a file to name.
const SHOWN: u64 = 10;
const NO_HEADER: &str = "no row near the top has the headings Identifier, and Name or ISIN (or LEI and Entity.LegalName)";

#[derive(Clone, Copy)]
struct Columns {
    identifier: usize,
    name: Option<usize>,
    isin: Option<usize>,
}

impl Columns {
    fn of(row: &dyn plain_table::Row) -> Option<Self> {
        let find = |names: &[&str]| {
            names.iter().find_map(|name| {
                (0..row.width()).find(|column| squash(&row.cell(*column)) == *name)
            })
        };
        let (identifier, name) = (
            find(&["identifier", "lei"])?,
            find(&["name", "entitylegalname"]),
        );
        let isin = find(&["isin"]);
        (name.is_some() || isin.is_some()).then_some(Self {
            identifier,
            name,
            isin,
        })
    }
}

#[derive(Default)]
struct Reader {
    underliers: Underliers,
    /// A place, an alias and its name, until all files have had the chance to give its ISIN.
    named_aliases: Vec<(String, String, String)>,
    skipped: u64,
}

fn is_alias(identifier: &str) -> bool {
    ["CUSIP", "SEDOL", "FIGI"]
        .iter()
        .any(|source| fits_source(identifier, source) == Some(true))
}

impl Reader {
    fn skip(&mut self, place: &str, cause: impl std::fmt::Display) {
        self.skipped += 1;
        if self.skipped <= SHOWN {
            say(format_args!(
                "warning: {place}: {}; the row is not used",
                cause.to_string().escape_debug()
            ));
        }
    }

    fn row(
        &mut self,
        place: impl Fn() -> String,
        identifier: &str,
        name: &str,
        isin: &str,
    ) -> Result<()> {
        let is_named = identifier.len() == 20 || fits_source(identifier, "ISIN") == Some(true);
        if is_named && identifier.len() == 12 && !isin.is_empty() && isin != identifier {
            self.skip(
                &place(),
                format_args!("{identifier} is an ISIN itself, and the row gives {isin:.40}"),
            );
        } else if is_named {
            if let (false, Err(cause)) =
                (name.is_empty(), self.underliers.add_name(identifier, name))
            {
                self.skip(&place(), cause);
            }
        } else if !is_alias(identifier) {
            let cause = "is no ISIN, LEI, CUSIP, SEDOL or FIGI: its check digit is wrong, or a leading zero is lost";
            self.skip(&place(), format_args!("{identifier:.40} {cause}"));
        } else {
            match isin.parse::<Isin>() {
                // Two ISINs for one alias would make a report about the wrong security.
                Ok(isin) => self
                    .underliers
                    .add_isin(identifier, isin)
                    .with_context(&place)?,
                Err(_) if isin.is_empty() => {}
                Err(cause) => {
                    self.skip(&place(), format_args!("column ISIN: {cause}"));
                    return Ok(());
                }
            }
            self.named_aliases
                .extend((!name.is_empty()).then(|| (place(), identifier.into(), name.into())));
        }
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Result<()> {
        let (mut columns, mut failure) = (None::<Columns>, None);
        let is_header = |row: &dyn plain_table::Row| Columns::of(row).is_some();
        plain_table::read(path, &is_header, &mut |line, row| {
            let cell = |column: Option<usize>| {
                column
                    .map(|column| cleaned(&row.cell(column)).to_owned())
                    .unwrap_or_default()
            };
            let known = columns.filter(|known| {
                !matches!(
                    &*squash(&cell(Some(known.identifier))),
                    "identifier" | "lei"
                )
            });
            let Some(Columns {
                identifier,
                name,
                isin,
            }) = known
            else {
                columns = Columns::of(row).or(columns);
                return if columns.is_some() || line <= HEADER_SEARCH_ROWS as u64 {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                };
            };
            let (identifier, name, isin) = (
                cell(Some(identifier)).to_uppercase(),
                cell(name),
                cell(isin).to_uppercase(),
            );
            if !(identifier.is_empty() && name.is_empty() && isin.is_empty()) {
                failure = self
                    .row(
                        || format!("{}:{line}", path.display()),
                        &identifier,
                        &name,
                        &isin,
                    )
                    .err();
            }
            if failure.is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })
        .with_context(|| path.display().to_string())?;
        if let Some(failure) = failure {
            bail!(failure);
        }
        ensure!(columns.is_some(), "{}: {NO_HEADER}", path.display());
        Ok(())
    }
}

pub fn read(files: &[PathBuf]) -> Result<Underliers> {
    let mut reader = Reader::default();
    files.iter().try_for_each(|file| reader.file(file))?;
    for (place, alias, name) in std::mem::take(&mut reader.named_aliases) {
        let isin = reader
            .underliers
            .beside(&upi_core::NoReferenceData)
            .isin_behind(&alias)
            .ok()
            .flatten();
        match isin.map(|isin| reader.underliers.add_name(isin.as_str(), &name)) {
            Some(Ok(())) => {}
            Some(Err(cause)) => reader.skip(&place, cause),
            None => reader.skip(
                &place,
                format_args!("{alias} has a name but no ISIN, which a record needs"),
            ),
        }
    }
    if reader.skipped > SHOWN {
        say(format_args!(
            "warning: and {} more rows of underliers are not used",
            reader.skipped - SHOWN
        ));
    }
    Ok(reader.underliers)
}
