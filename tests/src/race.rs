//! Times two readers of the same documents. The benchmark's scratch crate calls it.

use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 30;

/// Prints the nanoseconds that each reader takes for one line of `file`, at its best round.
/// The two take turns, so that a busy moment costs both alike.
pub fn race<A, B>(file: &str, ours: impl Fn(&str) -> A, peers: impl Fn(&str) -> B) {
    let text = std::fs::read_to_string(file).unwrap();
    let lines: Vec<_> = text.lines().collect();
    let time = |read: &dyn Fn(&str)| {
        let start = Instant::now();
        lines.iter().for_each(|line| read(black_box(line)));
        start.elapsed()
    };
    let mut best = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        let round = [time(&|line| _ = black_box(ours(line))), time(&|line| _ = black_box(peers(line)))];
        best = [best[0].min(round[0]), best[1].min(round[1])];
    }
    println!("{} {}", best[0].as_nanos() / lines.len() as u128, best[1].as_nanos() / lines.len() as u128);
}
