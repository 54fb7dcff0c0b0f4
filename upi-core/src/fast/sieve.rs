//! Rules a spelling out for a text, without gathering what it would say of the attributes.
//!
//! Its test stands beside the plain path, in `catalogue/read_back/matching.rs`.

use crate::backwards::{Pattern, Spelling, literal_end};

/// One bit for each position in a text at which a match may stand.
type Positions = u64;

/// It takes any text for a code or a date, and heeds no facts. `starts` has at least one position.
fn advance(pattern: &Pattern, text: &[u8], starts: Positions, takes_unknown: bool) -> Positions {
    let within_text = Positions::MAX >> (Positions::BITS as usize - 1 - text.len());
    let from_first = Positions::MAX << starts.trailing_zeros();
    let ends = match *pattern {
        Pattern::Text(part) => {
            let (mut left, mut ends) = (starts, 0);
            while left != 0 {
                ends |= literal_end(text, left.trailing_zeros() as usize, part)
                    .map_or(0, |end| 1 << end);
                left &= left - 1;
            }
            ends
        }
        Pattern::Date(_) => starts << "YYYYMMDD".len(),
        Pattern::Code(..) => from_first << 1,
        Pattern::Unknown if takes_unknown => from_first,
        Pattern::Unknown => 0,
        Pattern::All(parts) => {
            let mut reached = starts;
            for part in parts {
                reached = advance(part, text, reached, takes_unknown);
                if reached == 0 {
                    break;
                }
            }
            reached
        }
        Pattern::OneOf(options) => options.iter().fold(0, |ends, (option, _)| {
            ends | advance(option, text, starts, takes_unknown)
        }),
    };
    ends & within_text
}

impl Spelling {
    fn passes(&self, text: &str, takes_unknown: bool) -> bool {
        let is_too_long = text.len() >= Positions::BITS as usize;
        is_too_long
            || advance(&self.pattern, text.as_bytes(), 1, takes_unknown) & (1 << text.len()) != 0
    }

    /// False only if it cannot give the text.
    pub(crate) fn may_give(&self, text: &str) -> bool {
        self.passes(text, true)
    }

    /// The same, with no part that the rule does not know.
    pub(crate) fn may_spell_out(&self, text: &str) -> bool {
        self.passes(text, false)
    }
}
