//! The documented checks and orderings of the products beyond the founding five.

use serde_json::{Value, json};
use upi_core::NoReferenceData;
use upi_tests::{isin, record, with};

use crate::{derive, example, library};

fn two_commodity_legs(other_currency: &str) -> Value {
    json!({
        "NotionalCurrency": "EUR", "Underlying": {"Basket": {}}, "BaseProduct": {"INFL": {}},
        "OtherNotionalCurrency": other_currency, "OtherBaseProduct": {"OEST": {}},
        "OtherUnderlying": {"OtherUnderlierIDSource": "COMM", "OtherUnderlierID": "OTHER"},
    })
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn commodity_legs_move_with_their_currencies() {
    let product = derive(
        &example(
            "Commodities.Swap.Non_Standard.UPI",
            two_commodity_legs("CHF"),
        ),
        &NoReferenceData,
    )
    .unwrap();
    let attributes = &product["Attributes"];
    assert_eq!(
        [
            &attributes["NotionalCurrency"],
            &attributes["BaseProduct"],
            &attributes["OtherBaseProduct"],
            &product["Derived"]["UnderlierName"]
        ],
        ["CHF", "OEST", "INFL", "OTHER vs Basket"]
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn documented_refusals() {
    let dates = |effective, expiry| json!({"EffectiveDate": effective, "ExpiryDate": expiry, "TermofContractValue": null, "TermofContractUnit": null});
    let (one, two) = (
        json!({"UnderlyingInstrumentISIN": [isin("US", 1)]}),
        json!({"UnderlyingInstrumentISIN": [isin("US", 1), isin("US", 2)]}),
    );
    let fx = |more: Value| json!({"UnderlyingAssetClass": {"Foreign_Exchange": with(json!({"Attributes": {"NotionalCurrency": "EUR", "OtherNotionalCurrency": "USD"}}), more)["Attributes"]}, "DeliveryType": "Physical"});
    for (product, changes, cause) in [
        (
            "Foreign_Exchange.Forward.Non_Standard.UPI",
            json!({"UnderlierID": "CNY", "OtherUnderlierID": "CNY"}),
            "cannot be identical",
        ),
        (
            "Rates.Swap.Cross_Currency_Basis.UPI",
            json!({"OtherNotionalCurrency": "EUR"}),
            "cannot be identical",
        ),
        (
            "Foreign_Exchange.Forward.Forward.ISIN",
            json!({"ExpiryDate": "1969-12-31"}),
            "less than 1970-01-01",
        ),
        (
            "Foreign_Exchange.Forward.Forward.ISIN",
            json!({"NotionalCurrency": "VES", "ExpiryDate": "2018-08-19"}),
            "'VES' is only available for instruments with Expiry Date of 2018-08-20",
        ),
        (
            "Rates.Swap.Fixed_Float_OIS.ISIN",
            json!({"ReferenceRate": "GBP-SONIA-COMPOUND", "ExpiryDate": "2018-04-22"}),
            "invalid for the given expiry date",
        ),
        (
            "Rates.Swap.Fixed_Float.ISIN",
            dates("2030-01-01", "2030-01-01"),
            "must be greater than Effective Date",
        ),
        (
            "Rates.Swap.Fixed_Float.ISIN",
            dates("1969-01-01", "2030-01-01"),
            "Illegal contract tenor",
        ),
        (
            "Rates.Swap.Fixed_Float.ISIN",
            dates("2000-01-01", "3030-01-01"),
            "999 Years",
        ),
        (
            "Rates.Option.Debt_Option.UPI",
            json!({"UnderlierID": "US0378331006"}),
            "ISIN is not valid",
        ),
        (
            "Credit.Swap.Corporate.UPI",
            json!({"Underlying": {"UnderlierIDSource": "LEI", "UnderlierID": "HWUPKR0MPOU8FGXBT395"}}),
            "wrong check digits",
        ),
        (
            "Credit.Swap.Non_Standard.ISIN",
            json!({"Underlying": one, "DebtSeniority": null}),
            "Debt Seniority is required",
        ),
        (
            "Credit.Swap.Non_Standard.ISIN",
            json!({"Underlying": {"UnderlyingInstrumentIndexProp": ["1-A"]}}),
            "Debt Seniority is not allowed",
        ),
        (
            "Credit.Swap.Non_Standard.ISIN",
            json!({"Underlying": two, "UnderlyingAssetType": "Single Name"}),
            "cannot be Single Name with several ISINs",
        ),
        (
            "Equity.Swap.Non_Standard.ISIN",
            json!({"Underlying": one, "UnderlyingAssetType": "Basket"}),
            "cannot be Basket with one ISIN",
        ),
        (
            "Commodities.Swap.Multi_Exotic_Swap.ISIN",
            json!({"Underlying": {"ReferenceRate": ["OTHER"]}}),
            "at least two reference rates",
        ),
        (
            "Other.Swap.Non_Standard.ISIN",
            fx(json!({"SettlementCurrency": "EUR"})),
            "needs cash delivery",
        ),
        (
            "Commodities.Swap.Non_Standard.UPI",
            two_commodity_legs("EUR"),
            "cannot be identical",
        ),
        (
            "Credit.Swap.Non_Standard.ISIN",
            json!({"Underlying": one, "UnderlyingCreditIndexVersion": 3}),
            "needs an index",
        ),
        (
            "Credit.Option.Non_Standard.ISIN",
            json!({"Underlying": one, "UnderlyingCreditIndexSeries": 3}),
            "needs an index",
        ),
        (
            "Foreign_Exchange.Forward.NDF.ISIN",
            json!({"PriceMultiplier": 1e17}),
            "greater than 99999999999999999",
        ),
        (
            "Foreign_Exchange.Forward.NDF.ISIN",
            json!({"PriceMultiplier": 1.5e-17}),
            "17 after the point",
        ),
        (
            "Rates.Option.Debt_Option.UPI",
            json!({"UnderlierIDSource": "CUSIP", "UnderlierID": "37833100"}),
            "CUSIP is not valid",
        ),
        (
            "Rates.Option.Debt_Option.UPI",
            json!({"UnderlierIDSource": "SEDOL", "UnderlierID": "2046252"}),
            "SEDOL is not valid",
        ),
        (
            "Rates.Option.Debt_Option.UPI",
            json!({"UnderlierIDSource": "FIGI", "UnderlierID": "BBG000B9XRY5"}),
            "FIGI is not valid",
        ),
        (
            "Rates.Swap.Fixed_Float.ISIN",
            json!({"TermofContractValue": null, "TermofContractUnit": null}),
            "instead of",
        ),
        (
            "Rates.Swap.Fixed_Float.UPI",
            json!({"UnderlierID": "EUR-Deposit-Facility"}),
            "write OTHER",
        ),
        (
            "Equity.Swap.Price_Return_Basic_Performance_Single_Index.UPI",
            json!({"ReturnorPayoutTrigger": "Total Return"}),
            "Equity.Swap.Total_Return_Swap_Single_Index.UPI",
        ),
    ] {
        let errors = derive(&example(product, changes), &NoReferenceData).expect_err(cause);
        assert!(errors.to_string().contains(cause), "{product}: {errors}");
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn offshore_yuan_is_cny_against_cny_in_hong_kong() {
    let changes = json!({"NotionalCurrency": "CNY", "OtherNotionalCurrency": "CNY", "SettlementCurrency": "USD", "PlaceofSettlement": "Hong Kong"});
    let product = derive(
        &example("Foreign_Exchange.Forward.Non_Standard.ISIN", changes),
        &NoReferenceData,
    )
    .unwrap();
    assert_eq!(
        [
            &product["Derived"]["FXType"],
            &product["Derived"]["ISOPlaceofSettlement"]
        ],
        ["FXEM", "HK"]
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn fx_swap_legs_are_checked_and_ordered_by_expiry() {
    let leg = |number, use_case: &str, currency, expiry| {
        let attributes = json!({"NotionalCurrency": currency, "OtherNotionalCurrency": "USD", "ExpiryDate": expiry});
        record(
            &format!("Foreign_Exchange.Forward.{use_case}.InstRefDataReporting"),
            &isin("EZ", number),
            attributes,
            json!({}),
        )
    };
    let legs = library(&[
        leg(1, "Forward", "EUR", "2031-01-01"),
        leg(2, "Forward", "EUR", "2030-01-01"),
        leg(3, "Forward", "GBP", "2030-01-01"),
        leg(4, "NDF", "EUR", "2030-01-01"),
    ]);
    let swap = |far| {
        derive(
            &example(
                "Foreign_Exchange.Swap.FX_Swap.ISIN",
                json!({"InstrumentISINNearLeg": isin("EZ", 1), "InstrumentISINFarLeg": isin("EZ", far)}),
            ),
            &legs,
        )
    };
    let product = swap(2).unwrap();
    assert_eq!(
        [
            &product["Attributes"]["InstrumentISINNearLeg"],
            &product["Derived"]["ShortName"]
        ],
        [&isin("EZ", 2), "NA/Swaps EUR USD 20310101"]
    );
    for (far, cause) in [
        (1, "different ISINs"),
        (3, "one currency pair"),
        (4, "is not an FX forward"),
        (5, "is missing"),
    ] {
        assert!(
            swap(far).unwrap_err().to_string().contains(cause),
            "{cause}"
        );
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn inflation_basis_legs_are_ordered_only_when_both_are_inflation() {
    for (other, first) in [("AUD-CPI", "AUD-CPI"), ("AUD-BBR-BBSW", "UK-RPI")] {
        let changes = json!({"UnderlierID": "UK-RPI", "OtherLegUnderlierType": {"OtherLegUnderlierID": other, "OtherLegUnderlierIDSource": "FPML"}});
        assert_eq!(
            derive(
                &example("Rates.Swap.Inflation_Basis.UPI", changes),
                &NoReferenceData
            )
            .unwrap()["Attributes"]["ReferenceRate"],
            first
        );
    }
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn what_needs_outside_data_is_unresolved() {
    let product = derive(
        &example(
            "Rates.Option.Debt_Option.UPI",
            json!({"UnderlierIDSource": "CUSIP", "UnderlierID": "037833100"}),
        ),
        &NoReferenceData,
    )
    .unwrap();
    assert_eq!(
        product["Unresolved"],
        json!(["UnderlierName", "UnderlyingInstrumentISIN"])
    );
    assert!(
        product["Attributes"]
            .get("UnderlyingInstrumentISIN")
            .is_none()
    );
}

#[test]
#[cfg_attr(not(catalogue), ignore = "needs the DSB's catalogue")]
fn an_empty_underlying_is_refused_in_the_requests_own_terms() {
    let requests = upi_tests::files::json_lines(&upi_tests::files::shared_text(
        "inputs/rules/no-record-can-hold.jsonl",
    ));
    for (request, cause) in requests.iter().zip([
        "Underlying Asset Type is empty",
        "Underlying is empty: give an UnderlierID",
    ]) {
        let errors = derive(request, &upi_core::NoReferenceData)
            .unwrap_err()
            .to_string();
        assert!(
            errors.contains(cause) && !errors.contains("record"),
            "{errors}"
        );
    }
}
