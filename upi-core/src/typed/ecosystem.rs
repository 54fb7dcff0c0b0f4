//! Conversions to and from other crates' dates and decimals. What would lose anything is an error.

#[cfg(any(feature = "chrono", feature = "jiff", feature = "rust_decimal"))]
fn out_of_range(value: impl std::fmt::Display, target: &str) -> crate::error::Errors {
    crate::error::Errors::one(
        crate::error::FaultKind::Invalid,
        "",
        format!("{value} does not fit {target} exactly"),
    )
}

#[cfg(feature = "chrono")]
mod with_chrono {
    use chrono::{Datelike, NaiveDate};

    use crate::error::Errors;
    use crate::values::Date;

    impl TryFrom<NaiveDate> for Date {
        type Error = Errors;

        fn try_from(date: NaiveDate) -> Result<Self, Errors> {
            let year = date
                .year()
                .try_into()
                .map_err(|_| super::out_of_range(date, "YYYY-MM-DD"))?;
            Self::new(year, date.month() as u8, date.day() as u8)
        }
    }

    impl From<Date> for NaiveDate {
        fn from(date: Date) -> Self {
            let (year, month, day) = date.ymd();
            Self::from_ymd_opt(year.into(), month.into(), day.into())
                .expect("chrono has every day up to the year 9999")
        }
    }
}

#[cfg(feature = "jiff")]
mod with_jiff {
    use jiff::civil;

    use crate::error::Errors;
    use crate::values::Date;

    impl TryFrom<civil::Date> for Date {
        type Error = Errors;

        fn try_from(date: civil::Date) -> Result<Self, Errors> {
            let year = date
                .year()
                .try_into()
                .map_err(|_| super::out_of_range(date, "YYYY-MM-DD"))?;
            Self::new(
                year,
                date.month().cast_unsigned(),
                date.day().cast_unsigned(),
            )
        }
    }

    impl From<Date> for civil::Date {
        fn from(date: Date) -> Self {
            let (year, month, day) = date.ymd();
            Self::new(year.cast_signed(), month.cast_signed(), day.cast_signed())
                .expect("jiff has every day up to the year 9999")
        }
    }
}

#[cfg(feature = "rust_decimal")]
mod with_rust_decimal {
    use crate::error::Errors;
    use crate::values::Decimal;

    impl From<rust_decimal::Decimal> for Decimal {
        fn from(number: rust_decimal::Decimal) -> Self {
            number
                .to_string()
                .parse()
                .expect("29 digits, a sign and a point are within the limit")
        }
    }

    impl TryFrom<Decimal> for rust_decimal::Decimal {
        type Error = Errors;

        fn try_from(number: Decimal) -> Result<Self, Errors> {
            let converted = Self::from_str_exact(number.as_str())
                .or_else(|_| Self::from_scientific(number.as_str()))
                .ok();
            converted
                .filter(|converted| Decimal::from(*converted) == number)
                .ok_or_else(|| {
                    super::out_of_range(number, "rust_decimal's 96 bits and 28 decimals")
                })
        }
    }
}
