//! Finds a document's product and version without reading all of it.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;
use upi_standards::HEADER_KEYS;

use super::scan::Scanner;
use crate::json::Item;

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

/// What is most likely a record's `TemplateVersion`.
pub(crate) fn glimpse_version(json: &str) -> Option<Item<'_>> {
    static KEY: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("\"TemplateVersion\""));
    let mut scanner = value_of(json, &KEY)?;
    if scanner.peek()? == b'"' {
        scanner.string().map(|text| Item::Text(text.into()))
    } else {
        scanner.number()
    }
}

#[cfg(all(test, feature = "products"))]
mod tests {
    use super::{glimpse_header, glimpse_version};
    use crate::fast::samples::{near, products};
    use crate::header::header_of;
    use crate::json::{Item, Tape};

    #[test]
    fn a_glimpse_is_what_reading_the_whole_gives() {
        for product in products() {
            assert_eq!(glimpse_header(product.example()).unwrap().0, product.header);
            for text in near(product.example()) {
                let mut tape = Tape::default();
                if let (Some((header, _)), Ok(())) = (glimpse_header(&text), tape.parse(&text)) {
                    assert_eq!(header_of(tape.root()), Ok(header), "{text}");
                }
            }
        }
        assert!(matches!(
            glimpse_version(r#"{"TemplateVersion" : 2}"#),
            Some(Item::Integer(2))
        ));
        assert!(
            matches!(glimpse_version(r#"{"TemplateVersion":"1M2"}"#), Some(Item::Text(text)) if text == "1M2")
        );
    }
}
