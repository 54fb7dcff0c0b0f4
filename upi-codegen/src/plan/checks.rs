//! The business checks, on a request or on a record.

use super::domain::Domain;
use super::layout::Slot;
use super::scope::{Scope, Stage};
use super::term::{Constant, Op, Term};

/// `places` are paths of the input to point at.
pub(crate) enum Check {
    Refuse {
        condition: Term,
        places: Vec<String>,
        message: Term,
        only_warns: bool,
    },
    Underlier {
        code: Term,
        places: Vec<String>,
        products: Vec<String>,
        called: String,
    },
}

fn is_never_known(term: &Term) -> bool {
    match term.bare().op {
        Op::Method(
            "negated" | "is" | "is_below" | "is_above" | "is_among" | "is_isin" | "fits_source",
            _,
        ) => term.bare().operands.iter().any(is_never_known),
        _ => term.is_unknown(),
    }
}

fn may_hold(condition: &Term) -> bool {
    match (&condition.bare().op, &condition.bare().operands) {
        (Op::Method("and", _), operands) => operands.iter().all(may_hold),
        (Op::Method("or", _), operands) => operands.iter().any(may_hold),
        _ => !is_never_known(condition),
    }
}

impl Scope<'_> {
    /// The checks that can be made on a record alone. `self.domains` are those of its attributes.
    pub fn record_checks(&mut self) -> Vec<Check> {
        let own_place = |(slot, domain): (&Slot<'_>, &Domain)| {
            Term::new(
                Op::Input(slot.path.iter().map(|key| (*key).to_owned()).collect()),
                Vec::new(),
                domain.clone(),
            )
        };
        let attributes: Vec<_> = self
            .attributes
            .0
            .iter()
            .zip(&self.domains)
            .map(own_place)
            .collect();
        let problems = std::mem::take(&mut self.problems);
        let checks = self.checks(&attributes, Stage::Recorded);
        // A check that names what an older version lacks has nothing to say about that version.
        self.problems = problems;
        checks
    }

    pub fn checks(&mut self, mapped: &[Term], stage: Stage) -> Vec<Check> {
        self.enter(stage);
        self.domains = mapped.iter().map(|term| term.domain.clone()).collect();
        let mut checks = Vec::new();
        for (within, rule) in self.parts(self.attributes) {
            self.within = within;
            for (name, located) in &rule.underliers {
                let Some(underlier) = located.item else {
                    continue;
                };
                let code = self.at(located.place(), |this| {
                    this.target(name)
                        .map_or(Constant::Absent.into(), |position| this.attribute(position))
                });
                let places = self.places(&code, mapped);
                let products = underlier.products.to_vec();
                checks.extend((!code.is_absent() && !code.is_unknown()).then(|| {
                    Check::Underlier {
                        code,
                        places,
                        products,
                        called: underlier.called.clone(),
                    }
                }));
            }
            for located in rule.checks.values() {
                let Some(check) = located.item else { continue };
                checks.extend(self.at(located.place(), |this| {
                    let condition = Some(this.term(&check.condition.0)).filter(|condition| {
                        condition.truth(this.shapes) != Some(false) && may_hold(condition)
                    })?;
                    let at = check.at.as_ref().map(|at| this.term(&at.0));
                    Some(Check::Refuse {
                        condition,
                        places: at.map(|at| this.places(&at, mapped)).unwrap_or_default(),
                        message: this.term(&check.message.0),
                        only_warns: check.warn,
                    })
                }));
            }
        }
        checks
    }

    /// The paths of the request that feed `term`, but not those that only say what kind of value it is.
    fn places(&self, term: &Term, mapped: &[Term]) -> Vec<String> {
        match &term.op {
            Op::Input(path) => vec![path.join("/")],
            Op::Attribute(position) => self.places(&mapped[*position], mapped),
            Op::Cases => term
                .operands
                .chunks(2)
                .filter_map(<[Term]>::last)
                .flat_map(|value| self.places(value, mapped))
                .collect(),
            _ => term
                .operands
                .iter()
                .flat_map(|operand| self.places(operand, mapped))
                .collect::<indexmap::IndexSet<_>>()
                .into_iter()
                .collect(),
        }
    }
}
