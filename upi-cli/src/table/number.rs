//! Numbers as spreadsheets write them.

use upi_standards::decimal::Exact;

/// A table's decimal mark, which settles `1,250` and `1.250`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decimals {
    Point,
    Comma,
    /// Semicolons between the cells, and no number that tells.
    Either,
}

/// Whether `mark` could stand between thousands.
fn groups_thousands(digits: &str, mark: char) -> bool {
    let mut groups = digits.split(mark);
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Decimals {
    /// By the cells that can be read in one way only.
    pub fn guess(cells: impl Iterator<Item = String>, has_semicolons: bool) -> Self {
        let (mut points, mut commas) = (false, false);
        for cell in cells {
            let digits = cell.trim().trim_start_matches('-');
            let tells = |mark| {
                digits.split_once(mark).is_some_and(|(whole, part)| {
                    !part.is_empty() && is_digits(whole) && is_digits(part) && !groups_thousands(digits, mark)
                })
            };
            (points, commas) = (points || tells('.'), commas || tells(','));
        }
        match (points, commas) {
            (false, true) => Self::Comma,
            (false, false) if has_semicolons => Self::Either,
            _ => Self::Point,
        }
    }

    /// The number as JSON, `None` if the text is no number, or why it is ambiguous.
    pub fn read(self, text: &str) -> Result<Option<String>, String> {
        let plain = text.replace('\u{2212}', "-");
        let (sign, unsigned) =
            plain.strip_prefix('-').map_or(("", plain.strip_prefix('+').unwrap_or(&plain)), |rest| ("-", rest));
        let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        let last_mark = digits
            .rfind(['.', ','])
            .map(|position| (position, if digits[position..].starts_with('.') { '.' } else { ',' }));
        let (whole, fraction) = match last_mark {
            Some((_, mark)) if digits.matches(mark).count() > 1 => (digits, ""),
            Some((position, mark)) => {
                let is_foreign = matches!((self, mark), (Self::Point, ',') | (Self::Comma, '.'));
                if is_foreign && groups_thousands(digits, mark) && is_digits(&digits.replace(mark, "")) {
                    let (thousands, decimal) = (digits.replace(mark, ""), digits.replace(mark, "."));
                    return Err(format!(
                        "{text} is ambiguous: it may be {sign}{thousands} or {sign}{decimal}; write it with no thousands separator, or with a fourth decimal"
                    ));
                }
                (&digits[..position], &digits[position + 1..])
            }
            None => (digits, ""),
        };
        let separator = ['.', ',', ' ', '\'', '\u{a0}', '\u{202f}']
            .into_iter()
            .find(|mark| whole.contains(*mark) && groups_thousands(whole, *mark));
        let whole = separator.map_or(whole.into(), |mark| whole.replace(mark, ""));
        if !is_digits(&whole) || !is_digits(fraction) || whole.len() + fraction.len() == 0 {
            return Ok(None);
        }
        let whole = Some(whole.trim_start_matches('0')).filter(|whole| !whole.is_empty()).unwrap_or("0");
        let json = format!("{sign}{whole}{}{fraction}{exponent}", if fraction.is_empty() { "" } else { "." });
        Ok(Exact::parse(&json).map(|exact| exact.to_integer().map_or(json, |whole| whole.to_string())))
    }
}

#[cfg(test)]
mod tests {
    use super::Decimals::*;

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
            assert_eq!(Point.read(text), Ok(Some(json.into())), "{text}");
        }
        for text in ["", "-", "1,2,3", "12 MNTH", "1.2.3"] {
            assert_eq!(Point.read(text), Ok(None), "{text}");
        }
    }

    #[test]
    fn three_decimals_depend_on_the_table() {
        assert_eq!([Point.read("1.250"), Comma.read("1,250")], [Ok(Some("1.250".into())), Ok(Some("1.250".into()))]);
        assert!(Point.read("1,250").unwrap_err().contains("1250 or 1.250"));
        assert!(Comma.read("1.250").is_err());
    }
}
