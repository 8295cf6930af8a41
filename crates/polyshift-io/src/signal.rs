//! A signal fitted to its graphs, and the way back to the file's own layout.

use std::path::Path;

use num_complex::Complex64;
use polyshift_graph::memory::filled;

use crate::axis::Axis;
use crate::error::Result;
use crate::fit::{Placement, place};
use crate::{Array, ReadOptions, Reading, Values};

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

    /// How the file was understood.
    pub fn reading(&self) -> &Reading {
        &self.array.reading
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
        Ok(Array { frame: self.array.frame.clone(), mesh: self.array.mesh.clone(), ..array })
    }

    /// Checks that what [`restore`](Self::restore) gives could be written to `path`, and changes nothing.
    pub fn check_output(&self, path: impl AsRef<Path>) -> Result<()> {
        self.array.check_output(path.as_ref())
    }

    /// The signal, and for each graph the labels of the vertices that it lacks.
    pub(crate) fn fit(mut array: Array, graphs: &[Axis], options: &ReadOptions) -> Result<(Self, Vec<Vec<String>>)> {
        let Placement { shape, places, matched, spare } = place(&mut array, graphs, options)?;
        if let Some(places) = &places {
            array.values = array.values.gather(places)?;
        }
        // Three channels in the order of a mesh can be written as its positions.
        if let ([graph], None, [_, 3]) = (graphs, &places, array.shape()) {
            array.mesh = array.mesh.take().or(graph.mesh.clone());
        }
        array.reading.matched = matched;
        Ok((Self { array, shape, places }, spare))
    }
}
