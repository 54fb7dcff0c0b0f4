//! From the first header on, every row ends as its own result or as a reject.

use fastrand::Rng;
use rust_xlsxwriter::{Format, Workbook};
use upi_tests::command::Desk;
use upi_tests::files::json_lines;

const HEADINGS: [&str; 8] = [
    "Trade",
    "NotionalCurrency",
    "OtherNotionalCurrency",
    "SettlementCurrency",
    "ExpiryDate",
    "PriceMultiplier",
    "Desk",
    "Level",
];
const MULTIPLIER: &str = "PriceMultiplier";

struct Trade {
    line: usize,
    /// `None` for one that must be rejected.
    values: Option<(String, &'static str, u32)>,
}

#[derive(Default)]
struct Sheet {
    rows: Vec<Vec<String>>,
    trades: Vec<Trade>,
    /// The row and the column of each cell that is merged with the one above it.
    merged: Vec<(usize, usize)>,
}

impl Sheet {
    fn add_table(&mut self, random: &mut Rng) {
        let mut headings = HEADINGS[..random.usize(5..=8)].to_vec();
        random.shuffle(&mut headings);
        let spelt = |heading: &&str| {
            if *heading != "Trade" && random.bool() {
                heading.to_uppercase()
            } else {
                heading.to_string()
            }
        };
        self.rows.push(headings.iter().map(spelt).collect());
        let (multiplier_column, mut above) = (
            headings.iter().position(|heading| *heading == MULTIPLIER),
            None,
        );
        for _ in 0..random.usize(..6) {
            if random.u8(..5) == 0 {
                self.rows.push(vec![String::new(); random.usize(..4)]);
                above = None;
            }
            let (line, is_good) = (self.rows.len() + 1, random.u8(..4) > 0);
            let (settlement, shared) = (
                ["USD", "EUR", "CHF"][random.usize(..3)],
                above.filter(|_| random.bool()),
            );
            let multiplier = multiplier_column.map_or(1, |_| shared.unwrap_or(random.u32(2..500)));
            self.merged.extend(
                shared
                    .and(multiplier_column)
                    .map(|column| (line - 1, column)),
            );
            above = shared.is_none().then_some(multiplier);
            let cells: [&str; 8] = [
                &format!("T{line}"),
                if is_good { "CAD" } else { "ZZZ" },
                "INR",
                settlement,
                "2027-11-22",
                &multiplier.to_string(),
                "a, \"b\"",
                "TCTN",
            ];
            let cell = |heading: &&str| {
                cells[HEADINGS.iter().position(|known| known == heading).unwrap()].to_owned()
            };
            self.rows.push(headings.iter().map(cell).collect());
            self.trades.push(Trade {
                line,
                values: is_good.then(|| (format!("T{line}"), settlement, multiplier)),
            });
        }
        if random.u8(..4) == 0 {
            self.rows.push(vec!["Total".into()]);
            self.trades.push(Trade {
                line: self.rows.len(),
                values: None,
            });
        }
    }

    fn csv(&self, delimiter: u8) -> Vec<u8> {
        let mut out = csv::WriterBuilder::new()
            .flexible(true)
            .delimiter(delimiter)
            .from_writer(Vec::new());
        self.rows
            .iter()
            .for_each(|row| out.write_record(row).unwrap());
        out.into_inner().unwrap()
    }

    fn xlsx(&self) -> Vec<u8> {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        for &(row, column) in &self.merged {
            sheet
                .merge_range(
                    row as u32 - 1,
                    column as u16,
                    row as u32,
                    column as u16,
                    "",
                    &Format::new(),
                )
                .unwrap();
        }
        for (row, cells) in self.rows.iter().enumerate() {
            for (column, cell) in cells
                .iter()
                .enumerate()
                .filter(|(column, _)| !self.merged.contains(&(row, *column)))
            {
                sheet.write(row as u32, column as u16, cell).unwrap();
            }
        }
        workbook.save_to_buffer().unwrap()
    }
}

#[test]
fn no_row_is_lost_or_read_by_another_tables_header() {
    let desk = Desk::default();
    for seed in 0..60 {
        let (mut random, mut sheet) = (Rng::with_seed(seed), Sheet::default());
        let titles = random.usize(..3);
        sheet.rows.resize(titles, vec!["Trades of the day".into()]);
        (0..random.usize(1..4)).for_each(|_| sheet.add_table(&mut random));
        let file = if random.bool() {
            sheet.xlsx()
        } else {
            sheet.csv(b",;\t|"[random.usize(..4)])
        };
        let output = desk.pipe(
            "derive --product Forward.NDF.ISIN --rejects rejects.jsonl",
            file,
        );
        let read = output.documents().into_iter().map(|product| {
            let attributes = &product["Attributes"];
            format!(
                "{} {} {}",
                product["Columns"]["Trade"],
                attributes["SettlementCurrency"],
                attributes[MULTIPLIER]
            )
        });
        let meant = sheet
            .trades
            .iter()
            .filter_map(|trade| trade.values.as_ref());
        let meant =
            meant.map(|(id, settlement, multiplier)| format!("{id:?} {settlement:?} {multiplier}"));
        assert_eq!(
            Vec::from_iter(read),
            Vec::from_iter(meant),
            "seed {seed}: {}",
            output.err
        );
        let rejected = json_lines(&desk.read("rejects.jsonl"))
            .into_iter()
            .map(|reject| reject["line"].as_u64().unwrap() as usize);
        let bad = sheet
            .trades
            .iter()
            .filter(|trade| trade.values.is_none())
            .map(|trade| trade.line);
        assert_eq!(Vec::from_iter(rejected), Vec::from_iter(bad), "seed {seed}");
        assert_eq!(
            output.err.contains("above the header"),
            titles > 0,
            "seed {seed}"
        );
    }
}
