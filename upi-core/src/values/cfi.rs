//! CFI codes, and what their letters mean.

use upi_standards::cfi::{Edition, place_at};

use super::{Resolved, checked_text};

checked_text! {
    /// A Classification of Financial Instruments code (ISO 10962): six capitals.
    ///
    /// A record is readable even if the DSB gave it a letter that the 2015 edition lacks;
    /// [`is_defined`](Self::is_defined) tells.
    ///
    /// ```
    /// let cfi: upi_core::Cfi = "HFTDVC".parse()?;
    /// assert_eq!(cfi.letters()[3].meaning, Some("European put"));
    /// # Ok::<(), upi_core::Errors>(())
    /// ```
    Cfi, 6
}

/// One letter of a [`Cfi`], in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CfiLetter {
    /// The letter itself.
    pub letter: char,
    /// What its place tells, such as `Delivery`. `None` outside OTC derivatives.
    pub place: Option<&'static str>,
    /// What it means there in the edition, such as `Cash`.
    pub meaning: Option<&'static str>,
}

impl Cfi {
    /// Each letter, with what it means in the 2015 edition, which `ClassificationType` follows.
    pub fn letters(&self) -> [CfiLetter; 6] {
        self.letters_in(Edition::Of2015)
    }

    /// Each letter, with what it means in the 2021 edition.
    pub fn letters_2021(&self) -> [CfiLetter; 6] {
        self.letters_in(Edition::Of2021)
    }

    pub(crate) fn letters_in(&self, edition: Edition) -> [CfiLetter; 6] {
        let letter = |position| self.as_str().chars().nth(position).unwrap_or('X');
        std::array::from_fn(|position| {
            let place = place_at(edition, letter(0), letter(1), position);
            let letter = letter(position);
            CfiLetter {
                letter,
                place: place.map(|place| place.name),
                meaning: place.and_then(|place| place.meaning(letter)),
            }
        })
    }

    /// Whether ISO 10962:2015 defines every letter for an OTC derivative.
    pub fn is_defined(&self) -> bool {
        self.letters().iter().all(|letter| letter.meaning.is_some())
    }
}

/// Whatever has a CFI code: a type with `#[derive(Cfi)]`, a derivation or a record.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no CFI code",
    note = "give it `#[derive(Cfi)]`"
)]
pub trait HasCfi {
    /// The code, if it is known.
    fn cfi(&self) -> Resolved<Cfi>;
}
