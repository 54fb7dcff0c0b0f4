//! The command on large files.

use std::fs;
use std::io::{self, BufRead, BufWriter, Write};
use std::process::{Command, ExitCode};

use serde_json::Value;
use upi_tests::files::write;

use crate::measure::{best_of, cost, cost_with_input};
use crate::workload::{self, DISTINCT, MILLION, RATES};
use crate::{Bench, compare, row};

/// The argument that makes this program the peer of `upi derive`.
pub const BASELINE: &str = "--parse-and-print";
pub fn parse_and_print() -> ExitCode {
    let (mut input, mut out, mut line) = (
        io::stdin().lock(),
        BufWriter::with_capacity(1 << 17, io::stdout().lock()),
        String::new(),
    );
    while input.read_line(&mut line).unwrap() > 0 {
        serde_json::to_writer(&mut out, &serde_json::from_str::<Value>(&line).unwrap()).unwrap();
        out.write_all(b"\n").unwrap();
        line.clear();
    }
    ExitCode::SUCCESS
}

pub fn derive(bench: &Bench) {
    let requests = workload::requests(bench, &RATES, DISTINCT);

    let mut baseline = Command::new("sh");
    baseline
        .args(["-c", &format!("exec \"$0\" {BASELINE} < million.jsonl")])
        .arg(std::env::current_exe().unwrap())
        .current_dir(&bench.scratch);
    let on =
        |threads: u8| cost(&mut bench.upi(&format!("derive million.jsonl --threads {threads}")));
    for (layout, text) in workload::layouts(&requests) {
        write(
            &bench.path("million.jsonl"),
            text.repeat(MILLION / DISTINCT),
        );
        let [one, two, peer] = best_of(
            4,
            [&mut || on(1), &mut || on(2), &mut || cost(&mut baseline)],
        );
        compare(
            &format!("`derive`, one thread, a million {layout} requests, beside a reprint"),
            one,
            peer,
        );
        compare("The same on two threads, beside one", two, one);
    }
    let piped = |lines: usize| {
        cost_with_input(&mut bench.upi("derive --threads 2"), |mut input| {
            (0..lines / DISTINCT).for_each(|_| input.write_all(requests.as_bytes()).unwrap())
        })
    };
    row(
        "Memory at one and at ten million lines",
        format!(
            "{} MB and {} MB",
            piped(MILLION).megabytes,
            piped(10 * MILLION).megabytes
        ),
        "",
        None,
    );
    fs::remove_file(bench.path("million.jsonl")).unwrap();
}
