//! Tables of numbers: signals and points.

use polyshift_graph::memory::check_room;

use super::Text;
use super::layout::Layout;
use super::names::is_total;
use super::number::Numbers;
use super::table_columns::Columns;
use super::table_header::has_header;
use super::table_rows::Rows;
use crate::array::Frame;
use crate::axis::Axis;
use crate::error::{FileError, Result, fault, quote};
use crate::limits::STRING_BYTES;
use crate::matching::Matching;
use crate::stored::not_finite_remedy;
use crate::{Array, Values};

/// Reads a table. The graphs that it is meant for, if known, settle some doubts.
pub(crate) fn read(file: Text<'_>, graphs: &[Axis]) -> Result<Array> {
    let layout = Layout::detect(file, graphs)?;
    let has_header = has_header(&layout, graphs)?;
    let mut rows = Rows::read(&layout, has_header)?;
    let columns = Columns::choose(&layout, &rows, has_header, graphs)?;
    match columns.label {
        Some(column) => check_labels(&rows, column, graphs.first())?,
        None => rows.settle_empty(file, graphs)?,
    }

    let name = |column: usize| layout.rows[0].cells[column].to_string();
    let title = |column: usize| if has_header { quote(&name(column)) } else { (column + 1).to_string() };
    let values = Numbers::infer(file, layout.delimiter, |numbers| {
        let mut values = Values::default();
        for (row, &column) in itertools::iproduct!(0..rows.len(), &columns.numbers) {
            let (cell, at) = (rows.cell(row, column), rows.offset(row));
            let value = numbers.value(cell, at);
            let allowed = |x: f64| x.is_finite() || (x.is_nan() && file.options.gaps);
            match value {
                Some((re, im)) if allowed(re) && im.is_none_or(allowed) => values.push(re, im)?,
                _ => return Err(bad_cell(file, cell, &title(column), value, row).at(file.text, at)),
            }
        }
        Ok(values)
    })?;

    let texts = || columns.kept.iter().filter(|kept| kept.1).flat_map(|kept| rows.column(kept.0));
    check_room::<u8>(texts().map(|cell| STRING_BYTES + cell.len()).sum())?;
    let text = |column| (0..rows.len()).map(|row| rows.cell(row, column).to_owned()).collect();
    let frame = Frame {
        columns: columns.kept.iter().map(|&(column, is_text)| is_text.then(|| text(column))).collect(),
        header: has_header.then(|| columns.kept.iter().map(|kept| name(kept.0)).collect()),
        label_column: columns.kept.iter().position(|kept| Some(kept.0) == columns.label),
        lines: rows.lines(),
    };
    let shape = [rows.len(), columns.numbers.len()];
    let array = Array::new(if shape[1] == 1 { &shape[..1] } else { &shape }, values)?;
    Ok(Array { frame: Some(frame), ..array })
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
        return fault!(Malformed, "{} in column {column} is not a number; {remedy}", quote(cell));
    };
    let remedy = not_finite_remedy(real.is_nan() || imaginary.is_some_and(f64::is_nan), file.role);
    let found = if cell.is_empty() { "empty".into() } else { quote(cell) };
    fault!(NotFinite, "the cell in column {column} is {found}; {remedy}")
}
