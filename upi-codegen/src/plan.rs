//! Takes one product through the stages that come before naming: lowering, checking and review.

use crate::check::check;
use crate::ir::{Plan, lower};
use crate::model::{Model, Product};
use crate::problem::Problem;
use crate::review::{Reviewer, Unreviewed};
use crate::rules::Rules;

/// A plan that fits its templates, with its grades lowered for whatever the rule has not seen.
pub(crate) struct Ready {
    pub plan: Plan,
    pub unreviewed: Option<Unreviewed>,
}

pub(crate) enum Planned {
    Ready(Box<Ready>),
    /// The product has no rule, or no record to derive.
    NoRule,
    /// Why its rule does not fit.
    Misfit(Vec<Problem>),
}

impl Planned {
    pub fn ready(&self) -> Option<&Ready> {
        match self {
            Self::Ready(ready) => Some(ready),
            Self::NoRule | Self::Misfit(_) => None,
        }
    }

    pub fn misfits(&self) -> &[Problem] {
        match self {
            Self::Misfit(problems) => problems,
            Self::Ready(_) | Self::NoRule => &[],
        }
    }
}

/// Plans the products of one model.
pub(crate) struct Planner<'a> {
    model: &'a Model,
    rules: &'a Rules,
    pub reviewer: Reviewer<'a>,
}

impl<'a> Planner<'a> {
    pub fn new(model: &'a Model, rules: &'a Rules) -> Result<Self, Problem> {
        let reviewer = Reviewer::new(model, rules)?;
        Ok(Self {
            model,
            rules,
            reviewer,
        })
    }

    pub fn plan(&self, product: &Product) -> Planned {
        match self.try_plan(product) {
            Ok(Some(ready)) => Planned::Ready(Box::new(ready)),
            Ok(None) => Planned::NoRule,
            Err(problems) => Planned::Misfit(problems),
        }
    }

    fn try_plan(&self, product: &Product) -> Result<Option<Ready>, Vec<Problem>> {
        let Some(mut plan) = lower(self.model, self.rules, product)? else {
            return Ok(None);
        };
        check(&mut plan, product, &self.model.shapes, self.rules)?;
        let unreviewed = self.reviewer.mark(&mut plan, product);
        let unreviewed = unreviewed.map_err(|problem| vec![problem])?;
        Ok(Some(Ready { plan, unreviewed }))
    }
}
