//! Tests that need a plan, which is not public.

mod compiled;
mod edit;
mod evaluators;
mod mutants;
mod requests;
