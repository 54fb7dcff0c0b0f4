//! The public description of templates.

use upi_core::describe::{Kind, Layout};
use upi_core::{CATALOGUE, NoReferenceData};
use upi_tests::files::{built_templates, files_under, json};

#[test]
fn it_says_what_the_template_does() {
    let name = "Foreign_Exchange.Forward.Vol_Var.UPI";
    let is_template = |path: &std::path::PathBuf| path.ends_with(format!("Request.{name}.json"));
    let template = json(
        &files_under(&built_templates().join("UPI"))
            .into_iter()
            .find(is_template)
            .unwrap(),
    );
    let stated = &template["properties"]["Attributes"]["properties"]["DeliveryType"];
    let layout = Layout::of(CATALOGUE.product(name).unwrap().request_shape());
    let attribute = layout.candidates(&["delivery", "type"])[0].attributes()[0];
    assert_eq!(attribute.title(), stated["title"]);
    assert_eq!(
        attribute.default_json().unwrap(),
        stated["default"].to_string()
    );
    let Kind::Values(values) = attribute.shape().kind() else {
        panic!("no list")
    };
    assert!(
        values
            .iter()
            .map(|value| value.code)
            .eq(stated["enum"].as_array().unwrap())
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn a_source_is_filled_in_only_where_it_is_beyond_doubt() {
    let product = CATALOGUE
        .product("Equity.Swap.Portfolio_Swap_Single_Index.UPI")
        .unwrap();
    let rest = [("ReturnorPayoutTrigger", "Price"), ("DeliveryType", "CASH")];
    let assemble = |pairs: &[(&'static str, &'static str)]| {
        product.assemble(pairs.iter().copied().chain(rest))
    };
    assert!(
        assemble(&[("UnderlierID", "US0378331006")]).is_err(),
        "a mistyped ISIN is no proprietary index"
    );
    let request = assemble(&[
        ("UnderlierID", "US0378331005"),
        ("UnderlierIDSource", "ISIN"),
    ])
    .unwrap();
    assert_eq!(
        CATALOGUE.derive(&request, &NoReferenceData).unwrap().cfi(),
        "SEIPXC"
    );
}
