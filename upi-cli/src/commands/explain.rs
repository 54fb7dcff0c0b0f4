//! `explain`.

use anyhow::Result;
use upi_core::describe::Format;
use upi_core::{Cfi, CfiLetter};

use super::print;
use crate::run::{Verdict, say};

pub fn explain(typed: &str) -> Result<Verdict> {
    let code = typed.trim().to_uppercase();
    if let Ok(cfi) = code.parse() {
        return letters(cfi);
    }
    let (format, kind, check) = match code.len() {
        12 if code.starts_with("QZ") => (Format::Upi, "UPI", "character (ISO 7064 MOD 31,30)"),
        12 if code.starts_with("EZ") => (Format::Isin, "OTC ISIN", "digit (ISO 6166)"),
        12 => (Format::Isin, "ISIN", "digit (ISO 6166)"),
        20 => (Format::Lei, "LEI", "number (ISO 7064 MOD 97-10)"),
        _ => {
            say(format_args!(
                "{typed:?} is not a CFI code (6 letters), a UPI or an ISIN (12 characters), or an LEI (20)"
            ));
            return Ok(Verdict::Findings);
        }
    };
    match format.complaint(&code) {
        None => print(&format!(
            "{code} is a valid {kind}: its check {check} is right.\nThe rest is allocated, and says nothing; `upi library get` finds a record."
        )),
        Some(complaint) => print(&format!("{code} {complaint}")).map(|_| Verdict::Findings),
    }
}

/// Each edition that defines the code, or both if neither does.
fn letters(cfi: Cfi) -> Result<Verdict> {
    let (earlier, later) = (cfi.letters(), cfi.letters_2021());
    let is_defined =
        |letters: &[CfiLetter; 6]| letters.iter().all(|letter| letter.meaning.is_some());
    let editions = match (is_defined(&earlier), is_defined(&later)) {
        _ if earlier == later => vec![("2015 and 2021", earlier)],
        (true, false) => vec![("2015 only", earlier)],
        (false, true) => vec![("2021 only", later)],
        _ => vec![("2015", earlier), ("2021", later)],
    };
    for (edition, letters) in editions {
        let lines = letters.map(|letter| {
            let meaning = letter.meaning.unwrap_or("not defined for OTC derivatives");
            format!(
                "  {}  {}{meaning}",
                letter.letter,
                letter
                    .place
                    .map(|place| format!("{place}: "))
                    .unwrap_or_default()
            )
        });
        print(&format!(
            "{cfi}, by ISO 10962:{edition}\n{}",
            lines.join("\n")
        ))?;
    }
    Ok(if is_defined(&earlier) || is_defined(&later) {
        Verdict::AllWell
    } else {
        Verdict::Findings
    })
}
