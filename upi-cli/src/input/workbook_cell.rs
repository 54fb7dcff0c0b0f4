//! A workbook's cell as the sheet shows it, and as it is.

use calamine::{DataRef, ExcelDateTime, NumberFormat};

use crate::table::Native;

/// Built-in date formats that follow the reader's locale, so that the file does not say how they look.
const LOCAL_DATES: [u32; 2] = [14, 22];

/// More than a spreadsheet holds. The formatter overflows on them.
const TOO_MANY_DECIMALS: &str = ".0000000000000000";

/// Spreadsheets hold 15 digits, and what follows is the noise of binary fractions.
fn plain(number: f64) -> String {
    format!("{number:.14e}")
        .parse::<f64>()
        .unwrap_or(number)
        .to_string()
}

fn iso(moment: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let (date, time) = (
        format!("{year:04}-{month:02}-{day:02}"),
        format!("{hour:02}:{minute:02}:{second:02}"),
    );
    match moment.as_f64() {
        ..1.0 => time,
        _ if time == "00:00:00" => date,
        _ => format!("{date}T{time}"),
    }
}

fn shown(number: f64, format: Option<&NumberFormat>, is_1904: bool) -> Option<String> {
    let is_local =
        |format: &NumberFormat| format.format_id.is_some_and(|id| LOCAL_DATES.contains(&id));
    let code = &format.filter(|format| !is_local(format))?.format_code;
    if ["", "general", "@"].contains(&code.to_lowercase().as_str())
        || code.len() > 255
        || code.contains(TOO_MANY_DECIMALS)
        || !(-1e15..1e15).contains(&number)
    {
        return None;
    }
    let date_system = if is_1904 {
        ssfmt::DateSystem::Date1904
    } else {
        ssfmt::DateSystem::Date1900
    };
    let options = ssfmt::FormatOptions {
        date_system,
        ..Default::default()
    };
    // A format is the file's text, and a failure to apply one must not end the run.
    std::panic::catch_unwind(|| ssfmt::format(number, code, &options).ok())
        .ok()?
        .filter(|text| !text.trim().is_empty())
}

pub fn read(
    value: &DataRef<'_>,
    format: Option<&NumberFormat>,
    is_1904: bool,
) -> (String, Option<Native>) {
    let number = |number: f64| {
        let text = shown(number, format, is_1904).unwrap_or_else(|| plain(number));
        let native = if text.contains('%') {
            Native::Percentage
        } else {
            Native::Number(plain(number))
        };
        (text, Some(native))
    };
    match value {
        DataRef::Empty => (String::new(), None),
        DataRef::Int(whole) => number(*whole as f64),
        DataRef::Float(float) => number(*float),
        DataRef::Bool(flag) => (flag.to_string().to_uppercase(), None),
        DataRef::SharedString(text) => ((*text).to_owned(), None),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (text.clone(), None)
        }
        DataRef::Error(error) => (error.to_string(), None),
        DataRef::DateTime(moment) if !(0.0..2.9e6).contains(&moment.as_f64()) => {
            (plain(moment.as_f64()), None)
        }
        DataRef::DateTime(moment) => (
            shown(moment.as_f64(), format, is_1904).unwrap_or_else(|| iso(moment)),
            Some(Native::Date(iso(moment))),
        ),
    }
}
