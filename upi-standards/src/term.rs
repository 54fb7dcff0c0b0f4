//! Terms, such as 3 `MNTH`.

use crate::date::{Day, days_in_month};

const LARGEST_VALUE: i64 = 999;

/// The term between two dates, as the DSB's tenor calculator gives it.
pub fn between(start: Day, end: Day) -> (i64, &'static str) {
    let days = end.ordinal() - start.ordinal();
    let calendar_months = (end.year - start.year) * 12 + end.month - start.month;
    let months = if start.day == end.day {
        if start.month == end.month {
            return (end.year - start.year, "YEAR");
        }
        calendar_months
    } else {
        if days % 7 != 0 && days <= LARGEST_VALUE {
            return (days, "DAYS");
        }
        let weeks = (days + 3) / 7;
        if weeks <= LARGEST_VALUE {
            return (weeks, "WEEK");
        }
        let borrowed = if end.month == 1 {
            31
        } else {
            days_in_month(end.year, end.month - 1)
        };
        let (whole, rest) = match end.day - start.day {
            rest if rest < 0 => (calendar_months - 1, rest + borrowed),
            rest => (calendar_months, rest),
        };
        if rest >= 15 { whole + 1 } else { whole }
    };
    if months <= LARGEST_VALUE {
        (months, "MNTH")
    } else {
        ((months + 6) / 12, "YEAR")
    }
}

/// Whole weeks of days become weeks, and whole years of months become years. `None` if it stays.
pub fn folded(count: i64, unit: &str) -> Option<(i64, &'static str)> {
    match unit {
        "DAYS" if count == 0 => None,
        _ if count == 0 => Some((0, "DAYS")),
        "DAYS" if count % 7 == 0 => Some((count / 7, "WEEK")),
        "MNTH" if count % 12 == 0 => Some((count / 12, "YEAR")),
        _ => None,
    }
}

/// A unit's rough length, which orders legs on the same rate.
pub fn days_in(unit: &str) -> Option<i64> {
    let lengths = [("DAYS", 1), ("WEEK", 7), ("MNTH", 30), ("YEAR", 365)];
    lengths
        .into_iter()
        .find(|(name, _)| *name == unit)
        .map(|(_, days)| days)
}
