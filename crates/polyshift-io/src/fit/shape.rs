//! Whether a shape fits the graphs, and the size that it gives a graph that has none.

use itertools::Itertools;

use crate::axis::Axis;
use crate::error::{FileError, Result, dimensions, fault, list, quote};
use crate::limits::count_values;
use crate::{Array, ColumnUse};

pub(super) fn volume(sizes: &[usize]) -> Option<usize> {
    sizes.iter().try_fold(1, |volume: usize, &n| volume.checked_mul(n))
}

/// Refuses an array without labels by its shape alone. An empty or oversized one is left to its reader.
pub(crate) fn check_shape(shape: &[usize], graphs: &[Axis]) -> Result<()> {
    if count_values(shape).unwrap_or(0) == 0 {
        return Ok(());
    }
    let sizes = sizes(shape, None, graphs)?;
    count_channels(shape, false, &sizes).map(drop).ok_or_else(|| misfit(shape, None, &sizes))
}

/// The number of vertices in each graph. An open one takes the length of its axis, or what the others leave over.
pub(super) fn sizes(shape: &[usize], table: Option<&Array>, graphs: &[Axis]) -> Result<Vec<usize>> {
    let given = graphs.iter().map(Axis::vertices).collect_vec();
    let open = graphs.iter().positions(Axis::is_open).collect_vec();
    let known = |sizes: &[usize]| sizes.iter().fold(1, |count: usize, &n| count.saturating_mul(n.max(1)));
    let flat = match *shape {
        _ if table.is_some_and(|table| table.labels().is_some()) => None,
        [count] | [count, 1] => Some(count),
        [1, count] if given.first().is_some_and(|&n| n != 1) && (table.is_none() || given.len() == 1) => Some(count),
        _ => None,
    };
    let size = |axis: usize| match flat {
        _ if given[axis] > 0 => Some(given[axis]),
        Some(count) => (open.len() == 1).then(|| count / known(&given)),
        None if table.is_some() && axis > 0 => {
            let is_only = open.iter().all(|&other| other == axis || other == 0);
            is_only.then(|| shape.get(1).unwrap_or(&1) / known(&given[1..]))
        }
        None => shape.get(axis).copied(),
    };
    let found = (0..given.len()).map(|axis| size(axis).filter(|&n| n > 0).ok_or(axis + 1));
    found.try_collect().map_err(|graph| {
        let shape = dimensions(shape);
        fault!(Shape, "a signal of the shape {shape} does not give the length of graph {graph}; write it as in path:24")
    })
}

pub(super) fn count_channels(shape: &[usize], is_table: bool, sizes: &[usize]) -> Option<usize> {
    let (vertices, count) = (volume(sizes)?, volume(shape)?);
    let fits = match *shape {
        ref shape if shape.starts_with(sizes) => true,
        [rows] | [rows, _] if rows == vertices => true,
        [1, columns] if columns == vertices => true,
        // A table has only two axes, so its columns hold all the others.
        [rows, _] => is_table && rows == sizes[0] && count.is_multiple_of(vertices),
        _ => false,
    };
    fits.then_some(count / vertices)
}

pub(super) fn misfit(shape: &[usize], table: Option<&Array>, sizes: &[usize]) -> FileError {
    let mut axes = shape.iter().counts();
    let is_transposed = sizes
        .iter()
        .all(|n| axes.get_mut(n).is_some_and(|unused| std::mem::replace(unused, unused.saturating_sub(1)) > 0));
    let has_header = table.map(|table| table.header().is_some());
    let remedy = match (is_transposed, has_header, shape.first().copied().unwrap_or(1)) {
        (true, ..) if sizes.len() == 1 => "it looks transposed: vertices go down the first axis",
        (true, ..) => "it looks transposed: reorder its axes, or the graphs",
        (_, Some(false), rows) if rows == sizes[0] + 1 => "if its first row is a header, pass --header yes",
        (_, Some(true), rows) if rows + 1 == sizes[0] => "if its first row is data, pass --header no",
        (_, Some(_), rows) if rows != sizes[0] && table.and_then(Array::labels).is_none() => {
            "give one row for each vertex, or name a column of vertex ids with --labels"
        }
        _ => "axis k of the signal goes with graph k, and further axes are channels",
    };
    let graphs = if sizes.len() == 1 { "graph has" } else { "graphs have" };
    let (found, needed) = (dimensions(shape), dimensions(sizes));
    let unused = table.iter().flat_map(|table| [ColumnUse::Time, ColumnUse::Carried].map(|k| table.reading.columns(k)));
    let unused = match list(unused.flatten().map(quote)) {
        names if names.is_empty() => names,
        names => format!(" (not counting {names}; --columns overrules that)"),
    };
    fault!(Shape, "the signal has the shape {found}{unused}, but the {graphs} {needed} vertices; {remedy}")
}
