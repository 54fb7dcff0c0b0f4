//! The templates and rules that ship with the `upi` crates, as data for `upi-codegen`.

macro_rules! data_file {
    ($name:literal) => {
        (
            $name,
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $name)),
        )
    };
}

/// Each file's path, in the DSB's layout plus `rules/`, and its text.
pub static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
