//! Whether the first row of a table names its columns. It may do so with numbers: years, or the
//! 0, 1, 2 of pandas.

use std::borrow::Cow;

use itertools::Itertools;

use super::layout::Layout;
use super::names::{is_index, is_leading_vertex};
use super::number::{is_number, is_quantity, is_word};
use super::records::Record;
use crate::axis::Axis;
use crate::error::{FileError, Result, fault, quote};
use crate::ids::counts_from;
use crate::matching::Matching;

pub(super) fn has_header(layout: &Layout, graphs: &[Axis]) -> Result<bool> {
    let (first, body) = (&layout.rows[0], &layout.rows[1..]);
    let cells = &first.cells[..layout.width];
    if let Some(declared) = layout.file.options.header {
        return Ok(declared);
    }
    let is_labelled = !layout.numeric[0];
    let is_vertex = |graph| Matching::new(graph, &cells[..1]).found() > 0;
    if body.is_empty() || (is_labelled && graphs.first().is_some_and(is_vertex)) {
        return Ok(cells.iter().all(|cell| is_word(cell)));
    }
    if layout.is_heading(first) {
        // Without a graph, nothing else would notice that a spoiled first row has been lost.
        let is_spoiled = |cell: &Cow<str>| is_word(cell) && cell.split(' ').any(is_measurement);
        return if graphs.is_empty() && cells.iter().any(is_spoiled) { Err(doubt(layout)) } else { Ok(true) };
    }

    let names = &cells[usize::from(is_labelled || cells[0].is_empty())..];
    let counts_up = names.first().and_then(|name| name.parse().ok()).is_some_and(|n| counts_from(n, names));
    let leading = || body.iter().map(|row| &row.cells[0]);
    let has_index = is_index(&cells[0]) && leading().all(is_integer) && leading().all_unique();
    // An empty corner above integers might instead be a gap in a column of data.
    let is_corner = has_index && (counts_up || !layout.file.options.gaps);
    if is_corner || (is_labelled && (is_leading_vertex(&cells[0]) || is_index(&cells[0]))) {
        return Ok(true);
    }

    let is_run = counts_up && names.len() > 1;
    let has_fraction = |row: &Record| row.cells.iter().any(|cell| is_number(cell) && !is_integer(cell));
    let stands_out = names.iter().all(is_integer) && body.iter().all(has_fraction);
    match graphs.first() {
        // The count of rows cannot tell, since a spare labelled row would be an isolated vertex.
        Some(graph) if is_labelled && !graph.ids.is_numbered() => {
            if is_run == stands_out {
                Ok(is_run)
            } else {
                Err(doubt(layout))
            }
        }
        Some(graph) => Ok(is_run && stands_out && layout.records(first.end).filled().count() == graph.vertices()),
        None if is_run && stands_out => Err(doubt(layout)),
        None => Ok(false),
    }
}

fn is_integer(cell: impl AsRef<str>) -> bool {
    cell.as_ref().parse::<i64>().is_ok()
}

/// A number with a fraction, which a column's name seldom holds.
fn is_measurement(word: &str) -> bool {
    word.contains(['.', ',']) && is_quantity(word)
}

fn doubt(layout: &Layout) -> FileError {
    let (file, first) = (layout.file, &layout.rows[0]);
    let error = fault!(
        Ambiguous,
        "{} may be a header or data; pass {flag} yes or {flag} no",
        quote(file.text[first.at..first.end].trim()),
        flag = file.flag("header")
    );
    error.at(file.text, first.at)
}
