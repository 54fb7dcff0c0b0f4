//! What the check has to say of one report.

use serde::Serialize;

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Judgement {
    Agrees,
    Differs,
    #[default]
    Unchecked,
}

#[derive(Clone, PartialEq, Serialize)]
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
    /// The product's name, or a glob that fits all that it may be.
    pub product: String,
    /// Whether any field of the report could be held against its code.
    pub has_compared: bool,
    /// The verdict as a JSON object, and with its lists as text for a sheet.
    pub json: String,
    pub flat_json: String,
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct Line<'a, D> {
    verdict: Judgement,
    differences: D,
    warnings: &'a [String],
}

fn line(judgement: Judgement, differences: impl Serialize, warnings: &[String]) -> String {
    let line = Line {
        verdict: judgement,
        differences,
        warnings,
    };
    serde_json::to_string(&line).unwrap_or_default()
}

impl Assessment {
    pub fn unchecked(reason: &str) -> Self {
        let assessment = Self {
            warnings: vec![reason.into()],
            ..Self::default()
        };
        assessment.finished()
    }

    pub fn differs(&mut self, attribute: &str, reported: &str, expected: &str, from: &'static str) {
        self.differences.push(Difference {
            attribute: attribute.into(),
            reported: reported.into(),
            expected: expected.into(),
            from,
        });
    }

    pub fn finished(mut self) -> Self {
        self.warnings = indexmap::IndexSet::<_>::from_iter(self.warnings)
            .into_iter()
            .collect();
        if !self.differences.is_empty() {
            self.judgement = Judgement::Differs;
        } else if self.has_compared {
            self.judgement = Judgement::Agrees;
        } else if self.warnings.is_empty() {
            self.warnings
                .push("none of the report's fields says something that its code says too".into());
        }
        self.json = line(self.judgement, &self.differences, &self.warnings);
        let in_words = self
            .differences
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join("; ");
        let warnings = self
            .warnings
            .iter()
            .map(|warning| warning.replace([';', '|'], ","))
            .collect::<Vec<_>>();
        self.flat_json = line(self.judgement, in_words, &warnings);
        self
    }
}
