//! The built-in headings as one mapping among others.

use anyhow::Result;
use upi_core::Errors;

use super::header::KnownHeader;
use super::heading::{Likeness, is_name};
use super::options::{BuiltIn, Rows};
use crate::columns::feeds::{Feeds, Plans};
use crate::columns::plan::{Plan, Subject};
use crate::columns::purpose::Columns;
use crate::columns::trade::{Binding, Trade};
use crate::read::{Cells, SURE_HEADER};
use crate::sheet::headings::{Headings, no_row_that};
use crate::sheet::outline::Outline;

impl Headings<Columns> for BuiltIn {
    fn score(&self, cells: &Cells) -> usize {
        Likeness::of(cells, self).score(self)
    }

    fn may_be_later_header(&self, cells: &Cells) -> bool {
        Likeness::of(cells, self).known >= SURE_HEADER
    }

    fn is_name(&self, cell: &str) -> bool {
        is_name(cell, self)
    }

    fn no_header(&self, likeliest: Option<&Cells>) -> String {
        const DRAFT: &str = "`upi map init FILE` drafts a mapping for your own headings";
        let lack = match (self.rows, self.product) {
            (Rows::Records, _) => {
                "has the columns of a record, such as Header_UseCase and Identifier_UPI".into()
            }
            (Rows::Documents, Some(product)) => format!(
                "names an attribute; {DRAFT}, and `upi example {product} --format csv` shows ours"
            ),
            (Rows::Documents, None) => format!(
                "names a product; {DRAFT}. With ours, give --product, or add the columns \
                 Header_AssetClass, Header_InstrumentType, Header_UseCase and Header_Level"
            ),
        };
        no_row_that(&lack, likeliest)
    }

    fn bind(&self, header: &Cells, _: &[Cells]) -> Result<(Outline, Columns)> {
        let known = KnownHeader::new(header, self)?;
        let mut outline = Outline::new(known.probes());
        outline.notices = known.absent_columns(self);
        outline.overruled_products = known.overruled_products();
        let plans = Plans::new(known, self.vocabulary);
        outline.reads = Some(plans.column_test());
        Ok((outline, Columns::Documents(plans)))
    }
}

impl Feeds for KnownHeader {
    fn binding(&self) -> &Binding {
        &self.binding
    }

    fn plan_key(&self, trade: &Trade<'_>, _: &mut Vec<String>) -> Result<String, Errors> {
        Ok(self.product_cells(&trade.rows[0], &self.flags))
    }

    fn subject(&self, trade: &Trade<'_>, warnings: &mut Vec<String>) -> Result<Subject, Errors> {
        Ok(self.subject_of(&trade.rows[0], &self.flags, warnings))
    }

    fn plan(&self, subject: Subject, warnings: &mut Vec<String>) -> Plan {
        self.plan_for(subject, warnings)
    }

    fn explain_product(&self, _: &Trade<'_>, plan: &Plan) -> Vec<String> {
        let columns = plan.subject.header_columns.iter();
        columns
            .map(|column| format!("column {:?} names the product", self.headings[*column].text))
            .collect()
    }

    fn advice_on_default(&self, _: &Plan, key: &str, _: &str, unread: &[String]) -> Option<String> {
        if unread.is_empty() {
            return None;
        }
        Some(format!(
            "if an unread column holds it ({}), give --column 'HEADING={key}'",
            unread.join(", ")
        ))
    }
}
