//! `cfi!`, `upi!`, `isin!`, `lei!` and `date!`.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Error, LitStr, Result, Token};
use upi_standards::cfi::Edition;
use upi_standards::check::{self, Flaw};
use upi_standards::date::Day;

use crate::attribute::Argument;

/// A type whose values are checked by their text alone.
pub(crate) struct Checked {
    name: &'static str,
    form: &'static str,
    example: &'static str,
    check: fn(&str) -> std::result::Result<(), Flaw>,
}

pub(crate) const UPI: Checked = Checked {
    name: "Upi",
    form: "QZ, then ten digits or consonants",
    example: "QZ9TV7CL8TQT",
    check: check::upi,
};

pub(crate) const ISIN: Checked = Checked {
    name: "Isin",
    form: "two capitals, nine capitals or digits, and a digit",
    example: "US0378331005",
    check: check::isin,
};

pub(crate) const LEI: Checked = Checked {
    name: "Lei",
    form: "18 capitals or digits, then two digits",
    example: "HWUPKR0MPOU8FGXBT394",
    check: check::lei,
};

pub(crate) const DATE: Checked = Checked {
    name: "Date",
    form: "a day that the calendar has, as YYYY-MM-DD",
    example: "2028-02-29",
    check: |text| Day::parse(text).map(drop).ok_or(Flaw::Form),
};

impl Checked {
    pub fn expand(&self, input: TokenStream) -> Result<TokenStream> {
        let read = |input: ParseStream| {
            let text = string(input, self.example)?;
            if !input.is_empty() {
                return Err(input.error("write nothing after the string"));
            }
            Ok(text)
        };
        let text = read.parse2(input)?;
        let message = match (self.check)(&text.value()) {
            Ok(()) => return Ok(constant(self.name, &text)),
            Err(Flaw::Form) => format!("write {}, such as \"{}\"", self.form, self.example),
            Err(Flaw::Check(digits)) if self.name == LEI.name => {
                format!("wrong check digits: the rest calls for {digits:02}")
            }
            Err(Flaw::Check(byte)) => {
                format!(
                    "wrong check character: the rest calls for {}",
                    char::from(byte)
                )
            }
        };
        Err(Error::new(text.span(), message))
    }
}

pub(crate) fn cfi(input: TokenStream) -> Result<TokenStream> {
    let read = |input: ParseStream| {
        let text = string(input, "HFTDVC")?;
        match &Argument::list(input)?[..] {
            [] => Ok((text, Edition::Of2015)),
            [Argument::Edition(edition, _)] => Ok((text, *edition)),
            [.., last] => Err(Error::new(
                last.span(),
                "only `edition = 2021` may follow the code",
            )),
        }
    };
    let (text, edition) = read.parse2(input)?;
    let place = |letter| vec![(letter, text.span())];
    let places: Vec<_> = text.value().chars().map(place).collect();
    crate::cfi::check_count(places.len(), text.span())?;
    crate::cfi::check_letters(&places, edition)?;
    Ok(constant("Cfi", &text))
}

/// Reads the string, and any comma after it.
fn string(input: ParseStream, example: &str) -> Result<LitStr> {
    if !input.peek(LitStr) {
        let message =
            format!("write a string literal, such as \"{example}\"; for other text, use `parse`");
        return Err(Error::new(input.span(), message));
    }
    let text = input.parse()?;
    input.parse::<Option<Token![,]>>()?;
    Ok(text)
}

fn constant(name: &str, text: &LitStr) -> TokenStream {
    let name = format_ident!("{name}");
    let bytes = Literal::byte_string(text.value().as_bytes());
    quote!(const { ::upi_core::#name::__from_checked(*#bytes) })
}
