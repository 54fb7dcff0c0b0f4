//! Generating, checking and reading, beside cargo-typify.

use std::fs;
use std::process::Command;

use upi_tests::files::files_under;
use upi_tests::scratch::{Crate, dependency};

use crate::measure::{Cost, best_of, cost};
use crate::{Bench, peer, row, workload};

/// With its dependencies built.
fn check(scratch: &Crate, library: &str) -> Cost {
    cost(&mut scratch.write("src/lib.rs", "").cargo("check"));
    cost(&mut scratch.write("src/lib.rs", library).cargo("check"))
}

fn generate(bench: &Bench, into: &Crate, only: &str) -> Cost {
    _ = fs::remove_dir_all(into.folder.join("src/generated"));
    cost(
        bench
            .upi(&format!("generate --allow-drift --only {only}"))
            .arg("--templates")
            .arg(&bench.templates)
            .arg("--out")
            .arg(into.folder.join("src/generated")),
    )
}

/// Runs the build script of `upi-core`, as the latest release build left it.
fn generate_in_build_script(bench: &Bench, only: &str) -> Cost {
    let folders = fs::read_dir(bench.path("catalogue/release/build")).unwrap();
    let script = folders
        .map(|folder| folder.unwrap())
        .filter(|folder| {
            folder
                .file_name()
                .to_string_lossy()
                .starts_with("upi-core-")
        })
        .map(|folder| folder.path().join("build-script-build"))
        .filter(|script| script.exists())
        .max_by_key(|script| script.metadata().unwrap().modified().unwrap());
    bench.remove("out");
    cost(
        Command::new(script.unwrap())
            .env("OUT_DIR", bench.path("out"))
            .env("UPI_TEMPLATES", &bench.templates)
            .env("UPI_ONLY", only),
    )
}

pub fn compile(bench: &Bench) {
    let (ours, peers) = (
        bench.new_crate("ours", &dependency("upi-core", "upi-core")),
        bench.new_crate("peer", peer::DEPENDENCIES),
    );
    let templates = files_under(&bench.templates.join("UPI"));
    let (modules, peer_seconds) = peer::generate(bench, &templates, &peers.folder.join("src"));
    let [in_build_script, formatted] = best_of(
        5,
        [
            &mut || generate_in_build_script(bench, "*.UPI"),
            &mut || generate(bench, &ours, "*.UPI"),
        ],
    );
    for (way, generating) in [
        ("in a build script", in_build_script),
        ("with `upi generate`", formatted),
    ] {
        row(
            &format!("Generating the {} UPI templates {way}", templates.len()),
            generating,
            format!("{peer_seconds:.0} s for {}", modules.lines().count()),
            Some(peer_seconds / generating.seconds),
        );
    }

    let [upi] = best_of(3, [&mut || check(&ours, "pub mod generated;")]);
    let peer = check(&peers, &format!("#![allow(warnings)]\n{modules}"));
    row(
        "`cargo check` of that code",
        upi,
        peer,
        Some(peer.seconds / upi.seconds),
    );
}

const READER: &str = r#"
mod generated;
use generated::upi::rates::swap::fixed_float::{Record, Request};
use generated::{AnyRecord, AnyRequest};
use serde_json::from_str;
use upi_tests::race::race;

fn main() {
    let (request, record) = (|text: &str| from_str::<t0::Root>(text).unwrap(), |text: &str| from_str::<t1::Root>(text).unwrap());
    race("a request by `from_json`", "requests", |text| Request::from_json(text).unwrap(), request);
    race("a request through `AnyRequest`", "requests", |text| AnyRequest::from_json(text).unwrap(), request);
    race("a request through serde", "requests", |text| from_str::<Request>(text).unwrap(), request);
    race("a record by `from_json`", "records", |text| Record::from_json(text).unwrap(), record);
    race("a record through `AnyRecord`", "records", |text| AnyRecord::from_json(text).unwrap(), record);
    race("a record through serde", "records", |text| from_str::<Record>(text).unwrap(), record);
}
"#;

const COUNTER: &str = r#"
mod generated;
use generated::upi::rates::swap::fixed_float::Request;

fn main() {
    let requests: Vec<_> = include_str!("../requests/compact.jsonl").lines().map(|text| Request::from_json(text).unwrap()).collect();
    let counted = allocation_counter::measure(|| requests.iter().for_each(|request| drop(std::hint::black_box(request.derive().unwrap()))));
    println!("{} in {} derivations", counted.count_total, requests.len());
}
"#;

const SECTIONS: &str = r#"
mod generated;
use std::hint::black_box;
use std::time::Instant;
use generated::upi::rates::swap::fixed_float::Request;

fn nanoseconds<T, R>(inputs: &[T], work: impl Fn(&T) -> R) -> f64 {
    let round = |_| {
        let start = Instant::now();
        inputs.iter().for_each(|input| drop(black_box(work(input))));
        start.elapsed().as_nanos()
    };
    (0..50).map(round).min().unwrap() as f64 / inputs.len() as f64
}

fn main() {
    let requests: Vec<_> = include_str!("../requests.jsonl").lines().map(|text| Request::from_json(text).unwrap()).collect();
    let products: Vec<_> = requests.iter().map(|request| request.derive().unwrap()).collect();
    let deriving = nanoseconds(&requests, |request| request.derive().unwrap());
    let reading = nanoseconds(&products, |product| product.attributes().unwrap());
    println!("| `attributes()`, beside the derivation | {reading:.0} ns | {deriving:.0} ns | {:.2} |", deriving / reading);
}
"#;

pub fn typed(bench: &Bench) {
    const PRODUCT: &str = "Rates.Swap.Fixed_Float.UPI";
    let scratch = bench.new_crate("typed", &dependency("upi-core", "upi-core"));
    generate(bench, &scratch, PRODUCT);
    scratch.write(
        "requests.jsonl",
        workload::requests(bench, &[PRODUCT], 2000),
    );
    let status = scratch
        .write("src/main.rs", SECTIONS)
        .cargo("run --release --quiet")
        .status();
    assert!(status.unwrap().success());
}

pub fn read(bench: &Bench) {
    const PRODUCT: &str = "Rates.Swap.Fixed_Float.UPI";
    let dependencies = [
        &dependency("upi-core", "upi-core"),
        &dependency("upi-tests", "tests"),
        peer::DEPENDENCIES,
        "allocation-counter = \"0.8\"\n",
    ];
    let scratch = bench.new_crate("reader", &dependencies.concat());
    let requests = workload::requests(bench, &[PRODUCT], 2000);
    let mut records = workload::records(bench, &requests);
    // What `derive` adds beside a record is not part of it.
    records = records
        .lines()
        .map(|line| {
            line.split_once(",\"Provisional\"")
                .map_or(line.into(), |(record, _)| format!("{record}}}"))
                + "\n"
        })
        .collect();
    for (kind, documents) in [("requests", &requests), ("records", &records)] {
        for (layout, text) in workload::layouts(documents) {
            scratch.write(&format!("{kind}/{layout}.jsonl"), text);
        }
    }
    generate(bench, &scratch, PRODUCT);
    let templates = [format!("Request.{PRODUCT}"), format!("{PRODUCT}.V1")]
        .map(|name| workload::template(bench, &name));
    let (modules, _) = peer::generate(bench, &templates, &scratch.folder.join("src"));
    let run = |source: String| {
        let output = scratch
            .write("src/main.rs", source)
            .cargo("run --release")
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    };
    print!("{}", run(modules + READER));
    row(
        "Heap allocations when a typed request is derived",
        run(COUNTER.into()).trim(),
        "",
        None,
    );
}
