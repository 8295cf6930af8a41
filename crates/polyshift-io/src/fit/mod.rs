//! Finding the vertex of each value in a file.

mod grid;
mod long;
mod names;
mod shape;

pub(crate) use shape::check_shape;

use crate::array::Arrangement;
use crate::axis::Axis;
use crate::error::Result;
use crate::{Array, Matched, ReadOptions};

pub(crate) struct Placement {
    /// The number of vertices in each graph, spare ones included, and then the number of channels.
    pub shape: Vec<usize>,
    /// Where each value of the signal stands in the file, if any has moved.
    pub places: Option<Vec<usize>>,
    pub matched: Vec<Matched>,
    /// For each graph, the labels of the vertices that it lacks.
    pub spare: Vec<Vec<String>>,
}

/// The size of each graph and then the number of channels, for an array that is divided along its first axis.
pub(crate) fn divided_shape(shape: &[usize], graphs: &[Axis], options: &ReadOptions) -> Result<Vec<usize>> {
    let mut sizes = shape::sizes(shape, None, graphs)?;
    let channels = shape::count_channels(shape, false, &sizes).filter(|_| shape[0].is_multiple_of(sizes[0]));
    sizes.push(channels.ok_or_else(|| shape::misfit(shape, None, &sizes))?);
    graphs.iter().filter(|_| !options.declines_labels()).try_for_each(|graph| names::by_position(graph).map(drop))?;
    Ok(sizes)
}

/// Notes what it finds in the array's reading. A long table also gains the rows that it lacks.
pub(crate) fn place(array: &mut Array, graphs: &[Axis], options: &ReadOptions) -> Result<Placement> {
    match array.frame.as_ref().map(|frame| frame.arrangement) {
        Some(Arrangement::Long { graph, column }) => long::place(array, graphs, graph, column, options),
        _ => grid::place(array, graphs, options),
    }
}
