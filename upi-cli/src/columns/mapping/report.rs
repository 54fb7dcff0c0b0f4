//! The parts of a mapping that only `check` reads.

use std::sync::Arc;

use upi_standards::text::glob;

use crate::columns::source::{ColumnName, Condition, ValueSource};
use crate::vocabulary::product_names::ISIN_LEVEL;

/// What a fact's step names to read the product's full name.
pub const PRODUCT: &str = "Product";

/// Whether a product's full name fits a glob, which may write the ISIN's level as `ISIN`.
pub fn product_fits(pattern: &str, product: &str) -> bool {
    let is_isin = product.ends_with(ISIN_LEVEL);
    glob(pattern, product) || (is_isin && glob(pattern, &product.replace(ISIN_LEVEL, "ISIN")))
}

/// Where a report has the code that it carries, and what its format can say.
#[derive(Clone, Default)]
pub struct ReportKeys {
    pub code: Option<Arc<ValueSource>>,
    pub second_code: Option<Arc<ValueSource>>,
    pub short_name: Option<Arc<ValueSource>>,
    pub cfi: Option<Arc<ValueSource>>,
    pub action: Option<Arc<ValueSource>>,
    /// The actions for which a code may be missing, or withdrawn.
    pub needs_no_code: Vec<String>,
    /// The columns that come out. `None` for all.
    pub keep: Option<Vec<(ColumnName, usize)>>,
    /// The headings that a table may lack.
    pub optional: Vec<String>,
    /// Globs of a key and of a value that no report can have.
    pub forbidden: Vec<(String, String)>,
    /// If there is any, each attribute that is not compared must be among these.
    pub not_carried: Vec<NotCarried>,
    /// In XML, the element that counts the rows.
    pub count: Option<String>,
    /// In XML, the element that says that there is no row.
    pub nothing_to_report: Option<String>,
}

impl ReportKeys {
    pub fn sources(&self) -> impl Iterator<Item = &Arc<ValueSource>> {
        let all = [
            &self.code,
            &self.second_code,
            &self.short_name,
            &self.cfi,
            &self.action,
        ];
        all.into_iter().flatten()
    }

    pub fn forbids(&self, key: &str, value: &str) -> bool {
        let mut forbidden = self.forbidden.iter();
        forbidden.any(|(keys, values)| glob(keys, key) && glob(values, value))
    }
}

/// Attributes of some products that the format has no field for.
#[derive(Clone)]
pub struct NotCarried {
    pub products: String,
    pub keys: Vec<String>,
    pub line: usize,
}

/// Something that a format states and that a record only implies, such as the family of its rate.
#[derive(Clone)]
pub struct Fact {
    pub name: String,
    /// The first that fits gives the fact.
    pub steps: Vec<FactStep>,
}

#[derive(Clone)]
pub struct FactStep {
    /// A record's key, or [`PRODUCT`].
    pub of: String,
    pub line: usize,
    /// Each glob, with the words that a report may then have. With no word, the fact is not known.
    pub patterns: Vec<(String, Vec<String>)>,
}

impl Fact {
    pub fn words(&self) -> impl Iterator<Item = &String> {
        let patterns = self.steps.iter().flat_map(|step| &step.patterns);
        patterns.flat_map(|(_, words)| words)
    }
}

/// Which legs of the code a report's legs may be.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum LegOrder {
    /// Those that they are named as, unless the product's own rule turns them round.
    #[default]
    AsNamed,
    /// Each value may be that of either leg.
    AnyLeg,
    /// The two legs may change places, each with all its values.
    EitherOrder,
}

/// How values are held against each other.
#[derive(Clone, Copy, Default)]
pub struct Manner {
    pub legs: LegOrder,
    /// Whether it is enough that one text has the words of the other.
    pub is_free_text: bool,
}

/// What comes of a difference.
#[derive(Clone, PartialEq)]
pub enum Severity {
    Differs,
    Warns,
    /// A warning in these words.
    Says(String),
}

/// Fields of a report that describe its product together, apart from the others.
#[derive(Clone)]
pub struct Comparison {
    /// Globs of full names.
    pub products: Vec<String>,
    pub line: usize,
    pub entries: Vec<(String, Arc<ValueSource>)>,
    pub when: Vec<Condition>,
    /// If there is any, one of them must hold a list whose items differ.
    pub varies: Vec<ColumnName>,
    /// The keys under which a record may have the code of another, which is then compared too.
    pub through: Vec<String>,
    pub manner: Manner,
    pub severity: Severity,
}

impl Comparison {
    pub fn fits(&self, product: &str) -> bool {
        self.products
            .iter()
            .any(|pattern| product_fits(pattern, product))
    }
}
