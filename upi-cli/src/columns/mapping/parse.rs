//! From TOML to a mapping. A key that is wrong is noted and passed over, so that all are found in one run.

use toml::de::DeTable;

use super::misfits::misfits;
use super::model::{Mapping, Section};
use super::parse_source::ENTRY_KEYS;
use super::toml_values::{Parser, TOP_KEYS, Value, one_or_more};
use crate::sheet::date::Order;
use crate::sheet::number::Mark;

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

    pub fn section(&mut self, glob: &str, line: usize, value: &Value<'_>) -> Section {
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

    fn mapping(&mut self, table: &DeTable<'_>) -> Mapping {
        let mut mapping = Mapping::default();
        for (key, line, value) in self.members_of(table, Some(&TOP_KEYS)).0 {
            match key {
                "dates" => mapping.dialect.dates = self.choice(value, &Order::NAMES),
                "decimal" => mapping.dialect.decimal = self.choice(value, &Mark::NAMES),
                "legs" => mapping.legs = self.legs(value, line),
                "century" => mapping.dialect.century = self.century(value),
                "empty" => mapping.empty = self.texts(value),
                "skip" => mapping.skips = self.conditions(Some(value)),
                "product" => mapping.product = Some(self.entry(value, line)),
                "rows" => mapping.rows = self.texts(value),
                "report" => mapping.report = self.report(value),
                "facts" => mapping.facts = self.facts(value),
                "compare" => {
                    mapping.comparisons = one_or_more(value)
                        .into_iter()
                        .filter_map(|one| self.comparison(one))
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
        mapping.slots = parser.slots;
        mapping.list_headings();
        let misfits = misfits(&mapping);
        mapping.problems.append(misfits);
        Ok(mapping)
    }
}
