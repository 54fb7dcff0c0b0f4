//! Made-up codes, for test systems.

use std::time::{SystemTime, UNIX_EPOCH};

use serde_json::json;
use upi_standards::check::{UPI_ALPHABET, isin_check, upi_check};
use upi_standards::text::stable_hash;

use crate::derive::Derivation;
use crate::lookup::{LookupError, NOT_FROM_THE_DSB, ProductKey, ReferenceData, StoredRecord};

/// The code for a product. `attempt` rises only when another product has taken the code.
fn code(key: &ProductKey, is_upi: bool, attempt: u32) -> String {
    let mut bits = stable_hash(&format!("{attempt}\n{}", key.as_str()));
    let mut code = if is_upi { b"QZ" } else { b"EZ" }.to_vec();
    for _ in 0..9 {
        code.push(UPI_ALPHABET[(bits % 30) as usize]);
        bits /= 30;
    }
    code.extend(if is_upi {
        upi_check(&code)
    } else {
        isin_check(&code)
    });
    code.into_iter().map(char::from).collect()
}

fn now() -> String {
    upi_standards::date::timestamp(
        SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default()
            .as_secs(),
    )
}

/// Completes a product with a made-up code that `library` has not given to another. It stores nothing.
pub(crate) fn issue(
    product: &Derivation,
    parent: Option<&str>,
    library: &dyn ReferenceData,
) -> Result<StoredRecord, LookupError> {
    let key = product
        .key()
        .ok_or("an attribute is unresolved, so the product has no identity to issue a code for")?;
    let is_upi = product.product().is_upi();
    let mut attempt = 0;
    while library
        .by_code(&code(&key, is_upi, attempt))?
        .is_some_and(|held| held.key() != &key)
    {
        attempt += 1;
    }
    let (_, name) = product.product().identifier_keys();
    let now = now();
    let has_expired = product
        .text("ExpiryDate")
        .is_some_and(|expiry| Some(expiry) < now.get(..10));
    let mut identifier = json!({
        name: code(&key, is_upi, attempt),
        "Status": if has_expired { "Expired" } else { "New" },
        "StatusReason": NOT_FROM_THE_DSB,
        "LastUpdateDateTime": now,
    });
    if let Some(parent) = parent {
        identifier["Parents"] = json!({"UPI": parent});
    }
    Ok(StoredRecord::from_json(
        &product.made_up_record(&identifier.to_string()),
    )?)
}
