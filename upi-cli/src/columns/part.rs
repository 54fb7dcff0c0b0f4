//! The parts of a currency pair and of a tenor.

/// Each unit of a tenor, with the ways to write it.
const UNITS: [(&str, &[&str]); 4] = [
    ("DAYS", &["d", "day", "days"]),
    ("WEEK", &["w", "wk", "wks", "week", "weeks"]),
    (
        "MNTH",
        &["m", "mo", "mth", "mths", "mnth", "month", "months"],
    ),
    ("YEAR", &["y", "yr", "yrs", "year", "years"]),
];

/// A part of a currency pair or of a tenor.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Base,
    Quote,
    Count,
    Unit,
}

fn pair(text: &str) -> Option<(&str, &str)> {
    let (base, rest) = text.split_at_checked(3)?;
    let rest = rest.trim_start();
    let quote = rest
        .strip_prefix(['/', '-', '_', '.'])
        .unwrap_or(rest)
        .trim_start();
    let is_code =
        |code: &str| code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_alphabetic());
    if is_code(base) && is_code(quote) {
        Some((base, quote))
    } else {
        None
    }
}

/// The template's code for a unit of time.
pub fn unit_named(word: &str) -> Option<&'static str> {
    let is_word = |spelling: &&str| spelling.eq_ignore_ascii_case(word);
    let (code, _) = UNITS
        .iter()
        .find(|(_, spellings)| spellings.iter().any(is_word))?;
    Some(code)
}

fn tenor(text: &str) -> Option<(&str, &'static str)> {
    if ["ON", "O/N"]
        .iter()
        .any(|overnight| overnight.eq_ignore_ascii_case(text))
    {
        return Some(("1", "DAYS"));
    }
    // ISO 8601 writes a period with a P before it.
    let text = text.strip_prefix(['P', 'p']).unwrap_or(text);
    let (count, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    if count.is_empty() {
        return None;
    }
    Some((count, unit_named(unit.trim_start())?))
}

impl Part {
    pub const NAMES: [(&str, Self); 4] = [
        ("base", Self::Base),
        ("quote", Self::Quote),
        ("count", Self::Count),
        ("unit", Self::Unit),
    ];

    pub fn of(self, text: &str) -> Option<&str> {
        match self {
            Self::Base => pair(text).map(|(base, _)| base),
            Self::Quote => pair(text).map(|(_, quote)| quote),
            Self::Count => tenor(text).map(|(count, _)| count),
            Self::Unit => tenor(text).map(|(_, unit)| unit),
        }
    }

    /// What the cell must be, and an example.
    pub fn whole(self) -> (&'static str, &'static str) {
        match self {
            Self::Base | Self::Quote => ("currency pair", "EURUSD"),
            Self::Count | Self::Unit => ("tenor", "6M"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Part;

    #[test]
    fn pairs_and_tenors_come_apart() {
        for pair in ["EURUSD", "EUR/USD", "EUR-USD", "EUR USD", "EUR / USD"] {
            assert_eq!(
                [Part::Base.of(pair), Part::Quote.of(pair)],
                [Some("EUR"), Some("USD")],
                "{pair}"
            );
        }
        for (tenor, count, unit) in [
            ("1D", "1", "DAYS"),
            ("2w", "2", "WEEK"),
            ("6 Months", "6", "MNTH"),
            ("10Y", "10", "YEAR"),
            ("P6M", "6", "MNTH"),
            ("ON", "1", "DAYS"),
            ("O/N", "1", "DAYS"),
        ] {
            assert_eq!(
                [Part::Count.of(tenor), Part::Unit.of(tenor)],
                [Some(count), Some(unit)],
                "{tenor}"
            );
        }
        for text in [
            "EURUSDX",
            "EUR",
            "1Y6M",
            "P1Y6M",
            "PT6M",
            "M",
            "6",
            "1.5Y",
            "é€é€",
        ] {
            assert_eq!(
                [Part::Base.of(text), Part::Count.of(text)],
                [None, None],
                "{text}"
            );
        }
    }
}
