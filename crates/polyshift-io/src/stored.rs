//! Numbers from a format that declares their shape, on their way to a graph or an array.

use num_complex::Complex64;
use polyshift_graph::SparseMatrix;
use polyshift_graph::memory::{Grow, collected, filled, with_room};

use crate::error::{Result, dimensions, fault, quote};
use crate::ids::Ids;
use crate::labelled::{describe, plain};
use crate::limits::{Admit, check_sides, count_values};
use crate::options::{ReadOptions, Role};
use crate::{Array, LabelledGraph, Reading, Values};

pub(crate) struct Stored {
    pub numbers: Numbers,
    /// What the format calls its first row: 0 or 1.
    pub first: usize,
    pub reading: Reading,
}

#[expect(clippy::large_enum_variant, reason = "there is one for each file")]
pub(crate) enum Numbers {
    Dense(Array),
    Sparse(Entries),
}

/// A sparse matrix. Positions count from 0, lie within the shape, and add where they repeat.
pub(crate) struct Entries {
    pub shape: [usize; 2],
    pub positions: Vec<(u32, u32)>,
    pub values: Values,
}

impl Stored {
    pub(crate) fn dense(array: Array, first: usize) -> Self {
        Self { numbers: Numbers::Dense(array), first, reading: Reading::default() }
    }

    pub(crate) fn sparse(entries: Entries, first: usize) -> Self {
        Self { numbers: Numbers::Sparse(entries), first, reading: Reading::default() }
    }

    pub(crate) fn called(mut self, format: &'static str) -> Self {
        self.reading.format = format;
        self
    }

    pub(crate) fn of_variable(mut self, name: &str) -> Self {
        self.reading.part = Some(name.into());
        self
    }

    /// The number of vertices, if this is to be a graph.
    pub(crate) fn side(&self) -> Result<usize> {
        let shape = match &self.numbers {
            Numbers::Dense(array) => array.shape(),
            Numbers::Sparse(entries) => &entries.shape,
        };
        match *shape {
            [rows, columns] if rows == columns => Ok(rows),
            _ => Err(fault!(Shape, "a graph needs a square matrix, but this is {}", dimensions(shape))),
        }
    }

    pub(crate) fn into_graph(self, options: &ReadOptions) -> Result<LabelledGraph> {
        let ids = Ids::Numbered { first: self.first };
        self.into_named_graph(ids, options)
    }

    pub(crate) fn into_named_graph(self, ids: Ids, options: &ReadOptions) -> Result<LabelledGraph> {
        let size = self.side()?;
        let matrix = match &self.numbers {
            Numbers::Dense(array) => {
                let stored = (0..size * size).filter(|&at| array.values.get(at) != Complex64::ZERO);
                build(size, &array.values, stored.map(|at| (at / size, at % size, at)))
            }
            Numbers::Sparse(entries) => {
                let stored = entries.positions.iter().zip(0..);
                build(size, &entries.values, stored.map(|(p, at)| (p.0 as usize, p.1 as usize, at)))
            }
        };
        let (mut matrix, mut reading) = (matrix.map_err(|error| describe(error, &ids))?, self.reading);
        if let Numbers::Sparse(Entries { positions, values, .. }) = &self.numbers {
            let listed = (0..positions.len()).filter(|&at| values.get(at) != Complex64::ZERO).count();
            reading.merged_edges += listed - matrix.columns().len();
        }
        drop(self.numbers);
        if let Some(rule) = options.distances {
            let note;
            (matrix, note) = rule.weigh_matrix(&matrix, &ids, &|_, _, length| length)?;
            reading.notes.push(note);
        }
        let mut graph = match options.directed {
            true => LabelledGraph::of_arcs(matrix, ids),
            false => LabelledGraph::from_matrix(matrix, ids, options.symmetrize)?,
        };
        graph.reading = reading;
        Ok(graph)
    }

    pub(crate) fn into_array(self, options: &ReadOptions, role: Role, admit: Admit) -> Result<Array> {
        let mut array = match self.numbers {
            Numbers::Dense(array) => array,
            Numbers::Sparse(entries) => entries.to_dense(admit)?,
        };
        if array.values.real.is_empty() {
            return Err(fault!(Shape, "the array is empty: its shape is {}", dimensions(&array.shape)));
        }
        if !options.columns.is_empty() {
            array = select(&array, &options.columns, role)?;
        }
        // A mark may have been rounded to single precision with the values.
        for mark in options.missing_values() {
            let marked = array.values.real.iter_mut().filter(|x| **x == mark || **x == f64::from(mark as f32));
            marked.for_each(|x| *x = f64::NAN);
        }
        array.reading = self.reading;
        let refused = |x: f64| x.is_infinite() || (x.is_nan() && !options.gaps);
        let values = (0..array.values.real.len()).map(|at| array.values.get(at));
        if let Some((mut at, value)) = values.enumerate().find(|(_, z)| refused(z.re) || refused(z.im)) {
            let mut index = array.shape.clone();
            for n in index.iter_mut().rev() {
                (at, *n) = (at / *n, at % *n + self.first);
            }
            return Err(fault!(
                NotFinite,
                "the value at ({}), counting from {}, is {}; {}",
                itertools::join(index, ", "),
                self.first,
                plain(value),
                not_finite_remedy(value.is_nan(), role)
            ));
        }
        Ok(array)
    }
}

pub(crate) fn not_finite_remedy(is_gap: bool, role: Role) -> &'static str {
    if is_gap && role == Role::Signal {
        "every value is needed here, and only denoising fills gaps"
    } else {
        "it must be a finite number"
    }
}

/// A matrix from (row, column, place among `values`).
fn build(
    size: usize,
    values: &Values,
    stored: impl Iterator<Item = (usize, usize, usize)>,
) -> std::result::Result<SparseMatrix, polyshift_graph::GraphError> {
    if values.imaginary.is_some() {
        SparseMatrix::from_complex_entries(size, stored.map(|(i, j, at)| (i, j, values.get(at))))
    } else {
        SparseMatrix::from_entries(size, stored.map(|(i, j, at)| (i, j, values.real[at])))
    }
}

/// The columns of a matrix that the user chose by number.
fn select(array: &Array, columns: &[String], role: Role) -> Result<Array> {
    let (rows, width) = array.as_table();
    let index = |name: &String| {
        let number = name.parse().ok().filter(|n| (1..=width).contains(n) && array.shape.len() <= 2);
        number.map(|n: usize| n - 1).ok_or_else(|| {
            let (flag, name, shape) = (role.flag("columns"), quote(name), dimensions(&array.shape));
            fault!(BadOption, "{flag}: {name} is not a column number of an array of shape {shape}")
        })
    };
    let chosen = columns.iter().map(index).collect::<Result<Vec<_>>>()?;
    let order = collected(itertools::iproduct!(0..rows, &chosen).map(|(i, j)| i * width + j))?;
    Array::new(&[rows, chosen.len()], array.values.gather(&order)?)
}

impl Entries {
    pub(crate) fn push(&mut self, row: u32, column: u32, real: f64, imaginary: Option<f64>) -> Result<()> {
        self.positions.try_push((row, column))?;
        self.values.push(real, imaginary)
    }

    /// From compressed rows, or compressed columns if `by_column`. Indices are held as `f64`,
    /// which is exact far beyond the limits.
    pub(crate) fn from_compressed(
        shape: [usize; 2],
        by_column: bool,
        starts: &[f64],
        indices: &[f64],
        mut values: Values,
    ) -> Result<Self> {
        check_sides(shape[0], shape[1])?;
        let [outer, inner] = if by_column { [shape[1], shape[0]] } else { shape };
        let held = indices.len().min(values.real.len());
        let held = values.imaginary.as_ref().map_or(held, |parts| held.min(parts.len()));
        if starts.len() != outer + 1 || starts[0] != 0.0 || !starts.is_sorted() {
            return Err(fault!(Malformed, "the index pointers of the sparse matrix are damaged"));
        }
        if starts[outer] > held as f64 {
            let claimed = starts[outer];
            return Err(fault!(Malformed, "the matrix claims {claimed} entries but holds {held}"));
        }
        let mut positions = with_room(starts[outer] as usize)?;
        for (major, ends) in (0..).zip(starts.windows(2)) {
            for &minor in &indices[ends[0] as usize..ends[1] as usize] {
                let minor = checked_index(minor, inner)?;
                positions.push(if by_column { (minor, major) } else { (major, minor) });
            }
        }
        values.real.truncate(positions.len());
        values.imaginary.iter_mut().for_each(|parts| parts.truncate(positions.len()));
        Ok(Self { shape, positions, values })
    }

    fn to_dense(&self, admit: Admit) -> Result<Array> {
        let count = count_values(&self.shape)?;
        admit(&self.shape)?;
        let spread = |parts: &[f64]| {
            let mut dense = filled(0.0, count)?;
            for (&(row, column), part) in self.positions.iter().zip(parts) {
                dense[row as usize * self.shape[1] + column as usize] += part;
            }
            Ok(dense)
        };
        Array::new(&self.shape, self.values.map(spread)?)
    }
}

pub(crate) fn checked_index(index: f64, size: usize) -> Result<u32> {
    if !(0.0..size as f64).contains(&index) || index.fract() != 0.0 {
        return Err(fault!(Malformed, "the stored index {index} is outside an axis of length {size}"));
    }
    Ok(index as u32)
}
