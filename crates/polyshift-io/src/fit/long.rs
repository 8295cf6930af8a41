//! Long tables: a row for each time and vertex, in any order.

use foldhash::HashMap;
use itertools::{Itertools, iproduct};
use polyshift_graph::memory::{Grow, check_room, collected, filled};

use super::Placement;
use super::names::{by_position, match_labels, matched, spare};
use crate::axis::Axis;
use crate::error::{Result, fault, quote};
use crate::limits::{STRING_BYTES, count_values};
use crate::matching::{Matching, Side};
use crate::options::Role;
use crate::stamps::{chronology, irregularity};
use crate::stored::not_finite_remedy;
use crate::{Array, ReadOptions};

const ABSENT: usize = usize::MAX;

/// The kept `column` names the vertices of graph `at`. The times go with the other graph, or else become channels.
pub(super) fn place(
    array: &mut Array,
    graphs: &[Axis],
    at: usize,
    column: usize,
    options: &ReadOptions,
) -> Result<Placement> {
    let (rows, width) = array.as_table();
    let frame = array.frame.as_mut().expect("only a table is long");
    let (graph, stamps) = (&graphs[at], frame.stamps().unwrap_or_default());
    let labels = frame.columns[column].as_deref().unwrap_or_default();
    if let Some(row) = (0..rows).find(|&row| labels[row].is_empty() || stamps[row].trim().is_empty()) {
        let error = fault!(Labels, "the row lacks its vertex or its time; complete or delete it");
        return Err(error.on_line(frame.lines[row]));
    }

    let mut vertices = Keys::new(labels)?;
    let (found, needed) = (vertices.names.len(), graph.vertices());
    if graph.ids.is_numbered() && found != needed {
        return Err(fault!(Shape, "the table names {found} vertices, but {} has {needed}", graph.title()));
    }
    let vertex_order = match_labels(graph, &vertices.names, Side::Rows(&[]))?;
    let extra = spare(graph, &vertex_order, &vertices.names);
    vertices.arrange(vertex_order.as_deref());

    let mut times = Keys::new(&stamps)?;
    let order =
        chronology(&times.names).map(|at| (0..at.len()).sorted_by(|&a, &b| at[a].total_cmp(&at[b])).collect_vec());
    times.arrange(order.as_deref());
    let mut time_order = None;
    if let Some(other) = graphs.get(1 - at).filter(|other| !other.is_open()) {
        let (found, needed) = (times.names.len(), other.vertices());
        if found != needed {
            return Err(fault!(Shape, "the table has {found} times, but graph {} has {needed} vertices", 2 - at));
        }
        let exact = Matching::new(other, &times.names);
        let is_named = !other.ids.is_numbered() && (exact.is_complete() || (exact.found() > 0 && !other.is_counted()));
        time_order = if is_named { match_labels(other, &times.names, Side::Rows(&[]))? } else { by_position(other)? };
        times.arrange(time_order.as_deref());
    }
    array.reading.warnings.extend(irregularity(&times.names).filter(|_| time_order.is_none()));

    let [outer, inner] = if at == 0 { [&vertices, &times] } else { [&times, &vertices] };
    let mut shape = vec![outer.names.len(), inner.names.len(), width];
    let mut row_of = filled(ABSENT, count_values(&shape)? / width)?;
    for row in 0..rows {
        let earlier = std::mem::replace(&mut row_of[outer.of_row[row] * shape[1] + inner.of_row[row]], row);
        if earlier != ABSENT {
            let (vertex, time, line) = (quote(&labels[row]), quote(&stamps[row]), frame.lines[earlier]);
            let error = fault!(Labels, "vertex {vertex} at {time} already has a row on line {line}; keep one of them");
            return Err(error.on_line(frame.lines[row]));
        }
    }

    // For each absent pair, a row that has its vertex and one that has its time.
    let absent = collected(row_of.iter().positions(|&row| row == ABSENT))?;
    let models = |pair: usize| {
        let [a, b] = [outer.first_row[pair / shape[1]], inner.first_row[pair % shape[1]]];
        if at == 0 { [a, b] } else { [b, a] }
    };
    let models = collected(absent.iter().copied().map(models))?;
    if let Some(&[vertex, time]) = models.first().filter(|_| !options.gaps) {
        let (vertex, time, remedy) =
            (quote(&labels[vertex]), quote(&stamps[time]), not_finite_remedy(true, Role::Signal));
        return Err(fault!(NotFinite, "vertex {vertex} has no row at {time}; {remedy}"));
    }
    check_room::<u8>(absent.len().saturating_mul(2 * STRING_BYTES * frame.columns.len()))?;
    for (index, cells) in
        frame.columns.iter_mut().enumerate().filter_map(|(index, cells)| Some((index, cells.as_mut()?)))
    {
        let is_counter = index != column && !frame.times.contains(&index) && crate::ids::counts_from(0, &*cells);
        for &[vertex, time] in &models {
            cells.push(match frame.times.contains(&index) {
                true => cells[time].clone(),
                false if index == column => cells[vertex].clone(),
                false if is_counter => cells.len().to_string(),
                false => String::new(),
            });
        }
    }
    absent.iter().zip(rows..).for_each(|(&pair, row)| row_of[pair] = row);
    let added = absent.len() * width;
    array.values.real.try_extend(std::iter::repeat_n(f64::NAN, added))?;
    array.values.imaginary.iter_mut().try_for_each(|parts| parts.try_extend(std::iter::repeat_n(0.0, added)))?;
    array.shape[0] += absent.len();
    array.reading.gaps += added;
    if added > 0 {
        let note = format!("pairs of a time and a vertex with no row: {}; they are written at the end", absent.len());
        array.reading.notes.push(note);
    }

    let places = collected(iproduct!(&row_of, 0..width).map(|(row, channel)| row * width + channel))?;
    let (mut matched, mut spare) = (vec![matched(&vertex_order), matched(&time_order)], vec![extra, Vec::new()]);
    matched.swap(0, at);
    spare.swap(0, at);
    matched.truncate(graphs.len());
    if graphs.len() == 1 {
        shape = vec![shape[0], shape[1] * width];
    }
    Ok(Placement { shape, places: Some(places), matched, spare })
}

/// The distinct cells of a column, at first in order of appearance.
struct Keys<'a> {
    names: Vec<&'a str>,
    first_row: Vec<usize>,
    /// The place of each row's cell among the names.
    of_row: Vec<usize>,
}

impl<'a> Keys<'a> {
    fn new(cells: &'a [String]) -> Result<Self> {
        check_room::<[usize; 8]>(cells.len())?;
        let mut keys = Self { names: Vec::new(), first_row: Vec::new(), of_row: Vec::new() };
        let mut places = HashMap::default();
        for (row, cell) in cells.iter().enumerate() {
            keys.of_row.push(*places.entry(cell).or_insert_with(|| {
                keys.names.push(cell);
                keys.first_row.push(row);
                keys.names.len() - 1
            }));
        }
        Ok(keys)
    }

    /// Name k becomes the one that stood at `order[k]`.
    fn arrange(&mut self, order: Option<&[usize]>) {
        let Some(order) = order else { return };
        let mut place_of = vec![0; order.len()];
        order.iter().enumerate().for_each(|(new, &old)| place_of[old] = new);
        self.of_row.iter_mut().for_each(|place| *place = place_of[*place]);
        (self.names, self.first_row) = order.iter().map(|&old| (self.names[old], self.first_row[old])).unzip();
    }
}
