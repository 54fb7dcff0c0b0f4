//! Short names, and how the derive macro builds one.

use arrayvec::ArrayString;
use upi_standards::SHORT_NAME_LIMIT;
use upi_standards::text::is_printable;

use super::name_part::unprintable;
use super::{Resolved, text_traits};
use crate::error::{Errors, FaultKind};

/// A Financial Instrument Short Name (ISO 18774): an issuer, a slash and a description,
/// in at most 35 printable ASCII characters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShortName(ArrayString<SHORT_NAME_LIMIT>);

impl ShortName {
    /// `text` has passed this type's schema.
    #[inline]
    pub(crate) fn from_checked(text: &str) -> Option<Self> {
        ArrayString::from(text).ok().map(Self)
    }

    /// The value as documents write it.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

text_traits!([] ShortName);

/// Whatever has a short name: a type with `#[derive(ShortName)]`, a derivation or a record.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no short name",
    note = "give it `#[derive(ShortName)]`"
)]
pub trait HasShortName {
    /// The name, if it is known. It is unresolved wherever [`try_short_name`](Self::try_short_name) fails.
    fn short_name(&self) -> Resolved<ShortName>;

    /// The name, or why there is none: it is unresolved, or a [`NamePart`](super::NamePart) of your own
    /// wrote a character that no name may hold, or too many.
    fn try_short_name(&self) -> Result<ShortName, Errors> {
        self.short_name().require()
    }
}

/// `trim_start`, but quick where there is nothing to trim.
#[inline(always)]
pub(crate) fn trimmed_start(text: &str) -> &str {
    match text.as_bytes() {
        [first, ..] if first.is_ascii_graphic() => text,
        _ => text.trim_start(),
    }
}

/// `trim_end`, but quick where there is nothing to trim.
#[inline(always)]
pub(crate) fn trimmed_end(text: &str) -> &str {
    match text.as_bytes() {
        [.., last] if last.is_ascii_graphic() => text,
        _ => text.trim_end(),
    }
}

/// What it holds always keeps the rules of a name, whatever a part writes.
#[derive(Default)]
#[doc(hidden)]
pub struct NameBuilder {
    /// Empty if there is no name, not even a mended one.
    text: ArrayString<SHORT_NAME_LIMIT>,
    /// The first reason why the text is not what the parts say.
    flaw: Option<Errors>,
}

impl NameBuilder {
    pub fn unresolved() -> Self {
        Self::default()
    }

    /// For `transparent`.
    pub fn of(inner: &(impl HasShortName + ?Sized)) -> Self {
        match inner.try_short_name() {
            Ok(ShortName(text)) => Self { text, flaw: None },
            Err(errors) => Self {
                flaw: Some(errors),
                ..Self::default()
            },
        }
    }

    #[cold]
    fn note_flaw(&mut self, message: String) {
        self.flaw
            .get_or_insert(Errors::one(FaultKind::Invalid, "", message));
    }

    /// `text` is printable ASCII. An empty part leaves no double space behind.
    #[inline]
    pub fn push(&mut self, text: &str) {
        let text = if self.text.ends_with(' ') {
            trimmed_start(text)
        } else {
            text
        };
        if self.text.try_push_str(text).is_err() {
            self.push_cut(text);
        }
    }

    #[cold]
    fn push_cut(&mut self, text: &str) {
        for character in text.chars() {
            let fits = self.text.try_push(character).is_ok();
            // A name loses the spaces at its end anyway.
            if !fits && character != ' ' {
                return self.note_flaw(format!(
                    "the short name that starts {:?} exceeds {SHORT_NAME_LIMIT} characters, \
                     since a `NamePart` wrote more than its `MAX_LEN`",
                    self.text
                ));
            }
        }
    }

    /// `text` is whatever the `NamePart` of this field wrote.
    pub fn push_part(&mut self, field: &str, text: &str) {
        let Some(character) = text.chars().find(|character| !is_printable(*character)) else {
            return self.push(text);
        };
        self.note_flaw(format!("the field `{field}` {}", unprintable(character)));
        self.push(&text.replace(|character| !is_printable(character), "?"));
    }

    /// The name, with `?` for a bad character, and cut at the limit.
    pub fn mended(mut self) -> ShortName {
        self.text.truncate(trimmed_end(&self.text).len());
        ShortName(self.text)
    }

    pub fn mended_if_known(self) -> Resolved<ShortName> {
        if self.text.is_empty() {
            return Resolved::Unresolved;
        }
        Resolved::Known(self.mended())
    }

    pub fn known_if_flawless(self) -> Resolved<ShortName> {
        if self.flaw.is_some() {
            return Resolved::Unresolved;
        }
        self.mended_if_known()
    }

    pub fn checked(self) -> Result<ShortName, Errors> {
        match self.flaw {
            Some(errors) => Err(errors),
            None => self.mended_if_known().require(),
        }
    }
}
