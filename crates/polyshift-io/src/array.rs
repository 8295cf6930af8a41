//! Dense arrays, with the text that surrounded them in a table.

use std::path::PathBuf;
use std::sync::Arc;

use num_complex::Complex64;
use polyshift_graph::memory::{Grow, collected, filled, with_room};

use crate::error::{Result, dimensions, fault};
use crate::limits::count_values;
use crate::mesh::Mesh;
use crate::reading::Reading;

/// A real or complex array of any number of axes. The last axis runs fastest.
///
/// A table has the shape `[rows, columns]`, or `[rows]` if it has one column of numbers. Its
/// header, labels and other text are kept for [`write`](Self::write).
#[derive(Clone, Debug)]
pub struct Array {
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Values,
    pub(crate) frame: Option<Frame>,
    pub(crate) path: Option<PathBuf>,
    /// The mesh whose positions these values replace.
    pub(crate) mesh: Option<Arc<Mesh>>,
    pub(crate) reading: Reading,
}

/// Real or complex numbers, made with `into` from a `Vec<f64>` or a `Vec<Complex64>`.
#[derive(Clone, Debug, Default)]
pub struct Values {
    pub(crate) real: Vec<f64>,
    pub(crate) imaginary: Option<Vec<f64>>,
}

/// Everything in a table but its numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    /// The kept columns, left to right: the cells of one that holds text, `None` for numbers.
    pub columns: Vec<Option<Vec<String>>>,
    /// A name for each kept column.
    pub header: Option<Vec<String>>,
    /// Which of the kept columns names the rows.
    pub label_column: Option<usize>,
    /// The line on which each row starts.
    pub lines: Vec<usize>,
    /// Which of the kept columns hold a time, or a part of one.
    pub times: Vec<usize>,
    /// Which column of numbers is the latitude, if the only other one is the longitude.
    pub latitude: Option<usize>,
    pub arrangement: Arrangement,
}

/// Where the names in a table say that the vertices are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Arrangement {
    /// They do not say that it is other than a row for each vertex of the first graph.
    #[default]
    Rows,
    /// The header names the vertices of this graph.
    Across(usize),
    /// A row for each time and vertex. This kept column names the vertices of this graph.
    Long { graph: usize, column: usize },
}

impl Frame {
    /// The time of each row, put together from its parts.
    pub(crate) fn stamps(&self) -> Option<Vec<String>> {
        let parts: Vec<_> = self.times.iter().filter_map(|&column| self.columns[column].as_ref()).collect();
        let stamp = |row: usize| itertools::join(parts.iter().map(|cells| &cells[row]), " ");
        Some((0..parts.first()?.len()).map(stamp).collect())
    }
}

impl Array {
    /// An array of this shape. The last axis runs fastest.
    pub fn new(shape: &[usize], values: impl Into<Values>) -> Result<Self> {
        let (values, count) = (values.into(), count_values(shape)?);
        if values.real.len() != count {
            let (found, shape) = (values.real.len(), dimensions(shape));
            return Err(fault!(Shape, "there are {found} values, but the shape {shape} needs {count}"));
        }
        Ok(Self { shape: shape.to_vec(), values, frame: None, path: None, mesh: None, reading: Reading::default() })
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// Whether the values have a complex type.
    pub fn is_complex(&self) -> bool {
        self.values.imaginary.is_some()
    }

    /// The values, or an error if they are complex. A gap is NaN.
    pub fn real(&self) -> Result<&[f64]> {
        if self.is_complex() {
            let error = fault!(Unsupported, "the values are complex, and real ones are needed here");
            return Err(error.in_file(self.path.as_deref()));
        }
        Ok(&self.values.real)
    }

    /// The values as complex numbers, whatever their type.
    pub fn to_complex(&self) -> Vec<Complex64> {
        (0..self.values.real.len()).map(|at| self.values.get(at)).collect()
    }

    /// The label of each row, if the table has a column of them.
    pub fn labels(&self) -> Option<&[String]> {
        let frame = self.frame.as_ref()?;
        frame.columns[frame.label_column?].as_deref()
    }

    /// The name of each column of numbers, if the table has a header.
    pub fn header(&self) -> Option<Vec<&str>> {
        let frame = self.frame.as_ref()?;
        let named = frame.header.as_ref()?.iter().zip(&frame.columns);
        Some(named.filter(|(_, text)| text.is_none()).map(|(name, _)| name.as_str()).collect())
    }

    /// How the file was understood.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// From values in which the first axis runs fastest, as in MATLAB and Fortran.
    pub(crate) fn from_column_major(shape: &[usize], values: Values) -> Result<Self> {
        let mut array = Self::new(shape, values)?;
        let long: Vec<_> = shape.iter().copied().filter(|&n| n != 1).collect();
        if long.len() > 1 {
            let mut order = vec![0];
            let mut stride = 1;
            for n in long {
                let mut longer = with_room(order.len() * n)?;
                longer.extend(order.iter().flat_map(|at| (0..n).map(move |i| at + i * stride)));
                order = longer;
                stride *= n;
            }
            array.values = array.values.gather(&order)?;
        }
        Ok(array)
    }

    /// The number of rows, and the number of values in each.
    pub(crate) fn as_table(&self) -> (usize, usize) {
        (self.shape.first().copied().unwrap_or(1), self.shape.iter().skip(1).product())
    }
}

impl Values {
    pub(crate) fn get(&self, at: usize) -> Complex64 {
        Complex64::new(self.real[at], self.imaginary.as_ref().map_or(0.0, |parts| parts[at]))
    }

    /// Appends a value. The first imaginary part makes all the values complex.
    pub(crate) fn push(&mut self, real: f64, imaginary: Option<f64>) -> Result<()> {
        if imaginary.is_some() && self.imaginary.is_none() {
            self.imaginary = Some(filled(0.0, self.real.len())?);
        }
        if let Some(parts) = &mut self.imaginary {
            parts.try_push(imaginary.unwrap_or(0.0))?;
        }
        Ok(self.real.try_push(real)?)
    }

    /// Value i of the result is value `order[i]` of these.
    pub(crate) fn gather(&self, order: &[usize]) -> Result<Self> {
        self.map(|parts| Ok(collected(order.iter().map(|&at| parts[at]))?))
    }

    /// Rearranges the real and the imaginary parts alike.
    pub(crate) fn map(&self, rearrange: impl Fn(&[f64]) -> Result<Vec<f64>>) -> Result<Self> {
        Ok(Self { real: rearrange(&self.real)?, imaginary: self.imaginary.as_deref().map(rearrange).transpose()? })
    }
}

impl From<Vec<f64>> for Values {
    fn from(real: Vec<f64>) -> Self {
        Self { real, imaginary: None }
    }
}

impl From<Vec<Complex64>> for Values {
    fn from(values: Vec<Complex64>) -> Self {
        let (real, imaginary) = values.iter().map(|z| (z.re, z.im)).unzip();
        Self { real, imaginary: Some(imaginary) }
    }
}
