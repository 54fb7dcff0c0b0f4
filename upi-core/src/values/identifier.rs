//! Identifiers with check characters.

use super::checked_text;

checked_text! {
    /// A Unique Product Identifier (ISO 4914) with a right check character.
    ///
    /// ```
    /// use upi_core::Upi;
    ///
    /// assert!("QZ9TV7CL8TQT".parse::<Upi>().is_ok());
    /// assert!("QZ9TV7CL8TQB".parse::<Upi>().is_err());
    /// ```
    Upi, 12
}

checked_text! {
    /// An International Securities Identification Number (ISO 6166) with a right check digit.
    Isin, 12
}

checked_text! {
    /// A Legal Entity Identifier (ISO 17442) with right check digits.
    Lei, 20
}
