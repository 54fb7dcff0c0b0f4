//! Follows a `$ref`, and never out of the templates folder.

use percent_encoding::percent_decode_str;

use super::{Loader, NOT_BESIDE_ONE_OF, UNSUPPORTED};
use crate::json::Json;
use crate::model::ShapeId;
use crate::model::keywords::Keywords;
use crate::problem::Problem;
use crate::source::Place;

const BESIDE_ONE_OF: &[&str] = &["format", "minProperties", "oneOf"];

/// The name of the file and the pointer that a reference in the file `from` leads to, or why it leads nowhere.
pub(crate) fn resolve(from: &str, reference: &str) -> Result<(String, String), &'static str> {
    let (path, pointer) = reference.split_once('#').unwrap_or((reference, ""));
    let decoded = |part| {
        let text = percent_decode_str(part).decode_utf8();
        text.map_err(|_| "has an escape that is not UTF-8")
    };
    let (path, pointer) = (decoded(path)?, decoded(pointer)?);
    if path.contains(':') || path.starts_with("//") {
        return Err("is a URL; a $ref must name a file in the templates folder");
    }
    let outside = "leads outside the templates folder";
    if path.starts_with(['/', '\\']) {
        return Err(outside);
    }
    let mut parts: Vec<_> = from.split('/').collect();
    if !path.is_empty() {
        parts.pop();
    }
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop().ok_or(outside)?,
            name => parts.push(name),
        }
    }
    Ok((parts.join("/"), pointer.into()))
}

impl Loader<'_> {
    fn target(&mut self, schema: &Keywords<'_>, reference: &str) -> Result<(Json, Place), Problem> {
        let problem = |message: &str| schema.problem("$ref", format!("`{reference}` {message}"));
        let (name, pointer) = resolve(&schema.place.file.name, reference).map_err(problem)?;
        let (file, json) = self.document(&name).map_err(|cause| match cause.line {
            Some(_) => cause,
            None => problem(&format!("cannot be read: {cause}")),
        })?;
        if json.pointer(&pointer).is_none() || !(pointer.is_empty() || pointer.starts_with('/')) {
            return Err(problem("points at nothing"));
        }
        if name != schema.place.file.name && !self.referenced.contains(&name) {
            self.referenced.push(name);
        }
        Ok((json, Place { file, pointer }))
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
        self.memory
            .note_reference(&schema.place.file.name, reference);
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
