//! Arrays, and tables with a row or a column for each vertex.

use itertools::{Itertools, iproduct};
use polyshift_graph::memory::collected;

use super::Placement;
use super::names::{Order, by_position, match_labels, matched, spare};
use super::shape::{count_channels, misfit, sizes, volume};
use crate::array::Arrangement;
use crate::axis::Axis;
use crate::binary::mat;
use crate::error::{Result, fault};
use crate::ids::counts_from;
use crate::matching::{Matching, Side};
use crate::names::is_index;
use crate::stamps::{irregularity, is_date};
use crate::{Array, ColumnUse, Matched, ReadOptions};

pub(super) fn place(array: &mut Array, graphs: &[Axis], options: &ReadOptions) -> Result<Placement> {
    let (rows, width) = array.as_table();
    // The graphs in the order of the file's axes. Beside a single graph, the rows are channels.
    let is_swapped = has_first_graph_across(array, graphs, options);
    let mut axes = graphs.to_vec();
    if is_swapped {
        axes.resize(2, Axis::open());
        axes.reverse();
    }
    let mut shape = sizes(&array.shape, array.frame.as_ref().map(|_| &*array), &axes[usize::from(is_swapped) * 2..])?;
    if is_swapped {
        shape = vec![if axes[0].is_open() { rows } else { axes[0].vertices() }, axes[1].vertices()];
    }
    axes.iter_mut().zip(&shape).for_each(|(axis, &size)| axis.vertices = size);

    let mut orders = vec![None; axes.len()];
    for (at, axis) in axes.iter().enumerate().filter(|_| !options.declines_labels()) {
        orders[at] = match (at, axes.len()) {
            (0, _) if is_swapped && graphs.len() == 1 => None,
            (0, _) => match_rows(array, axis, &shape, options)?,
            (_, 2) => match_columns(array, axis, is_swapped)?,
            _ => by_position(axis)?,
        };
        shape[at] = orders[at].as_ref().map_or(shape[at], Vec::len);
    }
    if is_swapped && shape[0] != rows {
        let remedy = "a path with no length, as in --graph path, takes it from the signal";
        return Err(fault!(Shape, "the table has {rows} rows, but graph 2 has {} vertices; {remedy}", shape[0]));
    }
    let table = array.frame.as_ref().map(|_| &*array);
    let channels =
        count_channels(&array.shape, table.is_some(), &shape).ok_or_else(|| misfit(&array.shape, table, &shape))?;

    let names =
        [array.labels().unwrap_or_default().iter().map(String::as_str).collect(), array.header().unwrap_or_default()];
    let spare = (0..axes.len()).map(|at| spare(&axes[at], &orders[at], &names[at.min(1)])).collect_vec();
    let mut placement = Placement { shape, places: None, matched: orders.iter().map(matched).collect(), spare };
    if is_swapped || orders.iter().any(Option::is_some) {
        let mut order =
            |at: usize, count| orders.get_mut(at).and_then(Option::take).unwrap_or_else(|| (0..count).collect());
        let (rows, columns) = (order(0, rows), order(1, width));
        placement.places = Some(match is_swapped {
            true => collected(iproduct!(&columns, &rows).map(|(column, row)| row * width + column))?,
            false => collected(iproduct!(&rows, &columns).map(|(row, column)| row * width + column))?,
        });
    } else if array.reading.format == mat::FORMAT && !array.shape.starts_with(&placement.shape) && graphs.len() > 1 {
        placement.places = Some(first_axis_fastest(&placement.shape, channels)?);
        array.reading.notes.push("the vector is X(:), with the first graph running fastest".into());
    }
    describe(array, &axes, &placement, is_swapped);

    if is_swapped {
        placement.shape.reverse();
        placement.matched.reverse();
        placement.spare.reverse();
        placement.matched.truncate(graphs.len());
    }
    if placement.shape.len() == graphs.len() {
        placement.shape.push(channels);
    }
    Ok(placement)
}

/// Whether the columns are the vertices of the first graph: by their names, or because the rows are times.
fn has_first_graph_across(array: &Array, graphs: &[Axis], options: &ReadOptions) -> bool {
    let ([graph] | [graph, _], Some(frame)) = (graphs, &array.frame) else { return false };
    let (rows, width) = array.as_table();
    if frame.arrangement != Arrangement::Rows || width != graph.vertices() {
        return frame.arrangement == Arrangement::Across(0);
    }
    if graphs.len() == 1 && rows == 1 && width > 1 {
        return true;
    }
    let labels = row_labels(array, graph, options);
    let is_indexed =
        frame.header.as_ref().zip(frame.label_column).is_some_and(|(names, label)| is_index(&names[label]));
    let is_numbered = || is_indexed && array.header().is_some_and(|names| Matching::new(graph, &names).is_complete());
    let are_times = match labels {
        Some(labels) => counts_from(0, labels) && (!frame.times.is_empty() || (rows != width && is_numbered())),
        None => !frame.times.is_empty(),
    };
    // A square table fits either way, so its times leave the first graph only if that has names, or another can take
    // them.
    let has_names = !graph.is_counted() && labels.is_none() && array.labels().is_some();
    let prefers_second = options.labels.is_none() && (has_names || graphs.get(1).is_some_and(Axis::is_generated));
    are_times && !graph.is_generated() && (rows != width || prefers_second)
}

/// The labels of the rows, unless they are times that the graph does not know.
fn row_labels<'a>(array: &'a Array, graph: &Axis, options: &ReadOptions) -> Option<&'a [String]> {
    let (frame, labels) = (array.frame.as_ref()?, array.labels()?);
    let is_time = options.labels.is_none() && frame.times.contains(&frame.label_column?);
    let is_unknown = || graph.ids.is_numbered() || Matching::loose(graph, labels).found() == 0;
    (!is_time || !is_unknown()).then_some(labels)
}

fn match_rows(array: &Array, graph: &Axis, sizes: &[usize], options: &ReadOptions) -> Result<Order> {
    let (Some(labels), Some(frame)) = (row_labels(array, graph, options), &array.frame) else {
        return by_position(graph);
    };
    let is_long = labels.len() > graph.vertices();
    let is_flat = is_long && Some(labels.len()) == volume(sizes);
    // The index that pandas writes beside a flat vector on a product names no vertex.
    if is_flat && counts_from(0, labels) {
        return by_position(graph);
    }
    // A matrix has a fixed size, so it gains no vertices.
    if graph.ids.is_numbered() && is_long && !is_flat {
        return Err(misfit(&array.shape, Some(array), sizes));
    }
    let order = match_labels(graph, labels, Side::Rows(&frame.lines))?;
    Ok(order.filter(|_| !(graph.ids.is_numbered() && is_long)))
}

fn match_columns(array: &Array, graph: &Axis, is_swapped: bool) -> Result<Order> {
    let is_named = array.frame.as_ref().is_some_and(|frame| frame.arrangement != Arrangement::Rows);
    // The columns 0, 1, …, 5 on three counted vertices are two channels.
    let has_channels = |count: usize| !is_swapped && graph.is_counted() && count.is_multiple_of(graph.vertices());
    match array.header() {
        Some(names) if names.len() == graph.vertices() || (is_named && !has_channels(names.len())) => {
            match_labels(graph, &names, Side::Columns)
        }
        _ => by_position(graph),
    }
}

/// Where each value stands in MATLAB's `X(:)`, with a column for each channel.
fn first_axis_fastest(sizes: &[usize], channels: usize) -> Result<Vec<usize>> {
    let (mut places, mut stride) = (vec![0], channels);
    for &size in sizes {
        places = collected(iproduct!(&places, 0..size).map(|(place, index)| place + index * stride))?;
        stride *= size;
    }
    Ok(collected(iproduct!(&places, 0..channels).map(|(place, channel)| place + channel))?)
}

/// Completes the reading, with the axes in the order of the file.
fn describe(array: &mut Array, axes: &[Axis], placement: &Placement, is_swapped: bool) {
    let Some(frame) = &array.frame else { return };
    let are_rows_times = axes
        .first()
        .is_some_and(|axis| axis.is_generated() || frame.label_column.is_none_or(|label| frame.times.contains(&label)));
    let is_in_file_order = placement.matched.first() == Some(&Matched::ByPosition)
        || array.labels().is_some_and(|l| counts_from(0, l) || counts_from(1, l));
    let down = frame.stamps().filter(|_| are_rows_times && is_in_file_order).and_then(|stamps| irregularity(&stamps));
    let has_dates = |names: &Vec<&str>| placement.matched.get(1) == Some(&Matched::ByPosition) && is_date(names[0]);
    let across = array.header().filter(has_dates).and_then(|names| irregularity(&names));
    array.reading.warnings.extend(down.into_iter().chain(across));

    if axes.len() == 2 && placement.shape[1] == array.as_table().1 {
        let channels = array.reading.columns.iter_mut().filter(|column| column.0 == ColumnUse::Channel);
        channels.for_each(|column| column.0 = ColumnUse::Vertex);
    }
    if is_swapped {
        array.reading.format = "table with a column for each vertex";
    }
}
