//! From an ISIN record to the request for its UPI.

use super::scope::{Scope, Stage};
use crate::ir::layout::{Layout, Slot};
use crate::ir::plan::Assignment;
use crate::ir::term::Term;
use crate::rules::expr::template;

/// Splits at the dots that are outside braces.
fn segments(path: &str) -> Vec<&str> {
    let mut depth = 0;
    path.split(|c| {
        match c {
            '{' => depth += 1,
            '}' => depth -= 1,
            _ => {}
        }
        c == '.' && depth == 0
    })
    .collect()
}

impl<'a> Scope<'a> {
    /// The rule's own assignments come first: they choose the branches that the rest then fill.
    pub fn parent(&mut self, record: &'a Layout<'a>, request: &Layout<'_>) -> Vec<Assignment> {
        self.enter(Stage::Input);
        self.input = Some(record);
        let mut assignments = Vec::new();
        let parts = self.parts(request);
        for &(within, rule) in &parts {
            self.within = within;
            let is_here = |slot: &&Slot<'_>| match within {
                Some(key) => slot.is_within(key),
                None => !parts
                    .iter()
                    .any(|(key, _)| key.is_some_and(|key| slot.is_within(key))),
            };
            let slots: Vec<_> = request.0.iter().filter(is_here).collect();
            let start = || within.map(Term::text);
            let mut assigned = Vec::new();
            for (path, item) in &rule.parent {
                let segments = segments(path);
                let lacking = segments.iter().find(|key| {
                    !key.contains('{') && !slots.iter().any(|slot| slot.key() == **key)
                });
                self.at(item.place(), |this| match lacking {
                    Some(key) if item.is_own => _ = this.lacking(key, request),
                    Some(_) => {}
                    None => {
                        let value = this.term(&item.item.0);
                        let key = |segment: &&str| match template(segment) {
                            Ok(expr) => this.term(&expr),
                            Err(cause) => this.misfit(cause, "correct the key"),
                        };
                        assignments.push((
                            start()
                                .into_iter()
                                .chain(segments.iter().map(key))
                                .collect(),
                            value,
                        ));
                        assigned.extend(segments.last().copied());
                    }
                });
            }
            for slot in slots.iter().filter(|slot| slot.is_leaf) {
                if !assigned.contains(&slot.key()) {
                    assigned.push(slot.key());
                    let found = record
                        .find(slot.key(), within)
                        .into_iter()
                        .filter(|position| record.0[*position].is_leaf);
                    let inputs = found.map(|position| self.input_at(record, position));
                    let value = Term::first_present(inputs.collect(), self.shapes);
                    assignments.push((
                        start()
                            .into_iter()
                            .chain([Term::text(slot.key())])
                            .collect(),
                        value,
                    ));
                }
            }
        }
        assignments.retain(|(_, value)| value.truth(self.shapes) != Some(false));
        assignments
    }
}
