//! Spreads independent work over the machine's cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Scope, ScopedJoinHandle};

use crate::order;

/// Parsing and printing code recurse deeply, more so in a build script's unoptimised code.
const STACK_SIZE: usize = 64 << 20;
const THREAD_LIMIT: usize = 8;

/// The results come in the order of the items.
pub(crate) fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let drain = || {
        let positions = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        positions
            .map_while(|position| Some((position, work(items.get(position)?))))
            .collect::<Vec<_>>()
    };
    let count = thread::available_parallelism()
        .map_or(1, usize::from)
        .min(THREAD_LIMIT);
    let mut results: Vec<_> = thread::scope(|scope| {
        let workers: Vec<_> = (0..count).filter_map(|_| spawn(scope, drain)).collect();
        workers.into_iter().flat_map(result_of).collect()
    });
    // Anything is left only if no thread could start.
    results.extend(drain());
    order::sort_by(&mut results, |(first, _), (second, _)| first.cmp(second));
    results.into_iter().map(|(_, result)| result).collect()
}

/// Does both at once, or by turns if no thread can start.
pub(crate) fn join<A, B: Send>(first: impl FnOnce() -> A, second: impl Fn() -> B + Sync) -> (A, B) {
    thread::scope(|scope| {
        let worker = spawn(scope, &second);
        (first(), worker.map_or_else(&second, result_of))
    })
}

fn spawn<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> R + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, R>> {
    let builder = thread::Builder::new().stack_size(STACK_SIZE);
    builder.spawn_scoped(scope, work).ok()
}

fn result_of<R>(worker: ScopedJoinHandle<'_, R>) -> R {
    worker
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
