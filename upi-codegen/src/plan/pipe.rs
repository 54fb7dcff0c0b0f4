//! What can follow a `|`: a table, a function of a rule file, or a built-in function.

use std::collections::BTreeSet;

use upi_standards::text::did_you_mean;

use super::domain::{Domain, Values};
use super::scope::Scope;
use super::term::{Argument, Constant, Op, Term};
use crate::model::{Shape, Shapes};
use crate::problem::abridge;
use crate::rules::expr::Pipe;
use crate::rules::{Cell, Table};

/// Each built-in function, how many values it takes, and an example of its argument.
const BUILT_IN: &[(&str, usize, Option<&str>)] = &[
    ("after", 1, Some("4")),
    ("count", 1, None),
    ("date", 1, None),
    ("days", 2, None),
    ("decimals", 1, None),
    ("first", 1, Some("25")),
    ("fits_source", 2, None),
    ("is_allowed", 1, None),
    ("is_isin", 1, None),
    ("is_listed", 1, Some("ISOCurrencyCode")),
    ("isin_behind", 1, None),
    ("key", 1, None),
    ("lacks_submitter", 1, None),
    ("leaf", 1, None),
    ("listed", 1, Some("ISOCurrencyCode")),
    ("matches", 1, Some("'EZ*'")),
    ("only", 1, None),
    ("plus", 2, None),
    ("precision", 1, None),
    ("record", 1, Some("'Derived/ShortName'")),
    ("subkey", 1, None),
    ("term_unit", 2, None),
    ("term_value", 2, None),
    ("underlier_name", 1, None),
];
const COMBINATION_LIMIT: usize = 10_000;

/// Every way to fill the keys, with `""` for an absent one. `None` when they cannot be listed.
pub(super) fn combinations<'a>(keys: &'a [Term], shapes: &'a Shapes) -> Option<Vec<Vec<&'a str>>> {
    keys.iter().try_fold(vec![Vec::new()], |earlier, key| {
        let mut texts = key.domain.texts(shapes)?;
        texts.extend((key.domain.absent && !texts.contains(&"")).then_some(""));
        let extended = earlier
            .iter()
            .flat_map(|start| texts.iter().map(move |text| [start, &[*text][..]].concat()));
        (earlier.len() * texts.len() <= COMBINATION_LIMIT).then(|| extended.collect())
    })
}

impl From<&Cell> for Constant {
    fn from(cell: &Cell) -> Self {
        match cell {
            Cell::Absent => Self::Absent,
            Cell::Unresolved => Self::Unknown,
            Cell::Text(text) => Self::Text(text.clone()),
        }
    }
}

impl Scope<'_> {
    pub fn pipe(&mut self, inputs: Vec<Term>, pipe: &Pipe) -> Term {
        let name = pipe.name.as_str();
        let rules = self.rules;
        let (takes, example) = match (
            rules.tables.get(name),
            rules.functions.get(name),
            BUILT_IN.iter().find(|known| known.0 == name),
        ) {
            (Some(table), ..) => (if table.is_patterns { 1 } else { table.width() }, None),
            (_, Some(_), _) => (1, None),
            (.., Some((_, takes, example))) => (*takes, *example),
            _ => {
                let names = rules
                    .tables
                    .keys()
                    .chain(rules.functions.keys())
                    .map(String::as_str)
                    .chain(BUILT_IN.iter().map(|known| known.0));
                return self.misfit(
                    format!(
                        "there is no table or function `{name}`{}",
                        did_you_mean(name, names)
                    ),
                    "define it, or correct its name",
                );
            }
        };
        if inputs.len() != takes || example.is_some() != pipe.argument.is_some() {
            let call = format!(
                "{}|{name}{}",
                ["A", "B", "C", "D"][..takes.min(4)].join(","),
                example
                    .map(|example| format!(":{example}"))
                    .unwrap_or_default()
            );
            return self.misfit(
                format!("`{name}` is not used as it must be"),
                format!("write `{call}`"),
            );
        }
        if let Some(table) = rules.tables.get(name) {
            return self.look_up(table, inputs, pipe);
        }
        let Some((gives, place)) = rules.functions.get(name) else {
            return self.built_in(inputs, pipe);
        };
        if inputs[0].is_absent() {
            return Constant::Absent.into();
        }
        self.arguments.extend(inputs);
        let term = self.at(place.clone(), |this| this.term(&gives.0));
        self.arguments.pop();
        term
    }

    fn look_up(&mut self, table: &Table, keys: Vec<Term>, pipe: &Pipe) -> Term {
        let shapes = self.shapes;
        let mut domain = Domain {
            unknown: keys.iter().any(|key| key.domain.unknown),
            ..Domain::NEVER
        };
        let only_checked_at_run_time = (pipe.lenient || table.is_patterns)
            && keys
                .iter()
                .any(|key| key.domain.few_texts(shapes).is_none());
        let mut cells = Vec::new();
        let mut missed = Vec::new();
        match (!only_checked_at_run_time)
            .then(|| combinations(&keys, shapes))
            .flatten()
        {
            Some(all) => all.iter().for_each(|values| match table.get(values) {
                Some(cell) => cells.push(cell),
                None if pipe.lenient || values.contains(&"") => domain.absent = true,
                None => missed.push(values.join(",")),
            }),
            None => {
                cells.extend(table.rows.values());
                domain.absent = pipe.lenient || keys.iter().any(|key| key.domain.absent);
                domain.unknown |= !pipe.lenient;
            }
        }
        if let Some(first) = missed.first() {
            let message = format!(
                "the table `{}` misses {}, which the template allows",
                pipe.name,
                abridge(
                    &missed
                        .iter()
                        .map(|key| format!("`{key}`"))
                        .collect::<Vec<_>>(),
                    6
                )
            );
            let fix = format!(
                "add `{first:?}: \"...\"` to its rows, or `{first:?}: \"{{unresolved}}\"` if the result is not known"
            );
            return self.at(table.place.clone(), |this| this.misfit(message, fix));
        }
        let texts: BTreeSet<_> = cells
            .iter()
            .filter_map(|cell| {
                if let Cell::Text(text) = cell {
                    Some(text.clone())
                } else {
                    None
                }
            })
            .collect();
        domain.absent |= cells.contains(&&Cell::Absent);
        domain.unknown |= cells.contains(&&Cell::Unresolved);
        match (texts.first(), texts.len(), domain.absent, domain.unknown) {
            (None, _, _, false) => Constant::Absent.into(),
            (None, _, false, true) => Constant::Unknown.into(),
            (Some(only), 1, false, false)
                if !table.may_be_provisional(keys[0].domain.few_texts(shapes)) =>
            {
                Term::text(only)
            }
            _ => Term::new(
                Op::Lookup {
                    table: pipe.name.clone(),
                    lenient: pipe.lenient,
                },
                keys,
                Domain {
                    values: Values::Texts(texts),
                    ..domain
                },
            ),
        }
    }

    fn built_in(&mut self, inputs: Vec<Term>, pipe: &Pipe) -> Term {
        let name = BUILT_IN
            .iter()
            .find(|known| known.0 == pipe.name)
            .map_or("", |known| known.0);
        let first = inputs[0].clone();
        let argument = pipe.argument.clone().unwrap_or_default();
        let open = Domain {
            values: Values::Any,
            ..first.domain.clone()
        };
        let (op, domain) = match name {
            "count" if first.is_absent() => return Constant::Integer(0).into(),
            "count" if first.is_one(self.shapes) => return Constant::Integer(1).into(),
            "is_allowed" | "is_isin" | "is_listed" | "lacks_submitter" | "matches"
                if first.is_absent() =>
            {
                return Constant::Bool(false).into();
            }
            _ if first.is_absent() => return first,
            "plus" if first.constant() == Some(&Constant::Integer(0)) => return inputs[1].clone(),
            "plus" if inputs[1].constant() == Some(&Constant::Integer(0)) => return first,
            "is_allowed" => return self.is_allowed(&first),
            "is_isin" | "lacks_submitter" => return Term::test(name, None, inputs),
            "fits_source" => (
                Op::Method(name, None),
                Domain {
                    unknown: true,
                    ..Domain::known(Values::Truth)
                },
            ),
            "decimals" | "precision" => (Op::Method(name, None), open),
            "isin_behind" | "underlier_name" => (
                Op::Run(name, None),
                Domain {
                    unknown: true,
                    ..open
                },
            ),
            "matches" => {
                return Term::test("matches_any", Some(Argument::Texts(vec![argument])), inputs);
            }
            "count" | "plus" => (
                Op::Method(name, None),
                Domain {
                    absent: false,
                    unknown: inputs.iter().any(|input| input.domain.unknown),
                    ..open
                },
            ),
            "first" | "after" => match argument.parse() {
                Ok(count) => (Op::Method(name, Some(Argument::Count(count))), open),
                Err(_) => {
                    return self.misfit(
                        format!("`{name}` takes a number of characters"),
                        format!("write `{name}:4`"),
                    );
                }
            },
            "date" => (
                Op::Method(name, None),
                Domain {
                    values: Values::Date,
                    unknown: true,
                    ..open
                },
            ),
            "listed" | "is_listed" => match self.model.code_sets.get(&argument) {
                Some(set) if name == "is_listed" => {
                    return Term::test(name, Some(Argument::Schema(*set)), inputs);
                }
                Some(set) => (
                    Op::Method("within", Some(Argument::Schema(*set))),
                    Domain {
                        values: Values::Of(*set),
                        unknown: true,
                        ..open
                    },
                ),
                None => {
                    return self.misfit(
                        format!("there is no code set codesets/{argument}.json"),
                        "use the stem of a file in that folder",
                    );
                }
            },
            "only" => match first.domain.values {
                Values::Of(shape) => match &self.shapes[shape] {
                    Shape::Array(array) => (
                        Op::Method(name, None),
                        Domain {
                            absent: true,
                            unknown: open.unknown,
                            ..Domain::of(self.shapes, array.items)
                        },
                    ),
                    _ => return first,
                },
                _ => (
                    Op::Method(name, None),
                    Domain {
                        absent: true,
                        ..open
                    },
                ),
            },
            "key" | "subkey" | "leaf" => (Op::Method(name, None), self.chosen(&first, name)),
            "record" => (
                Op::Run(name, Some(Argument::Text(argument))),
                Domain {
                    absent: true,
                    unknown: true,
                    ..open
                },
            ),
            _ => (Op::Run(name, None), open),
        };
        Term::new(op, inputs, domain)
    }

    /// Whether the record's template takes the text that an attribute has.
    fn is_allowed(&self, attribute: &Term) -> Term {
        let mut shapes = BTreeSet::new();
        attribute.walk(&mut |term| {
            if let Op::Attribute(position) = term.op {
                shapes.extend(
                    self.attributes.0[position]
                        .fields
                        .iter()
                        .map(|field| field.shape),
                );
            }
        });
        let tests = shapes.into_iter().map(|shape| {
            Term::test(
                "is_listed",
                Some(Argument::Schema(shape)),
                vec![attribute.clone()],
            )
        });
        tests.fold(Constant::Bool(false).into(), |any: Term, test| {
            any.logic(test, true, self.shapes)
        })
    }

    /// The keys that an object of the input can choose, those under them, or the values at the end.
    fn chosen(&self, object: &Term, function: &str) -> Domain {
        let mut domain = Domain {
            absent: object.domain.absent || function != "key",
            ..Domain::NEVER
        };
        object.walk(&mut |term| {
            let (Op::Input(path), Some(input)) = (&term.op, self.input) else {
                return;
            };
            for slot in input
                .0
                .iter()
                .filter(|slot| slot.path.len() >= path.len() && slot.path[..path.len()] == path[..])
            {
                let may_be_empty = |field: &&crate::model::Field| {
                    self.shapes
                        .accepts(field.shape, &crate::json::Json::Object(Box::default()))
                };
                domain.absent |=
                    slot.path.len() == path.len() && slot.fields.iter().any(may_be_empty);
                let more = match (function, slot.path.len() - path.len()) {
                    ("key", 1) | ("subkey", 2) => Term::text(slot.key()).domain.clone(),
                    ("key", 0) | ("leaf", _) if slot.is_leaf => slot.value_domain(self.shapes),
                    _ => continue,
                };
                domain = domain.union(&more, self.shapes);
            }
        });
        domain
    }
}
