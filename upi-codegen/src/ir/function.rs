//! The functions that rules compute with, and the one table of what each takes and gives.
//!
//! A new function gets a variant and a row here. The compiler then asks for its meaning in each evaluator.

use std::cmp::Ordering;

use super::domain::{Domain, Values};
use crate::model::{ShapeId, Shapes};

/// What a variant holds is fixed at build time. Its operands are terms.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Function {
    OrElse,
    Not,
    And,
    Or,
    /// Whether the first operand stands in this order to the second.
    Compare(Ordering),
    IsAmong(Vec<String>),
    /// Whether it fits one of these globs.
    Matches(Vec<String>),
    IsIsin,
    IsGiven,
    LacksSubmitter,
    FitsSource,
    IsListed(ShapeId),
    /// The operand, or unknown if the shape refuses it.
    Within(ShapeId),
    Date,
    Count,
    Plus,
    Only,
    Precision,
    Decimals,
    First(usize),
    After(usize),
    Key,
    Subkey,
    Leaf,
    Days,
    TermValue,
    TermUnit,
    /// The text at this path in the record of a code.
    Record(String),
    UnderlierName,
    IsinBehind,
    IsNamedByRecord,
    IsDoubted,
}

/// The type in `upi-core` that has the function as a method.
#[derive(Clone, Copy)]
pub(crate) enum Host {
    /// The first operand.
    Value,
    Run,
}

/// When a result can be absent, or can be unknown.
#[derive(Clone, Copy)]
enum When {
    Never,
    /// When the first operand can be.
    WithFirst,
    /// When any operand can be.
    WithAny,
    /// When every operand can be.
    WithAll,
    UnlessIntegers,
    UnlessDates,
    Always,
}

pub(crate) struct Signature {
    pub host: Host,
    pub method: &'static str,
    pub operands: usize,
    values: Values,
    absent: When,
    unknown: When,
}

impl Function {
    #[rustfmt::skip]
    pub fn signature(&self) -> Signature {
        use Host::{Run, Value};
        use Ordering::{Equal, Greater, Less};
        use Values::{Any, Date, Integer, Of, Truth};
        use When::{Always, Never, UnlessDates, UnlessIntegers, WithAll, WithAny, WithFirst};

        let (host, method, operands, values, absent, unknown) = match self {
            Self::OrElse           => (Value, "or_else",            2, Any,      WithAll,     WithAny),
            Self::Not              => (Value, "negated",            1, Truth,    Never,       WithAny),
            Self::And              => (Value, "and",                2, Truth,    Never,       WithAny),
            Self::Or               => (Value, "or",                 2, Truth,    Never,       WithAny),
            Self::Compare(Equal)   => (Value, "is",                 2, Truth,    Never,       WithAny),
            Self::Compare(Less)    => (Value, "is_below",           2, Truth,    Never,       WithAny),
            Self::Compare(Greater) => (Value, "is_above",           2, Truth,    Never,       WithAny),
            Self::IsAmong(_)       => (Value, "is_among",           1, Truth,    Never,       WithAny),
            Self::Matches(_)       => (Value, "matches_any",        1, Truth,    Never,       WithAny),
            Self::IsIsin           => (Value, "is_isin",            1, Truth,    Never,       WithAny),
            Self::IsGiven          => (Value, "is_given",           1, Truth,    Never,       Never),
            Self::LacksSubmitter   => (Value, "lacks_submitter",    1, Truth,    Never,       WithAny),
            Self::FitsSource       => (Value, "fits_source",        2, Truth,    Never,       Always),
            Self::IsListed(_)      => (Value, "is_listed",          1, Truth,    Never,       WithAny),
            Self::Within(list)     => (Value, "within",             1, Of(*list), WithFirst,  Always),
            Self::Date             => (Value, "date",               1, Date,     WithFirst,   Always),
            Self::Count            => (Value, "count",              1, Integer,  Never,       WithAny),
            Self::Plus             => (Value, "plus",               2, Integer,  Never,       UnlessIntegers),
            Self::Only             => (Value, "only",               1, Any,      Always,      WithFirst),
            Self::Precision        => (Value, "precision",          1, Any,      WithFirst,   WithFirst),
            Self::Decimals         => (Value, "decimals",           1, Any,      WithFirst,   WithFirst),
            Self::First(_)         => (Value, "first",              1, Any,      WithFirst,   WithFirst),
            Self::After(_)         => (Value, "after",              1, Any,      WithFirst,   WithFirst),
            Self::Key              => (Value, "key",                1, Any,      Always,      Never),
            Self::Subkey           => (Value, "subkey",             1, Any,      Always,      Never),
            Self::Leaf             => (Value, "leaf",               1, Any,      Always,      WithFirst),
            Self::Days             => (Run,   "days",               2, Any,      WithFirst,   Always),
            Self::TermValue        => (Run,   "term_value",         2, Integer,  UnlessDates, Never),
            Self::TermUnit         => (Run,   "term_unit",          2, Any,      UnlessDates, Never),
            Self::Record(_)        => (Run,   "record",             1, Any,      Always,      Always),
            Self::UnderlierName    => (Run,   "underlier_name",     1, Any,      WithFirst,   Always),
            Self::IsinBehind       => (Run,   "isin_behind",        1, Any,      WithFirst,   Always),
            Self::IsNamedByRecord  => (Run,   "is_named_by_record", 1, Truth,    Never,       WithAny),
            Self::IsDoubted        => (Run,   "is_doubted",         1, Truth,    Never,       WithAny),
        };
        Signature { host, method, operands, values, absent, unknown }
    }

    /// What it can give for operands of these domains. A caller that knows more may narrow that.
    pub(super) fn domain(&self, operands: &[&Domain], shapes: &Shapes) -> Domain {
        let signature = self.signature();
        debug_assert_eq!(operands.len(), signature.operands, "{self:?}");
        let can_be = |when: When, state: fn(&Domain) -> bool| match when {
            When::Never => false,
            When::WithFirst => state(operands[0]),
            When::WithAny => operands.iter().any(|operand| state(operand)),
            When::WithAll => operands.iter().all(|operand| state(operand)),
            When::UnlessIntegers => !operands.iter().all(|operand| operand.is_integer(shapes)),
            When::UnlessDates => !operands.iter().all(|operand| operand.is_date()),
            When::Always => true,
        };
        Domain {
            absent: can_be(signature.absent, |operand| operand.absent),
            unknown: can_be(signature.unknown, |operand| operand.unknown),
            values: signature.values,
        }
    }
}
