//! Nothing unsound replaces something sound.

use serde_json::{Value, json};
use upi_tests::command::{Desk, lines};
use upi_tests::{ndo, upi, with};

use crate::{gzip, record_of};

#[test]
fn no_flipped_bit_leaves_an_altered_record_behind() {
    let records =
        ["USD", "EUR", "CHF"].map(|currency| with(ndo(), json!({"SettlementCurrency": currency})));
    let records: Vec<_> = (1..)
        .zip(&records)
        .map(|(number, request)| record_of(request, &upi(number)))
        .collect();
    let (desk, packed, mut random) = (
        Desk::default(),
        gzip(lines(&records).as_bytes()),
        fastrand::Rng::with_seed(14),
    );
    desk.write("good.gz", &packed);
    for round in 0..20 {
        let mut damaged = packed.clone();
        damaged[random.usize(10..packed.len())] ^= 1 << random.u8(..8);
        desk.write("bad.gz", damaged)
            .run(&format!("library import {round}.db bad.gz good.gz"));
        assert_eq!(
            desk.run(&format!("library find {round}.db")).documents(),
            records,
            "{round}"
        );
    }
    desk.pipe("library import cut.db", &packed[..packed.len() - 4])
        .ends(2)
        .says("none of its records is kept");
    desk.run("library find cut.db").says("0 found");
}

#[test]
fn at_equal_times_the_sounder_and_fuller_record_wins_in_any_order() {
    let sound = record_of(&ndo(), &upi(1));
    let changes: [fn(&mut Value); 5] = [
        |record| record["Attributes"]["OptionType"] = "PUT, as the sheet has it".into(),
        |record| record["Attributes"]["NotionalCurrency"] = "SEK".into(),
        |record| {
            drop(
                record["Identifier"]
                    .as_object_mut()
                    .unwrap()
                    .remove("StatusReason"),
            )
        },
        |record| record["Identifier"]["Status"] = "new!".into(),
        |record| record["Identifier"]["LastUpdateDateTime"] = "9/5/2024".into(),
    ];
    for change in changes {
        let mut worse = sound.clone();
        change(&mut worse);
        for order in [[&sound, &worse], [&worse, &sound]] {
            let desk = Desk::default();
            desk.pipe("library import lib.db", lines(order));
            assert_eq!(
                desk.run("library find lib.db").documents(),
                std::slice::from_ref(&sound),
                "{worse}"
            );
            desk.run("library find lib.db NotionalCurrency=RUB")
                .says("1 found");
        }
    }
}

#[test]
fn check_lists_what_is_unsound_and_info_counts() {
    let (desk, sound) = (Desk::default(), record_of(&ndo(), &upi(1)));
    desk.pipe("library import lib.db", sound.to_string());
    assert_eq!(
        desk.run("library check lib.db")
            .ends(0)
            .says("1 checked, 0 unsound")
            .out,
        ""
    );
    let mut altered = with(
        record_of(&ndo(), &upi(3)),
        json!({"NotionalCurrency": "SEK"}),
    );
    altered["Identifier"]["Status"] = "Updated".into();
    altered["Identifier"]["LastUpdateDateTime"] = "2026-03-04T05:06:07".into();
    let broken = with(record_of(&ndo(), &upi(4)), json!({"OptionType": "PUT"}));
    desk.pipe(
        "library import lib.db",
        lines(&[record_of(&ndo(), &upi(2)), altered, broken]),
    );
    desk.run("library check lib.db")
        .ends(1)
        .says("4 unsound")
        .says("is live too")
        .says("disagrees with itself")
        .says("breaks its template");

    let info: Value =
        serde_json::from_str(&desk.run("library info lib.db --json").ends(0).out).unwrap();
    let tally = json!({"records": 4, "statuses": {"New": 3, "Updated": 1}, "latest_update": "2026-03-04T05:06:07"});
    assert_eq!(
        info["products"],
        json!({"Foreign_Exchange.Option.NDO.UPI": tally})
    );

    let tamper = "UPDATE records SET json = replace(json, 'SEK', 'NOK')";
    rusqlite::Connection::open(desk.path("lib.db"))
        .unwrap()
        .execute_batch(tamper)
        .unwrap();
    desk.run("library check lib.db")
        .ends(1)
        .says("has changed since it was stored");
}

#[test]
fn an_import_whose_records_end_in_a_panic_stores_nothing() {
    let desk = Desk::default();
    let library = upi_core::Library::create(desk.path("lib.db")).unwrap();
    let text = crate::bulk(0..300);
    let records = || {
        text.lines()
            .map(|line| upi_core::StoredRecord::from_json(line).unwrap())
    };
    let cut_short = records().chain(std::iter::from_fn(|| panic!("the source fails")));
    let import = std::panic::AssertUnwindSafe(|| library.import(cut_short));
    assert!(std::panic::catch_unwind(import).is_err());
    assert_eq!(library.import(records()).unwrap().added, 300);
}
