//! A large workbook, beside a plain walk of its cells with calamine.

use upi_tests::files::write;

use crate::measure::{best_of, cost};
use crate::{Bench, compare, sheets, workload};

const DEPENDENCIES: &str = "calamine = \"0.40\"\ncsv = \"1.4\"\nrust_xlsxwriter = \"0.106\"\n";

/// A crate of its own, so that the peer gets Cargo's usual release profile.
const PEER: &str = r#"
use calamine::Xlsx;
use rust_xlsxwriter::{Format, Workbook};

/// The swaps, and after them the texts, amounts and dates that a firm's export has.
fn write() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    let date = Format::new().set_num_format("yyyy-mm-dd");
    let mut swaps = csv::ReaderBuilder::new().has_headers(false).from_path("swaps.csv").unwrap();
    for (row, swap) in (0..).zip(swaps.records()) {
        let swap = swap.unwrap();
        for column in 0..50 {
            let seed = row * 7919 + u32::from(column);
            match swap.get(column.into()).map(|text| (text, text.parse::<f64>())) {
                Some((_, Ok(number))) => sheet.write(row, column, number),
                Some((text, _)) => sheet.write(row, column, text),
                None if row == 0 => sheet.write(row, column, format!("Own {column}")),
                None if column % 8 == 0 => sheet.write_with_format(row, column, 46_000 + seed % 3650, &date),
                None if column % 4 == 1 => sheet.write(row, column, f64::from(seed % 1_000_000) / 100.0),
                None => sheet.write(row, column, format!("Book {}", seed % 500)),
            }
            .unwrap();
        }
    }
    workbook.save("swaps.xlsx").unwrap();
}

fn walk() {
    let mut workbook: Xlsx<_> = calamine::open_workbook("swaps.xlsx").unwrap();
    let mut cells = workbook.worksheet_cells_reader("Sheet1").unwrap();
    while let Some(cell) = cells.next_cell().unwrap() {
        std::hint::black_box(cell);
    }
}

fn main() {
    if std::env::args().len() > 1 { write() } else { walk() }
}
"#;

pub fn workbook(bench: &Bench) {
    let swaps = sheets::sheet_of(&workload::swaps(bench));
    write(&bench.path("swaps.csv"), swaps);
    let peer = bench.new_crate("walker", DEPENDENCIES);
    cost(&mut peer.write("src/main.rs", PEER).cargo("build --release"));
    cost(bench.program("target/release/walker").arg("write"));
    let [ours, walk] = best_of(
        5,
        [
            &mut || cost(&mut bench.upi("derive swaps.xlsx")),
            &mut || cost(&mut bench.program("target/release/walker")),
        ],
    );
    compare(
        "`derive` on a workbook of 200,000 rows by 50 columns, beside calamine's walk",
        ours,
        walk,
    );
}
