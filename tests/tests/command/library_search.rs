//! Searching, and joining records to a sheet.

use serde_json::{Value, json};
use upi_core::{Library, Query, StoredRecord};
use upi_tests::command::{Desk, lines};
use upi_tests::{ndo, record, upi};

use crate::{column, record_of};

fn swaps() -> Vec<Value> {
    let swap = |number: u32| {
        let rate = ["EUR-EURIBOR-Reuters", "USD-SOFR", "Zürich \"AND\" (1)"][number as usize % 3];
        let attributes = json!({"Leg": {"Rate": rate, "Term": number % 4}, "List": [format!("A{}", number % 5), "B"]});
        let product = ["Rates.Swap.Thing.UPI", "Rates.Swap.Other.UPI"][number as usize % 2];
        record(
            product,
            &upi(number),
            attributes,
            json!({"ClassificationType": "SRCCSP", "ShortName": format!("NA/Swap {number}")}),
        )
    };
    (0..60).map(swap).collect()
}

#[test]
fn the_index_finds_what_the_definition_says() {
    let desk = Desk::default();
    let library = Library::create(desk.path("lib.db")).unwrap();
    library
        .import(
            swaps()
                .iter()
                .rev()
                .map(|swap| StoredRecord::from_json(&swap.to_string()).unwrap()),
        )
        .unwrap();
    type IsMeant = fn(&u32) -> bool;
    let cases: [(Query, IsMeant); 12] = [
        (Query::new().value("rate", "usd-sofr"), |number| {
            number % 3 == 1
        }),
        (
            Query::new().value("Leg_Rate", "*URIB*").value("Term", "2"),
            |number| number % 12 == 6,
        ),
        (
            Query::new().value("List", "a?").value("List", "A3"),
            |number| number % 5 == 3,
        ),
        (Query::new().value("ShortName", "*p 1?"), |number| {
            (10..20).contains(number)
        }),
        (Query::new().value("UPI", &upi(7)), |number| *number == 7),
        (Query::new().value("Rate", "EUR"), |_| false),
        (
            Query::new().product("*.other.*").words("euribor"),
            |number| number % 6 == 3,
        ),
        (Query::new().words("ZÜRICH \"and\""), |number| {
            number % 3 == 2
        }),
        (Query::new().words("Reuters EURIBOR"), |_| false),
        (Query::new().words("Rates Swap"), |_| false),
        (Query::new().words("*"), |_| false),
        (Query::new(), |_| true),
    ];
    for (query, is_meant) in cases {
        let (meant, mut found): (Vec<_>, _) =
            ((0..60).filter(is_meant).map(upi).collect(), Vec::new());
        library
            .find(&query, |record| {
                found.push(record.code().to_owned());
                true
            })
            .unwrap();
        assert_eq!(found, meant, "{query:?}");
        let pages = [0, 7].map(|skip| {
            library
                .page(&query, skip, if skip == 0 { 7 } else { 100 })
                .unwrap()
        });
        let mut paged: Vec<_> = pages
            .iter()
            .flat_map(|page| &page.records)
            .map(|record| record.code())
            .collect();
        paged.sort_unstable();
        assert!(
            paged == meant && pages[1].total == meant.len() as u64,
            "{query:?}"
        );
    }
}

#[test]
fn find_and_get_take_words_and_standard_input_and_write_csv() {
    let desk = Desk::default();
    desk.pipe("library import lib.db", lines(&swaps())).ends(0);
    desk.run("library find lib.db euribor CFI=srccsp Term=0")
        .ends(0)
        .says("5 found");
    desk.run("library find lib.db Trem=0")
        .says("no record has a value of the name Trem");
    let sheet = desk
        .pipe(
            "library get lib.db --format csv",
            format!("\u{feff}{}\r\n\r\n{}\n", upi(2), upi(1).to_lowercase()),
        )
        .ends(0)
        .out;
    assert!(
        sheet.starts_with("TemplateVersion,Header_")
            && sheet.lines().nth(2).unwrap().contains(&upi(1)),
        "{sheet}"
    );
    assert_eq!(
        desk.run("library find lib.db --format csv")
            .out
            .lines()
            .count(),
        61
    );
}

#[test]
fn join_keeps_every_row_and_follows_an_underlier() {
    let desk = Desk::default();
    let swaption = record(
        "Rates.Option.Thing.UPI",
        &upi(100),
        json!({"UnderlyingInstrumentUPI": upi(1)}),
        json!({}),
    );
    desk.pipe(
        "library import lib.db",
        lines(
            swaps()
                .iter()
                .chain(&[swaption, record_of(&ndo(), &upi(101))]),
        ),
    )
    .ends(0);
    let sheet = format!(
        "Report\nTrade;Ref\nT1;{}\nT2;{}\nT3;QZ0000000001\nT4;\nT5;{}\n",
        upi(100),
        upi(999),
        upi(101).to_lowercase()
    );
    let output = desk
        .pipe("library join lib.db", &sheet)
        .ends(1)
        .says("2 found, 1 unknown, 1 malformed, 1 empty");
    let rows = output.documents();
    assert_eq!(
        column(&rows, "/Lookup"),
        ["found", "unknown", "malformed", "empty", "found"]
    );
    assert_eq!(
        [
            &rows[0]["Underlier"]["Attributes"]["Leg"]["Rate"],
            &rows[3]["Columns"]["Trade"]
        ],
        ["USD-SOFR", "T4"]
    );
    desk.pipe("verify", lines(&rows[4..])).ends(0);
    desk.pipe("library join lib.db --format csv", &sheet)
        .says("Trade,Ref,TemplateVersion")
        .says("Underlier_Attributes_Leg_Rate");

    let two = format!("A,B\n{},{}\n", upi(1), upi(2));
    desk.pipe("library join lib.db", &two)
        .ends(2)
        .says("choose one with --on");
    assert_eq!(
        column(
            &desk
                .pipe("library join lib.db --on b", &two)
                .ends(0)
                .documents(),
            "/Identifier/UPI"
        ),
        [upi(2)]
    );
    desk.pipe("library join lib.db", format!("{}\n{}\n", upi(1), upi(2)))
        .ends(0)
        .says("2 found");
    desk.pipe(
        "library join lib.db",
        json!({"id": 1, "upi": upi(1)}).to_string(),
    )
    .ends(0)
    .says("1 found");
}
