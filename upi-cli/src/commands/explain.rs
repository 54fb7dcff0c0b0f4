//! `explain`.

use anyhow::{Context, Result};
use upi_core::describe::Format;
use upi_core::{CATALOGUE, Cfi, CfiLetter, Evidence};

use super::args::Explain;
use super::console::print;
use super::read_back;
use crate::run::{Verdict, say};

pub fn explain(args: &Explain) -> Result<Verdict> {
    let parse = |code: &str| code.trim().to_uppercase().parse::<Cfi>();
    let told = args
        .cfi
        .as_deref()
        .map(|code| parse(code).with_context(|| format!("--cfi {code}")));
    let (typed, told) = (args.code.as_deref(), told.transpose()?);
    match (typed, typed.and_then(|typed| parse(typed).ok()).or(told)) {
        (Some(name), _)
            if name.contains('/') || told.is_some() || (args.json && parse(name).is_err()) =>
        {
            products(Some(name), told, args.json)
        }
        (_, Some(cfi)) if args.json => products(None, Some(cfi), true),
        (_, Some(cfi)) => {
            let verdict = letters(cfi)?;
            for candidate in CATALOGUE.read_back(None, Some(cfi)) {
                print(&read_back::in_words(&candidate))?;
            }
            Ok(verdict)
        }
        (typed, None) => identifier(typed.unwrap_or_default()),
    }
}

fn products(name: Option<&str>, cfi: Option<Cfi>, as_json: bool) -> Result<Verdict> {
    let candidates = CATALOGUE.read_back(name, cfi);
    for candidate in &candidates {
        print(&if as_json {
            read_back::json_line(candidate)?
        } else {
            read_back::in_words(candidate)
        })?;
    }
    if !CATALOGUE.names_elsewhere().is_empty() {
        say(
            "note: this build lacks some products, which may fit too; `upi --version` tells its templates",
        );
    }
    if candidates
        .iter()
        .any(|candidate| candidate.evidence() != Evidence::Unresolved)
    {
        return Ok(Verdict::AllWell);
    }
    say("no known rule gives this");
    Ok(if candidates.is_empty() || cfi.is_none() {
        Verdict::Findings
    } else {
        Verdict::AllWell
    })
}

fn identifier(typed: &str) -> Result<Verdict> {
    let code = typed.trim().to_uppercase();
    let (format, kind, check) = match code.len() {
        12 if code.starts_with("QZ") => (Format::Upi, "UPI", "character (ISO 7064 MOD 31,30)"),
        12 if code.starts_with("EZ") => (Format::Isin, "OTC ISIN", "digit (ISO 6166)"),
        12 => (Format::Isin, "ISIN", "digit (ISO 6166)"),
        20 => (Format::Lei, "LEI", "number (ISO 7064 MOD 97-10)"),
        _ => {
            say(format_args!(
                "{typed:?} is not a short name (such as NA/Swaps EUR USD), a CFI code (6 letters), a UPI or an ISIN (12 characters), or an LEI (20)"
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
