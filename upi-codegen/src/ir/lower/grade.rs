//! A rule's `evidence`, as a usual grade and the conditions under which another holds.

use super::scope::Scope;
use crate::ir::evidence::{Evidence, Grade};
use crate::ir::function::Function;
use crate::ir::term::{Constant, Op, Term};
use crate::model::Shapes;
use crate::rules::Located;
use crate::rules::expr::Value;

/// Adds each distinct part of a value once, those inside CFI codes and short names too.
fn add_parts<'a>(value: &'a Term, parts: &mut Vec<&'a Term>) {
    if parts.iter().any(|known| known.is_same_node(value)) {
        return;
    }
    parts.push(value);
    for operand in &value.operands {
        add_parts(operand, parts);
    }
    if let Op::Name(format) = &value.op {
        for part in &format.parts {
            add_parts(part, parts);
        }
    }
}

fn parts_of(value: &Term) -> Vec<&Term> {
    let mut parts = Vec::new();
    add_parts(value, &mut parts);
    parts
}

/// The distinct codes that `value` hands to such a function.
fn codes_given_to(value: &Term, is_wanted: fn(&Function) -> bool) -> Vec<Term> {
    let mut codes = Vec::<Term>::new();
    for part in parts_of(value) {
        if let Op::Call(function) = &part.op
            && is_wanted(function)
            && !codes
                .iter()
                .any(|code| code.is_same_node(&part.operands[0]))
        {
            codes.push(part.operands[0].clone());
        }
    }
    codes
}

/// With several cases, a condition is asked about for each grade. A long one then gets a name, such as `is_confirmed`.
fn with_named_conditions(stated: Term) -> Term {
    if !matches!(stated.op, Op::Cases) || stated.operands.len() <= 3 {
        return stated;
    }
    let mut operands = stated.operands.clone();
    for case in operands.chunks_mut(2) {
        if let [condition, value] = case
            && let Op::Call(Function::And | Function::Or) = condition.op
            && let Some(Constant::Text(word)) = value.constant()
        {
            *condition = condition.clone().named(&format!("is_{word}"));
        }
    }
    Term::new(Op::Cases, operands, stated.domain.clone())
}

/// A condition that holds just when `stated` gives this word. `unstated` is the word for no value.
fn gives_word(stated: &Term, word: &str, unstated: &str, shapes: &Shapes) -> Term {
    match (&stated.op, stated.constant()) {
        (_, Some(Constant::Absent)) => Term::flag(word == unstated),
        (Op::Cases, _) => case_gives_word(&stated.operands, word, unstated, shapes),
        _ => {
            let spelled = stated.clone().or_else(Term::text(unstated), shapes);
            spelled.among(&[word.into()], shapes)
        }
    }
}

fn case_gives_word(cases: &[Term], word: &str, unstated: &str, shapes: &Shapes) -> Term {
    let [condition, value, rest @ ..] = cases else {
        return gives_word(&cases[0], word, unstated, shapes);
    };
    let here = gives_word(value, word, unstated, shapes);
    let later = case_gives_word(rest, word, unstated, shapes);
    let not_here = condition.clone().negated(shapes);
    let if_chosen = condition.clone().and(here, shapes);
    if_chosen.or(not_here.and(later, shapes), shapes)
}

impl Grade {
    fn add(&mut self, evidence: Evidence, condition: Term, shapes: &Shapes) {
        if condition.truth(shapes) != Some(false) {
            self.exceptions.push((evidence, condition));
        }
    }

    /// A name that a real record lends is the DSB's word, however sure the rule is.
    pub(super) fn confirm_recorded_names(&mut self, value: &Term, shapes: &Shapes) {
        for code in codes_given_to(value, |function| *function == Function::UnderlierName) {
            let is_recorded = Term::call(Function::IsNamedByRecord, vec![code], shapes);
            self.add(Evidence::Confirmed, is_recorded, shapes);
        }
    }
}

impl Scope<'_> {
    /// A value with no `stated` evidence is provisional.
    pub fn grade(&mut self, stated: Option<&Located<'_, Value>>, value: &Term) -> Grade {
        if value.is_unknown() {
            return Grade::always(Evidence::Unresolved);
        }
        let Some(stated) = stated else {
            return Grade::always(Evidence::Provisional);
        };
        let mut grade = self.at(stated.place(), |this| this.stated_grade(stated.item));
        if grade.usual == Evidence::Provisional {
            return grade;
        }
        let shapes = self.shapes;
        for uses_row in self.provisional_rows(value) {
            grade.add(Evidence::Provisional, uses_row, shapes);
        }
        let asks_library =
            |function: &Function| matches!(function, Function::Record(_) | Function::UnderlierName);
        for code in codes_given_to(value, asks_library) {
            let is_doubted = Term::call(Function::IsDoubted, vec![code], shapes);
            grade.add(Evidence::Provisional, is_doubted, shapes);
        }
        grade
    }

    /// The surest grade that the rule can state is the usual one.
    fn stated_grade(&mut self, stated: &Value) -> Grade {
        let shapes = self.shapes;
        let [.., (weakest, unstated)] = Evidence::STATED;
        let stated = with_named_conditions(self.term(&stated.0));
        let spelled = stated.clone().or_else(Term::text(unstated), shapes);
        let is_grade = |word: &&str| Evidence::STATED.iter().any(|(_, known)| known == word);
        let words = spelled.domain.few_texts(shapes);
        let Some(words) = words.filter(|words| words.iter().all(is_grade)) else {
            self.misfit(
                "this is no grade of evidence",
                "write `confirmed`, `documented` or `provisional`",
            );
            return Grade::always(weakest);
        };
        let mut possible = Evidence::STATED
            .iter()
            .filter(|(_, word)| words.contains(word));
        let mut grade = Grade::always(possible.next().map_or(weakest, |(surest, _)| *surest));
        for (evidence, word) in possible {
            grade.add(
                *evidence,
                gives_word(&stated, word, unstated, shapes),
                shapes,
            );
        }
        grade
    }

    /// The conditions under which `value` uses a table's provisional row.
    fn provisional_rows(&self, value: &Term) -> Vec<Term> {
        let shapes = self.shapes;
        let mut conditions = Vec::new();
        for part in parts_of(value) {
            let Op::Lookup { table, .. } = &part.op else {
                continue;
            };
            let table = &self.rules.tables[table];
            let key = &part.operands[0];
            if !table.may_be_provisional(key.domain.few_texts(shapes)) {
                continue;
            }
            let fits = |globs: &[String]| {
                Term::call(Function::Matches(globs.to_vec()), vec![key.clone()], shapes)
            };
            if !table.provisional.is_empty() {
                conditions.push(fits(&table.provisional));
            }
            if !table.sure.is_empty() {
                conditions.push(fits(&table.sure).negated(shapes));
            }
        }
        conditions
    }
}
