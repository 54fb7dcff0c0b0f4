//! A workbook's cell as the sheet shows it, and as it is. A format that would hide part of the value is not applied.

use std::borrow::Cow;

use calamine::{DataRef, ExcelDateTime, NumberFormat};

use crate::read::cells::Native;

/// The text that a cell shows, and what it is.
pub type Shown<'a> = (Cow<'a, str>, Option<Native>);

/// Built-in date formats that follow the reader's locale, so that the file does not say how they look.
const LOCAL_DATES: [u32; 2] = [14, 22];
/// More than a spreadsheet holds. The formatter overflows on them.
const TOO_MANY_DECIMALS: &str = ".0000000000000000";

/// Spreadsheets hold 15 digits, and what follows is the noise of binary fractions.
fn plain(number: f64) -> String {
    if number.fract() == 0.0 && (1.0..1e14).contains(&number.abs()) {
        return (number as i64).to_string();
    }
    let shortest = number.to_string();
    if shortest.len() <= 15 {
        return shortest;
    }
    let rounded = format!("{number:.14e}").parse::<f64>();
    rounded.map_or(shortest, |rounded| rounded.to_string())
}

/// `clock` is the hour, the minute and the second.
fn iso(serial: f64, (year, month, day): (u16, u8, u8), clock: [u8; 3]) -> String {
    let [hour, minute, second] = clock;
    match serial {
        ..1.0 => format!("{hour:02}:{minute:02}:{second:02}"),
        _ if clock == [0; 3] => format!("{year:04}-{month:02}-{day:02}"),
        _ => format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"),
    }
}

/// Whether `shown` has the number's sign and all its digits.
fn shows_whole(shown: &str, number: &str) -> bool {
    let digits: String = shown
        .chars()
        .filter(|c| c.is_ascii_digit() || *c == '.')
        .collect();
    let has_sign = !number.starts_with('-') || shown.contains('-');
    let magnitude = number.trim_start_matches('-').parse::<f64>().ok();
    has_sign && digits.parse::<f64>().ok() == magnitude
}

/// The exact text is kept beside the shown one only where they differ, since a large sheet has millions.
fn shown_or_exact(
    shown: Option<String>,
    exact: String,
    native: fn(Option<String>) -> Native,
) -> Shown<'static> {
    match shown {
        Some(shown) if shown != exact => (shown.into(), Some(native(Some(exact)))),
        _ => (exact.into(), Some(native(None))),
    }
}

/// How the cells of one style are shown.
pub struct Look {
    format: Option<ssfmt::NumberFormat>,
    /// In lower case.
    code: String,
    options: ssfmt::FormatOptions,
}

impl Look {
    pub fn new(format: Option<&NumberFormat>, is_1904: bool) -> Self {
        let is_local = |id| LOCAL_DATES.contains(&id);
        let format = format.filter(|format| !format.format_id.is_some_and(is_local));
        let code = format.map_or("", |format| &format.format_code);
        let lower_case = code.to_lowercase();
        let applies = !["", "general", "@"].contains(&lower_case.as_str())
            && code.len() <= 255
            && !code.contains(TOO_MANY_DECIMALS);
        // A format is the file's text, and a failure to apply one must not end the run.
        let parse = || std::panic::catch_unwind(|| ssfmt::NumberFormat::parse(code).ok());
        let date_system = if is_1904 {
            ssfmt::DateSystem::Date1904
        } else {
            ssfmt::DateSystem::Date1900
        };
        Self {
            format: applies.then(parse).and_then(Result::ok).flatten(),
            code: lower_case,
            options: ssfmt::FormatOptions {
                date_system,
                ..Default::default()
            },
        }
    }

    fn formatted(&self, number: f64) -> Option<String> {
        let format = self.format.as_ref().filter(|_| number.abs() < 1e15)?;
        let apply = std::panic::AssertUnwindSafe(|| format.format(number, &self.options));
        std::panic::catch_unwind(apply).ok()
    }

    fn number(&self, number: f64) -> Shown<'static> {
        let shown = self.formatted(number);
        if shown.as_ref().is_some_and(|shown| shown.contains('%')) {
            let percent = plain(number * 100.0);
            let whole = shown.filter(|shown| shows_whole(shown, &percent));
            return (
                whole.unwrap_or(percent + "%").into(),
                Some(Native::Percentage),
            );
        }
        let value = plain(number);
        let whole = shown.filter(|shown| shows_whole(shown, &value));
        shown_or_exact(whole, value, Native::Number)
    }

    fn moment(&self, moment: &ExcelDateTime) -> Shown<'static> {
        let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
        let has = |letter: char| self.code.contains(letter);
        let shows_date = moment.as_f64() < 1.0 || moment.is_duration() || (has('d') && has('y'));
        let shows_time = (hour, minute) == (0, 0) || has('h');
        let shows_seconds = second == 0 || has('s');
        let shown = self.formatted(moment.as_f64());
        let whole = shown.filter(|_| shows_date && shows_time && shows_seconds);
        let iso = iso(moment.as_f64(), (year, month, day), [hour, minute, second]);
        shown_or_exact(whole, iso, Native::Date)
    }

    pub fn read<'a>(&self, value: &DataRef<'a>) -> Shown<'a> {
        match value {
            DataRef::Empty => ("".into(), None),
            DataRef::Int(whole) => self.number(*whole as f64),
            DataRef::Float(float) => self.number(*float),
            DataRef::Bool(flag) => (flag.to_string().to_uppercase().into(), None),
            DataRef::SharedString(text) => ((*text).into(), None),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                (text.clone().into(), None)
            }
            DataRef::Error(error) => (error.to_string().into(), None),
            DataRef::DateTime(moment) if (0.0..2.9e6).contains(&moment.as_f64()) => {
                self.moment(moment)
            }
            DataRef::DateTime(moment) => (plain(moment.as_f64()).into(), None),
        }
    }
}
