//! Builds the document of one row.

use upi_core::describe::{Draft, Kind, Layout, Place};
use upi_core::{Errors, Fault, FaultKind};
use upi_standards::HEADER_KEYS;
use upi_standards::text::{did_you_mean, squash};

use crate::columns::feed::{Feed, List, Target};
use crate::columns::numbered;
use crate::columns::numbered::Step;
use crate::columns::plan::Plan;
use crate::columns::source::Origin;
use crate::columns::trade::{NoValue, Trade};
use crate::read::column_letters;
use crate::read::json::quoted;
use crate::sheet::cell::Cell;
use crate::vocabulary::terms::Vocabulary;
use crate::vocabulary::{alias, tree};

/// How many documents to try when cells can be read in several ways.
const ATTEMPT_LIMIT: usize = 16;
/// The most values in a row that no template explains.
const LITERAL_LIMIT: usize = 256;
const CONFLICT: &str =
    "another column gives this a different value; keep one of them, or give --keep HEADING";

/// A path, and the cause.
type Refusal = (String, String);

/// From a product's name to a code. It may add warnings.
pub type CodeOf<'a> = &'a dyn Fn(&str, &mut Vec<String>) -> Result<String, Errors>;

pub struct Assembly<'a> {
    plan: &'a Plan,
    vocabulary: &'static Vocabulary,
    explains: bool,
    draft: Draft,
    /// The paths whose cell has more than one reading.
    doubtful: Vec<(&'a [&'static str], Vec<String>)>,
    numbered: Vec<(&'a List, &'a [Step], String)>,
    literals: usize,
    /// Columns that the plan reads, but that this row has no use for.
    pub unused: Vec<usize>,
    /// With `--explain`: each feed that gave a value, its path, and its JSON.
    pub trail: Vec<(&'a Feed, String, String)>,
}

impl<'a> Assembly<'a> {
    pub fn new(plan: &'a Plan, vocabulary: &'static Vocabulary, explains: bool) -> Self {
        Self {
            plan,
            vocabulary,
            explains,
            draft: Draft::default(),
            doubtful: Vec::new(),
            numbered: Vec::new(),
            literals: 0,
            unused: Vec::new(),
            trail: Vec::new(),
        }
    }

    /// `code_of` gives the code of the same trade as another product. `warnings` gets what concerns this trade.
    pub fn document(
        &mut self,
        trade: &Trade<'_>,
        code_of: CodeOf<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<String, Errors> {
        let plan = self.plan;
        for (key, value) in HEADER_KEYS.into_iter().zip(&plan.subject.header) {
            if !value.is_empty() {
                self.draft.insert(&["Header", key], Some(quoted(value)));
            }
        }
        let (mut faults, mut empty) = (Vec::new(), Vec::new());
        let fault =
            |(path, cause): Refusal| Fault::new(FaultKind::Invalid, format!("/{path}"), cause);
        for &column in &plan.subject.header_columns {
            let row = &trade.rows[0];
            if let Some(flaw) = trade.dialect.cell(row, column).flaw() {
                let cause = format!(
                    "column {}: cell {}{} {flaw}",
                    trade.binding.header.get(column),
                    column_letters(column),
                    row.line
                );
                faults.push(fault(("Header".into(), cause)));
            }
        }
        for feed in &plan.feeds {
            let path = || {
                plan.places_of(feed)
                    .next()
                    .map_or("Attributes".into(), |place| place.path().join("/"))
            };
            let mut given = match trade.give(&feed.source, warnings) {
                Ok(given) => given,
                Err(NoValue::Unlisted(cause)) => {
                    faults.push(fault((path(), cause)));
                    continue;
                }
                Err(NoValue::Unclear { cause, .. }) => {
                    faults.push(fault(("Attributes".into(), cause)));
                    continue;
                }
            };
            if let Origin::CodeOf(product) = &given.source.origin {
                match code_of(&product.text, warnings) {
                    Ok(code) => given.text = code.into(),
                    Err(errors) => {
                        let cause =
                            |inner: &Fault| format!("`code_of` at {}: {inner}", given.source.place);
                        faults.extend(errors.iter().map(|inner| {
                            Fault::new(inner.kind(), format!("/{}", path()), cause(inner))
                        }));
                        continue;
                    }
                }
            }
            if given.text.is_empty() {
                empty.extend(plan.places_of(feed));
            } else if let Err((path, cause)) = self.take(feed, given.cell()) {
                faults.push(fault((path, format!("{}: {cause}", given.source.label()))));
            }
        }
        faults.extend(self.insert_lists().err().map(fault));
        Errors::check(faults)?;
        self.insert_empty_strings(&empty);
        Ok(self.best_reading())
    }

    /// Why no template takes this value at any of the feed's places, if none does.
    pub fn complaint(
        vocabulary: &'static Vocabulary,
        plan: &'a Plan,
        feed: &'a Feed,
        cell: Cell<'_>,
    ) -> Option<String> {
        let mut complaint = None;
        for place in plan.places_of(feed) {
            let mut assembly = Self::new(plan, vocabulary, false);
            let filled = assembly.fill(feed, place, cell);
            let mut readings = assembly
                .draft
                .json_at(place.path())
                .into_iter()
                .collect::<Vec<_>>();
            readings.extend(assembly.doubtful.into_iter().flat_map(|(_, others)| others));
            let shapes = || place.attributes().iter().map(|attribute| attribute.shape());
            let is_value = |json: &String| shapes().any(|shape| shape.accepts(json));
            let chooses = place.is_object() && readings.iter().all(|json| json.starts_with('{'));
            match filled {
                Ok(()) if chooses || readings.iter().any(is_value) => return None,
                Ok(()) => {
                    let errors = shapes().find_map(|shape| shape.validate(readings.first()?).err());
                    complaint = errors.map(|errors| errors[0].message().to_owned());
                }
                Err((_, cause)) => complaint = Some(cause),
            }
        }
        complaint
    }

    fn places(&self, positions: &[usize]) -> impl Iterator<Item = &'a Place> {
        let all = self.plan.layout.places();
        positions.iter().map(move |position| &all[*position])
    }

    /// The place that fits best with the rest of the row.
    fn closest(&self, positions: &[usize]) -> Result<&'a Place, Refusal> {
        if let [only] = positions {
            return Ok(&self.plan.layout.places()[*only]);
        }
        match Layout::closest(&self.places(positions).collect::<Vec<_>>(), &self.draft)[..] {
            [only] => Ok(only),
            ref several => {
                let names: Vec<_> = several
                    .iter()
                    .take(3)
                    .map(|place| place.path().join("_"))
                    .collect();
                Err((
                    "Attributes".into(),
                    format!(
                        "it could be {}; name the column in full, or give --column",
                        names.join(" or ")
                    ),
                ))
            }
        }
    }

    fn insert(&mut self, path: &[impl AsRef<str>], json: Option<String>) -> Result<(), String> {
        if self.draft.insert(path, json) {
            Ok(())
        } else {
            Err(CONFLICT.into())
        }
    }

    fn take(&mut self, feed: &'a Feed, cell: Cell<'_>) -> Result<(), Refusal> {
        match &feed.target {
            Target::Places(places) => self.fill(feed, self.closest(places)?, cell),
            Target::Alias { places, record_key } => self.fill_alias(feed, places, record_key, cell),
            Target::Numbered { list, steps, shape } => {
                let key = match steps.last() {
                    Some(Step::Member(key)) => key,
                    _ => "",
                };
                let typed = match shape {
                    Some(shape) => cell
                        .read(self.vocabulary, key, *shape)
                        .map_err(|cause| ("Attributes".into(), cause))?,
                    None => None,
                };
                let json = typed.unwrap_or_else(|| quoted(cell.text));
                if self.explains {
                    self.trail
                        .push((feed, "an item of a list".into(), json.clone()));
                }
                self.numbered.push((list, steps, json));
                Ok(())
            }
            Target::Literal(path) => {
                let key = path.last().map_or("", String::as_str);
                let json = self
                    .count_literal()
                    .and_then(|()| cell.untyped(self.vocabulary, key));
                json.and_then(|json| self.insert(path, Some(json)))
                    .map_err(|cause| (path.join("/"), cause))
            }
        }
    }

    fn count_literal(&mut self) -> Result<(), String> {
        self.literals += 1;
        if self.literals > LITERAL_LIMIT {
            // The row is refused, and what it held would only slow down the rest.
            self.draft = Draft::default();
        }
        if self.literals == LITERAL_LIMIT + 1 {
            return Err(format!(
                "the row has more than the limit of {LITERAL_LIMIT} values that its template lacks"
            ));
        }
        Ok(())
    }

    fn fill(&mut self, feed: &'a Feed, place: &'a Place, cell: Cell<'_>) -> Result<(), Refusal> {
        let refusal = |cause| (place.path().join("/"), cause);
        let is_list = |attribute: &upi_core::describe::Attribute| {
            matches!(attribute.shape().kind(), Kind::List { .. })
        };
        let takes_several = cell.is_repeated() && place.attributes().iter().any(is_list);
        let cell = if takes_several {
            cell
        } else {
            cell.single().map_err(refusal)?
        };
        let mut readings = cell
            .readings(self.vocabulary, place.attributes())
            .map_err(refusal)?;
        if place.is_object() && !cell.text.starts_with('{') {
            self.choose(place, cell.text, readings).map_err(refusal)?;
        } else if readings.len() > 1 {
            self.insert(place.path(), readings.first().cloned())
                .map_err(refusal)?;
            self.doubtful.push((place.path(), readings));
        } else {
            self.insert(place.path(), readings.pop()).map_err(refusal)?;
        }
        if self.explains {
            self.trail.push((
                feed,
                format!("/{}", place.path().join("/")),
                self.draft.json_at(place.path()).unwrap_or_default(),
            ));
        }
        Ok(())
    }

    fn fill_alias(
        &mut self,
        feed: &'a Feed,
        places: &[usize],
        record_key: &str,
        cell: Cell<'_>,
    ) -> Result<(), Refusal> {
        let is_filled = |place: &Place| self.draft.depth_of(place.path()) == place.path().len();
        let has_own_column = |place: &Place| {
            place
                .path()
                .last()
                .is_some_and(|key| self.plan.has_feed_for(key))
        };
        if self
            .places(places)
            .any(|place| is_filled(place) && has_own_column(place))
        {
            self.unused.extend(&feed.columns);
            return Ok(());
        }
        let place = self.closest(places)?;
        self.fill(feed, place, cell)?;
        let Some((key, owner)) = place.path().split_last() else {
            return Ok(());
        };
        let owners = self
            .plan
            .layout
            .places()
            .iter()
            .filter(|place| place.path() == owner)
            .flat_map(Place::attributes);
        let owners: Vec<_> = owners.map(|attribute| attribute.shape()).collect();
        if let Some(source) = alias::source(
            &owners,
            key,
            record_key,
            &self.draft.json_at(place.path()).unwrap_or_default(),
        ) {
            let source_key = format!("{key}Source");
            let path = [owner, &[&source_key]].concat();
            self.insert(&path, Some(quoted(source)))
                .map_err(|cause| (path.join("/"), cause))?;
        }
        Ok(())
    }

    /// A cell of an object names the keys that it chooses, such as `NRGY.ELEC.BSLD`, or just says that it is there.
    fn choose(&mut self, place: &Place, text: &str, readings: Vec<String>) -> Result<(), String> {
        let (wanted, depth) = (squash(text), place.path().len());
        let shapes = || place.attributes().iter().map(|attribute| attribute.shape());
        let is_value =
            shapes().any(|shape| matches!(shape.kind(), Kind::Values(_) | Kind::Fixed(_)));
        if is_value
            && readings
                .iter()
                .any(|json| shapes().any(|shape| shape.accepts(json)))
        {
            return self.insert(place.path(), readings.into_iter().next());
        }
        let inside = || {
            self.plan.layout.places().iter().filter(|inner| {
                inner.path().len() > depth && inner.path().starts_with(place.path())
            })
        };
        for inner in inside() {
            let keys = &inner.path()[depth..];
            if inner.is_object() && squash(&keys.concat()) == wanted {
                return self.insert(inner.path(), None);
            }
            let rest = wanted
                .strip_prefix(&squash(&keys[..keys.len() - 1].concat()))
                .filter(|_| keys.len() > 1);
            if let Some(json) = rest.map(|code| quoted(&code.to_uppercase()))
                && inner
                    .attributes()
                    .iter()
                    .any(|attribute| attribute.shape().accepts(&json))
                && shapes().any(|shape| tree::twigs(shape).is_some())
            {
                return self.insert(inner.path(), Some(json));
            }
        }
        match wanted.as_str() {
            _ if is_value => self.insert(place.path(), readings.into_iter().next()),
            "true" | "yes" | "y" | "x" | "1" => self.insert(place.path(), None),
            "false" | "no" | "n" | "0" => Ok(()),
            word if place.path().last().is_some_and(|key| word == squash(key)) => {
                self.insert(place.path(), None)
            }
            _ => {
                let keys: Vec<_> = inside()
                    .filter(|inner| inner.path().len() == depth + 1)
                    .map(|inner| inner.path()[depth])
                    .collect();
                let twigs: Vec<_> = shapes()
                    .filter_map(tree::twigs)
                    .flatten()
                    .map(|twig| twig.join("."))
                    .collect();
                let hint = match did_you_mean(
                    text,
                    keys.iter().copied().chain(twigs.iter().map(String::as_str)),
                ) {
                    _ if keys.is_empty() => "; write yes, or leave it empty".into(),
                    hint if hint.is_empty() => format!("; write one of: {}", keys.join(", ")),
                    hint => hint,
                };
                Err(format!("{text:?} is none of its choices{hint}"))
            }
        }
    }

    fn insert_lists(&mut self) -> Result<(), Refusal> {
        let mut values = std::mem::take(&mut self.numbered);
        values.sort();
        for list in values.chunk_by(|one, next| one.0 == next.0) {
            let path: Vec<&str> = match list[0].0 {
                List::Places(places) => self.closest(places)?.path().to_vec(),
                List::Path(path) => path.iter().map(String::as_str).collect(),
            };
            let json = numbered::nest(
                &list
                    .iter()
                    .map(|(_, steps, json)| (*steps, json.clone()))
                    .collect::<Vec<_>>(),
                0,
            );
            let json = self.count_literal().and(json.ok_or(CONFLICT.into()));
            json.and_then(|json| self.insert(&path, Some(json)))
                .map_err(|cause| (path.join("/"), cause))?;
        }
        Ok(())
    }

    /// A sheet cannot tell an empty string from nothing.
    fn insert_empty_strings(&mut self, empty: &[&Place]) {
        self.draft.insert(&["Attributes"], None);
        for place in empty {
            let takes_empty = place.attributes().iter().all(|attribute| {
                let is_needed = attribute.is_required() && attribute.key().ends_with("SubProduct");
                (attribute.default_json() == Some("\"\"") || is_needed)
                    && matches!(attribute.shape().kind(), Kind::Text { .. })
            });
            if takes_empty && self.draft.depth_of(place.path()) == place.path().len() - 1 {
                self.draft.insert(place.path(), Some(quoted("")));
            }
        }
    }

    /// The first combination of readings that the template accepts, or else the likeliest.
    fn best_reading(&mut self) -> String {
        let Some(template) = self.plan.subject.template else {
            return self.draft.to_json();
        };
        let completed = |mut draft: Draft| {
            draft.fill_fixed(template);
            draft.to_json()
        };
        if self.doubtful.is_empty() {
            return completed(std::mem::take(&mut self.draft));
        }
        let count = self.doubtful.iter().fold(1, |count, (_, readings)| {
            (count * readings.len()).min(ATTEMPT_LIMIT)
        });
        let attempt = |mut number: usize| {
            let mut draft = self.draft.clone();
            for (path, readings) in &self.doubtful {
                draft.replace(path, &readings[number % readings.len()]);
                number /= readings.len();
            }
            completed(draft)
        };
        (0..count)
            .map(attempt)
            .find(|json| template.accepts(json))
            .unwrap_or_else(|| attempt(0))
    }
}
