//! Reads the tables that `--underliers` names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use upi_core::{Errors, Fault, FaultKind, Isin, ReferenceData, Underliers};
use upi_standards::check::fits_source;

use super::document::Document;
use super::side_file::{self, Unused};
use crate::columns::plain::UnderlierHeadings;
use crate::columns::purpose::Columns;
use crate::read::Native;
use crate::sheet::cell::is_error;

struct Line {
    place: String,
    identifier: String,
    name: String,
    isin: String,
}

fn line(document: &Document<'_>) -> Result<Line, Errors> {
    let refusal = |cause: &str| Errors::from(Fault::new(FaultKind::Invalid, "", cause));
    let row = document.plain_row.and_then(|row| match row.table.columns {
        Columns::Underliers(columns) => Some((&row.rows[0], columns)),
        _ => None,
    });
    let (cells, columns) = row.ok_or_else(|| refusal("this is no row of a table"))?;
    let read = [Some(columns.identifier), columns.name, columns.isin];
    if read
        .iter()
        .flatten()
        .any(|column| cells.native(*column) == Some(&Native::Uncalculated))
    {
        return Err(refusal("it has a formula with no stored value"));
    }
    let [identifier, name, isin] = read.map(|column| column.map_or("", |column| cells.get(column)));
    if is_error(name) {
        return Err(refusal(&format!("its name is the error {name}")));
    }
    Ok(Line {
        place: document.place(),
        identifier: identifier.to_uppercase(),
        name: name.into(),
        isin: isin.to_uppercase(),
    })
}

#[derive(Default)]
struct Reader {
    underliers: Underliers,
    /// A place, an alias and its name, until all files have had the chance to give its ISIN.
    named_aliases: Vec<(String, String, String)>,
    unused: Unused,
}

fn is_alias(identifier: &str) -> bool {
    ["CUSIP", "SEDOL", "FIGI"]
        .iter()
        .any(|source| fits_source(identifier, source) == Some(true))
}

impl Reader {
    fn skip(&mut self, place: &str, cause: impl std::fmt::Display) {
        self.unused
            .add(place, format_args!("{cause}; the row is not used"));
    }

    fn row(&mut self, line: &Line) -> Result<()> {
        let Line {
            place,
            identifier,
            name,
            isin,
        } = line;
        if identifier.is_empty() && name.is_empty() && isin.is_empty() {
            return Ok(());
        }
        // A security that has no alias is known by its ISIN.
        let identifier = if identifier.is_empty() {
            isin
        } else {
            identifier
        };
        let is_named = identifier.len() == 20 || fits_source(identifier, "ISIN") == Some(true);
        if is_named && identifier.len() == 12 && !isin.is_empty() && isin != identifier {
            self.skip(
                place,
                format_args!("{identifier} is an ISIN itself, and the row gives {isin:.40}"),
            );
        } else if is_named {
            if let (false, Err(cause)) =
                (name.is_empty(), self.underliers.add_name(identifier, name))
            {
                self.skip(place, cause);
            }
        } else if identifier.is_empty() {
            self.skip(place, "the row has a name, and no identifier");
        } else if !is_alias(identifier) {
            let cause = "is no ISIN, LEI, CUSIP, SEDOL or FIGI: its check digit is wrong, or a leading zero is lost";
            self.skip(place, format_args!("{identifier:.40} {cause}"));
        } else {
            match isin.parse::<Isin>() {
                // Two ISINs for one alias would make a report about the wrong security.
                Ok(isin) => self
                    .underliers
                    .add_isin(identifier, isin)
                    .with_context(|| place.clone())?,
                Err(_) if isin.is_empty() => {}
                Err(cause) => {
                    self.skip(place, format_args!("column ISIN: {cause}"));
                    return Ok(());
                }
            }
            self.named_aliases.extend(
                (!name.is_empty()).then(|| (place.clone(), identifier.clone(), name.clone())),
            );
        }
        Ok(())
    }

    /// Gives how much there was to warn of in the file itself.
    fn file(&mut self, path: &Path) -> Result<u64> {
        let (mut rows, mut others) = (0, 0);
        let warnings = side_file::read(path, UnderlierHeadings, line, |read| match read {
            Ok(line) => {
                rows += 1;
                self.row(&line)
            }
            Err((place, errors)) => {
                others += 1;
                self.skip(&place, &errors[0]);
                Ok(())
            }
        })?;
        ensure!(
            rows > 0 || others == 0,
            "{}: it has no row under the headings Identifier, and Name or ISIN",
            path.display()
        );
        Ok(warnings)
    }
}

pub fn read(files: &[PathBuf], warnings: &mut u64) -> Result<Underliers> {
    let mut reader = Reader::default();
    for file in files {
        *warnings += reader.file(file)?;
    }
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
    reader.unused.finish("rows of underliers are not used");
    *warnings += reader.unused.count;
    Ok(reader.underliers)
}
