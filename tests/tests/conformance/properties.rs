//! What must hold for every product, on seeded requests.

use std::sync::Arc;

use serde_json::{Value, json};
use upi_core::{CATALOGUE, FaultKind, LookupError, ProductInfo, ReferenceData, StoredRecord};
use upi_tests::files::inlined_template;
use upi_tests::sampler::Sampler;
use upi_tests::{record, upi};

use crate::exactness::{templates, validator};
use crate::{assert_none, derive, reversed, unfolded};

const WANTED: usize = 25;
const ATTEMPTS: usize = 1500;
/// How many results of each product are also read back, which is slow.
const READ_BACK: usize = 5;

/// Holds a fitting underlier under whatever code a request for `product` names.
pub struct Underliers(pub &'static ProductInfo);

impl ReferenceData for Underliers {
    fn by_code(&self, code: &str) -> Result<Option<Arc<StoredRecord>>, LookupError> {
        let level = if code.starts_with("QZ") {
            "UPI"
        } else {
            "InstRefDataReporting"
        };
        let (product, asset_type) = match self.0.name().split('.').collect::<Vec<_>>()[..] {
            ["Rates", ..] => ("Rates.Swap.Fixed_Float", "Fixed - Floating"),
            ["Credit", ..] => ("Credit.Swap.Index", "Index"),
            ["Commodities", ..] => ("Commodities.Swap.Swap", "Energy"),
            [_, _, "FX_Swap", _] => ("Foreign_Exchange.Forward.Forward", "Spot"),
            _ => ("Foreign_Exchange.Forward.NDF", "Spot"),
        };
        let attributes = json!({"NotionalCurrency": "EUR", "OtherNotionalCurrency": "USD", "ExpiryDate": format!("203{}-01-01", &code[10..11])});
        let derived = json!({"ShortName": "NA/Swap", "UnderlyingAssetType": asset_type, "UnderlyingIssuerType": "Corporate"});
        let mut underlier = record(&format!("{product}.{level}"), code, attributes, derived);
        if level != "UPI" {
            underlier["ISIN"]["Parents"] = json!({"UPI": upi(1)});
        }
        Ok(Some(Arc::new(StoredRecord::from_json(
            &underlier.to_string(),
        )?)))
    }
}

/// The result as a whole record, if nothing in it is unresolved.
fn with_identifier(product: &Value) -> Option<Value> {
    let whole = record(
        &upi_tests::product_of(product),
        &if product["Header"]["Level"] == "UPI" {
            upi(7)
        } else {
            upi_tests::isin("EZ", 7)
        },
        product["Attributes"].clone(),
        product["Derived"].clone(),
    );
    let mut whole = Some(whole).filter(|_| product.get("Unresolved").is_none())?;
    whole["TemplateVersion"] = product["TemplateVersion"].clone();
    Some(whole)
}

fn broken_properties(
    request: &Value,
    product: &Value,
    library: &Underliers,
    template: &jsonschema::Validator,
    orphans: &mut usize,
) -> Vec<String> {
    let mut broken = Vec::new();
    for (spelling, other) in [
        ("reversed", reversed(request)),
        ("unfolded", unfolded(request)),
    ] {
        let again = derive(&other, library);
        broken.extend(
            (again.as_ref() != Ok(product))
                .then(|| format!("{spelling}, it gives {again:?}, not {product}")),
        );
    }
    // With placeholders for the unresolved, a record can still be normalised again.
    let mut completed = product.clone();
    for field in completed
        .as_object_mut()
        .unwrap()
        .remove("Unresolved")
        .iter()
        .flat_map(|fields| fields.as_array().unwrap())
    {
        if let Some(
            name @ ("ShortName" | "FullName" | "UnderlierName" | "ISOUnderlyingInstrumentIndex"),
        ) = field.as_str()
        {
            completed["Derived"][name] = json!("NA/Unknown");
        }
    }
    if let Some(Ok(verification)) =
        with_identifier(&completed).map(|record| CATALOGUE.verify(&record.to_string(), library))
    {
        broken.extend(
            verification
                .differences
                .iter()
                .map(|fault| format!("normalised twice: {fault}")),
        );
    }
    if let Some(record) = with_identifier(product) {
        broken.extend(
            template
                .validate(&record)
                .err()
                .map(|error| format!("its record is invalid: {error}")),
        );
        broken.extend(
            CATALOGUE
                .validate(&record.to_string())
                .err()
                .map(|errors| format!("its record is refused: {errors}")),
        );
    }
    if request["Header"]["Level"] != "UPI" {
        let parent = CATALOGUE
            .parent(&request.to_string(), library)
            .and_then(|parent| derive(&serde_json::from_str(&parent).unwrap(), library));
        match parent {
            Ok(parent)
                if parent["Derived"]["ClassificationType"]
                    == product["Derived"]["ClassificationType"] => {}
            // Their ISIN templates allow legs and baskets that no UPI request can express.
            Err(errors)
                if errors[0].kind() == FaultKind::Unresolved
                    && request["Header"]["UseCase"] == "Non_Standard" =>
            {
                *orphans += 1
            }
            other => broken.push(format!(
                "its parent is {other:?}, for {}",
                product["Derived"]["ClassificationType"]
            )),
        }
    }
    broken
}

#[test]
fn every_product_derives_one_valid_record_under_its_parent() {
    let (templates, mut failures) = (templates(), Vec::new());
    let template = |name: String| {
        inlined_template(
            &templates
                .iter()
                .find(|(known, _)| *known == name)
                .unwrap()
                .1,
        )
    };
    for info in CATALOGUE.products() {
        let (name, library, mut sampler) =
            (info.name(), Underliers(info), Sampler::seeded(info.name()));
        let (requests, records) = (
            template(format!("Request.{name}")),
            validator(&template(format!(
                "{name}.V{}",
                info.versions().last().unwrap()
            ))),
        );
        let example = serde_json::from_str(info.example()).unwrap();
        failures.extend(
            derive(&example, &library)
                .err()
                .map(|errors| format!("{name}: its example is refused: {errors}")),
        );
        let (mut derived, mut orphans, mut broken) = (0, 0, Vec::new());
        for request in std::iter::repeat_with(|| sampler.sample(&requests, "")).take(ATTEMPTS) {
            match derive(&request, &library) {
                Ok(product) => {
                    derived += 1;
                    if derived <= READ_BACK {
                        let faults = crate::read_back::faults(&product).into_iter();
                        broken.extend(faults.map(|cause| format!("{name}: {cause}")));
                    }
                    broken.extend(
                        broken_properties(&request, &product, &library, &records, &mut orphans)
                            .into_iter()
                            .map(|cause| format!("{name}: {cause}\n  {}", request["Attributes"])),
                    );
                }
                Err(errors) => {
                    let is_gap = |fault: &upi_core::Fault| {
                        fault.kind() == FaultKind::Unsupported
                            || fault.message().contains("would not accept")
                    };
                    assert!(!errors.iter().any(is_gap), "{errors}\n{request}");
                }
            }
            if derived == WANTED {
                break;
            }
        }
        broken.extend(
            (orphans > WANTED - 5).then(|| format!("{name}: {orphans} requests have no parent")),
        );
        failures.extend(
            broken.into_iter().take(1).chain(
                (derived < WANTED).then(|| format!("{name}: only {derived} requests derived")),
            ),
        );
    }
    assert_none(&failures);
}
