//! The command on large files.

use std::io::{self, BufRead, BufWriter, Write};
use std::process::{Command, ExitCode};

use serde_json::Value;
use upi_tests::files::write;

use crate::measure::{Cost, best_of, cost, cost_with_input};
use crate::workload::{self, MILLION, RATES};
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

struct Costs {
    one_thread: Cost,
    two_threads: Cost,
    /// Two unrelated runs on one thread each, which show how much the second core can give.
    two_runs: Cost,
    reprint: Cost,
}

impl Costs {
    fn gain(&self) -> f64 {
        self.reprint.seconds / self.one_thread.seconds
    }
}

/// Repeats the requests to a million.
fn costs(bench: &Bench, requests: &str) -> Costs {
    let million: String = requests
        .split_inclusive('\n')
        .cycle()
        .take(MILLION)
        .collect();
    write(&bench.path("million.jsonl"), million);
    let mut baseline = Command::new("sh");
    baseline
        .args(["-c", &format!("exec \"$0\" {BASELINE} < million.jsonl")])
        .arg(std::env::current_exe().unwrap())
        .current_dir(&bench.scratch);
    let on =
        |threads: u8| cost(&mut bench.upi(&format!("derive million.jsonl --threads {threads}")));
    let mut twice = || {
        std::thread::scope(|scope| {
            let other = scope.spawn(|| on(1));
            let mut own = on(1);
            own.seconds = own.seconds.max(other.join().unwrap().seconds);
            own
        })
    };
    let [one_thread, two_threads, two_runs, reprint] = best_of(
        8,
        [&mut || on(1), &mut || on(2), &mut twice, &mut || {
            cost(&mut baseline)
        }],
    );
    bench.remove("million.jsonl");
    Costs {
        one_thread,
        two_threads,
        two_runs,
        reprint,
    }
}

fn slowest_product(bench: &Bench, requests: &str) {
    let measured = RATES.map(|product| {
        let use_case = format!("{:?}", product.split('.').nth(2).unwrap());
        let own: String = requests
            .split_inclusive('\n')
            .filter(|line| line.contains(&use_case))
            .collect();
        (!own.is_empty()).then(|| (product, costs(bench, &own)))
    });
    let (product, slowest) = measured
        .into_iter()
        .flatten()
        .min_by(|(_, a), (_, b)| a.gain().total_cmp(&b.gain()))
        .unwrap();
    compare(
        &format!("The slowest product in the worst layout, `{product}`"),
        slowest.one_thread,
        slowest.reprint,
    );
}

pub fn derive(bench: &Bench) {
    let requests = workload::real_requests();
    let measured = workload::layouts(&requests).map(|(layout, text)| {
        let costs = costs(bench, &text);
        compare(
            &format!("`derive`, one thread, a million real requests, {layout}, beside a reprint"),
            costs.one_thread,
            costs.reprint,
        );
        compare(
            "The same on two threads, beside one",
            costs.two_threads,
            costs.one_thread,
        );
        row(
            "Two runs at once on one thread each, beside two in a row",
            format!("{:.2} s", costs.two_runs.seconds),
            format!("{:.2} s", 2.0 * costs.one_thread.seconds),
            Some(2.0 * costs.one_thread.seconds / costs.two_runs.seconds),
        );
        (costs.gain(), text)
    });
    let (_, worst_layout) = measured.iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    slowest_product(bench, worst_layout);

    let repeats = |lines: usize| lines.div_ceil(requests.lines().count());
    let piped = |lines: usize| {
        cost_with_input(&mut bench.upi("derive --threads 2"), |mut input| {
            (0..repeats(lines)).for_each(|_| input.write_all(requests.as_bytes()).unwrap())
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
}
