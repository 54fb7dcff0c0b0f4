//! The analyst's job: sheets and a library in, and a sheet out.

use std::fmt::Write;

use upi_tests::files::{json_lines, write};

use crate::measure::{best_of, cost, cost_of_rejects};
use crate::{Bench, builds, compare, row, workload};

const ROWS: usize = 200_000;

pub fn sheet_of(requests: &str) -> String {
    let requests = json_lines(requests);
    let keys = |section: &'static str| {
        requests[0][section]
            .as_object()
            .unwrap()
            .keys()
            .map(move |key| (section, key))
    };
    let columns: Vec<_> = keys("Header").chain(keys("Attributes")).collect();
    let mut sheet = columns
        .iter()
        .fold(String::from("TradeId"), |line, (_, key)| line + "," + key);
    for (number, request) in requests.iter().cycle().take(ROWS).enumerate() {
        write!(sheet, "\nT{number}").unwrap();
        for value in columns.iter().map(|(section, key)| &request[section][key]) {
            sheet.extend([
                ",",
                &value
                    .as_str()
                    .filter(|text| !text.contains(','))
                    .map_or(value.to_string(), str::to_owned),
            ]);
        }
    }
    sheet + "\n"
}

pub fn sheets(bench: &Bench) {
    builds::released(bench);
    write(&bench.path("swaps.csv"), sheet_of(&workload::swaps(bench)));
    ["ours.db", "released.db"]
        .iter()
        .for_each(|database| bench.remove(database));
    cost(&mut bench.upi("library import ours.db records.jsonl"));
    cost(&mut bench.released_upi("library import released.db records.jsonl"));
    let job = |database: &str| format!("derive swaps.csv --format csv --library {database}");
    let [ours, released] = best_of(
        3,
        [&mut || cost(&mut bench.upi(&job("ours.db"))), &mut || {
            cost(&mut bench.released_upi(&job("released.db")))
        }],
    );
    compare(
        "CSV to CSV with a library, 200,000 swaps, beside the release",
        ours,
        released,
    );
    mapped(bench);
    wide(bench);
    misspelt(bench);
    entities(bench);
}

fn mapped(bench: &Bench) {
    let currencies = ["INR", "KRW", "BRL", "TWD"].iter().cycle().take(ROWS);
    let (mut ours, mut theirs) = (
        String::from("Deal,UnderlierID,OtherUnderlierID,SettlementCurrency\n"),
        String::from("Deal,Bought,Sold,Paid in\n"),
    );
    for (number, currency) in currencies.enumerate() {
        let row = format!("T{number},USD,{currency},USD\n");
        ours += &row;
        theirs += &row;
    }
    write(&bench.path("ours.csv"), ours);
    write(&bench.path("theirs.csv"), theirs);
    write(
        &bench.path("theirs.toml"),
        r#"[product]
value = "Forward.NDF"
[attributes."*"]
UnderlierID = { column = "Bought" }
OtherUnderlierID = { column = "Sold" }
SettlementCurrency = { column = "Paid in" }
"#,
    );
    let [mapped, built_in] = best_of(
        3,
        [
            &mut || cost(&mut bench.upi("derive theirs.csv --map theirs.toml --format csv")),
            &mut || cost(&mut bench.upi("derive ours.csv --product Forward.NDF --format csv")),
        ],
    );
    compare(
        "200,000 rows through a mapping, beside our own headings",
        mapped,
        built_in,
    );
}

fn wide(bench: &Bench) {
    let [narrow, wide] = [200, 4000].map(|count| {
        let own: String = (0..count).map(|number| format!(",Own {number}")).collect();
        let rows = format!("EUR,USD,2027-11-22{}\n", ",x".repeat(count)).repeat(1000);
        write(
            &bench.path("wide.csv"),
            format!("NotionalCurrency,OtherNotionalCurrency,ExpiryDate{own}\n{rows}"),
        );
        cost(&mut bench.upi("derive wide.csv --product Foreign_Exchange.Forward.Forward.ISIN"))
    });
    compare(
        "1,000 rows of 4,000 columns, beside 200 columns",
        wide,
        narrow,
    );
}

fn misspelt(bench: &Bench) {
    let mut request =
        upi_tests::command::Output::of(&mut bench.upi("example Commodities.Swap.Swap"), b"")
            .documents()
            .remove(0);
    let lines = (0..2000).map(|number| {
        request["Attributes"]["UnderlierID"] = format!("OIL-BRENT-ICE {number}").into();
        format!("{request}\n")
    });
    write(&bench.path("misspelt.jsonl"), String::from_iter(lines));
    let job = "derive misspelt.jsonl --threads 1";
    compare(
        "Refusing 2,000 misspelt commodities, beside the release",
        cost_of_rejects(&mut bench.upi(job)),
        cost_of_rejects(&mut bench.released_upi(job)),
    );
}

fn entities(bench: &Bench) {
    let mut table = String::from("\"LEI\",\"Entity.LegalName\",\"Entity.LegalAddress.City\"\n");
    for number in 0..3 * workload::MILLION {
        let body = format!("549300{number:012}");
        let check = upi_standards::check::lei_check(body.as_bytes()).unwrap();
        writeln!(
            table,
            "\"{body}{check:02}\",\"Example Holdings Number {number}\",\"Oslo\""
        )
        .unwrap();
    }
    write(&bench.path("entities.csv"), table);
    row(
        "`--underliers` with three million entities",
        cost(&mut bench.upi("derive --underliers entities.csv")),
        "",
        None,
    );
    bench.remove("entities.csv");
}
