//! From TOML to a source, to conditions and to `[legs]`.

use std::sync::Arc;

use indexmap::IndexMap;

use super::model::Legs;
use super::toml_values::{Parser, Value, one_or_more};
use crate::columns::part::Part;
use crate::columns::problems::{suggest, toml_text};
use crate::columns::source::{ALTERNATIVE, Condition, Origin, ValueSource, Word};
use crate::sheet::trades::LEG_LIMIT;

const ORIGIN_KEYS: [&str; 6] = ["column", "columns", "first_of", "value", "cases", "code_of"];
pub const ENTRY_KEYS: [&str; 12] = [
    "column",
    "columns",
    "first_of",
    "value",
    "cases",
    "code_of",
    "when",
    "leg",
    "part",
    "values",
    "otherwise",
    "replace",
];

impl Parser<'_> {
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
        if let Some((_, part)) = Part::NAMES.iter().find(|(name, _)| *name == text) {
            return Some(*part);
        }
        let hint = suggest(&text, Part::NAMES.map(|(name, _)| name));
        self.refuse(
            value,
            format!("there is no part {}{hint}", toml_text(&text)),
        )
    }

    fn leg(&mut self, value: Option<&Value<'_>>) -> Option<usize> {
        match self.text(value?)?.parse() {
            Ok(leg @ 1..=LEG_LIMIT) => Some(leg),
            _ => self.refuse(value?, format!("a leg is a number from 1 to {LEG_LIMIT}")),
        }
    }

    fn cases(&mut self, value: &Value<'_>) -> Vec<ValueSource> {
        let mut cases = Vec::<ValueSource>::new();
        for case in one_or_more(value) {
            if cases.last().is_some_and(|last| last.when.is_empty()) {
                self.problems.add(
                    self.line(case),
                    "this case is never reached, since the one before it has no `when`",
                );
            }
            cases.push(self.source(case, self.line(case)));
        }
        if cases.is_empty() {
            self.problems
                .add(self.line(value), "give at least one case");
        }
        cases
    }

    /// One that is wrong still counts as its attribute's source, so that no second problem follows from it.
    fn source(&mut self, value: &Value<'_>, line: usize) -> ValueSource {
        let mut source = ValueSource::new(
            &format!("{}:{line}", self.name),
            line,
            Origin::Columns(Vec::new()),
        );
        let example = "{ column = \"Heading\" } or { value = \"Text\" }";
        let Some(members) = self.members(value, Some(&ENTRY_KEYS), example) else {
            return source;
        };
        let origins: Vec<_> = members
            .0
            .iter()
            .filter(|(key, ..)| ORIGIN_KEYS.contains(key))
            .collect();
        if let Some((key, _, value)) = origins.first() {
            source.origin = match *key {
                "value" => Origin::Value(self.word(value)),
                "code_of" => Origin::CodeOf(self.word(value)),
                "cases" => Origin::Cases(self.cases(value)),
                "first_of" => Origin::FirstOf(self.column_names(value)),
                _ => Origin::Columns(self.column_names(value)),
            };
        }
        let width = if source.joins_columns() {
            source.columns().len()
        } else {
            1
        };
        source.when = self.conditions(members.get("when"));
        source.leg = self.leg(members.get("leg"));
        source.part = members.get("part").and_then(|value| self.part(value));
        source.values = members.get("values").map(|value| self.words(value, width));
        source.otherwise = members.get("otherwise").map(|value| self.word(value));
        source.replace = members
            .get("replace")
            .map(|value| self.words(value, 1))
            .unwrap_or_default();
        let has_unknown_key = value
            .get_ref()
            .as_table()
            .is_some_and(|table| table.len() > members.0.len());
        let reads_cells = matches!(source.origin, Origin::Columns(_) | Origin::FirstOf(_));
        let key_count = members.0.iter().filter(|(key, ..)| *key != "when").count();
        let complaint = match origins[..] {
[] if has_unknown_key => return source,
[] | [_, _, ..] => "give exactly one of `column`, `columns`, `first_of`, `value`, `cases` and `code_of`".into(),
[(key, ..)] if !reads_cells && key_count > 1 => format!("`{key}` takes no other key beside it"),
_ if reads_cells && source.columns().is_empty() => "name at least one column".into(),
_ if source.part.is_some() && width > 1 => "`part` takes one column".into(),
_ if source.otherwise.is_some() && source.values.is_none() => "`otherwise` goes with `values`".into(),
_ => return source,
};
        self.problems.add(line, complaint);
        source
    }

    pub fn entry(&mut self, value: &Value<'_>, line: usize) -> Arc<ValueSource> {
        let source = self.source(value, line);
        if !source.when.is_empty() {
            self.problems.add(line, "`when` belongs in one of `cases`");
        }
        Arc::new(source)
    }

    pub fn conditions(&mut self, value: Option<&Value<'_>>) -> Vec<Condition> {
        const EXAMPLE: &str = "{ column = \"Trade ID\", matches = \"TRL*\" }";
        let condition = |value: &Value<'_>| {
            let members = self.members(value, Some(&["column", "leg", "matches"]), EXAMPLE)?;
            let (Some(heading), Some(pattern)) = (members.get("column"), members.get("matches"))
            else {
                return self.refuse(value, format!("give both keys, as in {EXAMPLE}"));
            };
            let text = self.text(heading)?;
            Some(Condition {
                column: self.column_name(text),
                leg: self.leg(members.get("leg")),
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

    pub fn legs(&mut self, value: &Value<'_>, line: usize) -> Option<Legs> {
        let members = self.members(value, Some(&["by", "columns", "first"]), "[legs]")?;
        let by = members.get("by").and_then(|value| self.text(value));
        let mut legs = Legs {
            line,
            by: by.map(|text| self.column_name(text)),
            columns: IndexMap::new(),
            first: self.conditions(members.get("first")),
        };
        let example = "{ Kind = [\"Pay Kind\", \"Rec Kind\"] }";
        let columns = members
            .get("columns")
            .and_then(|value| self.members(value, None, example));
        for (name, line, value) in columns.into_iter().flat_map(|members| members.0) {
            let headings = self.texts(value);
            let count = legs
                .columns
                .first()
                .map_or(headings.len(), |(_, first)| first.len());
            if headings.len() < 2 || headings.len() != count {
                self.problems.add(
                    line,
                    format!(
                        "{} needs a heading for each leg, of two or more, as in {example}",
                        toml_text(name)
                    ),
                );
            }
            legs.columns
                .insert(self.column_name(name.into()).slot, headings);
        }
        if [legs.by.is_some(), !legs.columns.is_empty()]
            .iter()
            .filter(|is_given| **is_given)
            .count()
            != 1
        {
            self.problems
                .add(line, "give exactly one of `by` and `columns`");
        }
        Some(legs)
    }
}
