//! One library among several processes, in read-only places, and from one format version to the next.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::time::Duration;

use upi_tests::command::{Desk, Output};
use upi_tests::{ndo, upi};

use crate::{bulk, record_of};

fn spawn(desk: &Desk, words: &str) -> Child {
    desk.command(words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// The released fixture, with more rows in its table.
fn version_1(more: u32) -> Desk {
    let desk = Desk::default();
    desk.write(
        "lib.db",
        std::fs::read(upi_tests::files::checkout(
            "tests/fixtures/83dd64d/library.db",
        ))
        .unwrap(),
    );
    let mut database = rusqlite::Connection::open(desk.path("lib.db")).unwrap();
    let transaction = database.transaction().unwrap();
    for json in bulk(100..100 + more).lines() {
        let record = upi_core::StoredRecord::from_json(json).unwrap();
        let hash = upi_standards::text::stable_hash(record.key().as_str()).cast_signed();
        transaction
            .execute(
                "INSERT INTO records VALUES (?, ?, ?, 0, ?)",
                (record.code(), record.product(), hash, json),
            )
            .unwrap();
    }
    transaction.commit().unwrap();
    desk
}

/// An import that has begun to write, and waits for more.
fn open_import(desk: &Desk) -> Child {
    let mut import = spawn(desk, "library import lib.db --threads 1");
    import
        .stdin
        .as_mut()
        .unwrap()
        .write_all(bulk(50_000..51_000).as_bytes())
        .unwrap();
    import
}

#[test]
fn a_stalled_reader_holds_up_no_writer_even_in_version_1() {
    let desk = version_1(1500);
    let mut reader = spawn(&desk, "library find lib.db");
    let mut records = BufReader::new(reader.stdout.take().unwrap()).lines();
    records.next().unwrap().unwrap();
    let import = desk.pipe("library import lib.db", bulk(9000..9010)).ends(0);
    assert!(!import.err.contains("waiting"));
    assert_eq!(records.count(), 1504);
    assert!(reader.wait().unwrap().success());
}

#[test]
fn a_writer_holds_up_no_reader_and_the_next_writer_says_that_it_waits() {
    let desk = Desk::default();
    desk.pipe(
        "library import lib.db",
        record_of(&ndo(), &upi(1)).to_string(),
    )
    .ends(0);
    let mut first = open_import(&desk);
    desk.pipe("derive --library lib.db", ndo().to_string())
        .ends(0)
        .says(&upi(1));
    let mut second = spawn(&desk, "library import lib.db");
    second
        .stdin
        .take()
        .unwrap()
        .write_all(bulk(2..3).as_bytes())
        .unwrap();
    let mut messages = BufReader::new(second.stderr.take().unwrap()).lines();
    assert!(
        messages
            .next()
            .unwrap()
            .unwrap()
            .contains("waiting for another process")
    );
    drop(first.stdin.take());
    assert!(first.wait().unwrap().success() && second.wait().unwrap().success());
    desk.run("library find lib.db").says("1002 found");
}

#[test]
fn a_kill_in_mid_migration_leaves_version_1_whole() {
    let desk = version_1(1);
    let in_sql = |query: &str| {
        rusqlite::Connection::open(desk.path("lib.db"))
            .unwrap()
            .query_row(query, [], |row| row.get::<_, i64>(0))
            .unwrap()
    };
    let copies = "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 30000)
    INSERT INTO records SELECT n, product, key_hash, 0, replace(json, code, n) FROM numbers, records WHERE product GLOB 'Future*' RETURNING 0";
    in_sql(copies);
    let size = || in_sql("SELECT sum(length(json)) FROM records");
    let before = size();
    let mut import = spawn(&desk, "library import lib.db");
    import
        .stdin
        .as_mut()
        .unwrap()
        .write_all(bulk(50_000..50_001).as_bytes())
        .unwrap();
    // The migration outgrows its cache, and so shows in the log long before it commits.
    while desk
        .path("lib.db-wal")
        .metadata()
        .map_or(0, |log| log.len())
        < 1 << 20
    {
        assert!(import.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(1));
    }
    import.kill().unwrap();
    import.wait().unwrap();
    desk.run("library get lib.db 1 30000").ends(0);
    assert_eq!([in_sql("PRAGMA user_version"), size()], [1, before]);

    in_sql("DELETE FROM records WHERE rowid > 2500 RETURNING 0");
    let kept = desk.run("library find lib.db").says("2500 found").out;
    desk.pipe("library import lib.db", bulk(100..101))
        .ends(0)
        .says("1 unchanged");
    assert_eq!(in_sql("PRAGMA user_version"), 2);
    assert!(desk.run("library find lib.db").out == kept);
    desk.run("library find lib.db UPI=2222").says("1 found");
}

/// Runs the command where nothing may be written. Root may write anywhere, so it runs as nobody.
#[cfg(unix)]
fn read_only(desk: &Desk, words: &str, input: &str) -> Output {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    let home = Desk::default();
    std::fs::copy(&*upi_tests::command::UPI, home.path("upi")).unwrap();
    let allow = |path: &std::path::Path, mode| {
        std::fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap()
    };
    let allow_all = |folder, files| {
        upi_tests::files::files_under(&desk.path(""))
            .iter()
            .for_each(|file| allow(file, files));
        allow(&desk.path(""), folder);
    };
    allow(&home.path(""), 0o755);
    allow_all(0o555, 0o444);
    // A shell waits while another test's child still holds the copy open.
    let mut command = std::process::Command::new("sh");
    command.args([
        "-c",
        &format!("until \"$0\" -V >/dev/null 2>&1; do sleep 0.1; done; exec \"$0\" {words}"),
    ]);
    command.arg(home.path("upi")).current_dir(desk.path(""));
    if desk.path("").metadata().unwrap().uid() == 0 {
        command.uid(65534).gid(65534);
    }
    let output = Output::of(&mut command, input.as_bytes());
    allow_all(0o755, 0o644);
    output
}

#[test]
#[cfg(unix)]
fn a_read_only_place_works_also_after_a_killed_import() {
    let desk = version_1(0);
    read_only(&desk, "library find lib.db", "")
        .ends(0)
        .says("5 found");
    read_only(&desk, "library import lib.db", &bulk(100..101))
        .ends(2)
        .says("read-only; copy it");
    desk.pipe("library import lib.db", bulk(100..101)).ends(0);
    read_only(&desk, "library find lib.db thing", "")
        .ends(0)
        .says("1 found");

    let mut import = open_import(&desk);
    import.kill().unwrap();
    import.wait().unwrap();
    read_only(&desk, "library find lib.db", "")
        .ends(0)
        .says("6 found");
    std::fs::remove_file(desk.path("lib.db-shm")).unwrap();
    let without_index = read_only(&desk, "library find lib.db", "");
    assert!(
        without_index.err.contains("6 found")
            || without_index.err.contains("copy it with its -wal"),
        "{without_index:?}"
    );
}
