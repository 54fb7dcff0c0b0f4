//! The 2021 CFI code: the 2015 code, with the letters that the rule replaces.

use upi_standards::cfi::Edition;

use super::scope::Scope;
use crate::ir::plan::Derived;
use crate::ir::term::{Op, Term};
use crate::rules::expr::Expr;

impl Scope<'_> {
    /// `None` if the rule does not say what it is.
    pub fn cfi_2021(&mut self, fields: &[Derived]) -> Option<Derived> {
        let rule = self.rule;
        let earlier = fields
            .iter()
            .find(|field| field.path == "ClassificationType")?;
        let evidence = rule
            .evidence
            .get("CFI")
            .filter(|item| !matches!(item.item.0, Expr::Absent))?;
        let Op::Name(format) = &earlier.value.bare().op else {
            return None;
        };
        let mut letters = format.letters.clone();
        let known_problems = self.problems.len();
        self.within = None;
        for (place, item) in &rule.cfi_2021 {
            let Some(letter) = place
                .parse::<usize>()
                .ok()
                .and_then(|place| letters.get_mut(place.checked_sub(1)?))
            else {
                self.at(item.place(), |this| {
                    this.misfit("a CFI code has no such place", "write a number from 1 to 6")
                });
                continue;
            };
            self.arguments.push(letter.clone());
            *letter = self.value(item).or_else(letter.clone(), self.shapes);
            self.arguments.pop();
        }
        let is_unresolved = letters.iter().any(Term::is_unknown);
        if !is_unresolved && let Err((message, fix)) = self.check_cfi(&letters, Edition::Of2021) {
            let place = rule
                .cfi_2021
                .values()
                .next_back()
                .unwrap_or(evidence)
                .place();
            self.at(place, |this| {
                this.misfit(message, format!("under `cfi_2021`, {fix}"))
            });
        }
        // Our mapping says nothing about a code of the user's own that it does not fit.
        let is_own_code = rule
            .derive
            .get("ClassificationType")
            .is_some_and(|item| !item.is_bundled());
        if self.problems.len() > known_problems
            && is_own_code
            && rule.cfi_2021.values().all(|item| item.is_bundled())
        {
            self.problems.truncate(known_problems);
            return None;
        }
        if is_unresolved {
            return None;
        }
        let value = Term::join(letters, self.shapes);
        Some(Derived {
            path: "CFI".into(),
            rust_name: "cfi_2021".into(),
            grade: self.grade(Some(evidence), &value),
            value,
            unlisted: None,
        })
    }
}
