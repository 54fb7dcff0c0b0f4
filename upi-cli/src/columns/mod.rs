//! Which cells feed what. The built-in headings and a mapping are two of a kind: see `feeds`.

pub mod built_in;
pub mod codes;
pub mod feed;
pub mod feeds;
pub mod mapping;
pub mod numbered;
pub mod part;
pub mod plain;
pub mod plan;
pub mod problems;
pub mod purpose;
pub mod source;
pub mod trade;
pub mod underliers;
