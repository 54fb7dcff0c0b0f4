//! Check characters of UPIs (ISO 4914), ISINs (ISO 6166) and LEIs (ISO 17442), and of the
//! CUSIPs, SEDOLs and FIGIs that stand for an ISIN.

pub const UPI_ALPHABET: &[u8; 30] = b"0123456789BCDFGHJKLMNPQRSTVWXZ";

/// Patterns that the checks below imply, spelled as templates spell them.
pub const UPI_PATTERN: &str = "^QZ([0-9BCDFGHJ-NPQ-TVWXZ]){10}$";
pub const ISIN_PATTERN: &str = "^[A-Z]{2}[A-Z0-9]{9}[0-9]$";
pub const LEI_PATTERN: &str = "^[A-Z0-9]{18}[0-9]{2}$";
/// Patterns that take every ISIN but those of derivatives, which start with `EZ` or `QZ`.
pub const SECURITY_PATTERNS: [&str; 2] = [
    "^(?!(EZ|QZ))[A-Z]{2}[A-Z0-9]{9}[0-9]$",
    "^(?!(EZ|QZ))(OTHER|[A-Z]{2}[A-Z0-9]{9}[0-9])$",
];

const UPI_VALUES: [u8; 256] = {
    let mut values = [u8::MAX; 256];
    let mut value = 0;
    while value < UPI_ALPHABET.len() {
        values[UPI_ALPHABET[value] as usize] = value as u8;
        value += 1;
    }
    values
};

/// What each capital or digit adds to a Luhn sum: if its last digit is left as it is, and if that is doubled.
const LUHN_SHARES: [Option<[u8; 2]>; 256] = {
    const DOUBLED: [u8; 10] = [0, 2, 4, 6, 8, 1, 3, 5, 7, 9];
    let alphabet = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    let mut shares = [None; 256];
    let mut value = 0;
    while value < alphabet.len() {
        let (tens, units) = (value / 10, value % 10);
        shares[alphabet[value] as usize] =
            Some([DOUBLED[tens] + units as u8, tens as u8 + DOUBLED[units]]);
        value += 1;
    }
    shares
};

/// What is wrong with an identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Form,
    /// The form is right, but the rest of the code calls for this check value.
    Check(u8),
}

/// The ISO 7064 MOD 31,30 character that follows `body`.
pub fn upi_check(body: &[u8]) -> Option<u8> {
    let mut product = 30;
    for &byte in body {
        let value = UPI_VALUES[usize::from(byte)];
        if value == u8::MAX {
            return None;
        }
        let sum = product + value;
        let sum = if sum > 30 { sum - 30 } else { sum };
        product = if sum > 15 { 2 * sum - 31 } else { 2 * sum };
    }
    Some(UPI_ALPHABET[usize::from((31 - product) % 30)])
}

fn base36(byte: u8) -> Option<u32> {
    char::from(byte)
        .to_digit(36)
        .filter(|_| !byte.is_ascii_lowercase())
}

/// The Luhn digit that follows `body`, as ASCII.
pub fn isin_check(body: &[u8]) -> Option<u8> {
    let mut sum = 0_usize;
    let mut doubles = true;
    for &byte in body.iter().rev() {
        sum += usize::from(LUHN_SHARES[usize::from(byte)]?[usize::from(doubles)]);
        // A letter stands for two digits, so it leaves the turn as it was.
        doubles ^= byte.is_ascii_digit();
    }
    Some(b'0' + ((10 - sum % 10) % 10) as u8)
}

/// The ISO 7064 MOD 97-10 number that follows `body`.
pub fn lei_check(body: &[u8]) -> Option<u8> {
    let remainder = body.iter().try_fold(0, |remainder, &byte| {
        let value = base36(byte)?;
        Some((remainder * if value > 9 { 100 } else { 10 } + value) % 97)
    })?;
    Some((98 - remainder * 100 % 97) as u8)
}

fn compare(expected: Option<u8>, found: u8) -> Result<(), Flaw> {
    match expected {
        None => Err(Flaw::Form),
        Some(expected) if expected == found => Ok(()),
        Some(expected) => Err(Flaw::Check(expected)),
    }
}

pub fn upi(code: &str) -> Result<(), Flaw> {
    match code.as_bytes() {
        [body @ .., last]
            if body.len() == 11
                && body.starts_with(b"QZ")
                && UPI_VALUES[usize::from(*last)] != u8::MAX =>
        {
            compare(upi_check(body), *last)
        }
        _ => Err(Flaw::Form),
    }
}

pub fn isin(code: &str) -> Result<(), Flaw> {
    match code.as_bytes() {
        [body @ .., last @ b'0'..=b'9']
            if body.len() == 11 && body[..2].iter().all(u8::is_ascii_uppercase) =>
        {
            compare(isin_check(body), *last)
        }
        _ => Err(Flaw::Form),
    }
}

pub fn lei(code: &str) -> Result<(), Flaw> {
    match code.as_bytes() {
        [body @ .., tens @ b'0'..=b'9', units @ b'0'..=b'9'] if body.len() == 18 => {
            // Some early LEIs end in 00 or 01, which pass the test just as 97 and 98 do.
            let found = (tens - b'0') * 10 + (units - b'0');
            match lei_check(body) {
                Some(expected) if expected % 97 == found % 97 => Ok(()),
                expected => compare(expected, found),
            }
        }
        _ => Err(Flaw::Form),
    }
}

/// The check digit of CUSIPs and FIGIs: every second value is doubled, and all digits are summed.
fn double_add_check(body: &[u8], value: impl Fn(u8) -> Option<u32>) -> Option<u8> {
    let weighted = body
        .iter()
        .zip([1, 2].into_iter().cycle())
        .map(|(&byte, weight)| Some(value(byte)? * weight));
    let sum = weighted
        .map(|number| number.map(|number| number / 10 + number % 10))
        .sum::<Option<u32>>()?;
    Some(b'0' + ((10 - sum % 10) % 10) as u8)
}

fn digit_or_consonant(byte: u8) -> Option<u32> {
    base36(byte).filter(|_| !b"AEIOU".contains(&byte))
}

pub fn cusip(code: &str) -> Result<(), Flaw> {
    let value = |byte| {
        base36(byte).or_else(|| Some(36 + b"*@#".iter().position(|mark| *mark == byte)? as u32))
    };
    match code.as_bytes() {
        [body @ .., last @ b'0'..=b'9'] if body.len() == 8 => {
            compare(double_add_check(body, value), *last)
        }
        _ => Err(Flaw::Form),
    }
}

pub fn sedol(code: &str) -> Result<(), Flaw> {
    match code.as_bytes() {
        [body @ .., last @ b'0'..=b'9'] if body.len() == 6 => {
            let weighted = body
                .iter()
                .zip([1, 3, 1, 7, 3, 9])
                .map(|(&byte, weight)| Some(digit_or_consonant(byte)? * weight));
            compare(
                weighted
                    .sum::<Option<u32>>()
                    .map(|sum| b'0' + ((10 - sum % 10) % 10) as u8),
                *last,
            )
        }
        _ => Err(Flaw::Form),
    }
}

pub fn figi(code: &str) -> Result<(), Flaw> {
    match code.as_bytes() {
        [body @ .., last @ b'0'..=b'9']
            if matches!(body, [b'A'..=b'Z', b'A'..=b'Z', b'G', ..]) && body.len() == 11 =>
        {
            compare(double_add_check(body, digit_or_consonant), *last)
        }
        _ => Err(Flaw::Form),
    }
}

/// Whether `code` is right for the scheme that a request calls `source`. `None` for any other source.
pub fn fits_source(code: &str, source: &str) -> Option<bool> {
    let check = match source {
        "ISIN" => isin,
        "LEI" => lei,
        "UPI" => upi,
        "CUSIP" => cusip,
        "SEDOL" => sedol,
        "FIGI" => figi,
        _ => return None,
    };
    Some(check(code).is_ok())
}

/// Whether the text cannot name a proprietary index, which is its submitter's number, a hyphen and a name.
/// `OTHER` stands for any index that is not listed.
pub fn lacks_submitter(index: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let has_submitter = index
        .split_once('-')
        .is_some_and(|(submitter, name)| is_number(submitter) && !name.trim().is_empty());
    !has_submitter && index != "OTHER"
}

#[cfg(test)]
mod tests {
    use super::fits_source;

    #[test]
    fn apples_identifiers_pass_and_no_other_last_digit_does() {
        for (source, code) in [
            ("CUSIP", "037833100"),
            ("SEDOL", "2046251"),
            ("FIGI", "BBG000B9XRY4"),
        ] {
            let body = &code[..code.len() - 1];
            let passing = (0..10).map(|digit| format!("{body}{digit}"));
            assert_eq!(
                passing
                    .filter(|code| fits_source(code, source) == Some(true))
                    .collect::<Vec<_>>(),
                [code]
            );
            assert_eq!(fits_source(&code[1..], source), Some(false));
        }
    }
}
