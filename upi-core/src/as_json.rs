//! For `#[serde(with = "upi_core::as_json")]`: carries a request, a record or any part of one as JSON text,
//! through formats that do not describe themselves, such as postcard.
//!
//! It also keeps every digit of a number where serde would round it to a float: inside `#[serde(tag = "…")]`,
//! `#[serde(untagged)]` or `#[serde(flatten)]`, in a `serde_json::Value`, and in binary formats.

use serde::de::{DeserializeOwned, Error as _};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Writes the value as one string.
pub fn serialize<T: Serialize, S: Serializer>(value: &T, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&serde_json::to_string(value).map_err(S::Error::custom)?)
}

/// Reads what [`serialize`] wrote, and validates it.
pub fn deserialize<'de, T: DeserializeOwned, D: Deserializer<'de>>(
    source: D,
) -> Result<T, D::Error> {
    serde_json::from_str(&String::deserialize(source)?).map_err(D::Error::custom)
}
