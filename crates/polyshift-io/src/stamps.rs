//! Time stamps: recognised, put in order and checked for even spacing. They are never rewritten.

use itertools::Itertools;

use crate::error::quote;

const DAY: f64 = 86_400.0;
const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/// Steps that differ by less than this share are even, since printed times are rounded.
const SLACK: f64 = 0.02;

#[derive(Clone, Copy)]
struct Instant {
    /// Seconds, or the unit of a plain number.
    at: f64,
    /// Months since the year 0, for a date.
    month: Option<i64>,
    /// A time of day with no date, which starts again at midnight.
    is_clock: bool,
}

/// Whether the cell is a date or a time of day, and not a plain number.
pub(crate) fn is_date(cell: &str) -> bool {
    cell.parse::<f64>().is_err() && [true, false].into_iter().any(|day_first| parse(cell, day_first).is_some())
}

/// Whether the cell is a date in digits alone, such as `20240131`, or a Unix time between 1980 and 2100.
pub(crate) fn is_numeric_stamp(cell: &str) -> bool {
    let is_unix = |x: f64| [1.0, 1e3, 1e6, 1e9].iter().any(|unit| (3.2e8..4.1e9).contains(&(x / unit)));
    cell.parse().is_ok_and(is_unix) || (cell.len() >= 8 && is_compact(cell))
}

/// A number for each stamp that grows with time, if all of them can be read.
pub(crate) fn chronology(cells: &[impl AsRef<str>]) -> Option<Vec<f64>> {
    Some(instants(cells)?.iter().map(|instant| instant.at).collect())
}

/// Says so if the stamps are out of order or unevenly spaced.
pub(crate) fn irregularity(cells: &[impl AsRef<str>]) -> Option<String> {
    let (fault, steps) = faults(&instants(cells)?)?;
    let [before, after] = [steps[0], steps[0] + 1].map(|row| quote(cells[row].as_ref()));
    let (count, all) = (steps.len(), cells.len() - 1);
    Some(format!(
        "the time stamps are {fault} at {count} of {all} steps, first from {before} to {after}; they are taken as \
         equal steps all the same"
    ))
}

/// What is wrong, and at which steps.
fn faults(instants: &[Instant]) -> Option<(&'static str, Vec<usize>)> {
    let step = |(a, b): (&Instant, &Instant)| match b.at - a.at {
        back if a.is_clock && back < -DAY / 2.0 => back + DAY,
        step => step,
    };
    let steps = instants.iter().tuple_windows().map(step).collect_vec();
    let backward = steps.iter().positions(|&step| step <= 0.0).collect_vec();
    if !backward.is_empty() {
        return Some(("out of order or repeated", backward));
    }
    let odd = |steps: &[f64], slack: f64| {
        let usual = steps.iter().copied().sorted_by(f64::total_cmp).nth(steps.len().saturating_sub(1) / 2);
        steps.iter().positions(|step| usual.is_some_and(|usual| (step - usual).abs() > slack * usual)).collect_vec()
    };
    // Months and years differ in length, and are even all the same.
    let months = instants.iter().tuple_windows().map(|(a, b)| Some((b.month? - a.month?) as f64).filter(|&n| n > 0.0));
    let uneven = match months.collect::<Option<Vec<_>>>() {
        Some(months) if odd(&months, 0.0).is_empty() => odd(&steps, 0.12),
        _ => odd(&steps, SLACK),
    };
    (!uneven.is_empty()).then_some(("unevenly spaced", uneven))
}

fn instants(cells: &[impl AsRef<str>]) -> Option<Vec<Instant>> {
    let cells = || cells.iter().map(AsRef::as_ref);
    let number = |cell: &str| {
        let at = cell.replace(',', ".").parse().ok().filter(|at: &f64| at.is_finite())?;
        Some(Instant { at, month: None, is_clock: false })
    };
    if let Some(numbers) = cells().map(number).collect::<Option<Vec<_>>>().filter(|_| !cells().all(is_compact)) {
        return Some(numbers);
    }
    // 01/02/2024 has two readings. The one that makes the column more regular is taken.
    let readings =
        [true, false].map(|day_first| cells().map(|cell| parse(cell, day_first)).collect::<Option<Vec<_>>>());
    let span = |all: &[Instant]| all.iter().map(|one| one.at as i64).minmax().into_option().map(|(a, b)| b - a);
    readings.into_iter().flatten().min_by_key(|all| (faults(all).map_or(0, |fault| fault.1.len()), span(all)))
}

fn is_compact(cell: &str) -> bool {
    cell.bytes().all(|byte| byte.is_ascii_digit()) && parse(cell, true).is_some()
}

fn parse(cell: &str, day_first: bool) -> Option<Instant> {
    if cell.len() > 40 {
        return None;
    }
    let lower = cell.to_ascii_lowercase();
    let (text, offset) = split_zone(&lower)?;
    let (mut fields, mut named_month, mut half_day) = (Vec::new(), None, None);
    for run in text
        .as_bytes()
        .chunk_by(|a, b| (a.is_ascii_digit(), a.is_ascii_alphabetic()) == (b.is_ascii_digit(), b.is_ascii_alphabetic()))
    {
        match str::from_utf8(run).ok()? {
            digits if run[0].is_ascii_digit() => fields.push(digits),
            "t" | "z" | "utc" | "gmt" => {}
            half @ ("am" | "pm") => half_day = Some(if half == "pm" { 12 } else { 0 }),
            word if run[0].is_ascii_alphabetic() => {
                named_month = Some(1 + MONTHS.iter().position(|month| word.starts_with(month))? as i64);
            }
            marks if marks.chars().all(|mark| " -/.:,_".contains(mark)) => {}
            _ => return None,
        }
    }
    if let Some(&packed) = fields.first().filter(|first| matches!(first.len(), 6 | 8 | 10 | 12 | 14)) {
        let pairs = (4..packed.len()).step_by(2).map(|at| &packed[at..at + 2]);
        fields.splice(..1, std::iter::once(&packed[..4]).chain(pairs));
    }
    let numbers: Vec<i64> = fields.iter().map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let is_clock = text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(':');
    let is_year = |at: usize| fields.get(at).is_some_and(|field| field.len() == 4);
    let (date, used) = match (&numbers[..], named_month) {
        ([_, _, ..], None) if is_clock => ([2000, 1, 1], 0),
        (&[year], Some(month)) if is_year(0) => ([year, month, 1], 1),
        (&[year, day, ..], Some(month)) if is_year(0) => ([year, month, day], 2),
        (&[day, year, ..], Some(month)) => ([year, month, day], 2),
        (&[year, month], None) if is_year(0) => ([year, month, 1], 2),
        (&[year, month, day, ..], None) if is_year(0) => ([year, month, day], 3),
        (&[a, b, year, ..], None) if is_year(2) || text.contains('/') => {
            (if day_first { [year, b, a] } else { [year, a, b] }, 3)
        }
        _ => return None,
    };
    let [year, month, day] = date;
    let year = if year < 100 { 1970 + (year + 30) % 100 } else { year };
    let [hour, minute, second] = [0, 1, 2].map(|k| numbers.get(used + k).copied().unwrap_or(0));
    let is_date = (1700..2300).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day);
    if !is_date || hour > 24 || minute > 59 || second > 60 || numbers.len() > used + 4 {
        return None;
    }
    let hour = half_day.map_or(hour, |half| hour % 12 + half);
    let fraction = fields.get(used + 3).map_or(Some(0.0), |digits| format!("0.{digits}").parse().ok())?;
    let seconds = 86_400 * day_number(year, month, day) + 3600 * hour + 60 * minute + second - offset;
    Some(Instant { at: seconds as f64 + fraction, month: (!is_clock).then_some(12 * year + month), is_clock })
}

/// The stamp without an ending such as `+01:00`, and that offset in seconds.
fn split_zone(text: &str) -> Option<(&str, i64)> {
    let Some(sign) = text.rfind(['+', '-']).filter(|&sign| text[..sign].contains(':')) else { return Some((text, 0)) };
    let digits = text[sign + 1..].replace(':', "");
    let packed = i64::from(digits.parse::<u16>().ok()?) * if digits.len() <= 2 { 100 } else { 1 };
    let seconds = 3600 * (packed / 100) + 60 * (packed % 100);
    Some((&text[..sign], if text[sign..].starts_with('-') { -seconds } else { seconds }))
}

/// Days since the start of the Gregorian year 1.
fn day_number(year: i64, month: i64, day: i64) -> i64 {
    const BEFORE: [i64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    let past = if month > 2 { year } else { year - 1 };
    365 * (year - 1) + past / 4 - past / 100 + past / 400 + BEFORE[month as usize - 1] + day - 1
}
