//! Names and ISINs from the user's own sources.

use std::collections::HashMap;
use std::sync::Arc;

use upi_standards::check;

use crate::error::{Errors, FaultKind};
use crate::lookup::{LookupError, ProductKey, ReferenceData, StoredRecord};
use crate::values::Isin;

/// An identifier, padded to the length of the longest: an LEI.
type Key = [u8; 20];

fn key(identifier: &str) -> Option<Key> {
    let mut key = Key::default();
    key.get_mut(..identifier.len())?
        .copy_from_slice(identifier.as_bytes());
    Some(key)
}

fn is_alias(identifier: &str) -> bool {
    [check::cusip, check::sedol, check::figi]
        .iter()
        .any(|check| check(identifier).is_ok())
}

fn refusal(message: String) -> Errors {
    Errors::one(FaultKind::Invalid, "", message)
}

/// Names of securities and entities, and the ISINs behind CUSIPs, SEDOLs and FIGIs.
///
/// ```
/// use upi_core::{MemoryLibrary, ReferenceData, Underliers};
///
/// let mut underliers = Underliers::new();
/// underliers.add_isin("037833100", "US0378331005".parse()?)?;
/// underliers.add_name("US0378331005", "APPLE INC")?;
/// let library = MemoryLibrary::new();
/// let both = underliers.beside(&library);
/// assert_eq!(both.supplied_name("US0378331005")?.unwrap(), "APPLE INC");
/// # Ok::<(), upi_core::LookupError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Underliers {
    /// All names, each ended by a line feed: millions of `String`s would take twice the memory.
    names: String,
    name_starts: HashMap<Key, u32>,
    isins: HashMap<Key, Isin>,
}

impl Underliers {
    /// The longest name, in characters, as in GLEIF's file.
    pub const NAME_LIMIT: usize = 500;

    /// An empty table.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the security with this ISIN, or the entity with this LEI. A second, different name is refused.
    pub fn add_name(&mut self, identifier: &str, name: &str) -> Result<(), Errors> {
        let is_valid = check::isin(identifier).is_ok() || check::lei(identifier).is_ok();
        let key = key(identifier).filter(|_| is_valid).ok_or_else(|| {
            refusal(format!(
                "{identifier:.40} is no ISIN or LEI, or its check digits are wrong"
            ))
        })?;
        let name = name
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        if !(1..=Self::NAME_LIMIT).contains(&name.chars().count()) {
            return Err(refusal(format!(
                "a name has 1 to {} characters",
                Self::NAME_LIMIT
            )));
        }
        match self.name(identifier) {
            Some(known) if known == name => Ok(()),
            Some(known) => Err(refusal(format!(
                "{identifier} is named {known:?} already, and here {name:?}"
            ))),
            None => {
                let start = u32::try_from(self.names.len())
                    .map_err(|_| refusal("the names exceed 4 GiB".into()))?;
                self.name_starts.insert(key, start);
                self.names.extend([&name, "\n"]);
                Ok(())
            }
        }
    }

    /// Says which ISIN a CUSIP, SEDOL or FIGI stands for. A second, different ISIN is refused.
    pub fn add_isin(&mut self, alias: &str, isin: Isin) -> Result<(), Errors> {
        let key = key(alias).filter(|_| is_alias(alias)).ok_or_else(|| {
            refusal(format!(
                "{alias:.40} is no CUSIP, SEDOL or FIGI, or its check digit is wrong"
            ))
        })?;
        if isin.as_str().starts_with("EZ") || isin.as_str().starts_with("QZ") {
            return Err(refusal(format!(
                "{isin} is the code of a derivative, and not of a security"
            )));
        }
        match *self.isins.entry(key).or_insert(isin) {
            known if known == isin => Ok(()),
            known => Err(refusal(format!(
                "{alias} stands for {known} already, and here for {isin}"
            ))),
        }
    }

    /// These underliers, with the records of `library`.
    pub fn beside<'a>(&'a self, library: &'a dyn ReferenceData) -> impl ReferenceData + 'a {
        Beside {
            underliers: self,
            library,
        }
    }

    fn name(&self, identifier: &str) -> Option<&str> {
        self.names
            .get(*self.name_starts.get(&key(identifier)?)? as usize..)?
            .lines()
            .next()
    }

    fn isin(&self, alias: &str) -> Option<Isin> {
        self.isins.get(&key(alias)?).copied()
    }
}

struct Beside<'a> {
    underliers: &'a Underliers,
    library: &'a dyn ReferenceData,
}

impl ReferenceData for Beside<'_> {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        self.library.by_code(code)
    }

    fn by_product(&self, key: &ProductKey) -> Result<Vec<Arc<StoredRecord>>, LookupError> {
        self.library.by_product(key)
    }

    fn recorded_names(&self, identifier: &str) -> Result<Vec<String>, LookupError> {
        self.library.recorded_names(identifier)
    }

    fn supplied_name(&self, identifier: &str) -> Result<Option<String>, LookupError> {
        match self.underliers.name(identifier) {
            Some(name) => Ok(Some(name.into())),
            None => self.library.supplied_name(identifier),
        }
    }

    fn isin_behind(&self, alias: &str) -> Result<Option<Isin>, LookupError> {
        self.underliers
            .isin(alias)
            .map_or_else(|| self.library.isin_behind(alias), |isin| Ok(Some(isin)))
    }
}
