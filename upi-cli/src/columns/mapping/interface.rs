//! A mapping as the headings of a table, and as what feeds its requests.

use std::sync::Arc;

use anyhow::Result;
use upi_core::describe::Layout;
use upi_core::{Errors, Fault, FaultKind};

use super::model::Mapping;
use crate::columns::feed::{Feed, Target};
use crate::columns::feeds::{Feeds, Plans};
use crate::columns::plan::{Meaning, Plan, Subject};
use crate::columns::problems::toml_key;
use crate::columns::purpose::Columns;
use crate::columns::source::ValueSource;
use crate::columns::trade::{Binding, Trade};
use crate::read::{Cells, HEADER_SEARCH_ROWS};
use crate::sheet::headings::{FirstHeader, Headings, likeliest_header};
use crate::sheet::outline::Outline;
use crate::vocabulary::terms::Vocabulary;

#[derive(Clone)]
pub struct MappedHeadings {
    pub mapping: Arc<Mapping>,
    pub vocabulary: &'static Vocabulary,
    /// Whether the rows are reports to check, and not trades to derive.
    pub reads_reports: bool,
}

impl Headings<Columns> for MappedHeadings {
    fn score(&self, cells: &Cells) -> usize {
        self.mapping.headings_among(cells)
    }

    fn may_be_later_header(&self, cells: &Cells) -> bool {
        self.mapping.may_be_header(cells)
    }

    fn is_name(&self, cell: &str) -> bool {
        self.mapping.names_heading(cell)
    }

    fn no_header(&self, likeliest: Option<&Cells>) -> String {
        self.mapping
            .refusal_of(likeliest.unwrap_or(&Cells::default()))
    }

    fn bind(&self, header: &Cells, _: &[Cells]) -> Result<(Outline, Columns)> {
        let mapping = &self.mapping;
        let binding = mapping.bind(header)?;
        let mut outline = mapping.outline(&binding, self.vocabulary);
        if self.reads_reports {
            return Ok((outline, Columns::Reports(Box::new(binding))));
        }
        let plans = Plans::new(
            BoundMapping {
                headings: self.clone(),
                binding,
            },
            self.vocabulary,
        );
        // One row does not tell all that is read of a trade that has several, or that is read as two products.
        let is_read_once = mapping
            .sources()
            .all(|source| source.coded_products().is_empty());
        if outline.trade_id.is_none() && is_read_once {
            outline.reads = Some(plans.column_test());
        }
        Ok((outline, Columns::Documents(plans)))
    }

    /// The first of the rows that have most of its headings.
    fn first_header(&self, rows: &[Cells]) -> Option<FirstHeader> {
        if self.mapping.heading_keys.is_empty() {
            return likeliest_header(rows).map(FirstHeader::At);
        }
        let top = rows.iter().take(HEADER_SEARCH_ROWS).enumerate();
        let candidates = top.filter(|(_, cells)| self.may_be_later_header(cells));
        let best = candidates.min_by_key(|(_, cells)| std::cmp::Reverse(self.score(cells)));
        best.map(|(position, _)| FirstHeader::At(position))
    }
}

struct BoundMapping {
    headings: MappedHeadings,
    binding: Binding,
}

impl BoundMapping {
    fn named<T>(&self, product: Result<Option<T>, String>) -> Result<T, Errors> {
        let mapping = &self.headings.mapping;
        let cause = match product {
            Ok(Some(product)) => return Ok(product),
            Ok(None) => format!(
                "{} names no product; if such a row is no trade, add a `skip` to {}",
                mapping
                    .product
                    .as_ref()
                    .map(|source| source.label())
                    .unwrap_or_default(),
                mapping.name
            ),
            Err(cause) => cause,
        };
        Err(Fault::new(FaultKind::Invalid, "/Header", cause).into())
    }
}

impl Feeds for BoundMapping {
    fn binding(&self) -> &Binding {
        &self.binding
    }

    fn plan_key(&self, trade: &Trade<'_>, warnings: &mut Vec<String>) -> Result<String, Errors> {
        let (name, _) = self.named(self.headings.mapping.product_name(trade, warnings))?;
        Ok(name)
    }

    fn subject(&self, trade: &Trade<'_>, _: &mut Vec<String>) -> Result<Subject, Errors> {
        let product = self
            .headings
            .mapping
            .product_of(trade, self.headings.vocabulary.catalogue);
        Ok(Subject::request(self.named(product)?, Vec::new()))
    }

    fn plan(&self, subject: Subject, _: &mut Vec<String>) -> Plan {
        let layout = subject.template.map(Layout::of).unwrap_or_default();
        let product = self
            .headings
            .vocabulary
            .catalogue
            .product(&subject.header.join("."));
        let entries = product.map(|product| self.headings.mapping.entries_for(product, &layout));
        let feed = |(positions, source): (Vec<usize>, &Arc<ValueSource>)| Feed {
            source: source.clone(),
            columns: self.binding.columns_of(source),
            target: Target::Places(positions),
        };
        let feeds = entries.into_iter().flatten().map(feed).collect();
        Plan::new(
            subject,
            layout,
            vec![Meaning::Own; self.binding.header.width()],
            feeds,
        )
    }

    fn explain_product(&self, trade: &Trade<'_>, plan: &Plan) -> Vec<String> {
        let source = self
            .headings
            .mapping
            .product
            .iter()
            .flat_map(|source| trade.choose(source));
        let cells = source
            .map(|source| trade.quote_source(source))
            .filter(|cells| !cells.is_empty());
        cells
            .map(|cells| format!("{cells} names the product {}", plan.name()))
            .collect()
    }

    fn advice_on_default(
        &self,
        plan: &Plan,
        key: &str,
        default: &str,
        _: &[String],
    ) -> Option<String> {
        Some(format!(
            "if that is meant, add `{key} = {{ value = {default} }}` under [attributes.\"{}\"]",
            plan.name()
        ))
    }

    fn advice_on_missing(&self, plan: &Plan, key: &str) -> Option<String> {
        Some(format!(
            "add `{} = {{ column = \"…\" }}` under [attributes.\"{}\"]",
            toml_key(key),
            plan.name()
        ))
    }
}
