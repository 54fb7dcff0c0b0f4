//! The cells of one trade. Every source gets its cell here, whatever its kind.

use std::borrow::Cow;

use indexmap::IndexSet;
use smallvec::{SmallVec, smallvec};
use upi_standards::text::glob;

use super::source::{ColumnName, Condition, Origin, ValueSource};
use crate::read::{Cells, LIST_SEPARATOR, column_letters};
use crate::sheet::cell::Cell;
use crate::sheet::dialect::Dialect;

/// Where one table has the columns that sources name.
#[derive(Default)]
pub struct Binding {
    pub header: Cells,
    /// For each slot: its column, one for each leg where legs stand side by side, or none if it is optional.
    pub columns: Vec<Vec<usize>>,
    /// Cells that hold nothing.
    pub empty: Vec<String>,
    pub legs: Option<BoundLegs>,
}

pub struct BoundLegs {
    /// The slots that have a column for each leg. None where each leg is a row.
    pub slots: Vec<usize>,
    pub first: Vec<Condition>,
    /// The last leg that the mapping names.
    pub last: Option<usize>,
}

impl Binding {
    /// Each column that a source may read.
    pub fn columns_of(&self, source: &ValueSource) -> Vec<usize> {
        let mentions = source.mentions().into_iter();
        let columns: IndexSet<_> = mentions
            .flat_map(|(name, ..)| &self.columns[name.slot])
            .collect();
        columns.into_iter().copied().collect()
    }
}

/// Why a source gives no cell.
pub enum NoValue {
    /// The mapping does not say what the cells mean.
    Unlisted(String),
    /// The cell, which shows `text`, has no one value.
    Unclear { text: String, cause: String },
}

impl NoValue {
    pub fn cause(self) -> String {
        match self {
            Self::Unlisted(cause) | Self::Unclear { cause, .. } => cause,
        }
    }
}

/// What a source gives. An empty text is no value.
pub struct Given<'a> {
    /// The case that fits, if the source has cases.
    pub source: &'a ValueSource,
    pub text: Cow<'a, str>,
    written_as: Cell<'a>,
}

impl Given<'_> {
    pub fn cell(&self) -> Cell<'_> {
        Cell {
            text: &self.text,
            ..self.written_as
        }
    }
}

/// A cell, and where it stands.
#[derive(Clone, Copy)]
struct Found<'a> {
    cell: Cell<'a>,
    line: u64,
    column: usize,
}

pub struct Trade<'a> {
    pub binding: &'a Binding,
    /// One, unless each leg is a row.
    pub rows: &'a [Cells],
    pub dialect: &'a Dialect,
    /// For each leg from the first on, its position in the file.
    legs: SmallVec<[usize; 4]>,
}

impl<'a> Trade<'a> {
    /// Puts the legs in order. Fails if one would go unread.
    pub fn new(
        binding: &'a Binding,
        rows: &'a [Cells],
        dialect: &'a Dialect,
    ) -> Result<Self, String> {
        let mut trade = Self {
            binding,
            rows,
            dialect,
            legs: smallvec![0],
        };
        let Some(legs) = &binding.legs else {
            return Ok(trade);
        };
        let count = legs
            .slots
            .first()
            .map_or(rows.len(), |slot| binding.columns[*slot].len());
        let (mut ordered, mut others) = (SmallVec::new(), Vec::new());
        for position in 0..count {
            trade.legs = smallvec![position];
            if trade.all_hold(&legs.first).map_err(NoValue::cause)? {
                ordered.push(position);
            } else {
                trade
                    .refuse_other_case(&legs.first, &[])
                    .map_err(NoValue::cause)?;
                others.push(position);
            }
        }
        ordered.extend(others);
        trade.legs = ordered;
        let is_there = |position: &usize| {
            legs.slots.is_empty()
                || legs
                    .slots
                    .iter()
                    .any(|slot| !trade.at(*slot, *position).cell.text.is_empty())
        };
        let count = trade
            .legs
            .iter()
            .rposition(is_there)
            .map_or(0, |last| last + 1);
        match legs.last {
            Some(last) if count > last => Err(format!(
                "the trade has a leg {count}, and the mapping names none past leg {last}; name it with `leg = {count}`, in a source or in a `when`"
            )),
            _ => Ok(trade),
        }
    }

    fn at(&self, slot: usize, position: usize) -> Found<'a> {
        let (row, column) = match &self.binding.columns[slot][..] {
            [only] => (self.rows.get(position).unwrap_or(&self.rows[0]), *only),
            by_leg => (&self.rows[0], by_leg[position]),
        };
        let mut cell = self.dialect.cell(row, column);
        if self.binding.empty.iter().any(|empty| empty == cell.text) {
            cell = Cell::of("");
        }
        Found {
            cell,
            line: row.line,
            column,
        }
    }

    /// The cells under a name that are not empty: that of one leg, or those of all.
    fn filled(&self, name: &ColumnName, leg: Option<usize>) -> impl Iterator<Item = Found<'a>> {
        let is_common = self.rows.len() == 1 && self.binding.columns[name.slot].len() == 1;
        let positions = match leg {
            _ if self.binding.columns[name.slot].is_empty() => &[][..],
            None if is_common => &[0],
            None => &self.legs[..],
            Some(leg) => self.legs.get(leg - 1..leg).unwrap_or_default(),
        };
        let cells = positions
            .iter()
            .map(|position| self.at(name.slot, *position));
        cells.filter(|found| !found.cell.text.is_empty() || found.cell.has_failed())
    }

    fn unclear(&self, found: Found<'_>, flaw: &str) -> NoValue {
        let (heading, letters) = (
            self.binding.header.get(found.column),
            column_letters(found.column),
        );
        NoValue::Unclear {
            text: found.cell.text.into(),
            cause: format!("column {heading}: cell {letters}{} {flaw}", found.line),
        }
    }

    /// The one cell that the legs have under a name. `source` may list a cell that would be refused otherwise.
    fn agreed(
        &self,
        name: &ColumnName,
        leg: Option<usize>,
        source: Option<&ValueSource>,
    ) -> Result<Option<Found<'a>>, NoValue> {
        let meant = |found: Found<'a>| {
            source.map_or(found.cell.text, |source| source.replaced(found.cell.text))
        };
        // Most trades are one row, and most of its cells are empty.
        if let ([row], [column]) = (self.rows, &self.binding.columns[name.slot][..])
            && row.shown(*column).is_empty()
            && row.native(*column).is_none()
        {
            return Ok(None);
        }
        let mut agreed = None;
        for found in self.filled(name, leg) {
            if found.cell.has_failed()
                && !source.is_some_and(|source| source.lists(found.cell.text))
            {
                return Err(self.unclear(found, &found.cell.flaw().unwrap_or_default()));
            }
            match agreed {
                _ if meant(found).is_empty() => {}
                None => agreed = Some(found),
                Some(first)
                    if meant(first) == meant(found)
                        && !first.cell.hides_difference_from(found.cell) => {}
                Some(first) => {
                    return Err(NoValue::Unlisted(format!(
                        "the legs disagree on {:?}: {:?} and {:?}; if they may, say which `leg` counts",
                        name.text, first.cell.text, found.cell.text
                    )));
                }
            }
        }
        Ok(agreed)
    }

    pub fn holds(&self, condition: &Condition) -> Result<bool, NoValue> {
        let Some(found) = self.agreed(&condition.column, condition.leg, None)? else {
            return Ok(glob(&condition.pattern, ""));
        };
        let fits = |text: &str| glob(&condition.pattern, text);
        if !found.cell.is_repeated() {
            return Ok(fits(found.cell.text));
        }
        let items = || found.cell.text.split(LIST_SEPARATOR);
        if items().all(fits) {
            return Ok(true);
        } else if !items().any(fits) {
            return Ok(fits(found.cell.text));
        }
        Err(self.unclear(found, "has several values, of which only some fit a `when`"))
    }

    /// Appends the cells of these slots as they stand, and the order of the legs. Equal texts mean equal cells.
    pub fn append_cells(&self, slots: &[usize], out: &mut String) {
        for row in self.rows {
            for column in slots.iter().flat_map(|slot| &self.binding.columns[*slot]) {
                out.push_str(row.shown(*column));
                out.extend(row.native(*column).map(|native| format!("\u{1}{native:?}")));
                out.push('\0');
            }
        }
        // Tables differ in the optional columns that they have.
        out.extend(slots.iter().map(|slot| {
            if self.binding.columns[*slot].is_empty() {
                '-'
            } else {
                '+'
            }
        }));
        if self.binding.legs.is_some() {
            out.push_str(&format!("{:?}", self.legs));
        }
    }

    /// Whether a cell under the name is a list, with `;` between its items, of which two differ.
    pub fn varies(&self, name: &ColumnName) -> bool {
        self.filled(name, None).any(|found| {
            let mut items = found
                .cell
                .text
                .split(';')
                .map(str::trim)
                .filter(|item| !item.is_empty());
            items
                .next()
                .is_some_and(|first| items.any(|item| item != first))
        })
    }

    fn all_hold(&self, conditions: &[Condition]) -> Result<bool, NoValue> {
        for condition in conditions {
            if !self.holds(condition)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `swaption` beside a condition on `Swaption` is hardly meant for a later case, unless `chosen` tests that cell too.
    fn refuse_other_case(&self, failed: &[Condition], chosen: &[Condition]) -> Result<(), NoValue> {
        let mut near_miss = None;
        for condition in failed {
            let Ok(found) = self.agreed(&condition.column, condition.leg, None) else {
                return Ok(());
            };
            let text = found.map_or("", |found| found.cell.text);
            if glob(&condition.pattern, text) {
                continue;
            }
            let is_tested = |other: &Condition| {
                (other.column.slot, other.leg) == (condition.column.slot, condition.leg)
                    && other.pattern == text
            };
            if !glob(&condition.pattern.to_lowercase(), &text.to_lowercase())
                || chosen.iter().any(is_tested)
            {
                return Ok(());
            }
            near_miss = Some((condition, text));
        }
        let Some((condition, text)) = near_miss else {
            return Ok(());
        };
        Err(NoValue::Unlisted(format!(
            "column {:?} holds {text:?}, which differs only in case from {:?} at line {} of the mapping",
            condition.column.text, condition.pattern, condition.line
        )))
    }

    /// The source itself, or the first of its cases that fits.
    pub fn choose<'s>(&self, source: &'s ValueSource) -> Result<&'s ValueSource, NoValue> {
        let Origin::Cases(cases) = &source.origin else {
            return Ok(source);
        };
        for (position, case) in cases.iter().enumerate() {
            if self.all_hold(&case.when)? {
                for earlier in &cases[..position] {
                    self.refuse_other_case(&earlier.when, &case.when)?;
                }
                return self.choose(case);
            }
        }
        let conditions = cases.iter().flat_map(|case| &case.when);
        let cells = self.quote(conditions.map(|when| (&when.column, when.leg)));
        Err(NoValue::Unlisted(format!(
            "none of the cases at {} fits {cells}",
            source.place
        )))
    }

    /// `warnings` gets a choice between cells that differ.
    pub fn give<'s>(
        &self,
        source: &'s ValueSource,
        warnings: &mut Vec<String>,
    ) -> Result<Given<'s>, NoValue>
    where
        'a: 's,
    {
        let source = self.choose(source)?;
        let own = |text: &'s str| Given {
            source,
            text: text.into(),
            written_as: Cell::of(""),
        };
        let found = match &source.origin {
            Origin::Value(word) => return Ok(own(&word.text)),
            Origin::CodeOf(_) | Origin::Cases(_) => return Ok(own("")),
            Origin::FirstOf(names) => self.first_of(names, source, warnings)?,
            Origin::Columns(names) => match &names[..] {
                [name] => self.agreed(name, source.leg, Some(source))?,
                _ => return self.joined(names, source),
            },
        };
        let meaning = |text| source.meaning(source.key(text)?);
        let Some(found) = found else {
            return source.meaning("").map(own).map_err(NoValue::Unlisted);
        };
        let cell = found.cell;
        if cell.is_repeated() && !source.lists(cell.text) {
            let items: Result<Vec<_>, _> = cell.text.split(LIST_SEPARATOR).map(meaning).collect();
            let mut items = items.map_err(NoValue::Unlisted)?;
            items.retain(|item| !item.is_empty());
            return Ok(Given {
                source,
                text: items.join(LIST_SEPARATOR).into(),
                written_as: cell,
            });
        }
        let text = meaning(cell.text).map_err(NoValue::Unlisted)?;
        // The table's dialect holds only for a text that is still as the table wrote it.
        if source.values.is_some() || text != cell.text {
            return Ok(own(text));
        }
        match cell.flaw() {
            Some(flaw) => Err(self.unclear(found, &flaw)),
            None => Ok(Given {
                written_as: cell,
                ..own(text)
            }),
        }
    }

    fn first_of(
        &self,
        names: &[ColumnName],
        source: &ValueSource,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Found<'a>>, NoValue> {
        for (position, name) in names.iter().enumerate() {
            let found = self.agreed(name, source.leg, Some(source))?;
            let Some(first) = found.filter(|found| !source.is_nothing(found.cell.text)) else {
                continue;
            };
            let differs = |other: &Found<'_>| {
                !source.is_nothing(other.cell.text)
                    && source.replaced(other.cell.text) != source.replaced(first.cell.text)
            };
            let mut later = names[position + 1..]
                .iter()
                .flat_map(|name| self.filled(name, source.leg));
            if let Some(other) = later.find(differs) {
                let warning = format!(
                    "two cells of a `first_of` differ, and the first is taken: {} and {}; if they are legs, read them with [legs]",
                    self.shown(first),
                    self.shown(other)
                );
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            return Ok(Some(first));
        }
        Ok(None)
    }

    /// Several cells, as a key of `values` or else as the items of a list.
    fn joined<'s>(
        &self,
        names: &[ColumnName],
        source: &'s ValueSource,
    ) -> Result<Given<'s>, NoValue>
    where
        'a: 's,
    {
        let (mut keys, mut written_as) = (Vec::new(), Cell::of(""));
        for name in names {
            let Some(found) = self.agreed(name, source.leg, Some(source))? else {
                keys.push("");
                continue;
            };
            let mut items: Vec<_> = found.cell.items().collect();
            if source.values.is_some() {
                items = vec![found.cell.single().unwrap_or(found.cell).text];
            } else if found.cell.native.is_none() {
                written_as = found.cell;
            }
            for item in items {
                keys.push(source.key(item).map_err(NoValue::Unlisted)?);
            }
        }
        if source.values.is_none() || keys.iter().all(|key| key.is_empty()) {
            keys.retain(|key| !key.is_empty());
        }
        let key = keys.join(if source.values.is_some() {
            ","
        } else {
            LIST_SEPARATOR
        });
        let text = source.meaning(&key).map_err(NoValue::Unlisted)?.to_owned();
        Ok(Given {
            source,
            text: text.into(),
            written_as,
        })
    }

    fn shown(&self, found: Found<'_>) -> String {
        let heading = self.binding.header.get(found.column);
        match self.rows.len() {
            1 => format!("column {heading:?}: {:?}", found.cell.text),
            _ => format!(
                "column {heading:?} of line {}: {:?}",
                found.line, found.cell.text
            ),
        }
    }

    /// The headings and the cells under some names, such as `column "Tenor": "6M"`.
    fn quote<'n>(&self, names: impl Iterator<Item = (&'n ColumnName, Option<usize>)>) -> String {
        let quote = |(name, leg): (&ColumnName, Option<usize>)| {
            let shown = self.filled(name, leg).next().map(|found| self.shown(found));
            let written = match self.binding.columns[name.slot][..] {
                [only] if leg.is_none() => self.rows[0].get(only),
                _ => "",
            };
            let shown = shown.unwrap_or_else(|| format!("column {:?}: {written:?}", name.text));
            leg.map_or(shown.clone(), |leg| format!("leg {leg}, {shown}"))
        };
        let each: IndexSet<_> = names.map(quote).collect();
        each.into_iter().collect::<Vec<_>>().join(" with ")
    }

    /// The cells that chose a case, and those that gave its value.
    pub fn quote_source(&self, source: &ValueSource) -> String {
        let conditions = source.when.iter().map(|when| (&when.column, when.leg));
        self.quote(conditions.chain(source.columns().iter().map(|name| (name, source.leg))))
    }

    pub fn has_cells_for(&self, source: &ValueSource) -> bool {
        let mut columns = source
            .columns()
            .iter()
            .flat_map(|name| &self.binding.columns[name.slot]);
        let is_filled = |column: &usize| self.rows.iter().any(|row| !row.get(*column).is_empty());
        match source.leg {
            None => columns.any(is_filled),
            leg => source
                .columns()
                .iter()
                .any(|name| self.filled(name, leg).next().is_some()),
        }
    }

    /// Where each leg stands in the file.
    pub fn explain_legs(&self) -> Vec<String> {
        let Some(legs) = &self.binding.legs else {
            return Vec::new();
        };
        let explain = |(position, leg): (&usize, usize)| match legs.slots.first() {
            None => format!("leg {leg} is line {}", self.rows[*position].line),
            Some(slot) => format!(
                "leg {leg} is the one of column {:?}",
                self.binding.header.get(self.at(*slot, *position).column)
            ),
        };
        self.legs.iter().zip(1..).map(explain).collect()
    }
}
