//! Whether an edge list has a header, and which columns hold the ends and the weight.

use itertools::Itertools;

use super::attributes;
use super::layout::Layout;
use super::number::{is_number, is_word};
use super::records::Record;
use crate::error::{FileError, Result, fault, quote};
use crate::ids::counts_from;
use crate::names::{is_distance, is_index, is_not_weight, is_source, is_target, is_time, is_weight, names_the_ends};
use crate::stamps::{is_date, is_numeric_stamp};
use crate::{ColumnUse, Reading};

pub(super) struct EdgeColumns {
    pub ends: [usize; 2],
    pub weight: Option<Weight>,
    /// The offset of the first edge.
    pub start: usize,
    pub reading: Reading,
}

pub(super) struct Weight {
    pub column: usize,
    /// The attribute to take, if the column holds dictionaries.
    pub key: Option<String>,
    /// Whether an edge without that attribute weighs 1.
    pub is_optional: bool,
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
        let names = if has_header {
            first.cells[..layout.width].iter().map(|name| name.to_string()).collect()
        } else {
            commented_names(layout)
        };
        let body = &layout.rows[usize::from(has_header)..];
        let last = layout.width - 1;
        let dictionaries = body.iter().filter_map(|row| attributes::entries(row.cells.get(last)?)).collect_vec();
        let keys = dictionaries.iter().flatten().map(|entry| entry.0).unique().collect_vec();
        let named_key = file.options.columns.get(2).filter(|name| keys.contains(&name.as_str()));

        let find = |name: &String| match names.iter().position(|known| known == name) {
            _ if Some(name) == named_key => Ok(last),
            Some(column) if !has_header && !is_number(name) => Ok(column),
            _ => layout.column("columns", name, has_header),
        };
        let chosen: Vec<_> = file.options.columns.iter().map(find).try_collect()?;
        let (ends, weight) = match chosen[..] {
            [] if !dictionaries.is_empty() && last == 2 => ([0, 1], Some(2)),
            [] if has_header => by_header(layout, &names)?,
            [] => by_place(layout, &names)?,
            [from, to] if from != to => ([from, to], None),
            [from, to, weight] if chosen.iter().all_unique() => ([from, to], Some(weight)),
            _ => {
                return Err(fault!(
                    BadOption,
                    "--graph-columns needs two or three different columns: FROM,TO or FROM,TO,WEIGHT"
                ));
            }
        };
        let distance = keys.iter().copied().find(|key| is_distance(key)).filter(|_| file.options.distances.is_some());
        let key = named_key.map(String::as_str).or(distance).unwrap_or("weight");
        let weight = weight.map(|column| Weight {
            column,
            key: (column == last && !dictionaries.is_empty()).then(|| key.into()),
            is_optional: file.options.distances.is_none(),
        });

        let mut reading = Reading::of("edge list");
        let title = |column: usize| {
            names.get(column).filter(|name| !name.is_empty()).cloned().unwrap_or_else(|| layout.title(column, false))
        };
        let measure = if file.options.distances.is_some() { ColumnUse::Distance } else { ColumnUse::Weight };
        ends.iter().for_each(|&column| reading.add(ColumnUse::Endpoint, title(column)));
        for column in (0..layout.width).filter(|column| !ends.contains(column)) {
            match weight.as_ref().filter(|weight| weight.column == column) {
                Some(Weight { key: Some(_), .. }) => {
                    keys.iter()
                        .for_each(|&name| reading.add(if name == key { measure } else { ColumnUse::Ignored }, name));
                }
                Some(_) => reading.add(measure, title(column)),
                None => reading.add(ColumnUse::Ignored, title(column)),
            }
        }
        reading.notes.extend(layout.titles.clone());
        Ok(Self { ends, weight, start: if has_header { first.end } else { first.at }, reading })
    }
}

/// The names in a comment just above the edges, such as SNAP's `# SRC DST UNIXTS`.
fn commented_names(layout: &Layout) -> Vec<String> {
    let above = layout.file.text[layout.top..layout.rows[0].at].trim_end().lines().next_back().unwrap_or_default();
    let names = above.trim_start_matches(['#', '%']).split([' ', '\t', ',', ';', '|']).filter(|name| !name.is_empty());
    let names = names.map(str::to_owned).collect_vec();
    let is_known = |name: &String| is_weight(name) || is_distance(name) || is_time(name);
    let are_names = names.len() == layout.width && (names_the_ends(&names) || names.iter().skip(2).any(is_known));
    if are_names { names } else { Vec::new() }
}

/// Whether the column holds dates or Unix times. Weights of that size have fractions, or are round.
fn holds_times(layout: &Layout, column: usize, has_header: bool) -> bool {
    let cells = || layout.rows[usize::from(has_header)..].iter().filter_map(|row| row.cells.get(column));
    let is_stamp = |cell: &str| cell.parse::<u64>().is_ok() && is_numeric_stamp(cell);
    cells().all(|cell| is_stamp(cell) || is_date(cell)) && cells().any(|cell| cell.trim_end_matches('0').len() > 4)
}

fn by_place(layout: &Layout, names: &[String]) -> Result<([usize; 2], Option<usize>)> {
    let is_called = |column: usize, is_wanted: fn(&str) -> bool| names.get(column).is_some_and(|name| is_wanted(name));
    let is_a_time =
        |column| is_called(column, is_time) || (!is_called(column, is_weight) && holds_times(layout, column, false));
    match (2..layout.width).filter(|&column| !is_a_time(column)).collect_vec()[..] {
        [] => Ok(([0, 1], None)),
        [only] => check_not_distance(layout, names.get(only)).map(|()| ([0, 1], Some(only))),
        _ => Err(unclear(layout)),
    }
}

fn by_header(layout: &Layout, names: &[String]) -> Result<([usize; 2], Option<usize>)> {
    let width = layout.width;
    let find = |is_wanted: fn(&str) -> bool| names.iter().position(|name| is_wanted(name));
    let distance =
        || (0..width).filter(|&column| layout.numeric[column] && is_distance(&names[column])).exactly_one().ok();
    let named_weight = layout.file.options.distances.and_then(|_| distance()).or(find(is_weight));
    let is_counter = |column: usize| column == 0 && width > 2 && is_index(&names[0]);
    let mut free = (0..width).filter(|&column| Some(column) != named_weight && !is_counter(column)).collect_vec();
    let ends = match (find(is_source), find(is_target), &free[..]) {
        (Some(from), Some(to), _) => [from, to],
        (.., &[from, to]) => [from, to],
        // A third column must be the weight, or the first two may not be the ends.
        (.., &[from, to, last])
            if layout.numeric[last]
                && layout.numeric[from] == layout.numeric[to]
                && !is_not_weight(&names[from])
                && !is_distance(&names[from]) =>
        {
            [from, to]
        }
        _ => return Err(unclear(layout)),
    };
    free.retain(|column| !ends.contains(column) && layout.numeric[*column]);
    match (named_weight, &free[..]) {
        (Some(_), _) | (None, []) => Ok((ends, named_weight)),
        (None, &[only]) if is_time(&names[only]) && layout.file.options.distances.is_some() => Ok((ends, Some(only))),
        (None, &[only]) if !is_not_weight(&names[only]) && !holds_times(layout, only, true) => {
            check_not_distance(layout, names.get(only)).map(|()| (ends, Some(only)))
        }
        _ => Err(unclear(layout)),
    }
}

fn check_not_distance(layout: &Layout, name: Option<&String>) -> Result<()> {
    let Some(name) = name.filter(|name| is_distance(name) && layout.file.options.distances.is_none()) else {
        return Ok(());
    };
    Err(fault!(
        Ambiguous,
        "the column {} looks like a distance, but a weight must grow with closeness; pass --distances inverse or \
         gaussian to convert it, or --graph-columns FROM,TO to leave it out, or FROM,TO,WEIGHT to take it as it is",
        quote(name)
    ))
}

fn unclear(layout: &Layout) -> FileError {
    let (width, first) = (layout.width, &layout.rows[0]);
    let error = fault!(
        Ambiguous,
        "it is not clear which of the {width} columns of {} make the edges; pass \
         --graph-columns FROM,TO or FROM,TO,WEIGHT (a matrix needs as many rows as columns)",
        quote(layout.file.text[first.at..first.end].trim())
    );
    error.at(layout.file.text, first.at)
}

fn has_header(layout: &Layout) -> Result<bool> {
    let (first, body) = (&layout.rows[0], &layout.rows[1..]);
    let cells = &first.cells[..layout.width];
    if names_the_ends(cells) || (cells[0].is_empty() && layout.width > 2) {
        return Ok(true);
    }
    if attributes::entries(&cells[layout.width - 1]).is_some() {
        return Ok(false);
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
    let has_weight =
        layout.width > 2 && ((layout.numeric[2] && is_number(&cells[2]) && !is_numbered) || is_date(&cells[2]));
    if body.is_empty() || has_weight || recurs(first, layout.records(first.end).filled()) {
        return Ok(false);
    }
    if layout.is_heading(first) { Ok(true) } else { Err(doubt(layout)) }
}

/// Whether one of the first two cells is a vertex of a later edge.
fn recurs<'a>(first: &Record, mut later: impl Iterator<Item = Record<'a>>) -> bool {
    later.any(|row| row.cells.iter().take(2).any(|cell| first.cells[..2].contains(cell)))
}

fn doubt(layout: &Layout) -> FileError {
    let (text, first) = (layout.file.text, &layout.rows[0]);
    let error = fault!(
        Ambiguous,
        "{} may be a header or an edge; pass --graph-header yes or --graph-header no",
        quote(text[first.at..first.end].trim())
    );
    error.at(text, first.at)
}
