//! Whether the first row of a table names its columns. It may do so with numbers: years, or the
//! 0, 1, 2 of pandas.

use std::borrow::Cow;

use itertools::Itertools;

use super::layout::Layout;
use super::number::{is_number, is_quantity, is_word};
use super::records::Record;
use crate::axis::Axis;
use crate::error::{FileError, Result, fault, quote};
use crate::ids::counts_from;
use crate::matching::Matching;
use crate::names::{is_index, is_latitude, is_leading_vertex, is_time};
use crate::stamps::is_date;

pub(super) fn has_header(layout: &Layout, graphs: &[Axis]) -> Result<bool> {
    let (first, body) = (&layout.rows[0], &layout.rows[1..]);
    let cells = &first.cells[..layout.width];
    if let Some(declared) = layout.file.options.header {
        return Ok(declared);
    }
    if layout.has_short_header || (!body.is_empty() && graphs.iter().any(|graph| lists_vertices(layout, graph, graphs)))
    {
        return Ok(true);
    }
    let graphs = if graphs.first().is_some_and(Axis::is_open) { &[] } else { graphs };
    let is_labelled = !layout.numeric[0];
    let is_vertex = |graph| Matching::new(graph, &cells[..1]).found() > 0;
    if body.is_empty() || (is_labelled && graphs.first().is_some_and(is_vertex)) {
        return Ok(cells.iter().all(|cell| is_word(cell)));
    }
    let is_above_dates = is_date(&body[0].cells[0]) && is_word(&cells[0]) && !cells[0].contains(char::is_numeric);
    if is_time(&cells[0]) || is_above_dates || cells.iter().any(|cell| is_latitude(cell)) {
        return Ok(true);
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

/// Whether the first row is just the numbers of the vertices, and could hardly be data.
fn lists_vertices(layout: &Layout, graph: &Axis, graphs: &[Axis]) -> bool {
    let (first, body) = (&layout.rows[0], &layout.rows[1..]);
    let names = &first.cells[usize::from(first.cells[0].is_empty())..layout.width];
    if names.len() != graph.vertices() || names.len() < 2 || graph.is_generated() || !names.iter().all(is_integer) {
        return false;
    }
    let stands_out = body.iter().all(has_fraction);
    let is_needed = || layout.records(first.at).filled().count() == graphs[0].vertices();
    Matching::new(graph, names).is_complete()
        && if graph.is_counted() { stands_out && !is_needed() } else { stands_out || !is_needed() }
}

fn has_fraction(row: &Record) -> bool {
    row.cells.iter().any(|cell| is_number(cell) && !is_integer(cell))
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
