//! `products`, `show`, `example` and `explain`.

use serde_json::{Value, json};
use upi_tests::command::Desk;

#[test]
fn products_carry_their_evidence() {
    let products: Value =
        serde_json::from_str(&Desk::default().run("products --json").ends(0).out).unwrap();
    let exotic = products
        .as_array()
        .unwrap()
        .iter()
        .find(|product| product["name"] == "Commodities.Swap.Multi_Exotic_Swap.UPI")
        .unwrap();
    assert_eq!(
        exotic["evidence"],
        json!({"ClassificationType": "documented", "ShortName": "documented", "UnderlierName": "provisional"})
    );
    Desk::default().run("products").ends(0).says("confirmed");
}

#[test]
fn show_gives_titles_defaults_and_a_search() {
    let desk = Desk::default();
    let page = desk
        .run("show Foreign_Exchange.Forward.Vol_Var.UPI")
        .ends(0)
        .says("(Delivery Type): required, default \"CASH\"")
        .says("PHYS (Physical)");
    assert!(
        !page
            .says("Simple Exotic : Vol/Var")
            .says("NotionalCurrency: Underlier ID")
            .out
            .contains("XAG")
    );
    desk.run("show vol_var --search xa").ends(0).says("XAG");
}

#[test]
fn a_wrong_name_gets_help() {
    let desk = Desk::default();
    desk.run("show Foreign_Exchange.Option.NOD.UPI")
        .ends(2)
        .says("did you mean Foreign_Exchange.Option.NDO.UPI");
    desk.run("example swaptoin")
        .ends(2)
        .says("did you mean Swaption");
    if !cfg!(catalogue) {
        desk.run("example Rates.Swap.Basis.UPI")
            .ends(2)
            .says("UPI_TEMPLATES=");
    }
}

#[test]
fn codes_are_explained() {
    let desk = Desk::default();
    desk.run("explain hftdvc")
        .ends(0)
        .says("D  Option style and type: European put");
    desk.run("explain SRCCSD")
        .ends(0)
        .says("ISO 10962:2021")
        .says("D  Delivery: Deliverable");
    desk.run("explain HFTZVC").ends(1).says("not defined");
    desk.run("explain QZ9TV7CL8TQT").ends(0).says("valid UPI");
    desk.run("explain QZ9TV7CL8TQB").ends(1).says("calls for T");
    desk.run("explain US0378331005").ends(0).says("valid ISIN");
}

#[test]
fn products_are_searched_and_an_ambiguous_name_lists_its_candidates() {
    let desk = Desk::default();
    let found = desk
        .run("products fx ndo")
        .ends(0)
        .says("Foreign_Exchange.Option.NDO.UPI")
        .out;
    assert!(!found.contains("Swaption"));
    desk.run("show forward")
        .ends(2)
        .says("could be any of")
        .says("Commodities.Forward.Forward.UPI");
    desk.run("show exotic")
        .ends(2)
        .says("Commodities.Swap.Multi_Exotic_Swap.UPI");
    desk.run("show swap")
        .says("note: swap is taken as Commodities.Swap.Swap.UPI");
}

#[test]
fn one_attribute_is_shown_in_full() {
    let desk = Desk::default();
    assert!(
        !desk
            .run("show ndo UnderlierID")
            .ends(0)
            .says("XAG")
            .out
            .contains("OptionType")
    );
    desk.run("show ndo OptionTyp")
        .ends(2)
        .says("did you mean OptionType");
    if cfg!(catalogue) {
        let page = desk
            .run("show Commodities.Swap.Swap")
            .says("a tree of")
            .says("Tool tip: ")
            .out;
        assert!(page.lines().count() < 80 && !page.contains("FWHT"));
        desk.run("show Commodities.Swap.Swap BaseProduct")
            .ends(0)
            .says("FWHT");
    }
}
