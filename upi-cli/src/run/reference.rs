//! What `--library` and `--underliers` name.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use upi_core::{
    Derivation, Errors, Fault, FaultKind, Library, LookupError, MemoryLibrary, ReferenceData,
    StoredRecord, Underliers,
};

use super::remembered::Remembered;
use super::side_file::{self, Unused};
use super::underliers;
use super::verdict::say;
use crate::columns::built_in::options::{BuiltIn, Rows};
use crate::read::DATABASE_START;
use crate::vocabulary::terms::Vocabulary;

pub struct ReferenceFiles<'a> {
    pub library: Option<&'a Path>,
    pub underliers: &'a [PathBuf],
}

enum Records {
    Database(Remembered),

    InMemory(MemoryLibrary),
}

pub struct Reference {
    pub vocabulary: &'static Vocabulary,
    records: Records,
    underliers: Underliers,
    pub has_library: bool,
    /// How much there was to warn of in its files.
    pub warnings: u64,
}

fn is_database(path: &Path) -> bool {
    let mut start = [0; 16];
    path.is_file()
        && std::fs::File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
        && start == *DATABASE_START
}

fn is_blank(path: &Path) -> bool {
    path.metadata()
        .map_or(true, |file| file.is_file() && file.len() == 0)
}

/// Opens a library so that any wait for it is announced.
pub fn database(path: &Path, may_create: bool) -> Result<Library> {
    ensure!(
        may_create || path.exists(),
        "{}: there is no such library; `upi library import` makes one",
        path.display()
    );
    let notice = format!(
        "note: {}: waiting for another process that is using it, for up to five minutes",
        path.display()
    );
    Ok(Library::with_wait_notice(path, may_create, move || {
        say(&notice)
    })?)
}

impl Reference {
    /// With `may_create`, a missing or empty file becomes a database.
    pub fn open(
        vocabulary: &'static Vocabulary,
        sources: &ReferenceFiles<'_>,
        may_create: bool,
    ) -> Result<Self> {
        let mut warnings = 0;
        let underliers = underliers::read(sources.underliers, &mut warnings)?;
        let records = match sources.library {
            None => Records::InMemory(MemoryLibrary::new()),
            Some(path) if may_create && (is_database(path) || is_blank(path)) => {
                Records::Database(Remembered::watching(database(path, true)?, path)?)
            }
            Some(path) if is_database(path) => {
                Records::Database(Remembered::new(database(path, false)?))
            }
            Some(path) => Records::InMemory(
                read_records(vocabulary, path, &mut warnings)?
                    .into_iter()
                    .collect(),
            ),
        };
        Ok(Self {
            vocabulary,
            records,
            underliers,
            has_library: sources.library.is_some(),
            warnings,
        })
    }

    /// Like `open`, but what is no database is copied into one at `scratch`, to be searched and added to.
    #[cfg(feature = "serve")]
    pub fn open_as_database(
        vocabulary: &'static Vocabulary,
        sources: &ReferenceFiles<'_>,
        may_create: bool,
        scratch: &Path,
    ) -> Result<Self> {
        let mut warnings = 0;
        let library = match sources.library {
            None if !may_create => return Self::open(vocabulary, sources, false),
            Some(path) if is_database(path) || (may_create && is_blank(path)) => {
                Remembered::watching(database(path, may_create)?, path)?
            }
            file => {
                let library = database(scratch, true)?;
                let records = file.map(|file| read_records(vocabulary, file, &mut warnings));
                library.import(records.transpose()?.unwrap_or_default())?;
                Remembered::watching(library, scratch)?
            }
        };
        Ok(Self {
            vocabulary,
            records: Records::Database(library),
            underliers: underliers::read(sources.underliers, &mut warnings)?,
            has_library: true,
            warnings,
        })
    }

    #[cfg(feature = "serve")]
    pub fn database(&self) -> Option<&Library> {
        if let Records::Database(database) = &self.records {
            Some(&database.library)
        } else {
            None
        }
    }

    pub fn keeps_issued_codes(&self) -> bool {
        matches!(self.records, Records::Database(_))
    }

    pub fn data(&self) -> impl ReferenceData {
        self.underliers.beside(match &self.records {
            Records::Database(library) => library,

            Records::InMemory(records) => records,
        })
    }

    /// The library's record of the product.
    pub fn find(&self, product: &Derivation) -> Result<Option<Arc<StoredRecord>>, Errors> {
        if matches!(&self.records, Records::InMemory(records) if records.is_empty()) {
            Ok(None)
        } else {
            product.find_in(&self.data()).map_err(failure)
        }
    }

    /// A record with a made-up code for `product`, which `request` gave. Only a database keeps it.
    /// An ISIN's parent is issued first, if the library lacks that too. If no UPI request can express it, the ISIN has none.
    pub fn issue(
        &self,
        product: &Derivation,
        request: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Arc<StoredRecord>, Errors> {
        if product.product().name().ends_with(".UPI") {
            return self.issue_under(product, None);
        }
        match self.parent_of(request) {
            Ok(parent) => self.issue_under(product, Some(parent.code())),
            Err(errors)
                if errors
                    .iter()
                    .any(|fault| fault.kind() == FaultKind::Library) =>
            {
                Err(errors)
            }
            Err(errors) => {
                let record = self.issue_under(product, None)?;
                warnings.push(format!(
                    "{} was issued with no parent UPI: {}",
                    record.code(),
                    errors[0]
                ));
                Ok(record)
            }
        }
    }

    fn parent_of(&self, request: &str) -> Result<Arc<StoredRecord>, Errors> {
        let catalogue = self.vocabulary.catalogue;
        let parent = catalogue.derive(&catalogue.parent(request, &self.data())?, &self.data())?;
        self.find(&parent)?
            .map_or_else(|| self.issue_under(&parent, None), Ok)
    }

    fn issue_under(
        &self,
        product: &Derivation,
        parent: Option<&str>,
    ) -> Result<Arc<StoredRecord>, Errors> {
        if product.key().is_none() {
            let message = "no code can be issued while an attribute is unresolved; \
                           give the underlier's ISIN, in the request or with --underliers";
            return Err(Fault::new(FaultKind::Unresolved, "/Attributes", message).into());
        }
        match &self.records {
            Records::Database(database) => database
                .library
                .issue(product, parent)
                .map_err(|error| failure(error.into())),

            Records::InMemory(records) => records.issue(product, parent).map_err(failure),
        }
    }
}

fn failure(error: LookupError) -> Errors {
    Fault::new(FaultKind::Library, "", error.to_string()).into()
}

/// What to say before a record is given as an answer, if anything.
pub fn caveat(record: &StoredRecord) -> Option<String> {
    match record.status() {
        _ if record.is_made_up() => Some(format!(
            "{} is a test code, not issued by the DSB",
            record.code()
        )),
        status if !status.is_live() => Some(format!("{} has the status {status:?}", record.code())),
        _ => None,
    }
}

fn read_records(
    vocabulary: &'static Vocabulary,
    path: &Path,
    warnings: &mut u64,
) -> Result<Vec<StoredRecord>> {
    let mut library = Vec::new();
    let mut unused = Unused::default();
    let read = |document: &super::document::Document<'_>| StoredRecord::from_json(document.json);
    *warnings += side_file::read(
        path,
        BuiltIn::new(vocabulary, Rows::Records),
        read,
        |record| {
            match record {
                Ok(record) => library.push(record),
                Err((place, errors)) => {
                    let cause = format!(
                        "this is no record, and the library goes without it: {}",
                        errors[0]
                    );
                    unused.add(&place, cause);
                }
            }
            Ok(())
        },
    )?;
    unused.finish(&format!("inputs of {} are no records", path.display()));
    ensure!(
        unused.count == 0 || !library.is_empty(),
        "{}: this is neither a library nor a file of records",
        path.display()
    );
    *warnings += unused.count;
    Ok(library)
}
