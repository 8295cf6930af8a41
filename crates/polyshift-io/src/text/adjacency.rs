//! Adjacency matrices in tables, with or without labels.

use itertools::Itertools;

use super::layout::Layout;
use super::number::{Numbers, is_number, is_word};
use super::records::{Kind, Record};
use crate::axis::Axis;
use crate::error::{Result, fault, quote};
use crate::ids::{Ids, are_made_up, counts_from, whole_number};
use crate::limits::count_values;
use crate::matching::{Matching, Side};
use crate::names::{is_weight, names_the_ends};
use crate::stored::{Entries, Stored};
use crate::{ColumnUse, LabelledGraph, Values};

/// A square table with more columns than this is no edge list.
const WIDEST_LIST: usize = 6;

#[derive(Clone, Copy)]
struct Margins {
    has_header: bool,
    has_labels: bool,
}

/// The graph, or `None` if the table is not a matrix.
pub(super) fn read(layout: &Layout) -> Result<Option<LabelledGraph>> {
    let Some(Margins { has_header, has_labels }) = margins(layout)? else { return Ok(None) };
    let (file, first, left) = (layout.file, &layout.rows[0], usize::from(has_labels));
    let size = layout.width - left;
    count_values(&[size, size])?;
    let (mut entries, labels) = Numbers::infer(file, layout.delimiter, |numbers| {
        let mut entries = Entries { shape: [size; 2], positions: Vec::new(), values: Values::default() };
        let (mut records, mut record) =
            (layout.records(if has_header { first.end } else { first.at }), Record::default());
        let (mut labels, mut row) = (Vec::new(), 0);
        while records.read(&mut record)? {
            if record.kind != Kind::Cells {
                continue;
            }
            layout.check_width(&record)?;
            labels.extend(has_labels.then(|| record.cells[0].to_string()));
            for (cell, column) in record.cells[left..layout.width].iter().zip(0..).filter(|cell| !cell.0.is_empty()) {
                let Some((real, imaginary)) = numbers.value(cell, record.at).filter(|value| value.0.is_finite()) else {
                    let error =
                        fault!(Malformed, "{} in the matrix is not a finite number; write 0 for no edge", quote(cell));
                    return Err(error.at(file.text, record.at));
                };
                if real != 0.0 || imaginary.is_some() {
                    entries.push(row, column, real, imaginary)?;
                }
            }
            row += 1;
        }
        Ok((entries, labels))
    })?;

    let header = first.cells[left..layout.width].iter().map(|name| name.to_string()).collect_vec();
    let names = if has_labels { labels } else { header.clone() };
    let ids = if !has_labels && (!has_header || are_made_up(&names)) {
        Ids::Numbered { first: 0 }
    } else if let Some(name) = names.iter().duplicates().next() {
        return Err(fault!(Labels, "the matrix has the label {} twice; give each vertex its own", quote(name)));
    } else {
        Ids::listed(names, file.options.text_ids)
    };
    if has_header && has_labels {
        let axis = Axis::new(size, ids.clone());
        let (exact, loose) = (Matching::new(&axis, &header), Matching::loose(&axis, &header));
        // R respells the names in a header, or makes them up.
        if exact.is_complete() || !(loose.rows().eq(0..size) || are_made_up(&header)) {
            let mut vertex_of = vec![0; size];
            exact
                .order(&axis, &header, Side::Columns)?
                .into_iter()
                .zip(0..)
                .for_each(|(at, vertex)| vertex_of[at] = vertex);
            entries.positions.iter_mut().for_each(|position| position.1 = vertex_of[position.1 as usize]);
        }
    }
    let mut stored = Stored::sparse(entries, 0).called("adjacency matrix");
    if has_labels || !ids.is_numbered() {
        stored
            .reading
            .add(ColumnUse::Label, if has_labels { layout.title(0, has_header) } else { "the header".into() });
    }
    stored.reading.notes.extend(layout.titles.clone());
    stored.into_named_graph(ids, file.options).map(Some)
}

/// The margins that leave a square of numbers. A small square must also look like a matrix.
fn margins(layout: &Layout) -> Result<Option<Margins>> {
    let (options, first, width) = (layout.file.options, &layout.rows[0], layout.width);
    let cells = &first.cells[..width];
    if !options.columns.is_empty()
        || width < 2
        || (width <= WIDEST_LIST && names_the_ends(cells) && !cells[0].is_empty())
    {
        return Ok(None);
    }
    let rows = layout.records(first.at).filled().take(width + 2).count();
    let shapes = [(true, true), (false, false), (true, false), (false, true)];
    for (has_header, has_labels) in shapes.into_iter().filter(|shape| options.header.is_none_or(|said| said == shape.0))
    {
        let (top, left) = (usize::from(has_header), usize::from(has_labels));
        let (size, body) = (width - left, &layout.rows[top..]);
        let cell = |row: usize, column: usize| {
            body.get(row).and_then(|row| row.cells.get(left + column)).map_or("", |cell| cell)
        };
        let sampled = || (0..body.len().min(size)).cartesian_product(0..body.len().min(size));
        let has_words = 2 * sampled().filter(|&(row, column)| is_word(cell(row, column))).count() >= size;
        if rows != top + size || size < 2 || has_words {
            continue;
        }
        let is_zero = |cell: &str| cell.trim_start_matches(['0', '.', ',']).is_empty() || cell.parse() == Ok(0.0);
        let is_hollow = (0..body.len().min(size)).all(|k| is_zero(cell(k, k)));
        let is_symmetric =
            sampled().all(|(i, j)| cell(i, j) == cell(j, i) || (is_zero(cell(i, j)) && is_zero(cell(j, i))));
        let has_fractions =
            sampled().any(|(i, j)| left + j < 2 && is_number(cell(i, j)) && whole_number(cell(i, j)).is_none());
        let is_likely = size > WIDEST_LIST || is_hollow || (is_symmetric && (size > 3 || has_fractions));
        let names = &cells[left..];
        let is_matrix = match (has_header, has_labels) {
            (true, true) => {
                let are_alike = body.iter().all(|row| names.contains(&row.cells[0]))
                    && body.iter().map(|row| &row.cells[0]).all_unique();
                let has_corner = cells[0].is_empty() || (is_word(&cells[0]) && (size > 2 || is_symmetric));
                has_corner
                    && (are_alike
                        || (size > 2 && (is_likely || is_symmetric) && !names.iter().any(|name| is_weight(name))))
            }
            // `0 1` and `1 0` are one edge.
            (false, false) if size == 2 => has_fractions && is_symmetric,
            (false, false) if size == 3 && is_symmetric && !is_likely => {
                let error = fault!(
                    Ambiguous,
                    "these three rows may be a matrix or a list of edges; pass --graph-columns 1,2,3 for edges, or \
                     label the rows and columns of the matrix"
                );
                return Err(error.at(layout.file.text, first.at));
            }
            (false, false) => is_likely,
            (true, false) => {
                let is_named = names.iter().all(|name| is_word(name)) || counts_from(0, names) || counts_from(1, names);
                let is_sure = size > 3 || (size == 3 && is_hollow && is_symmetric);
                is_sure && is_likely && (is_named || (size > WIDEST_LIST && names.iter().all_unique()))
            }
            (false, true) => size > 2 && is_likely && (!layout.numeric[0] || size > WIDEST_LIST),
        };
        if is_matrix {
            return Ok(Some(Margins { has_header, has_labels }));
        }
    }
    Ok(None)
}
