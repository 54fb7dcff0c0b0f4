//! Calendar dates.

use upi_standards::date::Day;

use super::checked_text;

checked_text! {
    /// A real day of the Gregorian calendar, written `YYYY-MM-DD`.
    Date, 10
}

impl Date {
    /// The year, the month and the day of the month.
    pub fn ymd(self) -> (u16, u8, u8) {
        Day::parse(self.as_str()).map_or((0, 1, 1), |date| {
            (date.year as u16, date.month as u8, date.day as u8)
        })
    }
}
