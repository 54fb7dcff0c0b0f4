//! The Gregorian calendar, as far as expiry dates and terms need it.

/// The pattern that [`Day::parse`] implies, spelled as templates spell it.
pub const PATTERN: &str = "^[0-9]{4}-[0-9]{2}-[0-9]{2}$";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

pub fn days_in_month(year: i64, month: i64) -> i64 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// `YYYY-MM-DDThh:mm:ss` in UTC, from the seconds since 1970.
pub fn timestamp(seconds: u64) -> String {
    let day = Day::from_ordinal((seconds / 86_400).cast_signed()).unwrap_or(Day {
        year: 9999,
        month: 12,
        day: 31,
    });
    format!(
        "{day}T{:02}:{:02}:{:02}",
        seconds / 3600 % 24,
        seconds / 60 % 60,
        seconds % 60
    )
}

/// A moment, to be compared with others whatever their offsets from UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    seconds: i64,
    nanoseconds: u32,
}

/// The seconds in `hh`, `hh:mm` or `hh:mm:ss`, with or without the colons.
fn seconds_in(clock: &str) -> Option<i64> {
    let digits = clock.replace(':', "");
    if ![2, 4, 6].contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let pairs = digits.as_bytes().chunks(2);
    let numbers = pairs.map(|pair| i64::from((pair[0] - b'0') * 10 + (pair[1] - b'0')));
    Some(
        numbers
            .zip([3600, 60, 1])
            .map(|(number, unit)| number * unit)
            .sum(),
    )
}

impl Moment {
    /// Reads a date, with any time, fraction and offset. With no offset it is in UTC, as the DSB's times are.
    /// A time that cannot be read counts as the start of its day.
    pub fn parse(text: &str) -> Option<Self> {
        let (day, rest) = text.split_at_checked(10)?;
        let midnight = Day::parse(day)?.ordinal() * 86_400;
        let (seconds, nanoseconds) = Self::since_midnight(rest).unwrap_or_default();
        Some(Self {
            seconds: midnight + seconds,
            nanoseconds,
        })
    }

    fn since_midnight(time: &str) -> Option<(i64, u32)> {
        let time = time.replace([' ', 'T', 't'], "");
        let (clock, zone) =
            time.split_at(time.find(['+', '-', 'Z', 'z', 'U']).unwrap_or(time.len()));
        let offset = match zone.split_at_checked(1) {
            Some(("+", ahead)) => seconds_in(ahead)?,
            Some(("-", behind)) => -seconds_in(behind)?,
            _ => 0,
        };
        let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
        let nanoseconds = format!("{fraction:0<9.9}").parse().ok()?;
        Some((seconds_in(clock)? - offset, nanoseconds))
    }
}

impl Day {
    pub fn new(year: i64, month: i64, day: i64) -> Option<Self> {
        let real = (0..=9999).contains(&year)
            && (1..=12).contains(&month)
            && (1..=days_in_month(year, month)).contains(&day);
        real.then_some(Self { year, month, day })
    }

    /// Reads `YYYY-MM-DD`.
    pub fn parse(text: &str) -> Option<Self> {
        let number = |digits: &[u8]| {
            digits.iter().try_fold(0, |sum, digit| {
                digit
                    .is_ascii_digit()
                    .then(|| sum * 10 + i64::from(digit - b'0'))
            })
        };
        match text.as_bytes() {
            [year @ .., b'-', m1, m2, b'-', d1, d2] if year.len() == 4 => {
                Self::new(number(year)?, number(&[*m1, *m2])?, number(&[*d1, *d2])?)
            }
            _ => None,
        }
    }

    /// Days since 1970-01-01.
    pub fn ordinal(self) -> i64 {
        let past = self.year - 1;
        let leap_days = past.div_euclid(4) - past.div_euclid(100) + past.div_euclid(400);
        let this_year: i64 = (1..self.month)
            .map(|month| days_in_month(self.year, month))
            .sum();
        past * 365 + leap_days + this_year + self.day - 719_163
    }

    pub fn from_ordinal(ordinal: i64) -> Option<Self> {
        let latest_year = (1971 + ordinal / 365).clamp(0, 9999);
        let mut first_days = (0..=latest_year).rev().flat_map(|year| {
            (1..=12).rev().map(move |month| Self {
                year,
                month,
                day: 1,
            })
        });
        let first = first_days.find(|first| first.ordinal() <= ordinal)?;
        Self::new(
            first.year,
            first.month,
            (ordinal - first.ordinal()).checked_add(1)?,
        )
    }
}

impl std::fmt::Display for Day {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

#[cfg(test)]
mod tests {
    use super::{Day, Moment};

    #[test]
    fn moments_compare_whatever_their_spelling() {
        let moment = |text| Moment::parse(text).unwrap();
        let nine = moment("2026-03-01T09:00:00");
        for same in [
            "2026-03-01T09:00:00Z",
            "2026-03-01 09:00:00.000",
            "2026-03-01T17:00:00+08:00",
            "2026-03-01T14:30+0530",
            "2026-02-28T23:00:00-10",
        ] {
            assert_eq!(moment(same), nine, "{same}");
        }
        assert!(moment("2026-03-01T09:00:00.5Z") > moment("2026-03-01T09:00:00.25Z"));
        assert_eq!(moment("2026-03-01Té"), moment("2026-03-01"));
        assert_eq!(Moment::parse("yesterday at nine"), None);
    }

    #[test]
    fn ordinals_follow_unix_time() {
        for (text, ordinal) in [
            ("1970-01-01", 0),
            ("2000-03-01", 11_017),
            ("1969-12-31", -1),
            ("2038-01-19", 24_855),
        ] {
            assert_eq!(Day::parse(text).map(Day::ordinal), Some(ordinal));
            assert_eq!(Day::from_ordinal(ordinal), Day::parse(text));
        }
    }

    #[test]
    fn only_real_days_parse() {
        assert!(Day::parse("2000-02-29").is_some());
        for text in [
            "1900-02-29",
            "2023-04-31",
            "2023-13-01",
            "2023-1-01",
            "2023-01-0é",
        ] {
            assert_eq!(Day::parse(text), None, "{text}");
        }
    }
}
