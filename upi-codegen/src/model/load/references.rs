//! Follows a `$ref`, and never out of the templates folder.

use std::sync::Arc;

use percent_encoding::percent_decode_str;

use super::{Loader, NOT_BESIDE_ONE_OF, UNSUPPORTED};
use crate::json::Json;
use crate::model::ShapeId;
use crate::model::keywords::Keywords;
use crate::problem::Problem;
use crate::source::Place;

const BESIDE_ONE_OF: &[&str] = &["format", "minProperties", "oneOf"];

impl Loader<'_> {
    fn target(
        &mut self,
        schema: &Keywords<'_>,
        reference: &str,
    ) -> Result<(Arc<Json>, Place), Problem> {
        let problem = |message: &str| schema.problem("$ref", format!("`{reference}` {message}"));
        let (path, pointer) = reference.split_once('#').unwrap_or((reference, ""));
        let decoded = |part| {
            percent_decode_str(part)
                .decode_utf8()
                .map_err(|_| problem("has an escape that is not UTF-8"))
        };
        let path = &*decoded(path)?;
        let pointer = &*decoded(pointer)?;
        if path.contains(':') || path.starts_with("//") {
            return Err(problem(
                "is a URL; a $ref must name a file in the templates folder",
            ));
        }
        let mut parts: Vec<_> = schema.place.file.name.split('/').collect();
        if !path.is_empty() {
            parts.pop();
        }
        for part in path
            .split(['/', '\\'])
            .filter(|part| !matches!(*part, "" | "."))
        {
            if part != ".." {
                parts.push(part);
            }
            if path.starts_with(['/', '\\']) || (part == ".." && parts.pop().is_none()) {
                return Err(problem("leads outside the templates folder"));
            }
        }
        let (file, json) = self
            .document(&parts.join("/"))
            .map_err(|cause| match cause.line {
                Some(_) => cause,
                None => problem(&format!("cannot be read: {cause}")),
            })?;
        if json.pointer(pointer).is_none() || !(pointer.is_empty() || pointer.starts_with('/')) {
            return Err(problem("points at nothing"));
        }
        Ok((
            json,
            Place {
                file,
                pointer: pointer.into(),
            },
        ))
    }

    /// Draft 4 ignores the keywords beside a `$ref`.
    pub(super) fn follow(
        &mut self,
        schema: &Keywords<'_>,
        reference: &str,
        key: &str,
    ) -> Result<ShapeId, Problem> {
        let constraints = [UNSUPPORTED, NOT_BESIDE_ONE_OF, BESIDE_ONE_OF];
        let constraints = constraints.into_iter().flatten();
        for keyword in constraints.filter(|keyword| schema.get(keyword).is_some()) {
            self.warnings.push(
                schema
                    .problem(keyword, format!("`{keyword}` has no effect beside `$ref`"))
                    .to_string(),
            );
        }
        let (document, place) = self.target(schema, reference)?;
        let target = (place.file.name.clone(), place.pointer.clone());
        if self.following.contains(&target) {
            return Err(schema.problem(
                "$ref",
                format!("`{reference}` is cyclic: it leads back to itself"),
            ));
        }
        self.following.push(target);
        let shape = self.shape(
            document.pointer(&place.pointer).unwrap_or(&Json::Null),
            &place,
            key,
        )?;
        self.following.pop();
        Ok(shape)
    }

    /// An annotation of a schema, or else of what it refers to.
    pub(super) fn annotation(&mut self, schema: &Keywords<'_>, keyword: &str) -> Option<Json> {
        schema.get(keyword).cloned().or_else(|| {
            let (document, place) = self.target(schema, schema.get("$ref")?.text()?).ok()?;
            // The schema has been read by now, so its references have no cycle.
            self.annotation(
                &Keywords {
                    json: document.pointer(&place.pointer)?,
                    place: &place,
                },
                keyword,
            )
        })
    }

    pub(super) fn prose(&mut self, schema: &Keywords<'_>, keyword: &str) -> String {
        self.annotation(schema, keyword)
            .and_then(|text| Some(text.text()?.trim().to_owned()))
            .unwrap_or_default()
    }
}
