//! Where a value comes from, and the words that change it.

use indexmap::IndexMap;

use super::part::Part;
use super::problems::{toml_key, toml_text};

/// Between the values of a list in the mapping. It parts the items of a list too, and in `check` any of them may hold.
pub const ALTERNATIVE: &str = "|";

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

/// A heading, an XML path, or a name of `[legs]`.
#[derive(Clone)]
pub struct ColumnName {
    pub text: String,
    /// Its position in a binding.
    pub slot: usize,
}

/// Holds for a trade whose cell fits a glob.
#[derive(Clone)]
pub struct Condition {
    pub column: ColumnName,
    /// From 1.
    pub leg: Option<usize>,
    pub pattern: String,
    pub line: usize,
}

#[derive(Clone)]
pub enum Origin {
    /// One cell, or several together.
    Columns(Vec<ColumnName>),
    FirstOf(Vec<ColumnName>),
    Value(Word),
    /// The first whose conditions hold.
    Cases(Vec<ValueSource>),
    /// The code of the same trade, read as this product.
    CodeOf(Word),
}

#[derive(Clone)]
pub struct ValueSource {
    /// Such as `desk.toml:12`. Empty under the built-in headings.
    pub place: String,
    pub line: usize,
    pub origin: Origin,
    /// For a case: all that must hold.
    pub when: Vec<Condition>,
    /// From 1.
    pub leg: Option<usize>,
    /// Cells and parts that are read as another. What it lacks stays as it is.
    pub replace: IndexMap<String, Word>,
    pub part: Option<Part>,
    /// Every cell that may occur, with what it stands for.
    pub values: Option<IndexMap<String, Word>>,
    /// What a cell stands for that `values` lacks.
    pub otherwise: Option<Word>,
}

impl ValueSource {
    pub fn new(place: &str, line: usize, origin: Origin) -> Self {
        Self {
            place: place.into(),
            line,
            origin,
            when: Vec::new(),
            leg: None,
            replace: IndexMap::new(),
            part: None,
            values: None,
            otherwise: None,
        }
    }

    /// The columns of its value, without those of its cases.
    pub fn columns(&self) -> &[ColumnName] {
        match &self.origin {
            Origin::Columns(names) | Origin::FirstOf(names) => names,
            _ => &[],
        }
    }

    pub fn joins_columns(&self) -> bool {
        matches!(&self.origin, Origin::Columns(names) if names.len() > 1)
    }

    /// Itself, and each case inside it.
    pub fn with_cases(&self) -> Vec<&Self> {
        let mut all = vec![self];
        if let Origin::Cases(cases) = &self.origin {
            all.extend(cases.iter().flat_map(Self::with_cases));
        }
        all
    }

    /// Each column that it may read, with the leg and the line.
    pub fn mentions(&self) -> Vec<(&ColumnName, Option<usize>, usize)> {
        let mut all = Vec::new();
        for source in self.with_cases() {
            all.extend(
                source
                    .when
                    .iter()
                    .map(|when| (&when.column, when.leg, when.line)),
            );
            all.extend(
                source
                    .columns()
                    .iter()
                    .map(|name| (name, source.leg, source.line)),
            );
        }
        all
    }

    /// The products whose code it may give.
    pub fn coded_products(&self) -> Vec<&Word> {
        let origins = self.with_cases().into_iter().map(|source| &source.origin);
        origins
            .filter_map(|origin| match origin {
                Origin::CodeOf(product) => Some(product),
                _ => None,
            })
            .collect()
    }

    /// The values that it and its cases state for the attribute.
    pub fn words(&self) -> Vec<&Word> {
        let mut all = Vec::new();
        for source in self.with_cases() {
            all.extend(source.values.iter().flat_map(IndexMap::values));
            all.extend(&source.otherwise);
            if let Origin::Value(word) = &source.origin {
                all.push(word);
            }
            if source.values.is_none() && source.part.is_none() {
                all.extend(source.replace.values());
            }
        }
        all.retain(|word| !word.text.is_empty());
        all
    }

    /// Whether it gives nothing but its [`Self::words`].
    pub fn is_closed(&self) -> bool {
        self.with_cases()
            .iter()
            .all(|source| source.values.is_some() || source.columns().is_empty())
    }

    /// Where its value comes from, such as `column "Put/Call"`.
    pub fn label(&self) -> String {
        let quoted: Vec<_> = self
            .columns()
            .iter()
            .map(|name| format!("{:?}", name.text))
            .collect();
        let leg = self
            .leg
            .map(|leg| format!(" of leg {leg}"))
            .unwrap_or_default();
        match self.columns() {
            [] => self.place.clone(),
            [only] if self.place.is_empty() => format!("column {}", only.text),
            [only] => format!("column {:?}{leg}", only.text),
            _ => format!("columns {}{leg}", quoted.join(" and ")),
        }
    }

    fn listed(&self, cell: &str) -> Option<&Word> {
        self.values.as_ref()?.get(cell)
    }

    /// Whether it names this very cell.
    pub fn lists(&self, cell: &str) -> bool {
        self.listed(cell).is_some() || self.replace.contains_key(cell)
    }

    /// Whether the cell is among its `values`, or has the part that it takes.
    pub fn knows(&self, cell: &str) -> bool {
        self.listed(cell).is_some() || self.part.is_some_and(|part| part.of(cell).is_some())
    }

    pub fn replaced<'a>(&'a self, text: &'a str) -> &'a str {
        self.replace.get(text).map_or(text, |word| &word.text)
    }

    /// Whether the cell is empty, or is listed as standing for nothing.
    pub fn is_nothing(&self, cell: &str) -> bool {
        let text = self.replaced(cell);
        text.is_empty() || self.listed(text).is_some_and(|word| word.text.is_empty())
    }

    /// What `replace` and `part` make of a cell.
    pub fn key<'a>(&'a self, cell: &'a str) -> Result<&'a str, String> {
        if let Some(twin) = in_another_case(&self.replace, cell)
            && !twin.text.eq_ignore_ascii_case(cell)
        {
            return Err(self.unlisted(cell, Some(twin), "`replace`"));
        }
        let text = self.replaced(cell);
        let Some(part) = self.part.filter(|_| !text.is_empty()) else {
            return Ok(text);
        };
        let taken = part.of(text).ok_or_else(|| {
let (whole, example) = part.whole();
format!("{} holds {text:?}, which is no {whole} such as {example}; say what it is with `replace = {{ {} = \"…\" }}` at {}", self.label(), toml_key(text), self.place)
})?;
        Ok(self.replaced(taken))
    }

    /// What `values` and `otherwise` make of a key. Empty for no value.
    pub fn meaning<'a>(&'a self, key: &'a str) -> Result<&'a str, String> {
        let Some(values) = &self.values else {
            return Ok(key);
        };
        if let Some(word) = values.get(key) {
            return Ok(&word.text);
        } else if key.is_empty() {
            return Ok(key);
        }
        // `Call` beside a listed `CALL` is hardly one of the other cells.
        match (&self.otherwise, in_another_case(values, key)) {
            (Some(word), None) => Ok(&word.text),
            (_, twin) => Err(self.unlisted(key, twin, "the values")),
        }
    }

    fn unlisted(&self, cell: &str, twin: Option<&Word>, list: &str) -> String {
        format!(
            "{} {} {cell:?}, which the mapping does not list; add `{} = {}` to {list} at {}",
            self.label(),
            if self.columns().len() > 1 {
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
