//! Excel workbooks. A sheet becomes CSV text, so that one set of rules reads every table.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use itertools::Itertools;
use polyshift_graph::memory::{Grow, check_room};
use zip::ZipArchive;

use crate::error::{FileError, Result, fault, list, quote};
use crate::limits::{MAX_DECOMPRESSED_BYTES, check_expansion, count_values};
use crate::text::decode;
use crate::{Decimal, Delimiter, ReadOptions};

pub(crate) struct Sheet {
    pub title: String,
    /// A line for each row of the sheet.
    pub text: String,
    pub options: ReadOptions,
}

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheet that was asked for, or the only visible one that holds anything.
pub(crate) fn read(bytes: &[u8], wanted: Option<&str>, options: &ReadOptions) -> Result<Sheet> {
    check_size(bytes)?;
    let mut book = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect_vec();
    let all = list(sheets.iter().map(|sheet| quote(&sheet.name)));
    sheets.retain(|sheet| match wanted {
        Some(name) => sheet.name.to_lowercase() == name.to_lowercase(),
        None => sheet.visible == SheetVisible::Visible,
    });
    let mut filled = Vec::new();
    for sheet in &sheets {
        if !cells(&mut book, &sheet.name, 1)?.is_empty() {
            filled.push(&sheet.name);
        }
    }
    let name = match (&filled[..], wanted) {
        ([name], _) => name,
        ([], Some(name)) if sheets.is_empty() => {
            return Err(fault!(BadOption, "there is no sheet {}; the workbook has {all}", quote(name)));
        }
        ([], _) => return Err(fault!(Malformed, "the sheet holds no data")),
        _ => return Err(fault!(Ambiguous, "the workbook has the sheets {all}; name one, as in FILE:SHEET")),
    };
    let text = decode(as_csv(cells(&mut book, name, usize::MAX)?)?, None)?;
    let options = options.clone().delimiter(Delimiter::Comma).decimal(Decimal::Point);
    Ok(Sheet { title: format!("sheet {name}"), text, options })
}

/// The directory's sizes may be false, so the members are measured, without being kept.
fn check_size(bytes: &[u8]) -> Result<()> {
    let (mut zip, mut size) = (ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, 0);
    for index in 0..zip.len() {
        let member = zip.by_index(index).map_err(damaged)?;
        check_expansion(bytes.len(), member.size().saturating_add(size))?;
        size += io::copy(&mut member.take(MAX_DECOMPRESSED_BYTES + 1 - size), &mut io::sink()).map_err(damaged)?;
        check_expansion(bytes.len(), size)?;
    }
    Ok(check_room::<u8>(size as usize)?)
}

/// Up to `limit` cells that are not empty, as (row, column) and CSV text.
fn cells(book: &mut Workbook, sheet: &str, limit: usize) -> Result<Vec<((u32, u32), String)>> {
    let (mut reader, mut cells, mut size) = (book.worksheet_cells_reader(sheet).map_err(damaged)?, Vec::new(), 0);
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " "));
    while let Some(cell) = reader.next_cell().map_err(damaged)?.filter(|_| cells.len() < limit) {
        let text = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(value) => value.to_string(),
            DataRef::Float(value) if value.abs() > 1e15 || (value.abs() < 1e-5 && *value != 0.0) => {
                format!("{value:e}")
            }
            DataRef::Float(value) => value.to_string(),
            DataRef::Bool(value) => u8::from(*value).to_string(),
            DataRef::SharedString(text) => quoted(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
            DataRef::Error(error) => error.to_string(),
            // Beyond the year 9999, Excel itself shows no date.
            DataRef::DateTime(time) if !(0.0..2_958_466.0).contains(&time.as_f64()) => time.as_f64().to_string(),
            DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
                let seconds = (86_400.0 * time.as_f64()).round() as u64;
                format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
            }
            DataRef::DateTime(time) => {
                let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
                let fraction = if milli > 0 { format!(".{milli:03}") } else { String::new() };
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}{fraction}")
            }
        };
        // One shared string can stand in every cell.
        size += text.len() as u64;
        if size > MAX_DECOMPRESSED_BYTES {
            return Err(fault!(TooLarge, "the text of the sheet exceeds the limit of {MAX_DECOMPRESSED_BYTES} bytes"));
        }
        cells.try_push((cell.get_position(), text))?;
    }
    Ok(cells)
}

fn as_csv(mut cells: Vec<((u32, u32), String)>) -> Result<Vec<u8>> {
    const MIDNIGHT: &str = " 00:00:00";
    cells.sort_by_key(|cell| cell.0);
    cells.dedup_by_key(|cell| cell.0);
    let (left, right) = cells.iter().map(|cell| cell.0.1).minmax().into_option().unwrap_or_default();
    let rows = cells.last().map_or(0, |cell| cell.0.0 as usize + 1);
    count_values(&[rows, (right - left) as usize + 1])?;
    let is_date = |text: &str| text.get(10..11) == Some(" ") && !text.starts_with('"');
    let has_hours = cells.iter().any(|cell| is_date(&cell.1) && !cell.1.ends_with(MIDNIGHT));

    let (mut text, mut cells) = (Vec::new(), cells.iter().peekable());
    for row in 0..rows as u32 {
        for column in left..=right {
            if let Some((_, cell)) = cells.next_if(|cell| cell.0 == (row, column)) {
                text.try_extend(if has_hours { cell } else { cell.trim_end_matches(MIDNIGHT) }.bytes())?;
            }
            text.try_push(if column == right { b'\n' } else { b',' })?;
        }
    }
    Ok(text)
}

fn damaged(cause: impl Display) -> FileError {
    fault!(Malformed, "the workbook is damaged or cut short ({cause})")
}
