//! `check` on real reports, repeated to the size of a day's file.

use std::time::Instant;

use upi_tests::files::{shared, shared_text, write};

use crate::measure::{Cost, best_of, cost, cost_of_rejects};
use crate::{Bench, compare, row};

const DTCC_COPIES: usize = 100;
const NAMES: usize = 20_000;
const FIRDS_BYTES: usize = 150_000_000;

fn plain_read(bench: &Bench) -> Cost {
    let start = Instant::now();
    let mut reader = csv::Reader::from_path(bench.path("dtcc.csv")).unwrap();
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).unwrap() {}
    Cost {
        seconds: start.elapsed().as_secs_f64(),
        megabytes: 0,
    }
}

fn dtcc(bench: &Bench) {
    let packed = std::fs::File::open(shared("reports/dtcc-large.csv.gz")).unwrap();
    let sample = std::io::read_to_string(flate2::read::GzDecoder::new(packed)).unwrap();
    let (header, rows) = sample.split_once('\n').unwrap();
    write(
        &bench.path("dtcc.csv"),
        format!("{header}\n{}", rows.repeat(DTCC_COPIES)),
    );
    let mut check = || cost_of_rejects(&mut bench.upi("check dtcc.csv --map dtcc"));
    let [ours, peer] = best_of(5, [&mut check, &mut || plain_read(bench)]);
    compare(
        "`check` on DTCC rows, beside the `csv` crate's plain read",
        ours,
        peer,
    );
    bench.remove("dtcc.csv");
}

/// Each row has the name of an ISIN, which holds its expiry date.
fn names(bench: &Bench) {
    const MAPPING: &str = "[report]\nshort_name = { column = \"Name\" }\n[attributes.\"*\"]\nExpiryDate = { column = \"Expiry\" }\n";
    let starts = [
        "NA/Fwd NDF BRL USD",
        "NA/O Van Call EUR USD",
        "NA/Swap Fxd Flt EUR",
        "NA/CDS Corp SN Sr EUR",
    ];
    let row = |number: usize| {
        let (start, day) = (starts[number % starts.len()], number / starts.len());
        let (year, month, day) = (2027 + day / 336, 1 + day / 28 % 12, 1 + day % 28);
        format!("{start} {year}{month:02}{day:02},{year}-{month:02}-{day:02}\n")
    };
    write(&bench.path("names.toml"), MAPPING);
    write(
        &bench.path("distinct.csv"),
        format!("Name,Expiry\n{}", String::from_iter((0..NAMES).map(row))),
    );
    write(
        &bench.path("repeated.csv"),
        format!("Name,Expiry\n{}", row(0).repeat(NAMES)),
    );
    let check =
        |file: &str| cost(&mut bench.upi(&format!("check {file} --map names.toml --strict")));
    let [distinct, repeated] = best_of(
        5,
        [&mut || check("distinct.csv"), &mut || check("repeated.csv")],
    );
    compare(
        &format!("`check` on {NAMES} distinct names, beside one name repeated"),
        distinct,
        repeated,
    );
}

fn firds(bench: &Bench) {
    let sample = shared_text("reports/firds-auth036-sample.xml");
    let start = sample.find("<FinInstrm>").unwrap();
    let end = sample.rfind("</FinInstrm>").unwrap() + "</FinInstrm>".len();
    let instruments = sample[start..end].repeat(FIRDS_BYTES / (end - start));
    write(
        &bench.path("firds.xml"),
        [&sample[..start], &instruments, &sample[end..]].concat(),
    );
    let cost = cost_of_rejects(&mut bench.upi("check firds.xml --map firds"));
    row("`check` on a FIRDS file of 150 MB", cost, "", None);
    bench.remove("firds.xml");
}

pub fn check(bench: &Bench) {
    dtcc(bench);
    names(bench);
    firds(bench);
}
