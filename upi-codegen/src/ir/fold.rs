//! Makes terms of other terms, and works out at once whatever is constant.

use std::cmp::Ordering;

use super::domain::{Domain, Values};
use super::function::Function;
use super::term::{Constant, Op, Term};
use crate::model::Shapes;

impl Term {
    /// The call as it stands, with nothing worked out.
    pub fn call(function: Function, operands: Vec<Self>, shapes: &Shapes) -> Self {
        let domains: Vec<_> = operands.iter().map(|operand| &operand.domain).collect();
        let domain = function.domain(&domains, shapes);
        Self::new(Op::Call(function), operands, domain)
    }

    pub fn negated(self, shapes: &Shapes) -> Self {
        match self.truth(shapes) {
            Some(truth) => Self::flag(!truth),
            None => Self::call(Function::Not, vec![self], shapes),
        }
    }

    pub fn and(self, other: Self, shapes: &Shapes) -> Self {
        self.connected(Function::And, other, shapes)
    }

    pub fn or(self, other: Self, shapes: &Shapes) -> Self {
        self.connected(Function::Or, other, shapes)
    }

    fn connected(self, connective: Function, other: Self, shapes: &Shapes) -> Self {
        // One true side decides an `or`, and one false side an `and`.
        let deciding = connective == Function::Or;
        let truths = [self.truth(shapes), other.truth(shapes)];
        if truths.contains(&Some(deciding)) {
            return Self::flag(deciding);
        }
        match truths {
            [Some(_), Some(_)] => Self::flag(!deciding),
            [Some(_), None] if other.domain.values == Values::Truth => other,
            [None, Some(_)] if self.domain.values == Values::Truth => self,
            _ => Self::call(connective, vec![self, other], shapes),
        }
    }

    pub fn among(self, texts: &[String], shapes: &Shapes) -> Self {
        if !self.domain.unknown
            && let Some(possible) = self.domain.few_texts(shapes)
        {
            let is_listed = |text: &&str| texts.iter().any(|listed| listed == text);
            if !possible.iter().any(is_listed) {
                return Self::flag(false);
            }
            if !self.domain.absent && possible.iter().all(is_listed) {
                return Self::flag(true);
            }
        }
        Self::call(Function::IsAmong(texts.to_vec()), vec![self], shapes)
    }

    /// Whether it stands in this order to `other`.
    pub fn compare(self, order: Ordering, other: Self, shapes: &Shapes) -> Self {
        // Nothing is below or above an absent value, and only another absent one equals it.
        let never_compares_with_absent = |term: &Self| {
            let may_equal = order == Ordering::Equal && term.domain.absent;
            !term.domain.unknown && !may_equal
        };
        if (self.is_absent() && never_compares_with_absent(&other))
            || (other.is_absent() && never_compares_with_absent(&self))
        {
            return Self::flag(false);
        }
        match (self.constant(), other.constant()) {
            (Some(Constant::Integer(first)), Some(Constant::Integer(second))) => {
                Self::flag(first.cmp(second) == order)
            }
            (_, Some(Constant::Text(text))) if order == Ordering::Equal => {
                self.among(std::slice::from_ref(text), shapes)
            }
            _ => Self::call(Function::Compare(order), vec![self, other], shapes),
        }
    }

    pub fn or_else(self, other: Self, shapes: &Shapes) -> Self {
        if self.is_absent() {
            return other;
        }
        if !self.domain.absent || other.is_absent() {
            return self;
        }
        let when_present = Domain {
            absent: false,
            ..self.domain.clone()
        };
        let domain = when_present.union(&other.domain, shapes);
        Self::new(Op::Call(Function::OrElse), vec![self, other], domain)
    }

    /// The first of the terms that is not absent.
    pub fn first_present(terms: Vec<Self>, shapes: &Shapes) -> Self {
        let mut first = Self::from(Constant::Absent);
        for next in terms {
            first = first.or_else(next, shapes);
        }
        first
    }

    /// Each case is a condition and its value.
    pub fn cases(cases: Vec<(Self, Self)>, otherwise: Self, shapes: &Shapes) -> Self {
        let changes_nothing = |(_, value): &(Self, Self)| {
            value.constant().is_some() && value.constant() == otherwise.constant()
        };
        if cases.iter().all(changes_nothing) {
            return otherwise;
        }
        let mut domain = otherwise.domain.clone();
        let mut operands = Vec::new();
        for (condition, value) in cases {
            domain = domain.union(&value.domain, shapes);
            domain.unknown |= condition.domain.unknown;
            operands.push(condition);
            operands.push(value);
        }
        operands.push(otherwise);
        Self::new(Op::Cases, operands, domain)
    }

    /// Joins texts as the runtime does: an absent one leaves no double space behind.
    pub fn join(parts: Vec<Self>, shapes: &Shapes) -> Self {
        let mut joined = Vec::new();
        for part in parts.iter().flat_map(Self::joined_parts) {
            if part.is_unknown() {
                return Constant::Unknown.into();
            }
            match part.only_text(shapes) {
                Some(text) => push_text(&mut joined, text),
                None if part.is_absent() => {}
                None => joined.push(part.clone()),
            }
        }
        if joined.is_empty() {
            return Self::text("");
        }
        if let [only] = &joined[..]
            && let Some(Constant::Text(text)) = only.constant()
        {
            return Self::text(text.trim());
        }
        let domain = Domain {
            unknown: joined.iter().any(|part| part.domain.unknown),
            ..Domain::known(Values::Any)
        };
        Self::new(Op::Join, joined, domain)
    }

    /// The parts of a join, or else the term alone.
    pub fn joined_parts(&self) -> &[Self] {
        match self.bare().op {
            Op::Join => &self.bare().operands,
            _ => std::slice::from_ref(self),
        }
    }
}

/// Adds to the last part, if that is a text too.
fn push_text(parts: &mut Vec<Term>, text: &str) {
    let Some(Constant::Text(before)) = parts.last().and_then(Term::constant) else {
        return parts.push(Term::text(text));
    };
    let rest = if before.ends_with(' ') {
        text.trim_start()
    } else {
        text
    };
    let both = Term::text(&format!("{before}{rest}"));
    parts.pop();
    parts.push(both);
}
