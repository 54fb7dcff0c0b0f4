//! Checks CFI codes and short names, and shapes them for the derive macros.

use upi_standards::SHORT_NAME_LIMIT;
use upi_standards::cfi::{self, Edition};

use super::pipe::combinations;
use super::scope::Scope;
use crate::identifiers;
use crate::ir::domain::{Domain, Values};
use crate::ir::function::Function;
use crate::ir::term::{Constant, Holds, NameField, NameFormat, NameTable, Op, Term};
use crate::rules::Cell;

const ARM_LIMIT: usize = 128;

impl Scope<'_> {
    /// Other fields pass unchanged.
    pub fn through_macro(&mut self, field: &str, term: Term) -> Term {
        let is_cfi = field == "ClassificationType";
        let has_macro = is_cfi || field == "ShortName";
        if !has_macro || term.is_unknown() || term.is_absent() {
            return term;
        }
        if matches!(term.bare().op, Op::Cases) {
            return self.cases_through_macro(field, term.bare());
        }
        let parts = term.joined_parts();
        let letters = if is_cfi {
            self.check_cfi(parts, Edition::Of2015)
        } else {
            self.check_short_name(parts).map(|()| Vec::new())
        };
        match letters {
            Ok(letters) => {
                let format = NameFormat {
                    is_cfi,
                    parts: parts.to_vec(),
                    letters,
                    ..NameFormat::default()
                };
                self.format(parts, format)
            }
            Err((message, fix)) => self.misfit(message, fix),
        }
    }

    fn cases_through_macro(&mut self, field: &str, cases: &Term) -> Term {
        let mut operands = cases.operands.clone();
        for value in operands.chunks_mut(2).filter_map(<[Term]>::last_mut) {
            *value = self.through_macro(field, value.clone());
        }
        let domain = Domain {
            values: Values::Any,
            unknown: true,
            absent: cases.domain.absent,
        };
        Term::new(Op::Cases, operands, domain)
    }

    pub fn check_cfi(
        &self,
        parts: &[Term],
        edition: Edition,
    ) -> Result<Vec<Term>, (String, &'static str)> {
        let mut places = Vec::new();
        for part in parts {
            if let Some(Constant::Text(text)) = part.constant() {
                places.extend(
                    text.chars()
                        .map(|letter| (vec![letter], Term::text(&letter.to_string()))),
                );
                continue;
            }
            let texts = part
                .domain
                .few_texts(self.shapes)
                .filter(|_| !part.domain.absent);
            let letters =
                texts.and_then(|texts| texts.iter().map(|text| text.parse().ok()).collect());
            let message = || {
                format!(
                    "a CFI code has six letters, but its place {} may be empty or hold more than one",
                    places.len() + 1
                )
            };
            let letters = letters.ok_or_else(|| {
                (message(), "use a table of single letters, and `?? 'X'` for an attribute that may be absent")
            })?;
            places.push((letters, part.clone()));
        }
        if places.len() != 6 {
            return Err((
                format!(
                    "a CFI code has six letters, but this gives {}",
                    places.len()
                ),
                "give one letter for each place, with X where none applies",
            ));
        }
        for (&category, &group) in places[0]
            .0
            .iter()
            .flat_map(|category| places[1].0.iter().map(move |group| (category, group)))
        {
            let mut letters = places
                .iter()
                .enumerate()
                .flat_map(|(position, (letters, _))| {
                    letters.iter().map(move |letter| (position, *letter))
                });
            if let Some(refusal) = letters.find_map(|(position, letter)| {
                cfi::refusal(edition, category, group, position, letter)
            }) {
                return Err((
                    refusal,
                    "give an allowed letter, or `{unresolved}`, in the rule or its table",
                ));
            }
        }
        Ok(places.into_iter().map(|(_, term)| term).collect())
    }

    fn check_short_name(&self, parts: &[Term]) -> Result<(), (String, &'static str)> {
        if !matches!(parts.first().and_then(Term::constant), Some(Constant::Text(start)) if start.contains('/'))
        {
            return Err((
                "a short name starts with its issuer and a slash".into(),
                "start it with `NA/`",
            ));
        }
        let mut longest = String::new();
        for part in parts {
            let texts = if part.domain.values == Values::Date {
                Some(vec!["YYYYMMDD"])
            } else {
                part.domain.texts(self.shapes)
            };
            let unbounded = || {
                (
                    format!(
                        "this short name can exceed {SHORT_NAME_LIMIT} characters: a part of it has no limit"
                    ),
                    "pass that part through a table",
                )
            };
            let texts = texts.ok_or_else(unbounded)?;
            if let Some(odd) = texts
                .iter()
                .flat_map(|text| text.chars())
                .find(|c| !matches!(c, ' '..='~') || matches!(c, '{' | '}'))
            {
                return Err((
                    format!(
                        "a short name is printable ASCII with no braces, but this can hold {odd:?}"
                    ),
                    "remove that character",
                ));
            }
            longest += texts
                .into_iter()
                .max_by_key(|text| text.len())
                .unwrap_or_default();
        }
        if longest.len() > SHORT_NAME_LIMIT {
            return Err((
                format!(
                    "this short name can exceed {SHORT_NAME_LIMIT} characters: `{longest}` has {}",
                    longest.len()
                ),
                "shorten its text, or its tables' results",
            ));
        }
        Ok(())
    }

    fn format(&self, parts: &[Term], mut format: NameFormat) -> Term {
        let mut operands = Vec::new();
        for part in parts {
            if let Some(Constant::Text(text)) = part.constant() {
                format.template += text;
                continue;
            }
            let mut table = self.arms(part);
            // A CFI code takes each letter from a table, even where that is the value itself.
            if table.is_none() && format.is_cfi {
                let keys = std::slice::from_ref(part);
                table = self
                    .identity_arms(part)
                    .map(|arms| (self.label(part), keys, arms));
            }
            let name = match table {
                Some((name, keys, arms)) => {
                    let fields = keys
                        .iter()
                        .map(|key| self.add_field(key, &mut format, &mut operands))
                        .collect();
                    let name = unused(&name, &format);
                    format.tables.push(NameTable {
                        name: name.clone(),
                        fields,
                        arms,
                    });
                    name
                }
                None => {
                    let position = self.add_field(part, &mut format, &mut operands);
                    format.fields[position].name.clone()
                }
            };
            format.template += &format!("{{{name}}}");
        }
        Term::new(
            Op::Name(format),
            operands,
            Domain {
                unknown: true,
                ..Domain::known(Values::Any)
            },
        )
    }

    fn identity_arms(&self, part: &Term) -> Option<Arms> {
        Some(
            part.domain
                .texts(self.shapes)?
                .into_iter()
                .map(|text| (vec![text.into()], Some(text.into())))
                .collect(),
        )
    }

    /// A look-up over few values, with any constant after `??`, becomes an exhaustive match.
    fn arms<'t>(&self, part: &'t Term) -> Option<(String, &'t [Term], Arms)> {
        let (lookup, otherwise) = match (&part.bare().op, &part.bare().operands[..]) {
            (Op::Call(Function::OrElse), [lookup, fallback]) if fallback.is_unknown() => {
                (lookup.bare(), None)
            }
            (Op::Call(Function::OrElse), [lookup, fallback]) => {
                (lookup.bare(), Some(fallback.only_text(self.shapes)?))
            }
            _ => (part.bare(), Some("")),
        };
        let Op::Lookup { table: name, .. } = &lookup.op else {
            return None;
        };
        let table = self.rules.tables.get(name)?;
        let all =
            combinations(&lookup.operands, self.shapes).filter(|all| all.len() <= ARM_LIMIT)?;
        let arm = |values: &Vec<&str>| {
            let text = match table.get(values) {
                Some(Cell::Text(text)) => Some(text.as_str()),
                Some(Cell::Unresolved) => None,
                Some(Cell::Absent) | None => otherwise,
            };
            (
                values.iter().map(|value| (*value).to_owned()).collect(),
                text.map(str::to_owned),
            )
        };
        Some((
            identifiers::snake(name),
            &lookup.operands,
            all.iter().map(arm).collect(),
        ))
    }

    fn add_field(&self, term: &Term, format: &mut NameFormat, operands: &mut Vec<Term>) -> usize {
        if let Some(known) = operands.iter().position(|known| known.is_same_node(term)) {
            return known;
        }
        let holds = match term.domain.values {
            Values::Date => Holds::Date,
            Values::Of(shape) if !self.shapes.is_fixed(shape) => Holds::Codes(shape),
            _ => Holds::Words(
                term.domain
                    .texts(self.shapes)
                    .unwrap_or_default()
                    .into_iter()
                    .map(str::to_owned)
                    .collect(),
            ),
        };
        format.fields.push(NameField {
            name: unused(&self.label(term), format),
            holds,
            optional: term.domain.absent,
        });
        operands.push(term.clone());
        operands.len() - 1
    }

    fn label(&self, term: &Term) -> String {
        match (&term.op, term.operands.first()) {
            (Op::Attribute(position), _) => self.attributes.0[*position].fields[0].name.clone(),
            (Op::Named(name) | Op::Lookup { table: name, .. }, _) => identifiers::snake(name),
            (Op::Call(_), Some(first)) => self.label(first),
            _ => "part".into(),
        }
    }
}

type Arms = Vec<(Vec<String>, Option<String>)>;

fn unused(name: &str, format: &NameFormat) -> String {
    identifiers::unused(name, |name| {
        format.fields.iter().any(|field| field.name == name)
            || format.tables.iter().any(|table| table.name == name)
    })
}
