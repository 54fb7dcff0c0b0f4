//! `--map`, and `map init`.

use serde_json::{Value, json};
use upi_tests::command::{Desk, Output};
use upi_tests::files::{checkout, json_lines};

use crate::column;

fn example(name: &str) -> String {
    std::fs::read_to_string(checkout("examples").join(name)).unwrap()
}

/// Runs a command on the example, with one change to its mapping and one to its sheet.
fn run(command: &str, in_mapping: (&str, &str), in_sheet: (&str, &str)) -> Output {
    let changed = |name: &str, (from, to): (&str, &str)| {
        assert!(example(name).contains(from), "{from}");
        example(name).replacen(from, to, 1)
    };
    let desk = Desk::default();
    desk.write("desk.toml", changed("desk.toml", in_mapping))
        .write("export.csv", changed("export.csv", in_sheet));
    desk.run(&format!("{command} export.csv --map desk.toml"))
}

const SAME: (&str, &str) = ("", "");

fn names(output: &Output) -> Vec<String> {
    column(&output.documents(), "/Derived/ShortName")
}

/// By the definitions: a pair is put in alphabetical order, and that flips an option's type.
const NAMES: [&str; 5] = [
    "NA/Fwd NDF INR USD",
    "NA/Fwd NDF EUR KRW",
    "NA/O NDO Put BRL USD",
    "NA/O NDO Call CLP USD",
    "NA/Fwd NDF TWD USD 20270405",
];

#[test]
fn the_example_derives_and_its_sheet_comes_back_whole() {
    let output = run("derive", SAME, SAME)
        .ends(0)
        .says("5 derived, 0 rejected; skipped 1 row");
    assert_eq!(names(&output), NAMES);
    let sheet = run("derive --format csv", SAME, ("D-101,14", "D-101, 14"))
        .ends(0)
        .out;
    for (came, went) in example("export.csv")
        .replace("D-101,14", "D-101, 14")
        .lines()
        .zip(sheet.lines())
    {
        assert!(went.starts_with(&format!("{came},")), "{came}\n{went}");
    }
    assert_eq!(names(&Desk::default().pipe("derive", sheet).ends(0)), NAMES);
    run("validate", SAME, SAME).ends(0).says("5 valid");
    run("parent", SAME, SAME)
        .ends(1)
        .says("1 converted, 4 rejected");
}

#[test]
fn all_that_is_wrong_with_a_mapping_is_reported_at_once() {
    let wrong = example("desk.toml")
        .replace("Option.NDO\"", "Option.NOD\"")
        .replace("Pay Ccy", "Pay Cy")
        .replace("\"PUTO\"", "\"PUTT\"")
        .replace("ExpiryDate", "ExpiryDay")
        .replace("century", "centry")
        .replace("part = \"quote\"", "part = \"unit\"")
        + "[attributes.\"Rates.Swop.*\"]\n";
    let desk = Desk::default();
    let output = desk
        .write("desk.toml", wrong)
        .run("derive @examples/export.csv --map desk.toml")
        .ends(2);
    assert_eq!(output.out, "");
    output
        .says("desk.toml:3: there is no key \"centry\" here; did you mean \"century\"?")
        .says("desk.toml:9: there is no product Option.NOD; did you mean Option.NDO")
        .says("desk.toml:9: nothing gives ExpiryDate, which is required by")
        .says("desk.toml:12: the table has no column \"Pay Cy\"; did you mean \"Pay Ccy\"?")
        .says("desk.toml:16: this `part` gives a unit")
        .says("desk.toml:19: no template allows \"PUTT\" as OptionType")
        .says("desk.toml:26: no product of [attributes.\"*.ISIN\"] has the attribute \"ExpiryDay\"; did you mean \"ExpiryDate\"")
        .says("desk.toml:29: the section \"Rates.Swop.*\" fits no product");
    run("derive", ("[product]", "[product"), SAME)
        .ends(2)
        .says("desk.toml:7: this is no valid TOML");
    run("derive", SAME, ("Pay Ccy", "Paid in"))
        .ends(2)
        .says("desk.toml:12: the table has no column \"Pay Ccy\"");
    run("derive", SAME, ("Comment", "Pair"))
        .ends(2)
        .says("both headed \"Pair\"");
    run("derive", ("\"*.ISIN\"", "\"*.Vol_Var.*\""), SAME)
        .ends(2)
        .says("fits no product of the mapping");
}

#[test]
fn an_unlisted_word_is_one_message_and_many_rejects() {
    let (desk, sheet) = (Desk::default(), example("export.csv"));
    let lines: Vec<_> = sheet.lines().collect();
    let unlisted = format!("{}\n", lines[3].replace(",C,", ",Call,")).repeat(10_000);
    desk.write(
        "export.csv",
        format!("{}\n{}\n{unlisted}", lines[0], lines[1]),
    );
    let output = desk
        .run("derive export.csv --map @examples/desk.toml --rejects rejects.jsonl")
        .ends(1);
    assert_eq!(output.err.lines().count(), 2, "{}", output.err);
    output
        .says("export.csv:3: /Attributes/OptionType: column \"C/P\" holds \"Call\", which the mapping does not list")
        .says("add `\"Call\" = \"…\"` to the values at")
        .says("desk.toml:19")
        .says("in 10000 rows")
        .says("1 derived, 10000 rejected");
    assert_eq!(json_lines(&desk.read("rejects.jsonl")).len(), 10_000);
}

#[test]
fn a_rows_fault_names_its_column_and_its_cell() {
    for (from, to, message) in [
        (
            "USD/INR",
            "USDINR1",
            "column \"Pair\" holds \"USDINR1\", which is no currency pair",
        ),
        ("USD/INR", "USD/XYZ", "column \"Pair\": \"USD/XYZ\""),
        ("USD/INR", "USD/XYZ", "`replace = { XYZ = "),
        (",USD,C,", ",USD,NULL,", "column \"C/P\" gives no value"),
        (
            "000\",USD,NULL",
            "000\",,NULL",
            "column \"Pay Ccy\" is empty",
        ),
        (
            ",NDF,USD",
            ",Swap,USD",
            "column \"Type\" holds \"Swap\", which the mapping does not list",
        ),
        ("05/04/27", "31/04/27", "column \"Fixing\""),
    ] {
        run("derive", SAME, (from, to))
            .ends(1)
            .says(message)
            .says("4 derived, 1 rejected");
    }
    run("derive --explain", SAME, SAME)
        .says(r#"column \"Pair\": \"USD/INR\" is read as \"INR\", for /Attributes/OtherUnderlierID, by desk.toml:16"#)
        .says(r#"desk.toml:21 gives \"Vanilla\""#);
}

#[test]
fn a_year_of_two_digits_needs_the_century_and_the_order() {
    run("derive", ("century = 2000", ""), SAME)
        .ends(1)
        .says("its year has two digits");
    run("derive", ("dates = \"dmy\"", ""), SAME)
        .ends(1)
        .says("its year has two digits");
    assert_eq!(
        names(&run("derive", ("dates = \"dmy\"", ""), ("05/04/27", "05-Apr-27")).ends(0)),
        NAMES
    );
}

#[test]
fn a_later_section_wins_and_a_flag_outranks_the_file() {
    let settled = |output: Output| {
        column(
            &output.ends(0).documents(),
            "/Attributes/SettlementCurrency",
        )
    };
    let later = (
        "[attributes.\"*.UPI\"]",
        "[attributes.\"*.UPI\"]\nSettlementCurrency = { column = \"Pair\", part = \"quote\" }",
    );
    assert_eq!(
        settled(run("derive", later, SAME)),
        ["INR", "KRW", "BRL", "CLP", "USD"]
    );
    let from_deal = run(
        "derive --column Deal=SettlementCurrency",
        SAME,
        ("D-101", "CHF"),
    )
    .ends(1);
    assert_eq!(
        column(&from_deal.documents(), "/Attributes/SettlementCurrency"),
        ["CHF"]
    );
    assert_eq!(
        names(&run("derive --dates mdy", SAME, SAME))[4],
        "NA/Fwd NDF TWD USD 20270504"
    );
    assert_eq!(
        names(&run("derive --product Forward.NDF", SAME, SAME).ends(0))[2],
        "NA/Fwd NDF BRL USD"
    );
}

#[test]
fn cells_are_joined_replaced_and_defaulted() {
    let joined = (
        "{ column = \"Pay Ccy\" }",
        "{ columns = [\"Type\", \"Pay Ccy\"], values = { \"NDF,USD\" = \"CHF\" }, otherwise = \"GBP\" }",
    );
    assert_eq!(
        column(
            &run("derive", joined, SAME).documents(),
            "/Attributes/SettlementCurrency"
        )[..2],
        ["CHF", "GBP"]
    );
    let replaced = (
        "part = \"quote\" }",
        "part = \"quote\", replace = { RUP = \"INR\" } }",
    );
    assert_eq!(
        names(&run("derive", replaced, ("USD/INR", "USD-RUP")).ends(0)),
        NAMES
    );
    let empty = run(
        "derive",
        ("{ value = 1 }", "{ column = \"Exercise\" }"),
        SAME,
    )
    .ends(0)
    .documents();
    assert_eq!(empty[4]["Defaulted"], json!(["PriceMultiplier"]));
}

#[test]
fn a_second_header_is_bound_anew() {
    let again = "Pair,Pay Ccy,Type,Deal,C/P,Exercise,Fixing\nUSD/COP,EUR,NDF,D-200,,,\nPair,Type,Deal,Fixing\nUSD/PEN,NDF,D-201,";
    let output = run("derive", SAME, ("END 5", again))
        .ends(1)
        .says("has no column \"Pay Ccy\"")
        .says("6 derived, 2 rejected");
    assert_eq!(
        output.documents()[5]["Attributes"]["SettlementCurrency"],
        "EUR"
    );
}

#[test]
fn flags_are_the_built_in_mapping() {
    let desk = Desk::default();
    let both = "derive --product Forward.NDF --column Base=UnderlierID --column Base=SettlementCurrency --column Quote=OtherUnderlierID";
    let product = desk
        .pipe(both, "Base,Quote\nUSD,INR\n")
        .ends(0)
        .documents()
        .remove(0);
    assert_eq!(product["Attributes"]["SettlementCurrency"], "USD");

    let mixed = "AssetClass,InstrumentType,UseCase,Level,UnderlierID,OtherUnderlierID,SettlementCurrency,Kind,OptionExerciseStyle,ValuationMethodorTrigger\n\
                 Foreign_Exchange,Forward,NDF,UPI,USD,INR,USD,none,,\n\
                 Foreign_Exchange,Option,NDO,UPI,USD,INR,USD,Call,EURO,Vanilla\n";
    let sheet = desk
        .pipe("derive --column Kind=OptionType --format csv", mixed)
        .ends(0)
        .out;
    assert_eq!(
        Vec::from_iter(sheet.lines().map(|line| line.split(',').next().unwrap())),
        ["Kind", "none", "Call"]
    );
}

#[test]
fn unknown_headings_get_one_message() {
    for flags in ["", " --product ndo"] {
        let output = Desk::default()
            .run(&format!("derive @examples/export.csv{flags}"))
            .ends(2)
            .says("upi map init");
        assert_eq!(output.err.lines().count(), 1);
    }
}

/// The draft with every proposal accepted.
fn accepted(draft: &str) -> String {
    draft
        .lines()
        .map(|line| format!("{}\n", line.strip_prefix("# ").unwrap_or(line)))
        .collect()
}

#[test]
fn a_draft_derives_nothing_until_its_proposals_are_accepted() {
    let desk = Desk::default();
    let sheet = "Ref,Product,Ccy Pair,Settle Ccy,Put/Call,Style,\"Odd\n[x]\"\nA,FX NDF,USDINR,USD,NULL,NULL,\"a\nb = 1\"\nB,FX NDO,USD/BRL,EUR,C,E,\nTRL0002\n";
    let draft = desk
        .write("s.csv", sheet)
        .run("map init s.csv")
        .ends(0)
        .says(r#""Product": "FX NDF", "FX NDO""#)
        .out;
    assert_eq!(
        desk.write("draft.toml", &draft)
            .run("derive s.csv --map draft.toml")
            .ends(2)
            .out,
        ""
    );
    desk.write(
        "all.toml",
        accepted(&draft).replace("value = \"…\"", "value = \"Vanilla\""),
    );
    let output = desk
        .run("derive s.csv --map all.toml")
        .ends(0)
        .says("skipped 1 row");
    assert_eq!(
        names(&output),
        ["NA/Fwd NDF INR USD", "NA/O NDO Put BRL USD"]
    );
}

#[test]
fn a_second_run_keeps_what_the_user_wrote_and_adds_the_rest() {
    let own = "# Mine.\nempty = [\"NULL\"]\nskip = { column = \"Deal\", matches = \"END*\" }\n\n[product]\ncolumn = \"Type\"\n\
               values = { NDF = \"Forward.NDF\", \"ND option\" = \"NDO\" }  # checked\n\n\
               [attributes.\"Foreign_Exchange.*\"]\nSettlementCurrency = { value = \"CHF\" }\n";
    let desk = Desk::default();
    let init = |mapping: &str| {
        desk.write("m.toml", mapping)
            .run("map init @examples/export.csv --map m.toml")
            .ends(0)
    };
    let more = init(own)
        .says("Still to do: column \"Type\" holds \"Venue NDF\"")
        .out;
    let mut kept = more.lines();
    assert!(
        own.lines().all(|line| kept.any(|kept| kept == line)),
        "{more}"
    );
    assert_eq!(init(&more).out, more);

    desk.write(
        "all.toml",
        accepted(&more)
            .replace("Mine.", "")
            .replace("value = \"…\"", "value = \"Vanilla\""),
    );
    let output = desk
        .run("derive @examples/export.csv --map all.toml")
        .ends(1);
    assert_eq!(names(&output), NAMES[..4], "{more}");
    assert_eq!(
        column(&output.documents(), "/Attributes/SettlementCurrency"),
        ["CHF"; 4]
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn the_shared_blotter_derives_in_one_command_from_its_draft() {
    let (desk, folder) = (Desk::default(), "@../shared/inputs/blotter");
    let draft = desk
        .run(&format!("map init {folder}/blotter.csv"))
        .ends(0)
        .says("\"USD-SOFR-COMPOUND\"")
        .out;
    let filled = accepted(&draft)
        .replace("N = \"…\"", "N = \"Constant\"")
        .replace("Y = \"…\"", "Y = \"Amortizing\"")
        .replace("value = \"…\"", "value = \"Vanilla\"");
    let results = |output: Output| -> Vec<Value> {
        let sections =
            |product: Value| json!([product["Header"], product["Attributes"], product["Derived"]]);
        output
            .ends(0)
            .documents()
            .into_iter()
            .map(sections)
            .collect()
    };
    let mapped = results(
        desk.write("desk.toml", filled)
            .run(&format!("derive {folder}/blotter.csv --map desk.toml")),
    );
    let flags = "--column Settlement=DeliveryType --column SettleCcy=SettlementCurrency --column NotionalCcy=NotionalCurrency";
    assert_eq!(
        mapped,
        results(desk.run(&format!(
            "derive {folder}/blotter-with-attributes.csv {flags}"
        )))
    );
    assert_eq!(mapped.len(), 12);
}
