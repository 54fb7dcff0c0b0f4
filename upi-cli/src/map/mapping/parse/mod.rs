//! From TOML to a mapping. A key that is wrong is noted and passed over, so that all are found in one run.

mod values;

use std::sync::Arc;

use indexmap::IndexMap;
use toml::de::DeTable;

use self::values::{Parser, Value, one_or_more};
use super::entry::ALTERNATIVE;
use super::problems::{suggest, toml_text};
use super::{Comparison, Condition, Entry, Mapping, Part, ReportKeys, Section, Severity, Word};

const TOP_KEYS: [&str; 10] = [
    "dates",
    "decimal",
    "century",
    "empty",
    "skip",
    "product",
    "attributes",
    "rows",
    "report",
    "compare",
];
const ENTRY_KEYS: [&str; 8] = [
    "column",
    "columns",
    "first_of",
    "value",
    "part",
    "values",
    "otherwise",
    "replace",
];
const REPORT_KEYS: [&str; 4] = ["code", "short_name", "cfi", "keep"];
const COMPARE_KEYS: [&str; 5] = ["products", "attributes", "when", "any_leg", "warn"];

impl Parser<'_> {
    fn century(&mut self, value: &Value<'_>) -> Option<u16> {
        match self.text(value)?.as_str() {
            "2000" | "20" => Some(2000),
            "1900" | "19" => Some(1900),
            _ => self.refuse(
                value,
                "write `century = 2000`, which reads the year 27 as 2027, or 1900",
            ),
        }
    }

    fn word(&mut self, value: &Value<'_>) -> Word {
        Word {
            text: self.texts(value).join(ALTERNATIVE),
            line: self.line(value),
        }
    }

    /// A key has one part for each of `width` columns, and spaces round the parts do not count.
    fn words(&mut self, value: &Value<'_>, width: usize) -> IndexMap<String, Word> {
        let members = self.members(value, None, "{ C = \"CALL\" }");
        let mut words = IndexMap::new();
        for (key, line, value) in members.into_iter().flat_map(|members| members.0) {
            let parts: Vec<_> = key.split(',').map(str::trim).collect();
            if parts.len() < width {
                self.problems.add(
                    line,
                    format!(
                        "{} needs a cell for each of {width} columns, with commas between",
                        toml_text(key)
                    ),
                );
            }
            let key = if parts.len() == width {
                parts.join(",")
            } else {
                key.trim().into()
            };
            if words.insert(key.clone(), self.word(value)).is_some() {
                self.problems
                    .add(line, format!("{} is listed twice", toml_text(&key)));
            }
        }
        words
    }

    fn part(&mut self, value: &Value<'_>) -> Option<Part> {
        let text = self.text(value)?;
        let found = Part::NAMES.iter().find(|(name, _)| *name == text);
        found.map(|(_, part)| *part).or_else(|| {
            let hint = suggest(&text, Part::NAMES.map(|(name, _)| name));
            self.refuse(
                value,
                format!("there is no part {}{hint}", toml_text(&text)),
            )
        })
    }

    /// One that is wrong still counts as its attribute's source, so that no second problem follows from it.
    fn entry(&mut self, value: &Value<'_>, line: usize) -> Arc<Entry> {
        let mut entry = Entry {
            place: format!("{}:{line}", self.name),
            line,
            ..Entry::default()
        };
        let example = "{ column = \"Heading\" } or { value = \"Text\" }";
        let Some(members) = self.members(value, Some(&ENTRY_KEYS), example) else {
            return Arc::new(entry);
        };
        let sources = ["column", "columns", "first_of"].map(|key| members.get(key));
        entry.headings = sources
            .iter()
            .flatten()
            .flat_map(|value| self.texts(value))
            .collect();
        entry.takes_first = members.get("first_of").is_some();
        entry.constant = members.get("value").map(|value| self.word(value));
        entry.part = members.get("part").and_then(|value| self.part(value));
        let width = if entry.takes_first {
            1
        } else {
            entry.headings.len()
        };
        entry.values = members.get("values").map(|value| self.words(value, width));
        entry.otherwise = members.get("otherwise").map(|value| self.word(value));
        entry.replace = members
            .get("replace")
            .map(|value| self.words(value, 1))
            .unwrap_or_default();
        let source_count = sources.iter().flatten().count() + entry.constant.iter().count();
        let has_unknown_key = value
            .get_ref()
            .as_table()
            .is_some_and(|table| table.len() > members.0.len());
        let complaint = match &entry {
            _ if source_count == 0 && has_unknown_key => None,
            _ if source_count != 1 => {
                Some("give exactly one of `column`, `columns`, `first_of` and `value`")
            }
            Entry {
                constant: Some(_), ..
            } if members.0.len() > 1 => Some("`value` takes no other key beside it"),
            Entry {
                constant: None,
                headings,
                ..
            } if headings.is_empty() => Some("name at least one column"),
            Entry { part: Some(_), .. } if width > 1 => Some("`part` takes one column"),
            Entry {
                otherwise: Some(_),
                values: None,
                ..
            } => Some("`otherwise` goes with `values`"),
            _ => None,
        };
        if let Some(complaint) = complaint {
            self.problems.add(line, complaint);
        }
        Arc::new(entry)
    }

    fn conditions(&mut self, value: Option<&Value<'_>>) -> Vec<Condition> {
        const EXAMPLE: &str = "{ column = \"Trade ID\", matches = \"TRL*\" }";
        let condition = |value: &Value<'_>| {
            let members = self.members(value, Some(&["column", "matches"]), EXAMPLE)?;
            let (Some(heading), Some(pattern)) = (members.get("column"), members.get("matches"))
            else {
                return self.refuse(value, format!("give both keys, as in {EXAMPLE}"));
            };
            Some(Condition {
                heading: self.text(heading)?,
                pattern: self.text(pattern)?,
                line: self.line(heading),
            })
        };
        value
            .into_iter()
            .flat_map(one_or_more)
            .filter_map(condition)
            .collect()
    }

    fn section(&mut self, glob: &str, line: usize, value: &Value<'_>) -> Section {
        let members = self.members(value, None, "[attributes.\"*\"]");
        let mut entries = Vec::new();
        for (attribute, line, value) in members.into_iter().flat_map(|members| members.0) {
            let inner = value
                .get_ref()
                .as_table()
                .into_iter()
                .flat_map(DeTable::iter);
            let mut keys =
                inner.map(|(key, value)| (key.get_ref().as_ref(), value.get_ref().is_table()));
            if ENTRY_KEYS.contains(&attribute) {
                let advice = format!("{glob} must stand in a section, such as [attributes.\"*\"]");
                self.problems.add(line, advice);
            } else if keys.any(|(key, is_table)| is_table && !ENTRY_KEYS.contains(&key)) {
                self.problems.add(
                    line,
                    "put quotes round a name that has dots, as in [attributes.\"Rates.Swap.*\"]",
                );
            } else if TOP_KEYS.contains(&attribute) {
                self.problems.add(
                    line,
                    format!(
                        "`{attribute}` belongs at the top of the file, above the first [section]"
                    ),
                );
            } else {
                entries.push((attribute.to_owned(), self.entry(value, line)));
            }
        }
        Section {
            glob: glob.into(),
            line,
            entries,
        }
    }

    fn report(&mut self, value: &Value<'_>) -> Option<ReportKeys> {
        let members = self.members(value, Some(&REPORT_KEYS), "[report]")?;
        let [code, short_name, cfi] = ["code", "short_name", "cfi"].map(|key| {
            let value = members.get(key)?;
            Some(self.entry(value, self.line(value)))
        });
        let keep = members.get("keep").map(|value| {
            let line = self.line(value);
            self.texts(value)
                .into_iter()
                .map(|heading| (heading, line))
                .collect()
        });
        Some(ReportKeys {
            code,
            short_name,
            cfi,
            keep,
        })
    }

    fn comparisons(&mut self, value: &Value<'_>) -> Vec<Comparison> {
        let Some(members) = self.members(value, Some(&COMPARE_KEYS), "[[compare]]") else {
            return Vec::new();
        };
        let severity = match members.get("warn").map(|warn| warn.get_ref().as_str()) {
            Some(Some(warning)) => Severity::Says(warning.into()),
            _ if self.flag(members.get("warn")) => Severity::Warns,
            _ => Severity::Differs,
        };
        let line = self.line(value);
        let entries = match members.get("attributes") {
            Some(attributes) => self.section("*", line, attributes).entries,
            None if matches!(severity, Severity::Says(_)) => Vec::new(),
            None => self
                .refuse(
                    value,
                    "a comparison needs `attributes`, or a text for `warn`",
                )
                .unwrap_or_default(),
        };
        let globs = members
            .get("products")
            .map_or(vec!["*".into()], |globs| self.texts(globs));
        let comparison = Comparison {
            section: Section {
                glob: "*".into(),
                line,
                entries,
            },
            when: self.conditions(members.get("when")),
            takes_any_leg: self.flag(members.get("any_leg")),
            severity,
        };
        let for_glob = |glob| Comparison {
            section: Section {
                glob,
                ..comparison.section.clone()
            },
            ..comparison.clone()
        };
        globs.into_iter().map(for_glob).collect()
    }

    fn mapping(&mut self, table: &DeTable<'_>) -> Mapping {
        let mut mapping = Mapping::default();
        for (key, line, value) in self.members_of(table, Some(&TOP_KEYS)).0 {
            match key {
                "dates" => mapping.dates = self.choice(value),
                "decimal" => mapping.decimal = self.choice(value),
                "century" => mapping.century = self.century(value),
                "empty" => mapping.empty = self.texts(value),
                "skip" => mapping.skips = self.conditions(Some(value)),
                "product" => mapping.product = Some(self.entry(value, line)),
                "rows" => mapping.rows = self.texts(value),
                "report" => mapping.report = self.report(value),
                "compare" => {
                    mapping.comparisons = one_or_more(value)
                        .into_iter()
                        .flat_map(|one| self.comparisons(one))
                        .collect();
                }
                _ => {
                    let sections = self.members(value, None, "[attributes.\"*\"]");
                    for (glob, line, value) in sections.into_iter().flat_map(|members| members.0) {
                        mapping.sections.push(self.section(glob, line, value));
                    }
                }
            }
        }
        mapping
    }
}

impl Mapping {
    /// Fails only if the text is no TOML. All else that is wrong is in its `problems`.
    pub fn parse(name: &str, text: &str) -> anyhow::Result<Self> {
        let mut parser = Parser::new(name, text);
        let (table, errors) = DeTable::parse_recoverable(text);
        let mut lines = std::collections::BTreeMap::new();
        for error in &errors {
            let line = error.span().map_or(0, |span| parser.line_at(span.start));
            lines.entry(line).or_insert(error.message());
        }
        for (line, message) in lines {
            parser
                .problems
                .add(line, format!("this is no valid TOML: {message}"));
        }
        anyhow::ensure!(parser.problems.is_empty(), parser.problems.report(name));
        let mut mapping = parser.mapping(table.get_ref());
        (mapping.name, mapping.problems) = (name.into(), parser.problems);
        mapping.list_headings();
        Ok(mapping)
    }
}
