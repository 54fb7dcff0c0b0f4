//! The cells of one row, before anything is made of them.

/// What a workbook or an XML file knows of a cell, beyond the text that it shows.
#[derive(Clone, Debug, PartialEq)]
pub enum Native {
    /// As JSON, unless the cell shows just that.
    Number(Option<String>),
    Percentage,
    /// In ISO 8601, unless the cell shows just that.
    Date(Option<String>),
    /// A formula with no stored value, or with a placeholder for one.
    Uncalculated,
    /// In XML: the values of a path that the row has several times.
    Repeated,
}

/// Between the values of a [`Native::Repeated`] cell.
pub const LIST_SEPARATOR: &str = "; ";

#[derive(Clone, Default)]
pub struct Cells {
    /// Where the row starts. It is 0 until the row is found to be data.
    pub line: u64,

    text: String,
    ends: Vec<u32>,
    /// In the order of their columns.
    natives: Vec<(usize, Native)>,
}

/// Without the spaces, and the marks that keep a spreadsheet from reading text as something else.
pub fn cleaned(cell: &str) -> &str {
    if let [first, .., last] = cell.as_bytes()
        && first.is_ascii_alphanumeric()
        && last.is_ascii_graphic()
    {
        return cell;
    }
    let text =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    let quoted = text
        .strip_prefix("=\"")
        .or(text.strip_prefix('"'))
        .and_then(|rest| rest.strip_suffix('"'));
    let unquoted = quoted.filter(|inner| !inner.contains('"'));
    unquoted
        .or(text
            .strip_prefix('\'')
            .filter(|rest| rest.starts_with(['=', '+', '-', '@'])))
        .unwrap_or(text)
}

/// As spreadsheets name a column, from 0: `A`, and later `AB`.
pub fn column_letters(column: usize) -> String {
    let start = if column < 26 {
        String::new()
    } else {
        column_letters(column / 26 - 1)
    };
    format!("{start}{}", char::from(b'A' + (column % 26) as u8))
}

impl Cells {
    /// `text` is all cells with nothing between them, and `ends` says where each ends.
    pub fn new(text: &str, ends: &[usize]) -> Self {
        Self {
            line: 0,
            text: text.into(),
            ends: ends.iter().map(|end| *end as u32).collect(),
            natives: Vec::new(),
        }
    }

    /// Empty, with room for `count` cells of `bytes` in all.
    pub fn with_room(bytes: usize, count: usize) -> Self {
        Self {
            line: 0,
            text: String::with_capacity(bytes),
            ends: Vec::with_capacity(count),
            natives: Vec::with_capacity(count / 2),
        }
    }

    /// Sets a cell to the right of all others.
    pub fn push_at(&mut self, column: usize, text: &str, native: Option<Native>) {
        self.ends
            .resize(column.max(self.ends.len()), self.text.len() as u32);
        self.natives
            .extend(native.map(|native| (self.ends.len(), native)));
        self.text.push_str(text);
        self.ends.push(self.text.len() as u32);
    }

    pub fn width(&self) -> usize {
        self.ends.len()
    }

    /// As the sheet shows it. Empty past the row's end.
    pub fn shown(&self, column: usize) -> &str {
        let start = column
            .checked_sub(1)
            .and_then(|before| self.ends.get(before))
            .map_or(0, |end| *end as usize);
        self.ends
            .get(column)
            .and_then(|end| self.text.get(start..*end as usize))
            .unwrap_or_default()
    }

    pub fn get(&self, column: usize) -> &str {
        cleaned(self.shown(column))
    }

    pub fn native(&self, column: usize) -> Option<&Native> {
        let found = self
            .natives
            .binary_search_by_key(&column, |(column, _)| *column);
        found.ok().map(|position| &self.natives[position].1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.get(column))
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }
}

impl<T: AsRef<str>> FromIterator<T> for Cells {
    fn from_iter<I: IntoIterator<Item = T>>(texts: I) -> Self {
        let mut cells = Self::default();
        for (column, text) in texts.into_iter().enumerate() {
            cells.push_at(column, text.as_ref(), None);
        }
        cells
    }
}
