//! Reads the keywords of strings, numbers and enums.

use upi_standards::check::{ISIN_PATTERN, LEI_PATTERN, UPI_PATTERN};
use upi_standards::pattern;

use super::keywords::Keywords;
use super::{Bound, Code, CodeSet, Codes, Format, Kind, Number, Text};
use crate::identifiers;
use crate::json::Json;
use crate::problem::Problem;
use crate::rules::Naming;

/// Positions in a list are `u16` at run time.
const VALUE_LIMIT: usize = 60_000;

impl Text {
    /// Whether a type of `upi-core` holds exactly these values.
    pub fn is_built_in(&self) -> bool {
        let standard = [
            (Format::Upi, UPI_PATTERN),
            (Format::Isin, ISIN_PATTERN),
            (Format::Lei, LEI_PATTERN),
            (Format::Date, upi_standards::date::PATTERN),
        ];
        self.length == Default::default()
            && self
                .pattern
                .as_deref()
                .is_none_or(|pattern| standard.contains(&(self.format, pattern)))
    }
}

impl Number {
    pub fn is_unbounded(&self) -> bool {
        self.min.is_none() && self.max.is_none() && self.except.is_empty()
    }

    /// A value that it accepts, near 1.
    pub fn sample(&self) -> Option<Json> {
        let mut small = (1..=9).map(Json::from);
        let small = small.find(|value| self.accepts(value));
        small.or_else(|| self.sample_near_limits())
    }

    fn sample_near_limits(&self) -> Option<Json> {
        let limits = [&self.min, &self.max].map(|bound| {
            bound
                .as_ref()
                .and_then(|bound| bound.limit.to_string().parse::<f64>().ok())
        });
        let near_limits = limits
            .into_iter()
            .flatten()
            .flat_map(|limit| (-9..=9).map(move |step| (limit as i64).saturating_add(step)));
        let whole = near_limits.map(Json::from);
        let middle = limits[0]
            .zip(limits[1])
            .map(|(min, max)| format!("{:?}", min.midpoint(max)));
        let bounds = [&self.min, &self.max]
            .into_iter()
            .flatten()
            .map(|bound| bound.limit);
        let closest =
            bounds.flat_map(|limit| limit.neighbours().into_iter().flatten().chain([limit]));
        let others = middle
            .into_iter()
            .chain(closest.map(|number| number.to_string()));
        whole
            .chain(others.map(|text| Json::Number(text.into())))
            .find(|value| self.accepts(value))
    }
}

impl std::fmt::Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if self.integer {
            "an integer"
        } else {
            "a number"
        })?;
        for (bound, words) in [
            (&self.min, ["at least", "above"]),
            (&self.max, ["at most", "below"]),
        ] {
            bound.iter().try_for_each(|bound| {
                write!(
                    f,
                    ", {} {}",
                    words[usize::from(bound.exclusive)],
                    bound.limit
                )
            })?;
        }
        self.except
            .iter()
            .try_for_each(|value| write!(f, ", not {value}"))
    }
}

impl Keywords<'_> {
    /// `key` is the property that the string is the value of: templates type identifiers as plain strings.
    pub fn string(&self, key: &str) -> Result<Text, Problem> {
        let pattern = self.text("pattern")?;
        if let Some(Err(cause)) = pattern.map(pattern::check) {
            return Err(self.problem(
                "pattern",
                format!("this is not a regular expression: {cause}"),
            ));
        }
        let format = match (self.text("format")?, pattern, key) {
            (Some("date"), ..) => Format::Date,
            (_, Some(pattern), _) if pattern.starts_with("^QZ") && pattern.contains("{10}") => {
                Format::Upi
            }
            (_, Some(pattern), _) if pattern.contains("[A-Z0-9]{9}[0-9]") => Format::Isin,
            (_, Some(pattern), _) if pattern.contains("[A-Z0-9]{18}[0-9]{2}") => Format::Lei,
            (_, None, "UPI") => Format::Upi,
            (_, None, "ISIN") => Format::Isin,
            (_, None, "ClassificationType") => Format::Cfi,
            (_, None, "ShortName") => Format::ShortName,
            (_, None, "StatusReason") => Format::Nullable,
            _ => Format::Plain,
        };
        Ok(Text {
            format,
            pattern: pattern.map(str::to_owned),
            length: self.count("minLength", "maxLength")?,
        })
    }

    fn bound(&self, limit: &str, exclusive: &str) -> Result<Option<Bound>, Problem> {
        if self.flag(exclusive)? == Some(true) && self.get(limit).is_none() {
            return Err(self.problem(exclusive, format!("`{exclusive}` needs `{limit}`")));
        }
        let exclusive = self.flag(exclusive)?.unwrap_or(false);
        let limit = self.typed(limit, "a number of at most 38 characters", Json::exact)?;
        Ok(limit.map(|limit| Bound { limit, exclusive }))
    }

    pub fn number(&self, integer: bool) -> Result<Number, Problem> {
        let mut except = Vec::new();
        if let Some(not) = self.get("not") {
            let plain = |(key, value): (&String, &Json)| {
                key == "enum"
                    || (key == "type" && matches!(value.text(), Some("integer" | "number")))
            };
            let listed = not
                .get("enum")
                .and_then(Json::items)
                .and_then(|values| values.iter().map(Json::integer).collect());
            let supported = integer
                && not
                    .members()
                    .is_some_and(|members| members.iter().all(plain));
            except = listed.filter(|_| supported).ok_or_else(|| {
                self.problem(
                    "not",
                    "`not` is supported only to exclude listed values from an integer",
                )
            })?;
        }
        let number = Number {
            integer,
            min: self.bound("minimum", "exclusiveMinimum")?,
            max: self.bound("maximum", "exclusiveMaximum")?,
            except,
        };
        match number.sample() {
            Some(_) => Ok(number),
            None => Err(self
                .place
                .problem("nothing can satisfy this: no number lies within its limits")),
        }
    }

    /// Titles go by position, so none can be trusted unless there is one for each value.
    pub fn miscounted_titles(&self) -> Option<Problem> {
        let values = self.get("enum")?.items()?.len();
        let titles = self.get("options")?.get("enum_titles")?.items()?.len();
        let message = format!(
            "there are {titles} titles for {values} values, so no title is read or reviewed"
        );
        (titles != values).then(|| self.problem("options", message))
    }

    /// `allows` applies the schema's other keywords to a listed value.
    pub fn codes(
        &self,
        key: &str,
        set: Option<CodeSet>,
        naming: &Naming,
        allows: impl Fn(&Json) -> bool,
    ) -> Result<Codes, Problem> {
        let listed = self
            .typed("enum", "an array", Json::items)?
            .unwrap_or_default();
        let titles = self
            .get("options")
            .and_then(|options| options.get("enum_titles")?.items())
            .filter(|titles| titles.len() == listed.len());
        let mut seen = std::collections::HashSet::new();
        let mut values = Vec::new();
        let mut kinds = Vec::new();
        for (position, item) in listed.iter().enumerate().filter(|(_, item)| allows(item)) {
            let value = item.bare();
            kinds.push(Kind::of(item));
            if !seen.insert(value.clone()) {
                continue;
            }
            let stated = titles
                .and_then(|titles| titles[position].text())
                .filter(|title| !title.trim().is_empty());
            let title = stated
                .or_else(|| naming.title(key, &value))
                .unwrap_or(&value)
                .to_owned();
            let elaboration = self
                .get("elaboration")
                .and_then(|texts| texts.get(&value)?.text())
                .filter(|text| *text != value);
            values.push(Code {
                elaboration: elaboration.unwrap_or_default().into(),
                value,
                title,
                name: String::new(),
            });
        }
        kinds.dedup();
        let kind = match kinds[..] {
            [] => {
                return Err(self.problem(
                    "enum",
                    "nothing can satisfy this: no listed value fits the schema",
                ));
            }
            [Some(kind)] if values.len() <= VALUE_LIMIT => kind,
            _ => {
                return Err(self.problem(
                    "enum",
                    format!("an enum holds up to {VALUE_LIMIT} values, all strings, all integers or all booleans"),
                ));
            }
        };
        let texts: Vec<_> = values.iter().map(|code| code.value.as_str()).collect();
        let names = match set {
            Some(_) => identifiers::distinct(
                texts
                    .iter()
                    .map(|value| identifiers::constant(value))
                    .collect(),
                &texts,
                "_",
            ),
            None => identifiers::distinct(
                values
                    .iter()
                    .map(|code| identifiers::camel(&code.title))
                    .collect(),
                &texts,
                "X",
            ),
        };
        values
            .iter_mut()
            .zip(names)
            .for_each(|(code, name)| code.name = name);
        Ok(Codes {
            kind,
            values,
            set,
            texts: seen,
        })
    }
}
