//! Which product a row is of, and whether it is a request or a record.

use super::header::KnownHeader;
use super::options::{BuiltIn, Rows};
use crate::columns::plan::Subject;
use crate::read::Cells;
use crate::sheet::number::{Decimals, Mark};
use crate::vocabulary::places::newest_record;
use crate::vocabulary::product_names;

impl KnownHeader {
    /// A result of `derive` counts as a record though it has no code, as it does in JSON.
    fn is_record(&self, cells: &Cells, flags: &BuiltIn) -> bool {
        let is_filled = |column: &usize| !cells.get(*column).is_empty();
        flags.rows == Rows::Records
            || self.code_columns.iter().any(is_filled)
            || (self.is_output && self.version_column.iter().any(is_filled))
    }

    /// All in the row that its plan depends on.
    pub fn product_cells(&self, cells: &Cells, flags: &BuiltIn) -> String {
        let mut key = String::with_capacity(80);
        for column in self.header_columns.iter().flatten() {
            key.extend([cells.get(*column), "\0"]);
        }
        if self.is_record(cells, flags) {
            key.extend([
                "record",
                self.version_column.map_or("", |column| cells.get(column)),
            ]);
        }
        key
    }

    /// The header that these columns give, with `--product` for the rest.
    fn header_by(&self, cells: &Cells, columns: &[usize], flags: &BuiltIn) -> [String; 4] {
        let mut given = flags.product.unwrap_or_default().split('.');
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
    fn naming_columns(&self, cells: &Cells, flags: &BuiltIn) -> Vec<usize> {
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
        let names_product = is_meant
            && product_names::by_header(
                flags.vocabulary.catalogue,
                &self.header_by(cells, &all, flags),
            )
            .is_some();
        if flags.product.is_none() || names_product {
            all
        } else {
            sure
        }
    }

    /// `warnings` gets the product that the row's own columns would have named in place of `--product`.
    pub fn subject_of(
        &self,
        cells: &Cells,
        flags: &BuiltIn,
        warnings: &mut Vec<String>,
    ) -> Subject {
        let header_columns = self.naming_columns(cells, flags);
        let mut header = self.header_by(cells, &header_columns, flags);
        let name = product_names::by_header(flags.vocabulary.catalogue, &header);
        for (cell, part) in header
            .iter_mut()
            .zip(name.iter().flat_map(|name| name.split('.')))
        {
            *cell = part.into();
        }
        let all_columns = self
            .header_columns
            .into_iter()
            .flatten()
            .collect::<Vec<_>>();
        let by_all = product_names::by_header(
            flags.vocabulary.catalogue,
            &self.header_by(cells, &all_columns, flags),
        );
        warnings.extend(by_all.filter(|other| Some(*other) != name).map(|other| {
            format!("--product is followed, though with the table's own columns it would be {other}; --column reads them")
        }));
        let product = name.and_then(|name| flags.vocabulary.catalogue.product(name));
        let is_record = self.is_record(cells, flags);
        let template = match product {
            Some(product) if !is_record => return Subject::request(product, header_columns),
            Some(product) => product
                .record_shape(&self.version(cells))
                .or(newest_record(product)),
            None => None,
        };
        Subject {
            header,
            header_columns,
            template,
            record: None,
            is_record,
        }
    }

    fn version(&self, cells: &Cells) -> String {
        let stated = self.version_column.map_or("", |column| cells.get(column));
        let as_number = Decimals::Likely(Mark::Point).read(stated).ok().flatten();
        as_number.unwrap_or_else(|| stated.to_uppercase())
    }
}
