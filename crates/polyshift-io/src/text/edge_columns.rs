//! Whether an edge list has a header, and which columns hold the ends and the weight.

use itertools::Itertools;

use super::layout::Layout;
use super::names::{is_index, is_not_weight, is_source, is_target, is_weight, names_the_ends};
use super::number::{is_number, is_word};
use super::records::Record;
use crate::error::{FileError, Result, fault, quote};
use crate::ids::counts_from;

pub(super) struct EdgeColumns {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    /// The offset of the first edge.
    pub start: usize,
}

impl EdgeColumns {
    pub(super) fn choose(layout: &Layout) -> Result<Self> {
        let (file, first) = (layout.file, &layout.rows[0]);
        if layout.width < 2 {
            let error = fault!(
                Malformed,
                "an edge needs two vertices, but {} is one column; check --graph-delimiter",
                quote(&first.cells[0])
            );
            return Err(error.at(file.text, first.at));
        }
        let has_header = file.options.header.map_or_else(|| has_header(layout), Ok)?;
        let find = |name: &String| layout.column("columns", name, has_header);
        let chosen: Vec<_> = file.options.columns.iter().map(find).try_collect()?;
        let (ends, weight) = match chosen[..] {
            [] => detect(layout, has_header)?,
            [from, to] if from != to => ([from, to], None),
            [from, to, weight] if chosen.iter().all_unique() => ([from, to], Some(weight)),
            _ => {
                return Err(fault!(
                    BadOption,
                    "--graph-columns needs two or three different columns: FROM,TO or FROM,TO,WEIGHT"
                ));
            }
        };
        Ok(Self { ends, weight, start: if has_header { first.end } else { first.at } })
    }
}

fn detect(layout: &Layout, has_header: bool) -> Result<([usize; 2], Option<usize>)> {
    let (width, first) = (layout.width, &layout.rows[0]);
    let unclear = || {
        let error = fault!(
            Ambiguous,
            "it is not clear which of the {width} columns of {} make the edges; pass \
             --graph-columns FROM,TO or FROM,TO,WEIGHT (a matrix belongs in a .mtx or .npy file)",
            quote(layout.file.text[first.at..first.end].trim())
        );
        error.at(layout.file.text, first.at)
    };
    if !has_header {
        // Three edges would not make a symmetric 3 × 3 table by chance.
        let cell = |row: usize, column: usize| layout.rows[row].cells.get(column);
        let is_matrix = (width, layout.rows.len()) == (3, 3)
            && [(0, 1), (0, 2), (1, 2)].into_iter().all(|(i, j)| cell(i, j) == cell(j, i));
        return if width > 3 || is_matrix { Err(unclear()) } else { Ok(([0, 1], (width == 3).then_some(2))) };
    }
    let names = &first.cells[..width];
    let find = |is_wanted: fn(&str) -> bool| names.iter().position(|name| is_wanted(name));
    let named_weight = find(is_weight);
    let is_counter = |column: usize| column == 0 && width > 2 && is_index(&names[0]);
    let mut free = (0..width).filter(|&column| Some(column) != named_weight && !is_counter(column)).collect_vec();
    let ends = match (find(is_source), find(is_target), &free[..]) {
        (Some(from), Some(to), _) => [from, to],
        (.., &[from, to]) => [from, to],
        // A third column must be the weight, or the first two may not be the ends.
        (.., &[from, to, last])
            if layout.numeric[last] && layout.numeric[from] == layout.numeric[to] && !is_not_weight(&names[from]) =>
        {
            [from, to]
        }
        _ => return Err(unclear()),
    };
    free.retain(|column| !ends.contains(column) && layout.numeric[*column]);
    match (named_weight, &free[..]) {
        (Some(_), _) | (None, []) => Ok((ends, named_weight)),
        (None, &[only]) if !is_not_weight(&names[only]) => Ok((ends, Some(only))),
        _ => Err(unclear()),
    }
}

fn has_header(layout: &Layout) -> Result<bool> {
    let (first, body) = (&layout.rows[0], &layout.rows[1..]);
    let cells = &first.cells[..layout.width];
    if names_the_ends(cells) || (cells[0].is_empty() && layout.width > 2) {
        return Ok(true);
    }
    let is_numbered = counts_from(0, cells);
    if (0..2).any(|column| layout.numeric[column] && is_number(&cells[column]))
        && !cells.iter().any(|cell| is_weight(cell))
    {
        // pandas calls unnamed columns 0, 1, 2, which is also a fine edge.
        let is_fraction = |row: &Record| row.cells.get(2).is_some_and(|cell| cell.parse::<i64>().is_err());
        let stands_out = is_numbered && body.len() > 1 && body.iter().all(is_fraction);
        return if stands_out { Err(doubt(layout)) } else { Ok(false) };
    }
    if layout.numeric[0]
        && layout.numeric[1]
        && body.iter().all(|row| !is_word(&row.cells[0]))
        && !recurs(first, body.iter().cloned())
    {
        return Ok(true);
    }
    let has_weight = layout.width > 2 && layout.numeric[2] && is_number(&cells[2]) && !is_numbered;
    if body.is_empty() || has_weight || recurs(first, layout.records(first.end).filled()) {
        return Ok(false);
    }
    if layout.is_heading(first) { Ok(true) } else { Err(doubt(layout)) }
}

/// Whether one of the first two cells is a vertex of a later edge.
fn recurs<'a>(first: &Record, mut later: impl Iterator<Item = Record<'a>>) -> bool {
    later.any(|row| row.cells.iter().take(2).any(|cell| first.cells[..2].contains(cell)))
}

pub(super) fn doubt(layout: &Layout) -> FileError {
    let (text, first) = (layout.file.text, &layout.rows[0]);
    let error = fault!(
        Ambiguous,
        "{} may be a header or an edge; pass --graph-header yes or --graph-header no",
        quote(text[first.at..first.end].trim())
    );
    error.at(text, first.at)
}
