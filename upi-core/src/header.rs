//! The header, which names a document's product.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;
use upi_standards::HEADER_KEYS;

use crate::error::{Errors, Fault, FaultKind};
use crate::json::{Item, Node, Scanner};
use crate::schema::wrong_type;

/// A scanner at the value of the first member with this key, at any depth.
#[inline]
fn value_of<'a>(json: &'a str, quoted_key: &Finder<'_>) -> Option<Scanner<'a>> {
    let mut scanner = Scanner::new(
        json,
        quoted_key.find(json.as_bytes())? + quoted_key.needle().len(),
    );
    scanner.take(b':').map(|()| scanner)
}

/// What is most likely the header, wherever it stands, and where it starts and ends. Reading the whole text proves it.
pub(crate) fn glimpse_header(json: &str) -> Option<([&str; 4], Range<usize>)> {
    static KEY: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("\"Header\""));
    let mut scanner = value_of(json, &KEY)?;
    let mut header = [None; 4];
    scanner.take(b'{')?;
    let start = scanner.at - 1;
    for after in *b",,,}" {
        scanner.take(b'"')?;
        let position = match () {
            () if scanner.takes_rest(HEADER_KEYS[0]) => 0,
            () if scanner.takes_rest(HEADER_KEYS[1]) => 1,
            () if scanner.takes_rest(HEADER_KEYS[2]) => 2,
            () if scanner.takes_rest(HEADER_KEYS[3]) => 3,
            () => return None,
        };
        scanner.take(b':')?;
        header[position] = Some(scanner.string()?);
        scanner.take(after)?;
    }
    Some((
        [header[0]?, header[1]?, header[2]?, header[3]?],
        start..scanner.at,
    ))
}

/// Likewise for a record's `TemplateVersion`.
pub(crate) fn glimpse_version(json: &str) -> Option<Item<'_>> {
    static KEY: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("\"TemplateVersion\""));
    let mut scanner = value_of(json, &KEY)?;
    if scanner.peek()? == b'"' {
        scanner.string().map(|text| Item::Text(text.into()))
    } else {
        scanner.number()
    }
}

/// The header's four values, each of which must be a string.
pub(crate) fn header_of(root: Node<'_>) -> Result<[&str; 4], Errors> {
    let header = root.get("Header");
    if let [Some(class), Some(instrument), Some(use_case), Some(level)] =
        HEADER_KEYS.map(|key| header.get(key).text())
    {
        return Ok([class, instrument, use_case, level]);
    }
    let complain = |node: Node<'_>, path: &str, expected| match node.exists() {
        true => wrong_type(node, path, expected),
        false => Fault::new(
            FaultKind::Missing,
            path,
            "is required: the header names the product",
        ),
    };
    let faults = match (root.is_object(), header.is_object()) {
        (false, _) => vec![complain(root, "", "an object with a Header and Attributes")],
        (true, false) => vec![complain(header, "/Header", "an object")],
        (true, true) => {
            let faulty = HEADER_KEYS
                .iter()
                .filter(|key| header.get(key).text().is_none());
            faulty
                .map(|key| complain(header.get(key), &format!("/Header/{key}"), "a string"))
                .collect()
        }
    };
    Errors::check(faults).map(|()| [""; 4])
}
