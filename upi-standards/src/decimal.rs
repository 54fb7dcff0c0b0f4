//! Exact comparison of JSON numbers, which `f64` cannot do past 15 digits.

use std::cmp::Ordering;
use std::fmt;

/// The most characters that a number may have. Its digits then fit a `u128`.
pub const LENGTH_LIMIT: usize = 38;

/// `digits` times ten to the `exponent`, with no trailing zero in `digits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Exact {
    negative: bool,
    digits: u128,
    exponent: i32,
}

impl Exact {
    fn new(negative: bool, mut digits: u128, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self {
                negative: false,
                digits,
                exponent: 0,
            };
        }
        while digits.is_multiple_of(10) {
            digits /= 10;
            exponent += 1;
        }
        Self {
            negative,
            digits,
            exponent,
        }
    }

    /// Reads a JSON number within the range of `f64`, as JSON parsers require.
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let padded = whole.len() > 1 && whole.starts_with('0');
        if text.len() > LENGTH_LIMIT || whole.is_empty() || padded || mantissa.ends_with('.') {
            return None;
        }
        let digits = whole
            .chars()
            .chain(fraction.chars())
            .try_fold(0, |sum, digit| {
                Some(sum * 10 + u128::from(digit.to_digit(10)?))
            })?;
        let exponent = i32::from(exponent.parse::<i16>().ok()?) - fraction.len() as i32;
        let number = Self::new(text.starts_with('-'), digits, exponent);
        (number.magnitude().0 < 308).then_some(number)
    }

    /// The number, if it is whole and fits.
    pub fn to_integer(self) -> Option<i64> {
        let scale = 10_u128.checked_pow(self.exponent.try_into().ok()?)?;
        let size = i128::try_from(self.digits.checked_mul(scale)?).ok()?;
        (if self.negative { -size } else { size }).try_into().ok()
    }

    /// How many digits it has after the point.
    pub fn decimals(self) -> i64 {
        (-i64::from(self.exponent)).max(0)
    }

    /// How many digits it has before and after the point, not counting a leading zero.
    pub fn precision(self) -> i64 {
        (i64::from(self.magnitude().0) + 1).max(0) + self.decimals()
    }

    /// How many digits it has from the first to the last that is not zero.
    pub fn significant_digits(self) -> u32 {
        self.digits.checked_ilog10().map_or(0, |power| power + 1)
    }

    /// Two numbers very close to it, one on each side.
    pub fn neighbours(self) -> Option<[Self; 2]> {
        const DIGITS: u32 = 30;
        let Some(power) = self.digits.checked_ilog10() else {
            return Some([true, false].map(|negative| Self::new(negative, 1, -15)));
        };
        let shift = DIGITS.checked_sub(power + 1)?;
        let digits = self.digits * 10_u128.pow(shift);
        Some(
            [digits - 1, digits + 1]
                .map(|digits| Self::new(self.negative, digits, self.exponent - shift as i32)),
        )
    }

    /// The power of the first digit, and the digits aligned to the left.
    fn magnitude(self) -> (i32, u128) {
        match self.digits.checked_ilog10() {
            Some(power) => (
                self.exponent + power as i32,
                self.digits * 10_u128.pow(37 - power),
            ),
            None => (i32::MIN, 0),
        }
    }
}

impl From<i64> for Exact {
    fn from(number: i64) -> Self {
        Self::new(number < 0, number.unsigned_abs().into(), 0)
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_size = self.magnitude().cmp(&other.magnitude());
        other.negative.cmp(&self.negative).then(if self.negative {
            by_size.reverse()
        } else {
            by_size
        })
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// One spelling for each value. Stored product keys hold it, so it must never change.
impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_integer() {
            Some(whole) => write!(f, "{whole}"),
            None => write!(
                f,
                "{}{}e{}",
                if self.negative { "-" } else { "" },
                self.digits,
                self.exponent
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Exact;

    #[test]
    fn orders_numbers_that_f64_merges() {
        let ascending = [
            "-1e18",
            "-999999999999999999.5",
            "-0.1",
            "0",
            "1e-30",
            "0.1",
            "999999999999999999",
            "1E+18",
        ];
        let numbers = ascending.map(|text| Exact::parse(text).unwrap());
        assert!(numbers.windows(2).all(|pair| pair[0] < pair[1]));
        assert_eq!(Exact::parse("100.00"), Exact::parse("1e2"));
        assert_eq!(Exact::parse("-0.0"), Some(Exact::from(0)));
    }

    #[test]
    fn refuses_what_json_does() {
        for text in ["", "-", "01", "1.", ".5", "+1", "1e", "1e999", "1,5", "NaN"] {
            assert_eq!(Exact::parse(text), None, "{text}");
        }
    }
}
