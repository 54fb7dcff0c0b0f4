//! The time and the memory that a process takes.

use std::fs;
use std::io::Read;
use std::process::{ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The peak of the largest process, the command's children included.
    pub megabytes: u64,
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{:.*} s, {} MB",
            [0.1, 10.0, 10.0]
                .iter()
                .filter(|limit| self.seconds < **limit)
                .count(),
            self.seconds,
            self.megabytes
        )
    }
}

pub fn peak_kilobytes(process: &str) -> u64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let own = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    });
    let threads = fs::read_dir(format!("/proc/{process}/task"))
        .into_iter()
        .flatten()
        .flatten();
    let children: String = threads
        .filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok())
        .collect();
    children
        .split_whitespace()
        .map(peak_kilobytes)
        .chain(own)
        .max()
        .unwrap_or(0)
}

/// Runs a command that must succeed, and drops its output.
pub fn cost(command: &mut Command) -> Cost {
    cost_with_input(command, drop)
}

/// For a command that must reject some of its input.
pub fn cost_of_rejects(command: &mut Command) -> Cost {
    run(command, drop, 1)
}

pub fn cost_with_input(command: &mut Command, feed: impl FnOnce(ChildStdin) + Send) -> Cost {
    run(command, feed, 0)
}

fn run(command: &mut Command, feed: impl FnOnce(ChildStdin) + Send, exit_status: i32) -> Cost {
    let (start, is_done) = (Instant::now(), AtomicBool::new(false));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (process, input, mut messages) = (
        child.id().to_string(),
        child.stdin.take().unwrap(),
        String::new(),
    );
    let (status, cost) = std::thread::scope(|scope| {
        scope.spawn(|| feed(input));
        let watcher = scope.spawn(|| {
            let mut peak = 0;
            while !is_done.load(Ordering::Relaxed) {
                peak = peak.max(peak_kilobytes(&process));
                std::thread::sleep(Duration::from_millis(50));
            }
            peak
        });
        _ = child.stderr.take().unwrap().read_to_string(&mut messages);
        let (status, seconds) = (child.wait(), start.elapsed().as_secs_f64());
        is_done.store(true, Ordering::Relaxed);
        (
            status,
            Cost {
                seconds,
                megabytes: watcher.join().unwrap() / 1024,
            },
        )
    });
    assert_eq!(
        status.unwrap().code(),
        Some(exit_status),
        "{command:?} failed:\n{messages}"
    );
    cost
}

/// The quickest of a few runs of each command, which take turns.
pub fn best_of<const COUNT: usize>(
    runs: usize,
    mut commands: [&mut dyn FnMut() -> Cost; COUNT],
) -> [Cost; COUNT] {
    let rounds: Vec<_> = (0..runs)
        .map(|_| commands.each_mut().map(|run| run()))
        .collect();
    std::array::from_fn(|position| {
        rounds
            .iter()
            .map(|round| round[position])
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .unwrap()
    })
}
