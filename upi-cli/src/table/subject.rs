//! Which product a row is of, and whether it is a request or a record.

use upi_core::CATALOGUE;

use super::number::{Decimals, Mark};
use super::plan::Subject;
use super::{Cells, Rows, Table};
use crate::product_name;

impl Table {
    pub(super) fn is_record(&self, cells: &Cells) -> bool {
        let is_filled = |column: &usize| !cells.get(*column).is_empty();
        self.reading.rows == Rows::Records
            || self.code_columns.iter().any(is_filled)
            || (self.reading.rows == Rows::DocumentsOrResults
                && self.is_output
                && self.version_column.iter().any(is_filled))
    }

    /// The header that these columns give, with `--product` for the rest.
    fn header_by(&self, cells: &Cells, columns: &[usize]) -> [String; 4] {
        let mut given = self.reading.product.unwrap_or_default().split('.');
        self.header_columns.map(|column| {
            let cell = column
                .filter(|column| columns.contains(column))
                .map(|column| cells.get(column));
            let fallback = given.next().unwrap_or_default();
            cell.filter(|cell| !cell.is_empty())
                .unwrap_or(fallback)
                .to_owned()
        })
    }

    /// Beside `--product`, a bare `Level` or `Product` is the user's own, unless the row names a whole product.
    fn naming_columns(&self, cells: &Cells) -> Vec<usize> {
        let all: Vec<_> = self.header_columns.into_iter().flatten().collect();
        let sure: Vec<_> = all
            .iter()
            .copied()
            .filter(|column| self.headings[*column].is_surely_header())
            .collect();
        let filled = all
            .iter()
            .filter(|column| !cells.get(**column).is_empty())
            .count();
        let is_meant =
            filled == 4 || self.header_columns[2].is_some_and(|use_case| sure.contains(&use_case));
        let names_product =
            is_meant && product_name::by_header(&self.header_by(cells, &all)).is_some();
        if self.reading.product.is_none() || names_product {
            all
        } else {
            sure
        }
    }

    pub(super) fn subject(&self, cells: &Cells) -> Subject {
        let (header_columns, is_record) = (self.naming_columns(cells), self.is_record(cells));
        let mut header = self.header_by(cells, &header_columns);
        let name = product_name::by_header(&header);
        header
            .iter_mut()
            .zip(name.iter().flat_map(|name| name.split('.')))
            .for_each(|(cell, part)| *cell = part.into());
        let product = name.and_then(|name| CATALOGUE.product(name));
        let newest = product.and_then(|product| product.record_shape(product.versions().last()?));
        if !is_record {
            let template = product.map(|product| product.request_shape());
            return Subject {
                header,
                header_columns,
                template,
                record: newest,
                is_record,
            };
        }
        let stated = self.version_column.map_or("", |column| cells.get(column));
        let version = Decimals::Likely(Mark::Point)
            .read(stated)
            .ok()
            .flatten()
            .unwrap_or_else(|| stated.to_uppercase());
        let template = product
            .and_then(|product| product.record_shape(&version))
            .or(newest);
        Subject {
            header,
            header_columns,
            template,
            record: None,
            is_record,
        }
    }

    /// The product that the row's own columns would have named in place of `--product`.
    pub(super) fn overruled_product(
        &self,
        cells: &Cells,
        subject: &Subject,
    ) -> Option<&'static str> {
        let header = self.header_by(
            cells,
            &Vec::from_iter(self.header_columns.into_iter().flatten()),
        );
        product_name::by_header(&header).filter(|name| *name != subject.header.join("."))
    }
}
