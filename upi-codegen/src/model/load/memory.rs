//! The templates repeat a few hundred properties many thousands of times. Each is read once.

use std::collections::HashMap;

use super::{Loader, SIZE_LIMIT};
use crate::json::Json;
use crate::model::ShapeId;
use crate::problem::Problem;
use crate::source::Place;

/// A template's sections, such as `Attributes`, seldom repeat whole.
const SECTION_DEPTH: usize = 1;
/// So that templates in which nothing repeats take no quadratic time.
const SPELLING_LIMIT: usize = 200;

struct Known {
    schema: Json,
    /// How deep the schema stood in its template, and its file among the folders.
    depths: (usize, usize),
    shape: ShapeId,
    /// How many schemas it holds.
    size: usize,
}

#[derive(Default)]
pub(super) struct Memory {
    by_key: HashMap<String, Vec<Known>>,
    /// How many `$ref`s so far would mean something else in another file.
    local_references: usize,
}

fn folder_depth(file_name: &str) -> usize {
    file_name.matches('/').count()
}

impl Memory {
    pub fn note_reference(&mut self, file_name: &str, reference: &str) {
        let to_top = "../".repeat(folder_depth(file_name));
        if to_top.is_empty() || !reference.starts_with(&to_top) {
            self.local_references += 1;
        }
    }
}

impl Loader<'_> {
    /// What [`Self::shape`] gives for the property `key`.
    pub(super) fn property_shape(
        &mut self,
        schema: &Json,
        place: &Place,
        key: &str,
    ) -> Result<ShapeId, Problem> {
        if self.depth <= SECTION_DEPTH {
            return self.shape(schema, place, key);
        }
        let depths = (self.depth, folder_depth(&place.file.name));
        let spellings = self.memory.by_key.get(key).map_or(&[][..], Vec::as_slice);
        let is_same = |known: &&Known| known.depths == depths && known.schema.is_spelled_as(schema);
        if let Some(known) = spellings.iter().rev().find(is_same)
            && self.size + known.size <= SIZE_LIMIT
        {
            self.size += known.size;
            return Ok(known.shape);
        }
        let has_room = spellings.len() < SPELLING_LIMIT;
        let size_before = self.size;
        let ties_before = self.ties_to_files();
        let shape = self.shape(schema, place, key)?;
        if has_room && self.ties_to_files() == ties_before {
            let known = Known {
                schema: schema.clone(),
                depths,
                shape,
                size: self.size - size_before,
            };
            self.memory
                .by_key
                .entry(key.into())
                .or_default()
                .push(known);
        }
        Ok(shape)
    }

    /// It grows with whatever makes a schema's reading depend on its file.
    fn ties_to_files(&self) -> usize {
        self.memory.local_references + self.warnings.len()
    }
}
