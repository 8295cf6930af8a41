//! A signal fitted to its graphs, and the way back to the file's own layout.

use itertools::Itertools;
use num_complex::Complex64;
use polyshift_graph::memory::{check_room, collected, filled};

use crate::axis::Axis;
use crate::error::{FileError, Result, dimensions, fault};
use crate::ids::counts_from;
use crate::limits::count_values;
use crate::matching::Matching;
use crate::{Array, ReadOptions, Values};

/// A signal in vertex order: axis k lies on graph k, and the channels run fastest.
#[derive(Clone, Debug)]
pub struct LabelledSignal {
    /// The file's shape and text, with the values in vertex order.
    array: Array,
    shape: Vec<usize>,
    /// Where each value stood in the file, if any has moved.
    places: Option<Vec<usize>>,
}

impl LabelledSignal {
    /// The number of vertices in each graph, and then the number of channels.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The number of values at each vertex of the product of the graphs.
    pub fn channels(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    /// Whether the values have a complex type.
    pub fn is_complex(&self) -> bool {
        self.array.is_complex()
    }

    /// The values, or an error if they are complex. A gap is NaN.
    pub fn real(&self) -> Result<&[f64]> {
        self.array.real()
    }

    /// The values as complex numbers, whatever their type.
    pub fn to_complex(&self) -> Vec<Complex64> {
        self.array.to_complex()
    }

    /// Gives values in this signal's order the shape, row order, labels and header of its file.
    pub fn restore(&self, values: impl Into<Values>) -> Result<Array> {
        let mut array = Array::new(&self.array.shape, values)?;
        if let Some(places) = &self.places {
            array.values = array.values.map(|parts| {
                let mut restored = filled(0.0, parts.len())?;
                places.iter().zip(parts).for_each(|(&place, &part)| restored[place] = part);
                Ok(restored)
            })?;
        }
        Ok(Array { frame: self.array.frame.clone(), ..array })
    }

    /// The signal, and the labels of the rows that the first graph lacks.
    pub(crate) fn fit(mut array: Array, graphs: &[Axis], options: &ReadOptions) -> Result<(Self, Vec<String>)> {
        let mut shape: Vec<_> = graphs.iter().map(Axis::vertices).collect();
        let (rows, width) = array.as_table();
        let (mut row_order, mut column_order) = (None, None);
        match graphs {
            _ if options.declines_labels() => {}
            [] => {}
            [graph] if rows == 1 && graph.vertices() > 1 && width == graph.vertices() => {
                column_order = match_columns(&array, graph)?;
            }
            [first, others @ ..] => {
                row_order = match_rows(&array, first, &shape)?;
                for graph in others {
                    column_order = match others.len() {
                        1 => match_columns(&array, graph)?,
                        _ => need_order(graph)?,
                    };
                }
            }
        }
        if let Some(order) = &row_order {
            shape[0] = order.len();
        }
        shape.push(count_channels(&array.shape, array.frame.is_some(), &shape).ok_or_else(|| misfit(&array, &shape))?);

        let spare = match (&row_order, array.labels()) {
            (Some(order), Some(labels)) => {
                order[graphs[0].vertices()..].iter().map(|&row| labels[row].clone()).collect()
            }
            _ => Vec::new(),
        };
        let places = (row_order.is_some() || column_order.is_some()).then(|| {
            let rows = row_order.unwrap_or_else(|| (0..rows).collect());
            let columns = column_order.unwrap_or_else(|| (0..width).collect());
            collected(itertools::iproduct!(rows, &columns).map(|(row, column)| row * width + column))
        });
        let places = places.transpose()?;
        if let Some(places) = &places {
            array.values = array.values.gather(places)?;
        }
        Ok((Self { array, shape, places }, spare))
    }
}

/// The row of each vertex and then the spare rows, or `None` if rows go by position.
fn match_rows(array: &Array, graph: &Axis, sizes: &[usize]) -> Result<Option<Vec<usize>>> {
    let (Some(labels), Some(frame)) = (array.labels(), &array.frame) else {
        return need_order(graph);
    };
    let n = graph.vertices();
    // The index that pandas writes beside a flat vector on a product names no vertex.
    if labels.len() > n && Some(labels.len()) == volume(sizes) && counts_from(0, labels) {
        return need_order(graph);
    }
    // The table of labels, while it grows.
    check_room::<[u128; 8]>(labels.len())?;
    let matching = Matching::new(graph, labels);
    if graph.ids.is_numbered() {
        // A matrix has a fixed size, and names that it does not know can only go by position.
        if labels.len() > n && Some(labels.len()) != volume(sizes) {
            return Err(misfit(array, sizes));
        }
        if labels.len() <= n && 2 * matching.found() <= labels.len() {
            return Ok(None);
        }
    }
    let order = matching.order(graph, labels, &frame.lines)?;
    if graph.ids.is_numbered() && order.len() > n { Ok(None) } else { Ok(Some(order)) }
}

/// The column of each vertex if the header names them, or `None` if columns go by position.
fn match_columns(array: &Array, graph: &Axis) -> Result<Option<Vec<usize>>> {
    if let Some(names) = array.header().filter(|names| names.len() == graph.vertices()) {
        let matching = Matching::new(graph, &names);
        if matching.is_complete() || (!graph.ids.is_ordered() && matching.found() > 0) {
            return matching.order(graph, &names, &[]).map(Some);
        }
    }
    need_order(graph)
}

/// Succeeds if the graph's file fixes the order of its vertices.
fn need_order(graph: &Axis) -> Result<Option<Vec<usize>>> {
    if graph.ids.is_ordered() {
        return Ok(None);
    }
    Err(fault!(
        Ambiguous,
        "the vertices of {} have names, such as {}, but the signal has no labels for them; add \
         them, name their column with --labels, or pass --labels none if the signal follows the \
         sorted order of the names",
        graph.title(),
        graph.ids.show(0)
    ))
}

fn volume(sizes: &[usize]) -> Option<usize> {
    sizes.iter().try_fold(1, |volume: usize, &n| volume.checked_mul(n))
}

/// Refuses an array without labels by its shape alone. An empty or oversized one is left to its reader.
pub(crate) fn check_shape(shape: &[usize], graphs: &[Axis]) -> Result<()> {
    let sizes = graphs.iter().map(Axis::vertices).collect_vec();
    if count_values(shape).unwrap_or(0) == 0 || count_channels(shape, false, &sizes).is_some() {
        return Ok(());
    }
    Err(misfit(&Array { shape: shape.to_vec(), values: Values::default(), frame: None, path: None }, &sizes))
}

fn count_channels(shape: &[usize], is_table: bool, sizes: &[usize]) -> Option<usize> {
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

fn misfit(array: &Array, sizes: &[usize]) -> FileError {
    let shape = array.shape();
    let mut axes = shape.iter().counts();
    let is_transposed = sizes
        .iter()
        .all(|n| axes.get_mut(n).is_some_and(|unused| std::mem::replace(unused, unused.saturating_sub(1)) > 0));
    let table = array.frame.as_ref();
    let has_header = table.map(|frame| frame.header.is_some());
    let remedy = match (is_transposed, has_header, array.as_table().0) {
        (true, ..) if sizes.len() == 1 => "it looks transposed: vertices go down the first axis",
        (true, ..) => "it looks transposed: reorder its axes, or the graphs",
        (_, Some(false), rows) if rows == sizes[0] + 1 => "if its first row is a header, pass --header yes",
        (_, Some(true), rows) if rows + 1 == sizes[0] => "if its first row is data, pass --header no",
        (_, Some(_), rows) if rows != sizes[0] && array.labels().is_none() => {
            "give one row for each vertex, or name a column of vertex ids with --labels"
        }
        _ => "axis k of the signal goes with graph k, and further axes are channels",
    };
    let graphs = if sizes.len() == 1 { "graph has" } else { "graphs have" };
    let (found, needed) = (dimensions(shape), dimensions(sizes));
    fault!(Shape, "the signal has the shape {found}, but the {graphs} {needed} vertices; {remedy}")
}
