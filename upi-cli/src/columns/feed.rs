//! One value of a document: where it comes from, and where it goes.

use std::sync::Arc;

use upi_core::describe::Shape;

use super::numbered::Step;
use super::source::{ColumnName, Origin, ValueSource};

pub struct Feed {
    pub source: Arc<ValueSource>,
    /// Each column that it may read.
    pub columns: Vec<usize>,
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
    /// The cell as it stands, in a binding where each column is its own slot.
    pub fn of_column(column: usize, heading: &str, target: Target) -> Self {
        let name = ColumnName {
            text: heading.into(),
            slot: column,
        };
        Self {
            source: Arc::new(ValueSource::new("", 0, Origin::Columns(vec![name]))),
            columns: vec![column],
            target,
        }
    }
}
