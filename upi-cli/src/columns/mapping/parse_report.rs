//! From TOML to `[report]`, `[facts]` and `[[compare]]`.

use super::report::{
    Comparison, Fact, FactStep, LegOrder, Manner, NotCarried, ReportKeys, Severity,
};
use super::toml_values::{Parser, Value, one_or_more};

const REPORT_KEYS: [&str; 12] = [
    "code",
    "second_code",
    "short_name",
    "cfi",
    "action",
    "needs_no_code",
    "keep",
    "optional",
    "forbidden",
    "not_carried",
    "count",
    "nothing_to_report",
];
const COMPARE_KEYS: [&str; 9] = [
    "products",
    "attributes",
    "when",
    "varies",
    "through",
    "any_leg",
    "either_order",
    "free_text",
    "warn",
];

impl Parser<'_> {
    fn texts_if_given(&mut self, value: Option<&Value<'_>>) -> Vec<String> {
        value.map(|value| self.texts(value)).unwrap_or_default()
    }

    /// Each key of a table, with its line and its texts.
    fn lists(
        &mut self,
        value: Option<&Value<'_>>,
        example: &str,
    ) -> Vec<(String, usize, Vec<String>)> {
        let members = value.and_then(|value| self.members(value, None, example));
        let members = members.into_iter().flat_map(|members| members.0);
        members
            .map(|(key, line, value)| (key.into(), line, self.texts(value)))
            .collect()
    }

    pub fn report(&mut self, value: &Value<'_>) -> Option<ReportKeys> {
        let members = self.members(value, Some(&REPORT_KEYS), "[report]")?;
        let mut entry = |key| {
            members
                .get(key)
                .map(|value| self.entry(value, self.line(value)))
        };
        let mut keys = ReportKeys {
            code: entry("code"),
            second_code: entry("second_code"),
            short_name: entry("short_name"),
            cfi: entry("cfi"),
            action: entry("action"),
            ..ReportKeys::default()
        };
        keys.keep = members.get("keep").map(|value| {
            let line = self.line(value);
            let headings = self.column_names(value).into_iter();
            headings.map(|heading| (heading, line)).collect()
        });
        keys.needs_no_code = self.texts_if_given(members.get("needs_no_code"));
        keys.optional = self.texts_if_given(members.get("optional"));
        keys.count = members.get("count").and_then(|value| self.text(value));
        keys.nothing_to_report = members
            .get("nothing_to_report")
            .and_then(|value| self.text(value));
        for (key, _, values) in self.lists(members.get("forbidden"), "{ \"*Currency\" = \"XXX\" }")
        {
            keys.forbidden
                .extend(values.into_iter().map(|value| (key.clone(), value)));
        }
        for (products, line, listed) in self.lists(
            members.get("not_carried"),
            "{ \"*\" = [\"PriceMultiplier\"] }",
        ) {
            keys.not_carried.push(NotCarried {
                products,
                keys: listed,
                line,
            });
        }
        for (key, needed) in [("needs_no_code", "action"), ("second_code", "code")] {
            if let (Some(value), None) = (members.get(key), members.get(needed)) {
                self.problems
                    .add(self.line(value), format!("`{key}` goes with `{needed}`"));
            }
        }
        Some(keys)
    }

    /// One for each key that it is of.
    fn fact_steps(&mut self, value: &Value<'_>) -> Option<Vec<FactStep>> {
        const EXAMPLE: &str = "{ of = \"ReferenceRate\", patterns = { \"*-SOFR*\" = \"SOFR\" } }";
        let members = self.members(value, Some(&["of", "patterns"]), EXAMPLE)?;
        let (Some(of), Some(listed)) = (members.get("of"), members.get("patterns")) else {
            return self.refuse(value, format!("give both keys, as in {EXAMPLE}"));
        };
        let mut patterns = Vec::new();
        for (pattern, _, mut words) in self.lists(Some(listed), EXAMPLE) {
            words.retain(|word| !word.is_empty());
            patterns.push((pattern, words));
        }
        let line = self.line(of);
        let step = |of| FactStep {
            of,
            line,
            patterns: patterns.clone(),
        };
        Some(self.texts(of).into_iter().map(step).collect())
    }

    pub fn facts(&mut self, value: &Value<'_>) -> Vec<Fact> {
        let members = self.members(value, None, "[[facts.Name]]");
        let mut facts = Vec::new();
        for (name, _, steps) in members.into_iter().flat_map(|members| members.0) {
            let steps = one_or_more(steps).into_iter();
            facts.push(Fact {
                name: name.into(),
                steps: steps
                    .filter_map(|step| self.fact_steps(step))
                    .flatten()
                    .collect(),
            });
        }
        facts
    }

    pub fn comparison(&mut self, value: &Value<'_>) -> Option<Comparison> {
        let members = self.members(value, Some(&COMPARE_KEYS), "[[compare]]")?;
        let severity = match members.get("warn").map(|warn| warn.get_ref().as_str()) {
            Some(Some(warning)) => Severity::Says(warning.into()),
            _ if self.flag(members.get("warn")) => Severity::Warns,
            _ => Severity::Differs,
        };
        let line = self.line(value);
        let entries = match members.get("attributes") {
            Some(attributes) => self.section("*", line, attributes).entries,
            None if matches!(severity, Severity::Says(_)) => Vec::new(),
            None => {
                return self.refuse(
                    value,
                    "a comparison needs `attributes`, or a text for `warn`",
                );
            }
        };
        let legs = match (
            self.flag(members.get("any_leg")),
            self.flag(members.get("either_order")),
        ) {
            (false, false) => LegOrder::AsNamed,
            (true, false) => LegOrder::AnyLeg,
            (false, true) => LegOrder::EitherOrder,
            (true, true) => {
                return self.refuse(value, "give only one of `any_leg` and `either_order`");
            }
        };
        let products = members.get("products");
        let varies = members.get("varies");
        Some(Comparison {
            products: products.map_or(vec!["*".into()], |globs| self.texts(globs)),
            line,
            entries,
            when: self.conditions(members.get("when")),
            varies: varies
                .map(|names| self.column_names(names))
                .unwrap_or_default(),
            through: self.texts_if_given(members.get("through")),
            manner: Manner {
                legs,
                is_free_text: self.flag(members.get("free_text")),
            },
            severity,
        })
    }
}
