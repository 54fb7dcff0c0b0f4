//! One value of a document: where it comes from, and where it goes.

use std::sync::Arc;

use upi_core::describe::Shape;

use super::mapping::Entry;
use super::numbered::Step;

pub struct Feed {
    /// None for a constant, and several where a mapping joins them.
    pub columns: Vec<usize>,
    /// The line of a mapping that makes the value of them. Without one, it is the cell as it stands.
    pub entry: Option<Arc<Entry>>,
    pub target: Target,
}

pub enum Target {
    /// Positions in the layout. The rest of the row decides among several.
    Places(Vec<usize>),
    /// Under the name that the record gives it, for a row that has no value under the request's.
    Alias {
        places: Vec<usize>,
        record_key: &'static str,
    },
    /// A value inside a list.
    Numbered {
        list: List,
        steps: Vec<Step>,
        shape: Option<Shape>,
    },
    /// A path that no template explains.
    Literal(Vec<String>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum List {
    Places(Vec<usize>),
    Path(Vec<String>),
}

impl Feed {
    pub fn of_column(column: usize, target: Target) -> Self {
        Self {
            columns: vec![column],
            entry: None,
            target,
        }
    }
}
