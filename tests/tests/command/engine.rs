//! Leg order, hints, withdrawn records, times and made-up codes, and what `show` and `products` tell.

use serde_json::{Value, json};
use upi_core::CATALOGUE;
use upi_tests::command::{Desk, lines};
use upi_tests::{ndo, record, request, upi, with};

use crate::{ISIN_NDF, isin_ndf, record_of};

const MADE_UP: &str = "Test code, not issued by the DSB";
const APPLE: &str = "US0378331005";

fn example(product: &str, changes: Value) -> Value {
    with(
        serde_json::from_str(CATALOGUE.product(product).unwrap().example()).unwrap(),
        changes,
    )
}

fn derive(desk: &Desk, flags: &str, request: &Value) -> Value {
    let words = format!("derive {flags}");
    desk.pipe(words.trim_end(), request.to_string())
        .ends(0)
        .documents()
        .remove(0)
}

fn stamped(mut record: Value, status: &str, time: &str) -> Value {
    record["Identifier"]["Status"] = status.into();
    record["Identifier"]["LastUpdateDateTime"] = time.into();
    record
}

fn import(desk: &Desk, records: &[Value]) {
    desk.write("records.jsonl", lines(records))
        .run("library import lib.db records.jsonl");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn in_one_currency_a_rate_comes_before_a_basket() {
    let leg = |prefix: &str| {
        let key = |name| format!("{prefix}{name}");
        json!({key("UnderlierIDSource"): "FPML", key("UnderlierID"): "SEK-STIBOR", key("ReferenceRateTermValue"): 6, key("ReferenceRateTermUnit"): "MNTH"})
    };
    let (desk, basket) = (Desk::default(), json!({"Basket": {}}));
    let legs = [(leg(""), basket.clone()), (basket, leg("OtherLeg"))];
    let legs = legs.map(|(first, other)| json!({"NotionalCurrency": "SEK", "Underlying": first, "OtherLegUnderlying": other}));
    let alone = legs.clone().map(|legs| {
        with(
            request("Rates.Swap.Non_Standard.UPI", legs),
            json!({"NotionalSchedule": "Constant", "DeliveryType": "CASH"}),
        )
    });
    let in_a_section = legs.map(|legs| {
        example(
            "Other.Swap.Non_Standard.UPI",
            json!({"UnderlyingAssetClass": {"Rates": legs}}),
        )
    });
    for requests in [&alone, &in_a_section] {
        let [first, second] = requests
            .each_ref()
            .map(|request| derive(&desk, "", request));
        assert_eq!(first, second);
        assert!(
            first["Derived"]
                .to_string()
                .contains("SEK-STIBOR vs Basket")
        );
    }

    // An earlier release kept the legs as they came, and issued such a record.
    let mut stored = record_of(&alone[0], &upi(1));
    stored["Attributes"]["Underlying"] = json!({"UnderlierCharacteristic": "Basket"});
    stored["Attributes"]["OtherLegUnderlying"] = json!({
        "OtherLegUnderlierCharacteristic": "Single", "OtherLegReferenceRate": "SEK-STIBOR",
        "OtherLegReferenceRateTermValue": 6, "OtherLegReferenceRateTermUnit": "MNTH",
    });
    stored["Identifier"]["StatusReason"] = MADE_UP.into();
    import(&desk, &[stored]);
    for request in &alone {
        assert_eq!(
            derive(&desk, "--library lib.db", request)["Identifier"]["UPI"],
            upi(1)
        );
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn commodity_legs_in_one_currency_have_one_order() {
    let (gold, wheat) = (
        json!({"METL": {"PRME": {"AdditionalSubProduct": "GOLD"}}}),
        json!({"AGRI": {"GROS": {"AdditionalSubProduct": "FWHT"}}}),
    );
    let leg = |prefix: &str, is_basket| match is_basket {
        true => json!({"Basket": {}}),
        false => {
            json!({format!("{prefix}UnderlierIDSource"): "COMM", format!("{prefix}UnderlierID"): "OTHER"})
        }
    };
    let swap = |first: (&Value, bool), other: (&Value, bool)| {
        let legs = json!({
            "OtherNotionalCurrency": null, "BaseProduct": first.0, "OtherBaseProduct": other.0,
            "Underlying": if first.1 { leg("", true) } else { json!({"UnderlierType": leg("", false)}) }, "OtherUnderlying": leg("Other", other.1),
        });
        derive(
            &Desk::default(),
            "",
            &example("Commodities.Swap.Non_Standard.UPI", legs),
        )
    };
    for (first, other) in [
        ((&gold, false), (&gold, true)),
        ((&gold, false), (&wheat, true)),
        ((&gold, true), (&wheat, true)),
    ] {
        assert_eq!(swap(first, other), swap(other, first));
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_proprietary_index_starts_with_its_submitters_number() {
    for (index, status) in [
        ("", 1),
        (APPLE, 1),
        ("-X", 1),
        ("40076- ", 1),
        ("40076-OWN", 0),
    ] {
        for (level, underlying) in [
            (
                "UPI",
                json!({"UnderlierIDSource": "PROP", "UnderlierID": index}),
            ),
            (
                "InstRefDataReporting",
                json!({"UnderlyingInstrumentIndexProp": index}),
            ),
        ] {
            let request = example(
                &format!("Equity.Option.Single_Index.{level}"),
                json!({"Underlying": underlying}),
            );
            Desk::default()
                .pipe("derive", request.to_string())
                .ends(status);
        }
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_hint_names_only_a_product_that_takes_the_request() {
    let refusal = |product, changes| {
        Desk::default()
            .pipe("derive", example(product, changes).to_string())
            .ends(1)
            .err
    };
    let olive_oil = json!({"BaseProduct": {"AGRI": {"OOLI": {"AdditionalSubProduct": "FWHT"}}}});
    assert!(!refusal("Commodities.Forward.Forward.UPI", olive_oil).contains("see the product"));
    let total_return = json!({"ReturnorPayoutTrigger": "Total Return"});
    let hint = refusal(
        "Equity.Swap.Price_Return_Basic_Performance_Single_Name.UPI",
        total_return,
    );
    assert!(
        hint.contains("see the product Equity.Swap.Total_Return_Swap_Single_Name.UPI"),
        "{hint}"
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_withdrawn_record_lends_no_name() {
    let lender = |number, name: &str, status, time| {
        let attributes = json!({"UnderlyingInstrumentISIN": APPLE, "N": number});
        let lender = record(
            "Rates.Option.Debt_Option.UPI",
            &upi(number),
            attributes,
            json!({"UnderlierName": name}),
        );
        stamped(lender, status, time)
    };
    let request = example(
        "Equity.Option.Single_Name.UPI",
        json!({"UnderlierID": APPLE}),
    );
    let withdrawn = [
        lender(1, "Deleted", "Deleted", "2026-02-01T00:00:00"),
        lender(2, "Deprecated", "Deprecated", "2026-02-01T00:00:00"),
    ];
    let with_a_live_one = [
        &withdrawn[..],
        &[lender(3, "Live", "New", "2024-01-01T00:00:00")],
    ]
    .concat();
    for (records, name) in [
        (&withdrawn[..], Value::Null),
        (&with_a_live_one, json!("Live")),
    ] {
        let desk = Desk::default();
        import(&desk, records);
        for library in ["--library lib.db", "--library records.jsonl"] {
            let product = derive(&desk, library, &request);
            assert_eq!(product["Derived"]["UnderlierName"], name);
            assert!(!product["Provisional"].to_string().contains("UnderlierName"));
        }
    }
}

#[test]
fn a_withdrawn_record_does_not_outrank_the_rule() {
    let (desk, mut withdrawn) = (Desk::default(), record_of(&ndo(), &upi(1)));
    withdrawn["Derived"]["ClassificationType"] = "HFTAVC".into();
    import(
        &desk,
        &[stamped(withdrawn, "Deleted", "2026-02-01T00:00:00")],
    );
    let output = desk
        .pipe("derive --library lib.db", ndo().to_string())
        .says("has the status Deleted");
    assert_eq!(
        output.documents()[0]["Derived"]["ClassificationType"],
        "HFTDVC"
    );
}

#[test]
fn the_later_time_wins_whatever_its_offset() {
    let at = |status, time| stamped(record_of(&ndo(), &upi(1)), status, time);
    let mut records = [
        at("Updated", "2026-05-02T06:00:00+09:00"),
        at("Deleted", "2026-05-01T18:00:00-04:00"),
    ];
    for _ in 0..2 {
        let desk = Desk::default();
        import(&desk, &records);
        let held = desk
            .run(&format!("library get lib.db {}", upi(1)))
            .documents();
        assert_eq!(held[0]["Identifier"]["Status"], "Deleted");
        records.reverse();
    }
}

#[test]
fn a_made_up_isin_past_its_expiry_is_expired() {
    for (expiry, status) in [("2020-02-03", "Expired"), ("2999-02-03", "New")] {
        let request = with(isin_ndf(), json!({"ExpiryDate": expiry}));
        assert_eq!(
            derive(&Desk::default(), "--issue", &request)["ISIN"]["Status"],
            status
        );
    }
}

#[test]
fn a_made_up_isin_follows_its_parent_to_the_real_code() {
    let desk = Desk::default();
    let issued = derive(&desk, "--issue --library lib.db", &isin_ndf());
    let parent = desk
        .pipe("parent", isin_ndf().to_string())
        .ends(0)
        .documents()
        .remove(0);
    import(&desk, &[record_of(&parent, &upi(1))]);
    let found = derive(&desk, "--library lib.db", &isin_ndf());
    assert_eq!(found["ISIN"]["ISIN"], issued["ISIN"]["ISIN"]);
    assert_eq!(found["ISIN"]["Parents"]["UPI"], upi(1));
    desk.run("library check lib.db").ends(0).says("2 checked");
}

#[test]
fn check_names_a_made_up_isin_whose_parent_is_gone() {
    let (desk, mut orphan) = (
        Desk::default(),
        record_of(&isin_ndf(), &upi_tests::isin("EZ", 1)),
    );
    orphan["ISIN"]["StatusReason"] = MADE_UP.into();
    orphan["ISIN"]["Parents"] = json!({"UPI": upi(1)});
    let parent = desk
        .pipe("parent", isin_ndf().to_string())
        .ends(0)
        .documents()
        .remove(0);
    import(&desk, &[orphan, record_of(&parent, &upi(2))]);
    desk.run("library check lib.db")
        .ends(1)
        .says(&format!("its parent {} is gone", upi(1)));
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_made_up_swaption_follows_its_underlier_to_the_real_code() {
    let (desk, swap) = (
        Desk::default(),
        example("Rates.Swap.Fixed_Float.UPI", json!({})),
    );
    let swaption =
        |code: &Value| example("Rates.Option.Swaption.UPI", json!({"UnderlierID": code}));
    let code = |flags, request: &Value| derive(&desk, flags, request)["Identifier"]["UPI"].take();
    let stand_in = code("--issue --library lib.db", &swap);
    let issued = code("--issue --library lib.db", &swaption(&stand_in));
    import(&desk, &[record_of(&swap, &upi(1))]);
    assert_eq!(code("--library lib.db", &swaption(&json!(upi(1)))), issued);
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn an_isin_with_no_upi_request_is_issued_without_a_parent() {
    let request = example(
        "Commodities.Swap.Non_Standard.InstRefDataReporting",
        json!({}),
    );
    let output = Desk::default()
        .pipe("derive --issue", request.to_string())
        .ends(0)
        .says("with no parent UPI");
    let identifier = output.documents()[0]["ISIN"].clone();
    assert!(
        identifier["ISIN"].is_string() && identifier["Parents"].is_null(),
        "{identifier}"
    );
}

#[test]
fn show_marks_each_iso_4914_element() {
    let show = |product: &str| Desk::default().run(&format!("show {product}.UPI")).ends(0);
    show("Commodities.Swap.Multi_Exotic_Swap")
        .says("BaseProduct: Underlier Type (")
        .says("UnderlyingAssetType: Underlier sub-type (first level) (mandatory)");
    show("Foreign_Exchange.Option.NDO")
        .says("Settlement Currency (mandatory)")
        .says("Option Type (conditional)");
    show("Foreign_Exchange.Forward.Vol_Var").says("Settlement Currency (conditional)");
    for product in CATALOGUE.products() {
        for (_, element) in product.iso_4914_equivalence() {
            assert!(
                product.iso_4914_is_mandatory(element).is_some(),
                "{element}"
            );
        }
    }
}

#[test]
fn products_are_found_by_their_isda_taxonomy() {
    let found = |words: &str| {
        let output = Desk::default()
            .run(&format!("products --json {words}"))
            .ends(0);
        serde_json::from_str::<Value>(&output.out).unwrap()
    };
    let vol_var = found("simple exotic upi");
    assert_eq!(vol_var.as_array().unwrap().len(), 1);
    assert_eq!(
        vol_var[0]["isda_taxonomy"],
        json!(["Foreign Exchange", "Simple Exotic", "Vol/Var"])
    );
    assert_eq!(
        found("InterestRate:Option:Swaption upi")[0]["name"],
        "Rates.Option.Swaption.UPI"
    );
    assert_eq!(found(ISIN_NDF)[0]["unseen"], json!([]));
}

#[test]
fn seen_prints_a_rule_file_that_diff_takes() {
    let desk = Desk::default();
    upi_tests::files::copy_templates(&upi_tests::files::checkout("templates"), &desk.path("new"));
    let file = "new/UPI/Foreign_Exchange/Request.Foreign_Exchange.Forward.Vol_Var.UPI.json";
    upi_tests::files::edit_json(&desk.path(file), |template| {
        template["properties"]["Attributes"]["properties"]["Desk"] =
            json!({"type": "string", "enum": ["A"]})
    });
    desk.run("diff @templates new")
        .says("needs a review")
        .says("Vol_Var.UPI: Desk");
    desk.write(
        "rules/seen.json",
        desk.run("seen new --only *.Vol_Var.*").ends(0).out,
    );
    assert!(
        !desk
            .run("diff @templates new --rules rules")
            .out
            .contains("review")
    );
}
