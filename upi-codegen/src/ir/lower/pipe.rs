//! What can follow a `|`: a table, a function of a rule file, or a built-in function.

use std::collections::BTreeSet;

use upi_standards::text::did_you_mean;

use super::built_in::BUILT_INS;
use super::scope::Scope;
use crate::ir::domain::{Domain, Values};
use crate::ir::term::{Constant, Op, Term};
use crate::model::Shapes;
use crate::problem::abridge;
use crate::rules::expr::Pipe;
use crate::rules::{Cell, Table};

const COMBINATION_LIMIT: usize = 10_000;

/// Every way to fill the keys, with `""` for an absent one. `None` when they cannot be listed.
pub(super) fn combinations<'a>(keys: &'a [Term], shapes: &'a Shapes) -> Option<Vec<Vec<&'a str>>> {
    let mut all = vec![Vec::new()];
    for key in keys {
        let mut texts = key.domain.texts(shapes)?;
        if key.domain.absent && !texts.contains(&"") {
            texts.push("");
        }
        if all.len() * texts.len() > COMBINATION_LIMIT {
            return None;
        }
        let mut longer = Vec::new();
        for start in &all {
            for text in &texts {
                longer.push([start, &[*text][..]].concat());
            }
        }
        all = longer;
    }
    Some(all)
}

/// The rows of a table that some keys can reach.
#[derive(Default)]
struct Reach<'a> {
    cells: Vec<&'a Cell>,
    /// The keys that the table must have, and lacks.
    missed: Vec<String>,
    may_be_absent: bool,
    may_be_unknown: bool,
}

fn reach<'a>(table: &'a Table, keys: &[Term], is_lenient: bool, shapes: &Shapes) -> Reach<'a> {
    let mut reach = Reach {
        may_be_unknown: keys.iter().any(|key| key.domain.unknown),
        ..Reach::default()
    };
    let has_long_key = keys
        .iter()
        .any(|key| key.domain.few_texts(shapes).is_none());
    let is_left_to_run_time = has_long_key && (is_lenient || table.is_patterns);
    let listed = if is_left_to_run_time {
        None
    } else {
        combinations(keys, shapes)
    };
    let Some(listed) = listed else {
        reach.cells.extend(table.rows.values());
        reach.may_be_absent = is_lenient || keys.iter().any(|key| key.domain.absent);
        reach.may_be_unknown |= !is_lenient;
        return reach;
    };
    for values in listed {
        match table.get(&values) {
            Some(cell) => reach.cells.push(cell),
            None if is_lenient || values.contains(&"") => reach.may_be_absent = true,
            None => reach.missed.push(values.join(",")),
        }
    }
    reach
}

impl Scope<'_> {
    pub fn pipe(&mut self, operands: Vec<Term>, pipe: &Pipe) -> Term {
        let name = pipe.name.as_str();
        let rules = self.rules;
        if let Some(table) = rules.tables.get(name) {
            let width = if table.is_patterns { 1 } else { table.width() };
            return self
                .misuse(pipe, operands.len(), width, None)
                .unwrap_or_else(|| self.look_up(table, operands, pipe));
        }
        if let Some((gives, place)) = rules.functions.get(name) {
            if let Some(misfit) = self.misuse(pipe, operands.len(), 1, None) {
                return misfit;
            }
            if operands[0].is_absent() {
                return Constant::Absent.into();
            }
            self.arguments.extend(operands);
            let term = self.at(place.clone(), |this| this.term(&gives.0));
            self.arguments.pop();
            return term;
        }
        if let Some((_, built_in, of_missing)) = BUILT_INS.iter().find(|(known, ..)| *known == name)
        {
            let argument = pipe.argument.as_deref().unwrap_or_default();
            let example = built_in.example_argument();
            if let Some(misfit) = self.misuse(pipe, operands.len(), built_in.operands(), example) {
                return misfit;
            }
            if operands[0].is_absent() {
                return of_missing.clone().into();
            }
            return self.built_in(name, built_in, argument, operands);
        }
        let defined = rules.tables.keys().chain(rules.functions.keys());
        let mut names: Vec<_> = defined.map(String::as_str).collect();
        names.extend(BUILT_INS.iter().map(|(name, ..)| name));
        let suggestion = did_you_mean(name, names);
        self.misfit(
            format!("there is no table or function `{name}`{suggestion}"),
            "define it, or correct its name",
        )
    }

    /// A misfit, unless the pipe has as many operands as it `takes`, and an argument just if there is an `example`.
    fn misuse(
        &mut self,
        pipe: &Pipe,
        given: usize,
        takes: usize,
        example: Option<&str>,
    ) -> Option<Term> {
        let has_right_argument =
            matches!((example, &pipe.argument), (Some(_), Some(_)) | (None, None));
        if given == takes && has_right_argument {
            return None;
        }
        let name = &pipe.name;
        let operands = ["A", "B", "C", "D"][..takes.min(4)].join(",");
        let argument = example.map_or(String::new(), |example| format!(":{example}"));
        Some(self.misfit(
            format!("`{name}` is not used as it must be"),
            format!("write `{operands}|{name}{argument}`"),
        ))
    }

    fn missed_keys(&mut self, table: &Table, name: &str, missed: &[String]) -> Term {
        let quoted: Vec<_> = missed.iter().map(|key| format!("`{key}`")).collect();
        let message = format!(
            "the table `{name}` misses {}, which the template allows",
            abridge(&quoted, 6)
        );
        let first = &missed[0];
        let fix = format!(
            "add `{first:?}: \"...\"` to its rows, or `{first:?}: \"{{unresolved}}\"` if the result is not known"
        );
        let values: Vec<_> = missed.iter().flat_map(|key| key.split(',')).collect();
        self.at(table.place.clone(), |this| {
            this.misfit_about(&values, message, fix)
        })
    }

    fn look_up(&mut self, table: &Table, keys: Vec<Term>, pipe: &Pipe) -> Term {
        let shapes = self.shapes;
        let reach = reach(table, &keys, pipe.lenient, shapes);
        if !reach.missed.is_empty() {
            return self.missed_keys(table, &pipe.name, &reach.missed);
        }
        let mut absent = reach.may_be_absent;
        let mut unknown = reach.may_be_unknown;
        let mut texts = BTreeSet::new();
        for cell in reach.cells {
            match cell {
                Cell::Absent => absent = true,
                Cell::Unresolved => unknown = true,
                Cell::Text(text) => _ = texts.insert(text.clone()),
            }
        }
        if texts.is_empty() && !unknown {
            return Constant::Absent.into();
        }
        if texts.is_empty() && !absent {
            return Constant::Unknown.into();
        }
        let domain = Domain {
            values: Values::Texts(texts),
            absent,
            unknown,
        };
        let may_be_provisional = table.may_be_provisional(keys[0].domain.few_texts(shapes));
        let op = Op::Lookup {
            table: pipe.name.clone(),
            lenient: pipe.lenient,
        };
        let look_up = Term::new(op, keys, domain);
        match look_up.only_text(shapes) {
            Some(only) if !may_be_provisional => Term::text(only),
            _ => look_up,
        }
    }
}
