//! The DSB's routes. Each answer is held against the published OpenAPI document.

use serde_json::{Value, json};
use upi_tests::command::{Desk, lines};
use upi_tests::server::Server;
use upi_tests::{ndo, upi, with};

use crate::{bad_ndo, column, isin_ndf, record_of};

struct Api {
    server: Server,
    document: Value,
    desk: Desk,
}

impl Api {
    fn start(flags: &str) -> Self {
        let desk = Desk::default();
        let record = |(number, currency)| {
            record_of(
                &with(ndo(), json!({"SettlementCurrency": currency})),
                &upi(number),
            )
        };
        desk.write(
            "held.records",
            lines(&Vec::from_iter(
                (1..).zip(["USD", "EUR", "CHF"]).map(record),
            )),
        );
        desk.run("library import lib.db held.records").ends(0);
        let server = Server::start(desk.command(&format!("serve{flags}")));
        Self {
            document: server.ask("GET /api/openapi.json", "").json(),
            server,
            desk,
        }
    }

    #[track_caller]
    fn ask(&self, route: &str, body: impl ToString, status: u16) -> Value {
        let answer = self.server.ask(route, body.to_string());
        assert_eq!(
            (answer.status, &answer.json()["responseCode"]),
            (status, &json!(status)),
            "{route}: {answer:?}"
        );
        let (method, target) = route.split_once(' ').unwrap();
        let path = if target.starts_with("/api/records/") {
            "/api/records/{code}"
        } else {
            target.split('?').next().unwrap()
        };
        let stated =
            &self.document["paths"][path][method.to_lowercase()]["responses"][status.to_string()];
        let schema = json!({"$ref": stated["content"]["application/json"]["schema"]["$ref"], "components": self.document["components"]});
        jsonschema::validator_for(&schema)
            .unwrap()
            .validate(&answer.json())
            .unwrap();
        answer.json()
    }

    #[track_caller]
    fn post(&self, query: &str, request: &Value, status: u16) -> Value {
        self.ask(
            &format!("POST /api/records{query}"),
            json!({"record": request, "requestContext": {"id": 7}}),
            status,
        )
    }
}

#[test]
fn a_post_derives_and_looks_the_code_up() {
    for library in ["lib.db", "held.records"] {
        let api = Api::start(&format!(" --library {library}"));
        assert_eq!(
            api.post("", &ndo(), 200),
            json!({"record": record_of(&ndo(), &upi(1)), "responseCode": 200, "requestContext": {"id": 7}})
        );
        let unknown = api.post("", &isin_ndf(), 200);
        assert_eq!(
            [
                &unknown["record"]["ISIN"]["ISIN"],
                &unknown["record"]["ISIN"]["Status"]
            ],
            ["", "New"]
        );
        api.desk
            .pipe("verify", unknown.to_string())
            .ends(0)
            .says("1 verified");
        assert_eq!(
            api.ask(&format!("GET /api/records/{}", upi(1)), "", 200)["record"],
            record_of(&ndo(), &upi(1))
        );
        api.ask(&format!("GET /api/records/{}", upi(9)), "", 404);
    }
}

#[test]
fn doubts_and_faults_stand_beside_the_record() {
    let api = Api::start("");
    let basket = api.post(
        "",
        &api.desk.run("example Multi_Exotic_Swap").documents()[0],
        200,
    );
    assert_eq!(basket["provisional"], json!(["UnderlierName"]));
    assert!(basket["record"].as_object().unwrap().keys().eq([
        "Attributes",
        "Derived",
        "Header",
        "Identifier",
        "TemplateVersion"
    ]));
    let refusal = api.post("", &bad_ndo(), 400);
    assert_eq!(
        [
            &refusal["errors"][0]["path"],
            &refusal["requestContext"]["id"]
        ],
        [&json!("/Attributes/OptionType"), &json!(7)]
    );
    api.ask("POST /api/records", ndo(), 400);
    api.ask("POST /api/records", "{", 500);
    api.post("?create=maybe", &ndo(), 400);
    let long = json!({"record": isin_ndf()})
        .to_string()
        .replace("2.5", "2.50000000000000001");
    assert!(
        api.server
            .ask("POST /api/records", long)
            .body
            .contains("2.50000000000000001")
    );
}

#[test]
fn a_code_is_made_up_only_with_the_flag_and_unless_create_is_false() {
    let api = Api::start(" --issue");
    assert_eq!(
        api.post("?create=false", &isin_ndf(), 200)["record"]["ISIN"]["ISIN"],
        ""
    );
    let issued = api.post("", &isin_ndf(), 200)["record"].take();
    assert_eq!(
        issued["ISIN"]["StatusReason"],
        "Test code, not issued by the DSB"
    );
    let code = issued["ISIN"]["ISIN"].as_str().unwrap();
    assert_eq!(
        api.ask(&format!("GET /api/records/{code}"), "", 200)["record"],
        issued
    );
    assert_eq!(
        api.post("?create=false", &isin_ndf(), 200)["record"],
        issued
    );
}

#[test]
fn search_takes_words_phrases_and_a_code_and_refuses_the_rest() {
    let api = Api::start(" --library lib.db");
    let search = |query: &str, status| {
        api.ask(
            &format!(
                "GET /api/search?query={}",
                query.replace(' ', "+").replace('"', "%22")
            ),
            "",
            status,
        )
    };
    for (query, total) in [
        ("ndo", 3),
        ("NDO AND chf", 1),
        ("\"put rub\" Foreign_Exchange", 3),
        ("\"rub put\"", 0),
        (&upi(2), 1),
    ] {
        assert_eq!(search(query, 200)["totalResults"], total, "{query}");
    }
    let last = search("ndo&pageSize=2&pageNum=2&requestContext=mine", 200);
    assert_eq!(
        column(last["records"].as_array().unwrap(), "/Identifier/UPI"),
        [upi(3)]
    );
    assert_eq!(
        [&last["totalResults"], &last["requestContext"]],
        [&json!(3), &json!("mine")]
    );
    for query in [
        "a OR b",
        "NOT a",
        "(a)",
        "a*",
        "Level:UPI",
        "-a",
        "\"a",
        "a AND",
        "AND a",
        "",
        "a&pageSize=1001",
        "a&pageNum=0",
        "a&pageNum=x",
    ] {
        search(query, 400);
    }
}

#[test]
fn a_schema_accepts_what_its_template_does() {
    let (api, name) = (Api::start(""), "Request.Foreign_Exchange.Option.NDO.UPI");
    let names = api.ask("GET /api/schemas?names", "", 200)["names"].take();
    assert!(
        [name, "Foreign_Exchange.Option.NDO.UPI.V1"]
            .iter()
            .all(|name| names.as_array().unwrap().contains(&json!(name)))
    );
    let schema =
        api.ask(&format!("GET /api/schemas?schemaName={name}"), "", 200)["schemas"][name].take();
    assert!(jsonschema::is_valid(&schema, &ndo()) && !jsonschema::is_valid(&schema, &bad_ndo()));
    api.ask("GET /api/schemas?schemaName=Nothing", "", 404);
    api.ask("GET /api/health", "", 200);
}

#[test]
fn an_answer_that_was_remembered_is_forgotten_at_an_import() {
    let api = Api::start(" --library lib.db");
    // Answers are kept only once the files have been still for a while.
    std::thread::sleep(std::time::Duration::from_millis(2100));
    assert_eq!(
        api.post("", &ndo(), 200)["record"]["Identifier"]["Status"],
        "New"
    );
    let mut deleted = record_of(&ndo(), &upi(1));
    deleted["Identifier"]["Status"] = "Deleted".into();
    api.desk
        .pipe("library import lib.db", deleted.to_string())
        .ends(0)
        .says("1 updated");
    assert_eq!(api.post("", &ndo(), 200)["record"], deleted);
}

#[test]
fn an_import_runs_while_it_serves() {
    let (api, code) = (Api::start(" --library lib.db"), upi_tests::isin("EZ", 1));
    assert_eq!(api.post("", &isin_ndf(), 200)["record"]["ISIN"]["ISIN"], "");
    assert!(
        !api.desk
            .pipe(
                "library import lib.db",
                record_of(&isin_ndf(), &code).to_string()
            )
            .ends(0)
            .err
            .contains("waiting")
    );
    assert_eq!(
        api.post("", &isin_ndf(), 200)["record"]["ISIN"]["ISIN"],
        code
    );
}
