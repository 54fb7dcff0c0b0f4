//! Dates and timestamps as spreadsheets write them.

use upi_standards::date::Day;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The order of a date's day and month.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// 22/11/2027
    Dmy,
    /// 11/22/2027
    Mdy,
}

/// How the dates of one column are read.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DateStyle {
    /// The order that the user gave, and the one that the column's other dates show.
    pub told: Option<Order>,
    pub shown: Option<Order>,
    /// What is added to a year of two digits.
    pub century: Option<u16>,
}

impl DateStyle {
    fn told(order: Order) -> Self {
        Self {
            told: Some(order),
            ..Self::default()
        }
    }
}

/// Whether a date in ISO 8601 would be another date with its day and month swapped.
pub fn is_swappable(iso: &str) -> bool {
    let (month, day) = (iso.get(5..7), iso.get(8..10));
    month != day && day.is_some_and(|day| day <= "12")
}

/// What one cell says of its column's order.
pub enum Sign {
    Shows(Order),
    Ambiguous { has_dots: bool },
}

impl Order {
    pub const NAMES: [(&str, Self); 2] = [("dmy", Self::Dmy), ("mdy", Self::Mdy)];

    pub fn in_words(self) -> &'static str {
        if self == Self::Dmy {
            "day first"
        } else {
            "month first"
        }
    }
}

pub fn sign(text: &str) -> Option<Sign> {
    if text.is_empty() || Day::parse(text).is_some() {
        return None;
    }
    let date = split_time(without_zone(text).unwrap_or(text)).0;
    match [Order::Dmy, Order::Mdy].map(|order| day(date, DateStyle::told(order)).ok().flatten()) {
        [one, other] if one == other => None,
        [Some(_), Some(_)] => Some(Sign::Ambiguous {
            has_dots: date.contains('.'),
        }),
        [Some(_), None] => Some(Sign::Shows(Order::Dmy)),
        [None, _] => Some(Sign::Shows(Order::Mdy)),
    }
}

/// Splits off a time of day, if there is one.
fn split_time(text: &str) -> (&str, &str) {
    let start = text
        .find(':')
        .and_then(|colon| text[..colon].rfind([' ', 'T', 't']));
    start.map_or((text, ""), |start| {
        (
            text[..start].trim_end_matches([' ', ',']),
            &text[start + 1..],
        )
    })
}

/// What stands before a time zone, such as `Z`, `+01` or `-05:00`. `None` if the text ends in none.
fn without_zone(text: &str) -> Option<&str> {
    let named = ["Z", "UTC", "GMT"]
        .iter()
        .find_map(|name| text.strip_suffix(name));
    if let Some(local) = named {
        return Some(local.trim_end());
    }
    let (local, offset) = text.rsplit_once(['+', '-'])?;
    let (hours, minutes) = offset.split_at_checked(2)?;
    let minutes = minutes.strip_prefix(':').unwrap_or(minutes);
    let is_below = |digits: &str, limit: u8| {
        digits.len() == 2 && digits.parse().is_ok_and(|number: u8| number < limit)
    };
    let is_offset = is_below(hours, 15) && (offset.len() == 2 || is_below(minutes, 60));
    // The last part of a date follows a hyphen too.
    let is_whole = local.contains(':') || Day::parse(local).is_some();
    if is_offset && is_whole {
        Some(local.trim_end())
    } else {
        None
    }
}

fn month_named(word: &str) -> Option<i64> {
    let word = word.to_lowercase();
    (1..)
        .zip(MONTHS)
        .find(|(_, name)| word.len() >= 3 && name.starts_with(&word))
        .map(|(month, _)| month)
}

/// `None` if the text is no date, or why it is ambiguous.
fn day(text: &str, style: DateStyle) -> Result<Option<Day>, String> {
    if let Some(day) = Day::parse(text) {
        return Ok(Some(day));
    }
    let number = |word: &str| {
        ["st", "nd", "rd", "th", ""]
            .iter()
            .find_map(|ending| word.strip_suffix(ending)?.parse::<u16>().ok())
            .map(i64::from)
    };
    let date =
        |year: &str, month: Option<i64>, day: &str| Day::new(number(year)?, month?, number(day)?);
    let words: Vec<_> = text
        .split(['-', '/', '.', ' ', ','])
        .filter(|word| !word.is_empty())
        .collect();
    Ok(match words[..] {
        [digits] if digits.len() == 8 && digits.is_ascii() => {
            date(&digits[..4], number(&digits[4..6]), &digits[6..])
        }
        [year, month, day]
            if year.len() == 4 && number(year).is_some() && year.ends_with(char::is_numeric) =>
        {
            date(year, number(month).or(month_named(month)), day)
        }
        [first, second, year] if year.len() == 2 && number(year).is_some() => {
            // With three numbers, only the user knows that the year is the last.
            let is_year_last = style.told.is_some() || number(first).and(number(second)).is_none();
            let Some(century) = style.century.filter(|_| is_year_last) else {
                return Err(format!(
                    "{text} is ambiguous: its year has two digits; write it as YYYY-MM-DD, or give `century` and `dates` in a mapping"
                ));
            };
            let in_full = format!("{first} {second} {}{year}", century / 100);
            return day(&in_full, style).map_err(|cause| cause.replace(&in_full, text));
        }
        [_, _, year] if year.len() != 4 => None,
        [day, month, year] | [month, day, year] if month_named(month).is_some() => {
            date(year, month_named(month), day)
        }
        [first, second, year] => match (
            style.told.or(style.shown),
            date(year, number(second), first),
            date(year, number(first), second),
        ) {
            (Some(Order::Dmy), Some(day), _) | (Some(Order::Mdy), _, Some(day)) => Some(day),
            (Some(order), Some(_), _) | (Some(order), _, Some(_)) => {
                return Err(format!(
                    "{text} does not fit its column, which is read {}; see --dates",
                    order.in_words()
                ));
            }
            (None, Some(one), Some(other)) if one != other => {
                return Err(format!(
                    "{text} is ambiguous: it may be {one} or {other}; write it as YYYY-MM-DD, or give --dates dmy or --dates mdy"
                ));
            }
            (_, one, other) => one.or(other),
        },
        _ => None,
    })
}

/// Spreadsheets count days from 1900 or from 1904, and the number does not say which.
fn refuse_serial(text: &str) -> Result<(), String> {
    match text.replace(',', ".").parse::<f64>() {
        Ok(10_000.0..100_000.0) => Err(format!(
            "{text} is a spreadsheet's day number; format the column as a date, YYYY-MM-DD"
        )),
        _ => Ok(()),
    }
}

/// `YYYY-MM-DD`. A time of day is left out, unless its zone might make it another day.
pub fn date(text: &str, style: DateStyle) -> Result<Option<String>, String> {
    refuse_serial(text)?;
    let local = without_zone(text);
    let (date, time) = split_time(local.unwrap_or(text));
    let is_midnight = time.chars().all(|c| matches!(c, '0' | ':' | '.'));
    let whole_seconds = time
        .split_once('.')
        .filter(|(_, fraction)| fraction.parse::<u64>().is_ok());
    let is_local =
        local.is_none() && clock(whole_seconds.map_or(time, |(whole, _)| whole)).is_some();
    Ok(day(date, style)?
        .filter(|_| is_midnight || is_local)
        .map(|day| day.to_string()))
}

/// `YYYY-MM-DDThh:mm:ss`.
pub fn timestamp(text: &str, style: DateStyle) -> Result<Option<String>, String> {
    refuse_serial(text)?;
    let (date, time) = split_time(text);
    Ok(day(date, style)?.map(|day| {
        format!(
            "{day}T{}",
            if time.is_empty() {
                "00:00:00".into()
            } else {
                clock(time).unwrap_or(time.into())
            }
        )
    }))
}

fn clock(text: &str) -> Option<String> {
    let text = text.to_lowercase();
    let half = [("am", 0), ("pm", 12)]
        .into_iter()
        .find_map(|(word, offset)| Some((text.strip_suffix(word)?.trim_end(), offset)));
    let parts: Vec<u8> = half
        .map_or(text.as_str(), |(digits, _)| digits)
        .split(':')
        .map(|part| part.parse().ok())
        .collect::<Option<_>>()?;
    let (&[hour, minute], second) = (parts.get(..2)?, parts.get(2).unwrap_or(&0)) else {
        return None;
    };
    Some(format!(
        "{:02}:{minute:02}:{second:02}",
        half.map_or(hour, |(_, offset)| hour % 12 + offset)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_date() {
        for text in [
            "2027-11-22",
            "2027/11/22",
            "20271122",
            "22/11/2027",
            "11/22/2027",
            "22.11.2027",
            "22-Nov-2027",
            "November 22nd, 2027",
            "2027-11-22 00:00:00",
            "2027-11-22T15:00:00",
            "2027-11-22Z",
            "2027-11-22+01:00",
            "2027-11-22-05:00",
            "2027-11-22 00:00:00+00",
            "2027-11-22T00:00:00.000-0500",
            "2027-11-22 00:00:00 UTC",
        ] {
            assert_eq!(
                date(text, DateStyle::default()),
                Ok(Some("2027-11-22".into())),
                "{text}"
            );
        }
        assert_eq!(
            timestamp("11/22/2027 3:05 PM", DateStyle::default()),
            Ok(Some("2027-11-22T15:05:00".into()))
        );
    }

    #[test]
    fn what_could_be_two_dates_is_refused() {
        assert!(
            date("02/11/2027", DateStyle::default())
                .unwrap_err()
                .contains("2027-11-02 or 2027-02-11")
        );
        assert!(
            date("22-Nov-27", DateStyle::default())
                .unwrap_err()
                .contains("two digits")
        );
        assert_eq!(
            [
                date("2027-02-30", DateStyle::default()),
                date("2027-11-22 23:00-05:00", DateStyle::default())
            ],
            [Ok(None), Ok(None)]
        );
    }
}
