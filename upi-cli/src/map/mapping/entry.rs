//! One line of a mapping: how a value comes from a row's cells.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::problems::{toml_key, toml_text};

/// Between the items of a list, as a cell writes it.
pub const ITEM_SEPARATOR: &str = "; ";
/// Between the values of a list in the mapping. It parts the items of a list too, and in `check` any of them may hold.
pub const ALTERNATIVE: &str = "|";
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
    (is_code(base) && is_code(quote)).then_some((base, quote))
}

fn tenor(text: &str) -> Option<(&str, &'static str)> {
    let (count, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let is_unit = |spelling: &&str| spelling.eq_ignore_ascii_case(unit.trim_start());
    let (code, _) = UNITS
        .iter()
        .find(|(_, spellings)| spellings.iter().any(is_unit))?;
    (!count.is_empty()).then_some((count, code))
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
    fn whole(self) -> (&'static str, &'static str) {
        match self {
            Self::Base | Self::Quote => ("currency pair", "EURUSD"),
            Self::Count | Self::Unit => ("tenor", "6M"),
        }
    }
}

/// A value as the mapping states it.
#[derive(Clone)]
pub struct Word {
    pub text: String,
    pub line: usize,
}

/// What a key stands for that differs from `cell` in case alone, where no key is `cell` itself.
fn in_another_case<'a>(words: &'a IndexMap<String, Word>, cell: &str) -> Option<&'a Word> {
    let twin = words.iter().find(|(key, _)| key.eq_ignore_ascii_case(cell));
    twin.filter(|_| !words.contains_key(cell))
        .map(|(_, word)| word)
}

#[derive(Clone, Default)]
pub struct Entry {
    /// Such as `desk.toml:12`.
    pub place: String,
    pub line: usize,
    pub headings: Vec<String>,
    /// Whether the first of the columns that is filled counts, rather than all together.
    pub takes_first: bool,
    /// Cells and parts that are read as another. What it lacks stays as it is.
    pub replace: IndexMap<String, Word>,
    pub part: Option<Part>,
    /// Every cell that may occur, with what it stands for.
    pub values: Option<IndexMap<String, Word>>,
    /// What a cell stands for that `values` lacks.
    pub otherwise: Option<Word>,
    pub constant: Option<Word>,
}

impl Entry {
    pub(super) fn constant(place: &str, text: &str) -> Self {
        Self {
            place: place.into(),
            constant: Some(Word {
                text: text.into(),
                line: 0,
            }),
            ..Self::default()
        }
    }

    pub(super) fn flag(heading: &str) -> Self {
        Self {
            place: "--column".into(),
            headings: vec![heading.into()],
            ..Self::default()
        }
    }

    /// The values that it states for its attribute.
    pub fn words(&self) -> impl Iterator<Item = &Word> {
        let listed = self.values.iter().flat_map(IndexMap::values);
        let replacing = self
            .replace
            .values()
            .filter(|_| self.values.is_none() && self.part.is_none());
        let all = listed
            .chain(&self.otherwise)
            .chain(&self.constant)
            .chain(replacing);
        all.filter(|word| !word.text.is_empty())
    }

    /// Where its value comes from, such as `column "Put/Call"`.
    pub fn origin(&self) -> String {
        let quoted = Vec::from_iter(self.headings.iter().map(|heading| format!("{heading:?}")));
        match &quoted[..] {
            [] => self.place.clone(),
            [only] => format!("column {only}"),
            several => format!("columns {}", several.join(" and ")),
        }
    }

    /// Whether the cell of its one column is listed, or has the part that it takes.
    pub fn knows(&self, cell: &str) -> bool {
        let is_listed = self
            .values
            .as_ref()
            .is_some_and(|values| values.contains_key(cell));
        is_listed || self.part.is_some_and(|part| part.of(cell).is_some())
    }

    fn replaced<'a>(&'a self, text: &'a str) -> &'a str {
        match self.replace.is_empty() {
            true => text,
            false => self.replace.get(text).map_or(text, |word| &word.text),
        }
    }

    /// The text that `values` is asked for. Empty if the cells hold nothing.
    fn key<'a>(
        &'a self,
        mut cells: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<Cow<'a, str>, String> {
        let first = self.replaced(
            cells
                .clone()
                .find(|cell| !cell.is_empty())
                .unwrap_or_default(),
        );
        if first.is_empty() {
            return Ok(first.into());
        } else if self.headings.len() > 1 && !self.takes_first {
            let cells = cells.by_ref().map(|cell| self.replaced(cell));
            return Ok(match self.values {
                Some(_) => Vec::from_iter(cells).join(","),
                None => Vec::from_iter(cells.filter(|cell| !cell.is_empty())).join(ITEM_SEPARATOR),
            }
            .into());
        }
        let Some(part) = self.part else {
            return Ok(first.into());
        };
        let taken = part.of(first).ok_or_else(|| {
            let (whole, example) = part.whole();
            format!(
                "{} holds {first:?}, which is no {whole} such as {example}; say what it is with `replace = {{ {} = \"…\" }}` at {}",
                self.origin(),
                toml_key(first),
                self.place
            )
        })?;
        Ok(self.replaced(taken).into())
    }

    /// Its value for these cells, one for each of its columns. Empty for no value.
    pub fn text<'a>(
        &'a self,
        cells: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<Cow<'a, str>, String> {
        if let Some(constant) = &self.constant {
            return Ok(constant.text.as_str().into());
        }
        for cell in cells.clone().filter(|_| !self.replace.is_empty()) {
            if let Some(twin) = in_another_case(&self.replace, cell)
                .filter(|twin| !twin.text.eq_ignore_ascii_case(cell))
            {
                return Err(self.unlisted(cell, Some(twin), "`replace`"));
            }
        }
        let key = self.key(cells)?;
        let Some(values) = &self.values else {
            return Ok(key);
        };
        if let Some(word) = values.get(&*key) {
            return Ok(word.text.as_str().into());
        } else if key.is_empty() {
            return Ok(key);
        }
        // `Call` beside a listed `CALL` is hardly one of the other cells.
        let twin = in_another_case(values, &key);
        match (&self.otherwise, twin) {
            (Some(word), None) => Ok(word.text.as_str().into()),
            _ => Err(self.unlisted(&key, twin, "the values")),
        }
    }

    fn unlisted(&self, cell: &str, twin: Option<&Word>, list: &str) -> String {
        format!(
            "{} {} {cell:?}, which the mapping does not list; add `{} = {}` to {list} at {}",
            self.origin(),
            if self.headings.len() > 1 {
                "hold"
            } else {
                "holds"
            },
            toml_text(cell),
            toml_text(twin.map_or("…", |word| &word.text)),
            self.place
        )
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
        ] {
            assert_eq!(
                [Part::Count.of(tenor), Part::Unit.of(tenor)],
                [Some(count), Some(unit)],
                "{tenor}"
            );
        }
        for text in ["EURUSDX", "EUR", "1Y6M", "M", "6", "1.5Y", "é€é€"] {
            assert_eq!(
                [Part::Base.of(text), Part::Count.of(text)],
                [None, None],
                "{text}"
            );
        }
    }
}
