//! Numbers as spreadsheets write them.

use upi_standards::decimal::Exact;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// What settles `1,250` and `1.250` in a table.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Decimals {
    /// `--decimal` gave the mark, so the other one stands between thousands.
    Told(Mark),
    /// This mark is taken as the decimal one, and the other is refused.
    Likely(Mark),
    /// Earlier rows were read with this decimal mark, and later ones show the other.
    Contradicted(Mark),
    #[default]
    Unknown,
}

/// What one cell says of its table's decimal mark.
pub enum Sign {
    Shows(Mark),
    /// Three digits follow the mark.
    Ambiguous(Mark),
}

/// Whether `mark` could stand between thousands.
fn groups_thousands(digits: &str, mark: char) -> bool {
    let mut groups = digits.split(mark);
    groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Mark {
    pub const NAMES: [(&str, Self); 2] = [("point", Self::Point), ("comma", Self::Comma)];

    fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point {
            Self::Comma
        } else {
            Self::Point
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Point {
            "point"
        } else {
            "comma"
        }
    }
}

/// The sign, the digits with their marks, and the exponent.
fn parts(text: &str) -> (&str, &str, &str) {
    let negative = text.strip_prefix(['-', '\u{2212}']).map(|rest| ("-", rest));
    let (sign, unsigned) = negative.unwrap_or(("", text.strip_prefix('+').unwrap_or(text)));
    let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    (sign, digits, exponent)
}

/// The number as JSON, if `mark` is the decimal one.
fn read_with(text: &str, mark: Mark) -> Option<String> {
    let (sign, digits, exponent) = parts(text);
    let (whole, fraction) = digits.split_once(mark.character()).unwrap_or((digits, ""));
    let mut separators = [
        mark.other().character(),
        ' ',
        '\'',
        '\u{2019}',
        '\u{a0}',
        '\u{202f}',
    ]
    .into_iter();
    let separator = separators
        .find(|separator| whole.contains(*separator) && groups_thousands(whole, *separator));
    let whole = separator.map_or(whole.into(), |separator| whole.replace(separator, ""));
    if !is_digits(&whole) || !is_digits(fraction) || whole.len() + fraction.len() == 0 {
        return None;
    }
    let whole = Some(whole.trim_start_matches('0'))
        .filter(|whole| !whole.is_empty())
        .unwrap_or("0");
    let json = format!(
        "{sign}{whole}{}{fraction}{exponent}",
        if fraction.is_empty() { "" } else { "." }
    );
    Exact::parse(&json).map(|exact| exact.to_integer().map_or(json, |whole| whole.to_string()))
}

pub fn sign(text: &str) -> Option<Sign> {
    let last = if text[text.rfind(['.', ','])?..].starts_with('.') {
        Mark::Point
    } else {
        Mark::Comma
    };
    match (read_with(text, Mark::Point), read_with(text, Mark::Comma)) {
        (Some(_), Some(_)) => Some(Sign::Ambiguous(last)),
        (Some(_), None) => Some(Sign::Shows(Mark::Point)),
        (None, Some(_)) => Some(Sign::Shows(Mark::Comma)),
        (None, None) => None,
    }
}

impl Decimals {
    /// The number as JSON, `None` if the text is no number, or why it cannot be read.
    pub fn read(self, text: &str) -> Result<Option<String>, String> {
        if (1..19).contains(&text.len()) && is_digits(text) && !text.starts_with('0') {
            return Ok(Some(text.into()));
        }
        match (sign(text), self) {
            (None, _) => Ok(read_with(text, Mark::Point)),
            (Some(Sign::Shows(shown)), Self::Told(told)) if shown != told => Err(format!(
                "{text} is no number with a decimal {}, which --decimal asks for",
                told.name()
            )),
            (Some(Sign::Shows(shown)), Self::Contradicted(earlier)) if shown != earlier => {
                Err(format!(
                    "{text} is no number with a decimal {}, by which earlier rows were read; give --decimal",
                    earlier.name()
                ))
            }
            (Some(Sign::Shows(mark)), _) | (_, Self::Told(mark)) => Ok(read_with(text, mark)),
            (Some(Sign::Ambiguous(mark)), Self::Likely(likely) | Self::Contradicted(likely))
                if mark == likely =>
            {
                Ok(read_with(text, mark))
            }
            (Some(Sign::Ambiguous(mark)), _) => {
                let [thousands, decimal] =
                    [mark.other(), mark].map(|mark| read_with(text, mark).unwrap_or_default());
                Err(format!(
                    "{text} is ambiguous: it may be {thousands} or {decimal}; give --decimal point or --decimal comma"
                ))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Decimals::*;
    use super::Mark::*;

    #[test]
    fn spellings_of_one_number() {
        for (text, json) in [
            ("3.0", "3"),
            ("3,0", "3"),
            ("+03", "3"),
            ("-0,5", "-0.5"),
            ("1.234,5", "1234.5"),
            ("1,234.5", "1234.5"),
            ("1 234", "1234"),
            ("1,234,567", "1234567"),
            ("1E+3", "1000"),
        ] {
            assert_eq!(Likely(Point).read(text), Ok(Some(json.into())), "{text}");
        }
        for text in ["", "-", "1,2,3", "12 MNTH", "1.2.3"] {
            assert_eq!(Likely(Point).read(text), Ok(None), "{text}");
        }
    }

    #[test]
    fn three_decimals_depend_on_the_table() {
        assert_eq!(
            [Likely(Point).read("1.250"), Likely(Comma).read("1,250")],
            [Ok(Some("1.250".into())), Ok(Some("1.250".into()))]
        );
        assert!(
            Likely(Point)
                .read("1,250")
                .unwrap_err()
                .contains("1250 or 1.250")
        );
        assert!(Likely(Comma).read("1.250").is_err());
        assert_eq!(
            [Told(Comma).read("1.250"), Told(Point).read("1,250")],
            [Ok(Some("1250".into())), Ok(Some("1250".into()))]
        );
        assert!(Told(Point).read("2,5").is_err() && Unknown.read("1.250").is_err());
    }
}
