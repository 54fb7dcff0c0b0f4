//! A product's rule, held against its templates and reduced to typed operations.
//!
//! `lower` makes a [`Plan`] of [`Term`]s. Later stages check it, grade it and print it.

mod domain;
mod evidence;
mod fold;
mod function;
mod layout;
mod lower;
mod plan;
mod term;

pub(crate) use domain::{Domain, Values};
pub(crate) use evidence::{Evidence, Grade};
pub(crate) use function::{Function, Host};
pub(crate) use layout::Layout;
#[cfg(test)]
pub(crate) use lower::built_in_names;
pub(crate) use lower::lower;
pub(crate) use plan::{
    Assignment, Attribute, Check, Derived, Normalise, Plan, Unlisted, Unseen, VersionPlan,
};
pub(crate) use term::{Constant, Holds, NameField, NameFormat, NameTable, Op, Term};
