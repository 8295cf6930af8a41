//! Tables of numbers: signals and points.

use itertools::Itertools;
use polyshift_graph::memory::check_room;

use super::Text;
use super::angle::angle;
use super::layout::Layout;
use super::number::Numbers;
use super::table_columns::Columns;
use super::table_header::has_header;
use super::table_kinds::{Kind, Table};
use super::table_rows::Rows;
use crate::array::{Arrangement, Frame};
use crate::axis::Axis;
use crate::error::{FileError, Result, fault, quote};
use crate::limits::STRING_BYTES;
use crate::matching::Matching;
use crate::names::is_total;
use crate::options::Role;
use crate::stored::not_finite_remedy;
use crate::{Array, ColumnUse, Reading, Values};

/// Reads a table. The graphs that it is meant for, if known, settle some doubts.
pub(crate) fn read(file: Text<'_>, graphs: &[Axis]) -> Result<Array> {
    let layout = Layout::detect(file, graphs)?;
    let has_header = has_header(&layout, graphs)?;
    let mut rows = Rows::read(&layout, has_header)?;
    let Columns { kinds, numbers, label, kept, arrangement, counted } =
        Columns::choose(Table { layout: &layout, rows: &rows, has_header }, graphs)?;
    match label {
        Some(column) => check_labels(&rows, column, counted.first())?,
        None if kept.iter().any(|kept| kept.1 && kinds[kept.0] == Kind::Time) => {}
        None => rows.settle_empty(file, counted)?,
    }
    let table = Table { layout: &layout, rows: &rows, has_header };
    let values = Numbers::infer(file, layout.delimiter, |reader| values(table, &numbers, &kinds, reader))?;

    let texts = || kept.iter().filter(|kept| kept.1).flat_map(|kept| rows.column(kept.0));
    check_room::<u8>(texts().map(|cell| STRING_BYTES + cell.len()).sum())?;
    let text = |column| rows.column(column).map(str::to_owned).collect();
    let place = |column: usize| kept.iter().position(|kept| kept.0 == column);
    let is_time = |column: usize| matches!(kinds[column], Kind::Time | Kind::Date);
    let frame = Frame {
        columns: kept.iter().map(|&(column, is_text)| is_text.then(|| text(column))).collect(),
        header: kept.iter().map(|kept| table.name(kept.0).map(str::to_owned)).collect(),
        label_column: label.and_then(place),
        lines: rows.lines(),
        times: kept.iter().positions(|kept| kept.1 && is_time(kept.0)).collect(),
        latitude: match numbers.iter().map(|&column| kinds[column]).collect_vec()[..] {
            [Kind::Latitude, Kind::Longitude] => Some(0),
            [Kind::Longitude, Kind::Latitude] => Some(1),
            _ => None,
        },
        arrangement: match arrangement {
            Arrangement::Long { graph, column } => {
                Arrangement::Long { graph, column: place(column).unwrap_or_default() }
            }
            other => other,
        },
    };

    let mut reading = Reading::of(if matches!(arrangement, Arrangement::Long { .. }) { "long table" } else { "table" });
    let mut is_text = vec![None; kinds.len()];
    kept.iter().for_each(|kept| is_text[kept.0] = Some(kept.1));
    for (column, is_text) in is_text.into_iter().enumerate() {
        let used_as = match (is_text, file.role) {
            (Some(false), Role::Points) => ColumnUse::Coordinate,
            (Some(false), _) => ColumnUse::Channel,
            (Some(true), Role::Signal) if is_time(column) => ColumnUse::Time,
            _ if label == Some(column) => ColumnUse::Label,
            (Some(true), Role::Signal) => ColumnUse::Carried,
            _ => ColumnUse::Ignored,
        };
        reading.add(used_as, layout.title(column, has_header));
    }
    reading.notes.extend(layout.titles.clone());

    let shape = [rows.len(), numbers.len()];
    let array = Array::new(if shape[1] == 1 { &shape[..1] } else { &shape }, values)?;
    Ok(Array { frame: Some(frame), reading, ..array })
}

fn values(table: Table, columns: &[usize], kinds: &[Kind], numbers: &mut Numbers) -> Result<Values> {
    let (file, rows) = (table.layout.file, table.rows);
    let (marks, mut values) = (file.options.missing_values(), Values::default());
    for (row, &column) in itertools::iproduct!(0..rows.len(), columns) {
        let (cell, at) = (rows.cell(row, column), rows.offset(row));
        let in_degrees =
            |letters: &str| angle(cell).filter(|a| a.1.is_none_or(|l| letters.contains(l))).map(|a| (a.0, None));
        let value = match kinds[column] {
            _ if file.options.is_missing(cell) => Some((f64::NAN, None)),
            Kind::Latitude => in_degrees("NS").or_else(|| numbers.value(cell, at)),
            Kind::Longitude => in_degrees("EW").or_else(|| numbers.value(cell, at)),
            _ => numbers.value(cell, at),
        };
        let value =
            value.map(|value| if value.1.is_none() && marks.contains(&value.0) { (f64::NAN, None) } else { value });
        let allowed = |x: f64| x.is_finite() || (x.is_nan() && file.options.gaps);
        match value {
            Some((re, im)) if allowed(re) && im.is_none_or(allowed) => values.push(re, im)?,
            _ => {
                let title = table.name(column).map_or((column + 1).to_string(), quote);
                return Err(bad_cell(file, cell, &title, value, row).at(file.text, at));
            }
        }
    }
    Ok(values)
}

/// Refuses rows that would otherwise become vertices by accident.
fn check_labels(rows: &Rows, column: usize, graph: Option<&Axis>) -> Result<()> {
    if let Some(row) = rows.column(column).position(str::is_empty) {
        let error = fault!(Labels, "the row has no label in column {}; give it one, or delete the row", column + 1);
        return Err(error.at(rows.text, rows.offset(row)));
    }
    let last = rows.cell(rows.len() - 1, column);
    if is_total(last) && rows.len() > 1 && graph.is_none_or(|graph| Matching::new(graph, &[last]).found() == 0) {
        let error = fault!(Malformed, "the row {} looks like a summary of the others; delete it", quote(last));
        return Err(error.at(rows.text, rows.offset(rows.len() - 1)));
    }
    Ok(())
}

fn bad_cell(file: Text<'_>, cell: &str, column: &str, value: Option<(f64, Option<f64>)>, row: usize) -> FileError {
    let Some((real, imaginary)) = value else {
        let remedy = match (file.options.decimal, row) {
            (Some(_), _) => format!("correct it, or check {}", file.flag("decimal")),
            (None, 0..3) => format!("correct it, or pass over lines above the data with {}", file.flag("skip")),
            _ => format!("correct it, or choose other columns with {}", file.flag("columns")),
        };
        let is_mark = file.role == Role::Signal && !cell.contains(char::is_numeric);
        let or = if is_mark { format!("; if it marks a gap, pass --missing {}", quote(cell)) } else { String::new() };
        return fault!(Malformed, "{} in column {column} is not a number; {remedy}{or}", quote(cell));
    };
    let remedy = not_finite_remedy(real.is_nan() || imaginary.is_some_and(f64::is_nan), file.role);
    let found = if cell.is_empty() { "empty".into() } else { quote(cell) };
    fault!(NotFinite, "the cell in column {column} is {found}; {remedy}")
}
