//! `check` on real reports, repeated to the size of a day's file.

use std::time::Instant;

use upi_tests::files::{shared, shared_text, write};

use crate::measure::{Cost, best_of, cost_of_rejects};
use crate::{Bench, compare, row};

const DTCC_COPIES: usize = 100;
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
    firds(bench);
}
