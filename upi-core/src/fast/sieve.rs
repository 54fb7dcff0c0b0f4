//! Rules a spelling out for a text, without gathering what it would say of the attributes.
//!
//! Its test stands beside the plain path, in `catalogue/read_back/matching.rs`.

use crate::backwards::{Pattern, Spelling, literal_end};

/// One bit for each position in a text at which a match may stand.
type Positions = u64;

/// It takes any text for a code or a date, and heeds no facts.
fn advance(pattern: &Pattern, text: &[u8], starts: Positions) -> Positions {
    if starts == 0 {
        return 0;
    }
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
        Pattern::Unknown => from_first,
        Pattern::All(parts) => parts
            .iter()
            .fold(starts, |starts, part| advance(part, text, starts)),
        Pattern::OneOf(options) => options
            .iter()
            .fold(0, |ends, (option, _)| ends | advance(option, text, starts)),
    };
    ends & within_text
}

impl Spelling {
    /// False only if it cannot give the text.
    pub(crate) fn may_give(&self, text: &str) -> bool {
        let is_too_long = text.len() >= Positions::BITS as usize;
        is_too_long || advance(&self.pattern, text.as_bytes(), 1) & (1 << text.len()) != 0
    }
}
