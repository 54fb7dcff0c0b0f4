//! Times two readers of the same documents. The benchmark's scratch crate calls it.

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

const ROUNDS: usize = 30;

/// Prints a row of the benchmark's table, for the file in `folder` on which we do worst.
pub fn race<A, B>(what: &str, folder: &str, ours: impl Fn(&str) -> A, peers: impl Fn(&str) -> B) {
    let times = crate::files::files_under(Path::new(folder))
        .into_iter()
        .map(|file| nanoseconds(&file, &ours, &peers));
    let [ours, peers] = times
        .min_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])))
        .unwrap();
    println!(
        "| Reading {what} | {ours:.0} ns | {peers:.0} ns | {:.2} |",
        peers / ours
    );
}

/// What each reader takes for one line, at its best round. The two take turns, so that a busy moment costs both alike.
fn nanoseconds<A, B>(file: &Path, ours: impl Fn(&str) -> A, peers: impl Fn(&str) -> B) -> [f64; 2] {
    let text = std::fs::read_to_string(file).unwrap();
    let lines: Vec<_> = text.lines().collect();
    let time = |read: &dyn Fn(&str)| {
        let start = Instant::now();
        lines.iter().for_each(|line| read(black_box(line)));
        start.elapsed()
    };
    let mut best = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        let round = [
            time(&|line| _ = black_box(ours(line))),
            time(&|line| _ = black_box(peers(line))),
        ];
        best = [best[0].min(round[0]), best[1].min(round[1])];
    }
    best.map(|time| time.as_nanos() as f64 / lines.len() as f64)
}
