//! The `library` commands.

mod audit;
mod import;
mod join;
mod look_up;
mod near;
mod nearest;

use anyhow::Result;

use crate::commands::args::Library;
use crate::run::Verdict;

pub fn run(command: Library) -> Result<Verdict> {
    match command {
        Library::Import { db, documents } => import::import(&db, &documents),
        Library::Get { db, codes, format } => look_up::get(&db, &codes, format),
        Library::Find {
            db,
            filters,
            product,
            format,
        } => look_up::find(&db, product.as_deref(), &filters, format),
        Library::Join(args) => join::join(&args),
        Library::Near(args) => near::near(&args),
        Library::Check { db } => audit::check(&db),
        Library::Info { db, json } => audit::info(&db, json),
    }
}
