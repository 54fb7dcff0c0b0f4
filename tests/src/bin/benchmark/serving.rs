//! The server under load, on loopback.

use std::time::{Duration, Instant};

use upi_tests::server::Server;

use crate::measure::{cost, peak_kilobytes};
use crate::{Bench, builds, row, workload};

const CONNECTIONS: usize = 32;
const ROUND: Duration = Duration::from_secs(4);

/// The time of each answer, sorted. Any that is not 200 ends the benchmark.
fn load(server: &Server, requests: &[Vec<u8>]) -> Vec<Duration> {
    let start = Instant::now();
    let connection = |number: usize| {
        let (mut client, turns) = (
            server.client(),
            requests
                .iter()
                .cycle()
                .skip(number * requests.len() / CONNECTIONS),
        );
        let time = |request: &Vec<u8>| {
            let sent = Instant::now();
            assert_eq!(client.send(request).status, 200);
            sent.elapsed()
        };
        Vec::from_iter(turns.take_while(|_| start.elapsed() < ROUND).map(time))
    };
    let mut times: Vec<_> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..CONNECTIONS)
            .map(|number| scope.spawn(move || connection(number)))
            .collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap())
            .collect()
    });
    times.sort_unstable();
    times
}

fn in_words(times: &[Duration]) -> String {
    format!(
        "{} a second, 99% within {:.1?}",
        times.len() as u64 / ROUND.as_secs(),
        times[times.len() * 99 / 100]
    )
}

pub fn serve(bench: &Bench) {
    builds::with_server(bench);
    let swaps = workload::swaps(bench);
    bench.remove("served.db");
    cost(&mut bench.upi("library import served.db records.jsonl"));
    let server = Server::start(bench.upi("serve --library served.db"));
    let post = |request: &str| {
        server.request(
            "POST /api/records",
            format!("{{\"record\":{request}}}").as_bytes(),
        )
    };
    let (posts, fixed) = (
        Vec::from_iter(swaps.lines().map(post)),
        [server.request("GET /api/health", b"")],
    );
    let (mut best, mut memory) = ([Vec::new(), Vec::new()], Vec::new());
    for _ in 0..3 {
        for (best, times) in best
            .iter_mut()
            .zip([load(&server, &posts), load(&server, &fixed)])
        {
            if times.len() > best.len() {
                *best = times;
            }
        }
        memory.push(format!(
            "{} MB",
            peak_kilobytes(&server.child.id().to_string()) / 1024
        ));
    }
    let [deriving, fixed] = best;
    let measure = "`serve`: derivations with a library over 32 connections, beside a fixed reply";
    row(
        measure,
        in_words(&deriving),
        in_words(&fixed),
        Some(deriving.len() as f64 / fixed.len() as f64),
    );
    row(
        "Its memory after each of three rounds",
        memory.join(", "),
        "",
        None,
    );
}
