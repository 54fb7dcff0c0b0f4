//! Every source reads a cell in the same way, and what it cannot read is never passed over.

use fastrand::Rng;
use upi_tests::command::{Desk, Output};

use crate::column;

const PRODUCT: &str = "[product]\nvalue = \"Forward.NDF.ISIN\"\n[attributes.\"*\"]\nNotionalCurrency = { value = \"INR\" }\n\
    OtherNotionalCurrency = { value = \"USD\" }\nSettlementCurrency = { value = \"USD\" }\nDeliveryType = { value = \"CASH\" }\n";
const DATE: &str = "ExpiryDate = { column = \"Day\" }\n";

fn run(words: &str, mapping: &str, input: impl AsRef<[u8]>) -> Output {
    Desk::default()
        .write("m.toml", mapping)
        .pipe(&format!("{words} --map m.toml"), input)
}

fn multipliers(output: &Output) -> Vec<String> {
    column(&output.documents(), "/Attributes/PriceMultiplier")
}

fn from_xml(source: &str, rows: &str) -> Output {
    let mapping = format!("rows = \"T\"\n{PRODUCT}{DATE}PriceMultiplier = {source}\n");
    let rows = rows.replace("</T>", "<Day>2027-11-22+01:00</Day></T>");
    run(
        "derive --strict",
        &mapping,
        format!("<?xml version=\"1.0\"?><All>{rows}</All>"),
    )
}

#[test]
fn a_cell_gives_the_same_through_every_source() {
    let lots = [
        "1.000", "2,5", "7", "1.250,5", "2.5", "#N/A", "NULL", "x", "",
    ];
    let days = [
        "02/11/2027",
        "22.11.2027",
        "11/22/2027",
        "2027-11-02Z",
        "#REF!",
        "45000",
    ];
    let mut rng = Rng::with_seed(31);
    let mut cells = vec![(lots[0], days[0])];
    cells.extend((0..60).map(|_| (rng.choice(lots).unwrap(), rng.choice(days).unwrap())));
    let (mut table, mut xml) = (
        String::from("Id;No;Lot;Day\n"),
        String::from("<?xml version=\"1.0\"?><All>"),
    );
    for (id, (lot, day)) in cells.iter().enumerate() {
        table += &format!("T{id};;{lot};{day}\n");
        xml += &format!("<T><Id>T{id}</Id><Lot>{lot}</Lot><Day>{day}</Day></T>");
    }
    xml += "</All>";
    let outcome = |top: &str, source: &str, input: &str| {
        let [lot, day] = ["Lot", "Day"].map(|name| source.replace('@', name));
        let mapping = format!(
            "decimal = \"comma\"\ndates = \"dmy\"\nempty = \"NULL\"\nskip = {{ column = \"Id\", matches = \"END\" }}\n{top}\n{PRODUCT}PriceMultiplier = {lot}\nExpiryDate = {day}\n"
        );
        let products = run("derive", &mapping, input).ends(1).documents();
        [
            "/Columns/Id",
            "/Attributes/PriceMultiplier",
            "/Attributes/ExpiryDate",
        ]
        .map(|pointer| column(&products, pointer))
    };
    let plain = outcome("", "{ column = \"@\" }", &table);
    assert_eq!([&plain[1][0], &plain[2][0]], ["1000", "2027-11-02"]);
    let is_sound = |(lot, day): &&(&str, &str)| {
        !["2.5", "#N/A", "x"].contains(lot) && !["11/22/2027", "#REF!", "45000"].contains(day)
    };
    assert_eq!(plain[0].len(), cells.iter().filter(is_sound).count());
    for (top, source, input) in [
        ("", "{ first_of = [\"No\", \"@\"] }", &table),
        (
            "",
            "{ cases = [{ when = { column = \"No\", matches = \"?*\" }, column = \"No\" }, { column = \"@\" }] }",
            &table,
        ),
        ("[legs]\nby = \"Id\"", "{ column = \"@\", leg = 1 }", &table),
        (
            "[legs]\ncolumns = { Lot2 = [\"No\", \"Lot\"], Day2 = [\"No\", \"Day\"] }",
            "{ column = \"@2\", leg = 2 }",
            &table,
        ),
        ("rows = \"T\"", "{ column = \"@\" }", &xml),
    ] {
        assert_eq!(outcome(top, source, input), plain, "{top} {source}");
    }
}

#[test]
fn first_of_passes_over_nothing_and_warns_of_cells_that_differ() {
    let mapping = format!(
        "{PRODUCT}{DATE}PriceMultiplier = {{ first_of = [\"A\", \"B\"], replace = {{ none = \"\" }} }}"
    );
    let output = run(
        "derive --strict",
        &mapping,
        "Day,A,B\n2027-11-22,none,5\n2027-11-22,5,5\n",
    )
    .ends(0);
    assert_eq!(multipliers(&output), ["5", "5"]);
    run("derive --strict", &mapping, "Day,A,B\n2027-11-22,3,5\n")
        .ends(1)
        .says("[legs]");
}

#[test]
fn a_failed_formula_is_not_one_of_the_other_cells() {
    let mapping = format!(
        "{PRODUCT}{DATE}PriceMultiplier = {{ column = \"A\", values = {{ big = 9 }}, otherwise = 2 }}"
    );
    let output = run(
        "derive",
        &mapping,
        "Day,A\n2027-11-22,#N/A\n2027-11-22,small\n",
    )
    .ends(1)
    .says("cell B2 holds the error");
    assert_eq!(multipliers(&output), ["2"]);
}

#[test]
fn a_path_that_matches_nothing_is_named() {
    let rows = "<T><Lot><Size>5</Size></Lot></T>";
    assert_eq!(
        multipliers(&from_xml("{ column = \"Lot/Size\" }", rows).ends(0)),
        ["5"]
    );
    for path in ["Lot", "lot/size", "Multiplier"] {
        from_xml(&format!("{{ column = \"{path}\" }}"), rows)
            .ends(1)
            .says("takes the default")
            .says("\"Lot/Size\"");
    }
    for path in ["x:Lot", "Lot[1]/Size", "/Lot"] {
        from_xml(&format!("{{ column = \"{path}\" }}"), rows)
            .ends(2)
            .says("can match nothing");
    }
    let check = "rows = \"T\"\n[report]\ncfi = { column = \"Cfi\" }\n[attributes.\"*\"]\nOptionType = { column = \"Rihgt\" }";
    run(
        "check --strict",
        check,
        "<All><T><Cfi>HFTDVC</Cfi><Right>CALL</Right></T></All>",
    )
    .ends(1)
    .says("\"Rihgt\"")
    .says("\"Right\"");
}

#[test]
fn a_repeated_path_is_one_value_only_if_all_agree() {
    let source = "{ column = \"Leg\", values = { big = 9 }, otherwise = 2 }";
    let output = from_xml(
        source,
        "<T><Leg>big</Leg><Leg>big</Leg></T><T><Leg>big</Leg><Leg>small</Leg></T>",
    );
    assert_eq!(
        multipliers(&output.ends(1).says("values that differ")),
        ["9"]
    );
}

#[test]
fn a_row_that_is_no_sound_xml_is_rejected() {
    for row in [
        "<T Lot=5></T>",
        "<T Lot=\"&five;\"></T>",
        "<T Lot=\"5\" Lot=\"6\"></T>",
        "<T Lot=\"5\"><T Lot=\"6\"></T></T>",
    ] {
        let output = from_xml("{ column = \"@Lot\" }", &format!("{row}<T Lot=\"7\"></T>"));
        assert_eq!(
            multipliers(&output.ends(1).says("1 rejected")),
            ["7"],
            "{row}"
        );
    }
}

#[test]
fn xml_is_read_in_its_declared_encoding_and_at_any_depth() {
    let mapping = format!(
        "rows = \"T\"\n{PRODUCT}{DATE}PriceMultiplier = {{ column = \"Lot\", values = {{ \"é\" = 3 }} }}"
    );
    let xml = b"<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?><T><Day>2027-11-22</Day><Lot>\xe9</Lot></T>";
    assert_eq!(multipliers(&run("derive", &mapping, xml).ends(0)), ["3"]);
    let deep = format!(
        "<T>{}<Lot>4</Lot>{}</T>",
        "<b>".repeat(55),
        "</b>".repeat(55)
    );
    let source = format!("{{ column = \"{}Lot\" }}", "**/b/".repeat(9));
    assert_eq!(multipliers(&from_xml(&source, &deep).ends(0)), ["4"]);
}

#[test]
fn a_draft_finds_the_rows_and_paths_of_xml() {
    let trade =
        "<Deal id=\"1\"><Product>FX NDF</Product><Terms><Pair>USD/INR</Pair></Terms></Deal>";
    let xml = format!(
        "<?xml version=\"1.0\"?><File><Made>today</Made><Deals>{trade}{trade}</Deals></File>"
    );
    Desk::default()
        .pipe("map init", xml)
        .ends(0)
        .says("rows = [\"Deal\"]")
        .says("\"@id\"")
        .says("column = \"Terms/Pair\", part = \"base\"");
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_draft_proposes_only_the_rate_that_a_cell_names() {
    let sheet = "Ccy,Index,Fixed Rate\nPLN,PLN-WIBOR-6M,4\nCZK,FRA,3\n";
    let draft = run("map init", "[product]\nvalue = \"FRA_Index\"", sheet)
        .ends(0)
        .says("PLN-WIBOR-6M = \"PLN-WIBOR\"")
        .says("FRA = \"…\"")
        .out;
    assert!(!draft.contains("Fixed Rate"), "{draft}");
}

#[test]
fn a_file_that_a_mapping_cannot_read_gets_one_message() {
    let mapping = format!("{PRODUCT}{DATE}");
    let output = run("derive", &mapping, "[{\"Day\":1},{\"Day\":2}]").ends(1);
    assert_eq!(output.err.matches("this is JSON").count(), 1);
    run("derive", &mapping, "<table><tr><td>Day</td></tr></table>")
        .ends(2)
        .says("this is HTML");
    run("derive", &mapping, "<All><Day>1</Day></All>")
        .ends(2)
        .says("has no `rows`");
}

#[test]
fn a_decimal_comma_past_the_look_ahead_is_refused() {
    let rows = "2027-11-22,1.250\n".repeat(20_001);
    let sheet = format!("Day,Lot\n{rows}2027-11-22,\"2,5\"\n2027-11-22,\"1,250\"\n");
    run(
        "validate",
        &format!("{PRODUCT}{DATE}PriceMultiplier = {{ column = \"Lot\" }}"),
        sheet,
    )
    .ends(1)
    .says("20001 valid, 2 rejected");
}

#[test]
fn a_sheet_that_is_fed_back_keeps_its_headings_distinct() {
    let mut sheet = String::from("Id,Day\nA,2027-11-22\n");
    for _ in 0..3 {
        sheet = run("derive --format csv", &format!("{PRODUCT}{DATE}"), sheet)
            .ends(0)
            .out;
    }
    let headings: Vec<_> = sheet.lines().next().unwrap().split(',').collect();
    let distinct: std::collections::HashSet<_> = headings.iter().collect();
    assert_eq!(distinct.len(), headings.len(), "{headings:?}");
}

#[test]
fn standard_input_is_not_read_while_the_output_goes_there() {
    let desk = Desk::default();
    let file = || {
        std::fs::File::options()
            .read(true)
            .append(true)
            .open(desk.path("f"))
            .unwrap()
    };
    desk.write("f", "{}\n");
    let ended = desk
        .command("derive")
        .stdin(file())
        .stdout(file())
        .output()
        .unwrap();
    assert_eq!(ended.status.code(), Some(2));
}

#[test]
fn stray_quotes_in_a_table_of_underliers_warn() {
    let table = "Identifier,Name\nDE0007164600,\"One\nUS0378331005,Two\nUS5949181045,Three\"\n";
    Desk::default()
        .write("u.csv", table)
        .run("derive --underliers u.csv")
        .says("is a quote stray?");
}
