//! The server's guards and limits.

use serde_json::json;
use upi_tests::command::Desk;
use upi_tests::server::Server;
use upi_tests::{record, upi};

use crate::gzip;

#[test]
fn another_sites_host_or_origin_is_refused() {
    let server = Server::start(Desk::default().command("serve"));
    let status = |headers: &str| {
        server
            .client()
            .send(format!("GET /api/health HTTP/1.1\r\n{headers}\r\n\r\n").as_bytes())
            .status
    };
    for own in [
        "Host: localhost:1",
        "Host: [::1]:2",
        "Host: 127.0.0.1:3\r\nOrigin: http://127.0.0.1:3",
    ] {
        assert_eq!(status(own), 200, "{own}");
    }
    for other in [
        "example.test",
        "localhost.example.test",
        "localhost\r\nOrigin: http://example.test",
        "localhost\r\nOrigin: null",
        "localhost:1\r\nOrigin: http://localhost:2",
    ] {
        assert_eq!(status(&format!("Host: {other}")), 403, "{other}");
    }
    Desk::default()
        .run("serve --listen 0.0.0.0:0")
        .ends(2)
        .says("--allow-remote");
}

#[test]
fn what_is_past_a_limit_is_refused_unread() {
    let server = Server::start(Desk::default().command("serve"));
    for (route, size) in [
        ("/api/records", 2 << 20),
        ("/ui/preview", 2 << 20),
        ("/ui/sheet", 17 << 20),
    ] {
        let head =
            format!("POST {route} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {size}\r\n\r\n");
        assert_eq!(server.client().send(head.as_bytes()).status, 413, "{route}");
    }
    let bomb = gzip(format!("{{\"a\":\"{}", "x".repeat(1 << 20)).as_bytes()).repeat(70);
    assert!(
        server
            .ask("POST /ui/sheet", bomb)
            .body
            .contains("past the limit for an upload")
    );
}

#[test]
fn text_from_records_and_users_stays_text() {
    let (desk, markup) = (Desk::default(), "<img src=x onerror=alert(1)>");
    let held = record(
        &format!("{markup}.Swap.Thing.UPI"),
        &upi(1),
        json!({markup: markup}),
        json!({"ShortName": markup}),
    );
    let server = Server::start(
        desk.write("held.records", held.to_string())
            .command("serve --library held.records"),
    );
    for target in [
        &format!("/library/{}", upi(1)),
        "/library?query=%22onerror%22",
        "/library?query=%22%3E%3Cimg+onerror",
        "/library/%3Cimg%20onerror",
    ] {
        let page = server.ask(&format!("GET {target}"), "");
        assert!(
            page.body.to_lowercase().contains("onerror")
                && !page.body.to_lowercase().contains("<img"),
            "{target}"
        );
        assert!(
            page.head
                .contains("content-security-policy: default-src 'none'; script-src 'self';")
        );
    }
}

#[test]
#[cfg(unix)]
fn it_stops_cleanly_on_a_signal() {
    let desk = Desk::default();
    let mut server = Server::start(desk.command("serve --issue --library lib.db"));
    let mut idle = server.client();
    assert_eq!(
        idle.send(&server.request(
            "POST /api/records",
            json!({"record": upi_tests::ndo()}).to_string().as_bytes()
        ))
        .status,
        200
    );
    std::process::Command::new("sh")
        .args(["-c", &format!("kill {}", server.child.id())])
        .status()
        .unwrap();
    assert!(server.child.wait().unwrap().success());
    assert!(!desk.path("lib.db-wal").exists());
    desk.run("library find lib.db").says("1 found");
}
