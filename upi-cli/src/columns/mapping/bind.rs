//! A mapping, bound to the columns of one table.

use anyhow::{Result, ensure};
use upi_core::{Catalogue, ProductInfo};
use upi_standards::text::{glob, squash};

use super::model::{Mapping, heading_key};
use crate::columns::codes::looks_like_code;
use crate::columns::problems::{Problems, suggest, toml_text};
use crate::columns::source::ValueSource;
use crate::columns::trade::{Binding, BoundLegs, NoValue, Trade};
use crate::read::{Cells, column_letters};
use crate::sheet::outline::{Outline, Probe, TradeId};
use crate::sheet::table::own_names;
use crate::vocabulary::places::path_of;
use crate::vocabulary::product_names;
use crate::vocabulary::terms::Vocabulary;

/// The column with exactly this heading, or else with this heading in another case or spacing.
fn find_column(header: &Cells, own_names: &[String], heading: &str) -> Result<usize, String> {
    let columns_where = |fits: &dyn Fn(&str) -> bool| {
        (0..header.width())
            .filter(|column| fits(header.get(*column)))
            .collect::<Vec<_>>()
    };
    let mut found = columns_where(&|cell| cell == heading);
    if found.is_empty() {
        found = columns_where(&|cell| heading_key(cell) == heading_key(heading));
    }
    // A column with no heading, or with another's, goes by the name under which it comes out.

    match (
        &found[..],
        own_names.iter().position(|name| name == heading),
    ) {
        ([only], _) => Ok(*only),
        ([], Some(column)) => Ok(column),
        ([], None) => Err(format!(
            "the table has no column {}{}",
            toml_text(heading),
            suggest(heading, header.iter())
        )),
        ([first, second, ..], _) => Err(format!(
            "the columns {} and {} are both headed {}; rename one",
            column_letters(*first),
            column_letters(*second),
            toml_text(heading)
        )),
    }
}

impl Mapping {
    fn find_columns(&self, header: &Cells) -> (Vec<Vec<usize>>, Problems) {
        let (mut columns, mut problems) =
            (vec![Vec::new(); self.slots.len()], self.problems.clone());
        let own_names = own_names(header);
        let has_heading = |heading: &str| {
            header
                .iter()
                .any(|cell| heading_key(cell) == heading_key(heading))
        };
        for (heading, slot, line) in self.named_headings() {
            match find_column(header, &own_names, heading) {
                Ok(column) => columns[slot].push(column),
                Err(_) if self.is_optional(heading) && !has_heading(heading) => {}
                Err(cause) => problems.add(line, cause),
            }
        }
        if columns.iter().all(Vec::is_empty) && !self.rows.is_empty() {
            problems = Problems::default();
            problems.add(0, "it is for XML, and this file is a table");
        } else if let Some(problem) = self.lack_of_any_code(&columns) {
            problems = self.problems.clone();
            problems.add(0, problem);
        }
        (columns, problems)
    }

    /// A table that lacks every code, and more, is of another format. One message says that better than many.
    fn lack_of_any_code(&self, columns: &[Vec<usize>]) -> Option<String> {
        let report = self.report.as_ref()?;
        let sources = [&report.code, &report.short_name, &report.cfi]
            .into_iter()
            .flatten();
        let codes: Vec<_> = sources.flat_map(|source| source.columns()).collect();
        let is_missing = |(heading, slot, _): &(&String, usize, usize)| {
            columns[*slot].is_empty() && !self.is_optional(heading)
        };
        let missing = self.named_headings().into_iter().filter(is_missing).count();
        let first = toml_text(&codes.first()?.text);
        (missing > codes.len() && codes.iter().all(|name| columns[name.slot].is_empty())).then(|| {
            format!("the table has no column {first}, and lacks {} more; it has no codes to check, or is of another format", missing - 1)
        })
    }

    /// All that is wrong with it, for a table with this header.
    pub fn refusal_of(&self, header: &Cells) -> String {
        match self.find_columns(header).1 {
            problems if problems.is_empty() => format!(
                "no row near the top has the headings that {} names",
                self.name
            ),
            problems => problems.report(&self.name),
        }
    }

    pub fn bind(&self, header: &Cells) -> Result<Binding> {
        let (columns, problems) = self.find_columns(header);
        ensure!(problems.is_empty(), problems.report(&self.name));
        let legs = self.legs.as_ref().map(|legs| BoundLegs {
            slots: legs.columns.keys().copied().collect(),
            first: legs.first.clone(),
            last: self
                .mentions()
                .into_iter()
                .filter_map(|(_, leg, _)| leg)
                .max(),
        });
        Ok(Binding {
            header: header.clone(),
            columns,
            empty: self.empty.clone(),
            legs,
        })
    }

    fn probes(&self, binding: &Binding, vocabulary: &'static Vocabulary) -> Vec<Probe> {
        let codes = self.report.iter().flat_map(|report| &report.code);
        let codes = codes.flat_map(|source| binding.columns_of(source));
        let mut probes: Vec<_> = codes
            .map(|column| Probe::new(column, looks_like_code))
            .collect();
        let product = self.product.iter().map(|source| ("", source));
        let attributes = self.entries();
        for (attribute, source) in
            product.chain(attributes.map(|(name, source)| (name.as_str(), source)))
        {
            let term = path_of(attribute)
                .last()
                .and_then(|key| vocabulary.term(&squash(key)));
            for case in source.with_cases() {
                for &column in case
                    .columns()
                    .iter()
                    .flat_map(|name| &binding.columns[name.slot])
                {
                    if case.values.is_some() || case.part.is_some() {
                        let case = case.clone();
                        probes.push(Probe::new(column, move |cell| case.knows(cell)));
                    } else {
                        probes.extend(term.map(|term| Probe::of_attribute(column, term)));
                    }
                }
                for when in case
                    .when
                    .iter()
                    .filter(|when| !when.pattern.contains(['*', '?']))
                {
                    for &column in &binding.columns[when.column.slot] {
                        let word = when.pattern.clone();
                        probes.push(Probe::new(column, move |cell| glob(&word, cell)));
                    }
                }
            }
        }
        probes
    }

    pub fn outline(&self, binding: &Binding, vocabulary: &'static Vocabulary) -> Outline {
        let mut outline = Outline::new(self.probes(binding, vocabulary));
        outline.comes_back_whole = true;
        for skip in &self.skips {
            let columns = binding.columns[skip.column.slot].iter();
            outline
                .skips
                .extend(columns.map(|column| (*column, skip.pattern.clone())));
        }
        let id = self.legs.as_ref().and_then(|legs| legs.by.as_ref());
        outline.trade_id = id.map(|id| TradeId {
            column: binding.columns[id.slot][0],
            empty: self.empty.clone(),
        });
        outline
    }

    /// The name that the trade gives its product, and the source that gave it. `None` if its cells hold nothing.
    pub fn product_name(
        &self,
        trade: &Trade<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<(String, &ValueSource)>, String> {
        let Some(source) = &self.product else {
            return Ok(None);
        };
        let source = trade.choose(source).map_err(NoValue::cause)?;
        let given = trade.give(source, warnings).map_err(NoValue::cause)?;
        let cell = given
            .cell()
            .single()
            .map_err(|cause| format!("{}: {cause}", source.label()))?;
        Ok(if cell.text.is_empty() {
            None
        } else {
            Some((cell.text.into(), source))
        })
    }

    pub fn product_of(
        &self,
        trade: &Trade<'_>,
        catalogue: &Catalogue,
    ) -> Result<Option<&'static ProductInfo>, String> {
        let Some((name, source)) = self.product_name(trade, &mut Vec::new())? else {
            return Ok(None);
        };
        let product = product_names::product(catalogue, &name);
        let refusal =
            |error| format!("{} holds {name:?}: {error}", source.label()).replace("\n  ", " ");
        product.map(Some).map_err(refusal)
    }
}
