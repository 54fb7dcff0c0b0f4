//! How sure a derived value is, input by input.

use super::domain::{Domain, Values};
use super::scope::Scope;
use super::term::{Argument, Constant, Op, Term};
use crate::model::Shapes;
use crate::rules::Located;
use crate::rules::expr::Value;

const GRADES: [&str; 3] = ["confirmed", "documented", "provisional"];

pub(crate) struct Grade {
    /// One of the grades, or `unresolved`.
    pub usual: &'static str,
    /// Other grades, each with the condition under which it holds.
    pub exceptions: Vec<(&'static str, Term)>,
}

/// Visits each distinct part of a value once, those inside CFI codes and short names too.
fn each_part<'a>(value: &'a Term, seen: &mut Vec<&'a Term>) {
    if !seen.iter().any(|known| known.is_same_node(value)) {
        seen.push(value);
        let name_parts = if let Op::Name(format) = &value.op {
            &format.parts[..]
        } else {
            &[]
        };
        value
            .operands
            .iter()
            .chain(name_parts)
            .for_each(|part| each_part(part, seen));
    }
}

/// For each code that one of `functions` looks up in `value`: the run's answer to `question` about it.
fn ask_about_look_ups(value: &Term, functions: &[&str], question: &'static str) -> Vec<Term> {
    let mut parts = Vec::new();
    let mut codes = Vec::<&Term>::new();
    each_part(value, &mut parts);
    for part in parts
        .iter()
        .filter(|part| matches!(part.op, Op::Run(function, _) if functions.contains(&function)))
    {
        if !codes
            .iter()
            .any(|known| known.is_same_node(&part.operands[0]))
        {
            codes.push(&part.operands[0]);
        }
    }
    let ask = |code: &Term| {
        Term::new(
            Op::Run(question, None),
            vec![code.clone()],
            Domain::known(Values::Truth),
        )
    };
    codes.into_iter().map(ask).collect()
}

impl Grade {
    pub const UNRESOLVED: Self = Self {
        usual: "unresolved",
        exceptions: Vec::new(),
    };

    pub const PROVISIONAL: Self = Self {
        usual: "provisional",
        exceptions: Vec::new(),
    };

    fn add(&mut self, grade: &'static str, conditions: Vec<Term>, shapes: &Shapes) {
        let never = Term::from(Constant::Bool(false));
        let any = conditions
            .into_iter()
            .fold(never, |any, condition| any.logic(condition, true, shapes));
        if any.truth(shapes) != Some(false) {
            self.exceptions.push((grade, any));
        }
    }

    /// A name that a real record lends is the DSB's word, however sure the rule is.
    pub fn confirm_recorded_names(&mut self, value: &Term, shapes: &Shapes) {
        self.add(
            "confirmed",
            ask_about_look_ups(value, &["underlier_name"], "is_named_by_record"),
            shapes,
        );
    }
}

impl Scope<'_> {
    /// A value with no `stated` evidence is provisional.
    pub fn grade(&mut self, stated: Option<&Located<'_, Value>>, value: &Term) -> Grade {
        let shapes = self.shapes;
        let provisional = Term::text("provisional");
        if value.is_unknown() {
            return Grade::UNRESOLVED;
        }
        let term = stated
            .map_or(provisional.clone(), |item| self.value(item))
            .or_else(provisional, shapes);
        let grades = term
            .domain
            .few_texts(shapes)
            .filter(|grades| grades.iter().all(|grade| GRADES.contains(grade)));
        if let (None, Some(item)) = (&grades, stated) {
            self.at(item.place(), |this| {
                this.misfit(
                    "this is no grade of evidence",
                    "write `confirmed`, `documented` or `provisional`",
                )
            });
        }
        let best = GRADES
            .into_iter()
            .find(|best| grades.iter().flatten().any(|grade| grade == best));
        let mut grade = Grade {
            usual: best.unwrap_or("provisional"),
            exceptions: Vec::new(),
        };
        let is = |name: &str| term.clone().among(&[name.into()], shapes);
        if grade.usual == "confirmed" {
            grade.add("documented", vec![is("documented")], shapes);
        }
        if grade.usual != "provisional" {
            let doubted = ask_about_look_ups(value, &["record", "underlier_name"], "is_doubted");
            grade.add(
                "provisional",
                [
                    vec![is("provisional")],
                    self.provisional_rows(value),
                    doubted,
                ]
                .concat(),
                shapes,
            );
        }
        grade
    }

    /// When a table's provisional row is used.
    fn provisional_rows(&self, value: &Term) -> Vec<Term> {
        let mut parts = Vec::new();
        each_part(value, &mut parts);
        let mut conditions = Vec::new();
        for part in parts {
            let Op::Lookup { table, .. } = &part.op else {
                continue;
            };
            let table = &self.rules.tables[table];
            let key = &part.operands[0];
            if !table.may_be_provisional(key.domain.few_texts(self.shapes)) {
                continue;
            }
            let fits = |patterns: &[String]| {
                let patterns = Argument::Texts(patterns.to_vec());
                Term::test("matches_any", Some(patterns), vec![key.clone()])
            };
            if !table.provisional.is_empty() {
                conditions.push(fits(&table.provisional));
            }
            if !table.sure.is_empty() {
                conditions.push(fits(&table.sure).negated(self.shapes));
            }
        }
        conditions
    }
}
