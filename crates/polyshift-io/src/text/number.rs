//! Numbers as people write them, with the decimal mark inferred from the whole file.

use super::Text;
use crate::error::{Result, fault, line_of, quote};
use crate::{Decimal, Delimiter};

/// The value of a cell if the decimal mark is a point, and if it is a comma.
#[derive(Clone, Copy)]
struct Readings {
    point: Option<f64>,
    comma: Option<f64>,
}

/// A cell and the offset of its row.
type Witness = Option<(usize, String)>;

/// Reads cells, and remembers the first that speaks for each decimal mark.
#[derive(Clone, Default)]
pub(super) struct Numbers {
    mark: Option<Decimal>,
    point: Witness,
    comma: Witness,
    /// Such as `1.234`, and such as `1,234`.
    either: [Witness; 2],
}

impl Numbers {
    /// Runs `read` over a file, and once more if the file turns out to have decimal commas and
    /// some cell depended on that.
    pub(super) fn infer<T>(
        file: Text<'_>,
        delimiter: Option<Delimiter>,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut numbers = Self { mark: file.options.decimal, ..Self::default() };
        let result = read(&mut numbers)?;
        let flag = file.flag("decimal");
        // Semicolons are the habit of countries where 1,234 is a fraction and 1.234 may not be.
        let by_semicolons = delimiter == Some(Delimiter::Semicolon);
        let [dotted, with_comma] = &numbers.either;
        let comma = numbers.comma.as_ref().or(with_comma.as_ref().filter(|_| by_semicolons && numbers.point.is_none()));
        let doubtful = with_comma.as_ref().or(dotted.as_ref().filter(|_| by_semicolons));
        match (numbers.point.as_ref(), comma, doubtful) {
            (Some(point), Some(comma), _) => {
                let (first, second) = (point.min(comma), point.max(comma));
                let error = fault!(
                    Malformed,
                    "{} does not have the decimal mark of {} on line {}; use one mark \
                     throughout, or check {}",
                    quote(&second.1),
                    quote(&first.1),
                    line_of(file.text, first.0),
                    file.flag("delimiter")
                );
                Err(error.at(file.text, second.0))
            }
            (None, None, Some((at, cell))) => {
                let error = fault!(
                    Ambiguous,
                    "the mark in {} may be a decimal mark or group thousands; pass {flag} point \
                     or {flag} comma",
                    quote(cell)
                );
                Err(error.at(file.text, *at))
            }
            (None, Some(_), _) if numbers.either.iter().any(Option::is_some) => {
                drop(result);
                read(&mut Self { mark: Some(Decimal::Comma), ..Self::default() })
            }
            _ => Ok(result),
        }
    }

    /// The value of a real cell in the row at `at`.
    pub(super) fn real(&mut self, cell: &str, at: usize) -> Option<f64> {
        let Readings { point, comma } = readings(cell);
        let witness = match (self.mark, point, comma) {
            (Some(Decimal::Point), ..) => return point,
            (Some(Decimal::Comma), ..) => return comma,
            (None, Some(_), None) => &mut self.point,
            (None, None, Some(_)) => &mut self.comma,
            (None, Some(a), Some(b)) if a.to_bits() != b.to_bits() => &mut self.either[usize::from(cell.contains(','))],
            _ => return point,
        };
        witness.get_or_insert_with(|| (at, cell.into()));
        point.or(comma)
    }

    /// The value of a real or complex cell. A gap is NaN.
    pub(super) fn value(&mut self, cell: &str, at: usize) -> Option<(f64, Option<f64>)> {
        if let Some(real) = self.real(cell, at) {
            return Some((real, None));
        }
        if is_gap(cell) {
            return Some((f64::NAN, None));
        }
        let (real, imaginary) = complex_parts(cell)?;
        Some((self.real(real, at)?, Some(self.real(&imaginary, at)?)))
    }

    /// Takes in what was seen in a later part of the file.
    pub(super) fn merge(&mut self, later: Self) {
        let [dotted, with_comma] = &mut self.either;
        let mine = [&mut self.point, &mut self.comma, dotted, with_comma];
        for (mine, later) in mine.into_iter().zip([later.point, later.comma].into_iter().chain(later.either)) {
            *mine = mine.take().or(later);
        }
    }
}

/// Whether the cell is a number under either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    let is_real = |cell: &str| {
        let Readings { point, comma } = readings(cell);
        point.or(comma).is_some_and(|value| !value.is_nan())
    };
    is_real(cell) || complex_parts(cell).is_some_and(|(a, b)| is_real(a) && is_real(&b))
}

pub(super) fn is_gap(cell: &str) -> bool {
    let marks = ["", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none"];
    marks.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

pub(super) fn is_word(cell: &str) -> bool {
    !is_gap(cell) && !is_number(cell)
}

/// Whether the cell is a quantity that is not read, such as `45%`, `$3`, `(2.5)` or `1.5 kg`.
pub(super) fn is_quantity(cell: &str) -> bool {
    let bare = cell.trim_matches(|c: char| "%$€£¥°()-−<>~ ".contains(c));
    let with_unit = bare.trim_end_matches(|c: char| !c.is_ascii_digit());
    let has_unit = with_unit.contains(['.', ',']) || bare[with_unit.len()..].starts_with([' ', '°']);
    is_number(bare) || (is_number(with_unit) && has_unit && bare.len() - with_unit.len() <= 6)
}

fn readings(cell: &str) -> Readings {
    let bytes = cell.as_bytes();
    if let Ok(value) = cell.parse() {
        let comma = match bytes {
            _ if !bytes.contains(&b'.') => Some(value),
            [.., b'.', _, _, _] if bytes.len() <= 8 => read_grouped(cell, ',', '.'),
            _ => None,
        };
        return Readings { point: Some(value), comma };
    }
    if !bytes.last().is_some_and(u8::is_ascii_digit) {
        return Readings { point: None, comma: None };
    }
    Readings { point: read_grouped(cell, '.', ','), comma: read_grouped(cell, ',', '.') }
}

/// Reads a number whose thousands may be set off, in proper threes, by `group`, a space or an
/// apostrophe.
fn read_grouped(cell: &str, mark: char, group: char) -> Option<f64> {
    let (sign, digits) = match cell.strip_prefix(['-', '−']) {
        Some(digits) => ("-", digits),
        None => ("+", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (whole, fraction) = digits.split_once(mark).map_or((digits, None), |(a, b)| (a, Some(b)));
    let mut groups = whole.split([group, ' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’']);
    let lead = groups.next()?;
    let mut plain = format!("{sign}{lead}");
    for three in groups {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let leads = (1..=3).contains(&lead.len()) && !lead.starts_with('0') && is_digits(lead);
        if !(leads && three.len() == 3 && is_digits(three)) {
            return None;
        }
        plain += three;
    }
    if let Some(fraction) = fraction {
        plain.extend([".", fraction]);
    }
    plain.parse().ok()
}

/// Splits `1+2j`, `(1-2j)`, `1 + 2i` or `2j` into its parts.
fn complex_parts(cell: &str) -> Option<(&str, String)> {
    let inner = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell);
    let body = inner.strip_suffix(['j', 'i'])?;
    let mut signs = body.rmatch_indices(['+', '-']);
    match signs.find(|&(at, _)| at > 0 && !body[..at].ends_with(['e', 'E', '+'])) {
        Some((at, sign)) => {
            let size = body[at + 1..].trim();
            // NumPy once wrote negative parts as `1+-2j`.
            let sign = if size.starts_with('-') { "" } else { sign };
            Some((body[..at].trim(), format!("{sign}{size}")))
        }
        None => inner.ends_with('j').then(|| ("0", body.into())),
    }
}
