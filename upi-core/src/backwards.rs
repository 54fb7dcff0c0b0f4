//! What generated code states about reading a product's short name and CFI code back.

use crate::evidence::Evidence;
use crate::schema::Schema;

/// The values that each attribute may have, by its path. `""` is none, and `"*"` is any.
pub type Facts = &'static [(&'static str, &'static [&'static str])];

#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    Text(&'static str),
    /// A value of a code set. It is that of the attribute at this path, unless the path is empty.
    /// A path that starts with `/Derived/` is that of a derived field.
    Code(&'static str, Schema),
    /// `YYYYMMDD`, likewise.
    Date(&'static str),
    /// Any text, since the rule does not know it.
    Unknown,
    /// One after the other.
    All(&'static [Pattern]),
    /// Any one, of which the facts then hold.
    OneOf(&'static [(Pattern, Facts)]),
}

/// Where `part` ends, if it stands at `position`. An absent part leaves no double space, so a space may stand for none.
pub(crate) fn literal_end(text: &[u8], mut position: usize, part: &str) -> Option<usize> {
    for byte in part.bytes() {
        let is_at_gap = position == 0 || position == text.len() || text[position - 1] == b' ';
        match text.get(position) {
            Some(next) if next.eq_ignore_ascii_case(&byte) => position += 1,
            _ if byte == b' ' && is_at_gap => {}
            _ => return None,
        }
    }
    Some(position)
}

/// How one derived field is spelt, and how sure that is.
#[derive(Debug)]
pub struct Spelling {
    pub(crate) pattern: Pattern,
    pub(crate) evidence: Evidence,
    /// Lower grades, each with facts under which it may hold.
    pub(crate) weaker: &'static [(Evidence, Facts)],
}

impl Spelling {
    const UNRESOLVED: Self = Self::new(Pattern::Unknown, Evidence::Unresolved, &[]);

    pub const fn new(
        pattern: Pattern,
        evidence: Evidence,
        weaker: &'static [(Evidence, Facts)],
    ) -> Self {
        Self {
            pattern,
            evidence,
            weaker,
        }
    }
}

/// How normalising turns a product's legs round.
#[derive(Debug)]
pub struct Mirror {
    pub(crate) swaps: &'static [[&'static str; 2]],
    /// An attribute, a value, and what that becomes.
    pub(crate) flips: &'static [[&'static str; 3]],
}

impl Mirror {
    pub const fn new(
        swaps: &'static [[&'static str; 2]],
        flips: &'static [[&'static str; 3]],
    ) -> Self {
        Self { swaps, flips }
    }
}

/// For one record version.
#[derive(Debug)]
pub struct Backwards {
    pub short_name: Spelling,
    pub cfi: Spelling,
    pub cfi_2021: Spelling,
    /// The derived fields that are sure and never vary, each with its value.
    pub constants: &'static [[&'static str; 2]],
    pub mirrors: &'static [Mirror],
    /// The value and the unit of each term.
    pub terms: &'static [[&'static str; 2]],
}

impl Backwards {
    pub const NONE: Self = Self {
        short_name: Spelling::UNRESOLVED,
        cfi: Spelling::UNRESOLVED,
        cfi_2021: Spelling::UNRESOLVED,
        constants: &[],
        mirrors: &[],
        terms: &[],
    };
}
