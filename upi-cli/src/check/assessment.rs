//! What the check has to say of one report.

use indexmap::IndexSet;
use serde::Serialize;

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Judgement {
    Agrees,
    Differs,
    #[default]
    Unchecked,
}

/// What a report was held against.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Basis {
    #[serde(rename = "record")]
    Record,
    #[serde(rename = "short name")]
    ShortName,
    #[serde(rename = "CFI code")]
    Cfi,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Difference {
    pub attribute: String,
    pub reported: String,
    pub expected: String,
    /// What the expected value rests on.
    pub from: &'static str,
}

impl std::fmt::Display for Difference {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            attribute,
            reported,
            expected,
            from,
        } = self;
        write!(
            f,
            "{attribute} is reported as {reported}, but the {from} gives {expected}"
        )
    }
}

#[derive(Default)]
pub struct Assessment {
    pub judgement: Judgement,
    pub differences: Vec<Difference>,
    pub warnings: Vec<String>,
    pub basis: Option<Basis>,
    pub compared: IndexSet<String>,
    /// What the report gives, and what could not be held against its code.
    pub not_compared: IndexSet<String>,
    /// Whether any comparison was made whose failure would have been a difference.
    pub could_differ: bool,
    /// Whether it is right for the report to have no code.
    pub needs_no_code: bool,
    /// `None` unless the mapping names one.
    pub action: Option<String>,
    /// The product's name, or a glob that fits all that it may be.
    pub product: String,
    /// The verdict as a JSON object, with its lists as text if it is for a sheet.
    pub json: String,
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct Line<'a, D> {
    verdict: Judgement,
    differences: D,
    warnings: &'a [String],
    basis: Option<Basis>,
    compared: &'a IndexSet<String>,
    not_compared: &'a IndexSet<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    action: Option<&'a str>,
}

impl Assessment {
    pub fn differs(&mut self, attribute: &str, reported: &str, expected: &str, from: &'static str) {
        self.differences.push(Difference {
            attribute: attribute.into(),
            reported: reported.into(),
            expected: expected.into(),
            from,
        });
    }

    /// Notes a comparison whose failure is a difference.
    pub fn has_compared(&mut self, attribute: &str) {
        self.could_differ = true;
        self.compared.insert(attribute.into());
    }

    fn line(&self, differences: impl Serialize, warnings: &[String]) -> String {
        let line = Line {
            verdict: self.judgement,
            differences,
            warnings,
            basis: self.basis,
            compared: &self.compared,
            not_compared: &self.not_compared,
            action: self.action.as_deref(),
        };
        serde_json::to_string(&line).unwrap_or_default()
    }

    /// `rests_on_code` says whether what was compared is that of the code itself.
    pub fn finished(mut self, rests_on_code: bool, is_for_sheet: bool) -> Self {
        self.warnings = Vec::from_iter(IndexSet::<_>::from_iter(self.warnings));
        self.differences = Vec::from_iter(IndexSet::<_>::from_iter(self.differences));
        self.not_compared
            .retain(|attribute| !self.compared.contains(attribute));
        if !self.differences.is_empty() {
            self.judgement = Judgement::Differs;
        } else if self.could_differ && rests_on_code {
            self.judgement = Judgement::Agrees;
        } else if self.warnings.is_empty() && !self.needs_no_code {
            self.warnings
                .push("none of the report's fields says something that its code says too".into());
        }
        self.json = if is_for_sheet {
            let differences = Vec::from_iter(self.differences.iter().map(ToString::to_string));
            let warnings = self
                .warnings
                .iter()
                .map(|warning| warning.replace([';', '|'], ","));
            self.line(differences.join("; "), &Vec::from_iter(warnings))
        } else {
            self.line(&self.differences, &self.warnings)
        };
        self
    }
}
