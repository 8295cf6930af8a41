//! Numbers from a format that declares their shape, on their way to a graph or an array.

use itertools::Itertools;
use num_complex::Complex64;
use polyshift_graph::memory::{collected, filled, with_room};
use polyshift_graph::{SparseMatrix, Symmetrize};

use crate::error::{Result, dimensions, fault, list, quote};
use crate::ids::Ids;
use crate::labelled::{describe, plain};
use crate::limits::{Admit, check_sides, count_values};
use crate::options::{ReadOptions, Role};
use crate::{Array, LabelledGraph, Values};

pub(crate) struct Stored {
    pub numbers: Numbers,
    /// What the format calls its first row: 0 or 1.
    pub first: usize,
}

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
        Self { numbers: Numbers::Dense(array), first }
    }

    pub(crate) fn sparse(entries: Entries, first: usize) -> Self {
        Self { numbers: Numbers::Sparse(entries), first }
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

    pub(crate) fn into_graph(self, rule: Option<Symmetrize>, directed: bool) -> Result<LabelledGraph> {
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
        let ids = Ids::Numbered { first: self.first };
        drop(self);
        let matrix = matrix.map_err(|error| describe(error, &ids))?;
        if directed { Ok(LabelledGraph::of_arcs(matrix, ids)) } else { LabelledGraph::from_matrix(matrix, ids, rule) }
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

/// One of several arrays in a file.
pub(crate) struct Variable {
    pub name: String,
    /// `None` if it does not hold numbers.
    pub shape: Option<Vec<usize>>,
}

/// The place of the variable that was asked for, or of the only one that suits the role.
pub(crate) fn choose(variables: &[Variable], wanted: Option<&str>, role: Role) -> Result<usize> {
    let contents = list(variables.iter().map(|variable| {
        let shape = variable.shape.as_deref().map_or("not numeric".into(), dimensions);
        format!("{} ({shape})", variable.name.escape_debug())
    }));
    if let Some(name) = wanted {
        return match variables.iter().find_position(|variable| variable.name == name) {
            Some((at, Variable { shape: Some(_), .. })) => Ok(at),
            Some(_) => Err(fault!(Unsupported, "{name} is not numeric; the file holds {contents}")),
            None => Err(fault!(BadOption, "there is no variable {}; the file holds {contents}", quote(name))),
        };
    }
    let suits = |variable: &Variable| match (variable.shape.as_deref(), role) {
        (None, _) => false,
        (Some(_), _) if variables.len() == 1 => true,
        (Some(shape), Role::Graph) => matches!(shape, &[rows, columns] if rows == columns && rows > 1),
        (Some(shape), _) => shape.iter().any(|&n| n > 1),
    };
    match variables.iter().positions(suits).at_most_one() {
        Ok(Some(at)) => Ok(at),
        Ok(None) if variables.is_empty() => Err(fault!(Malformed, "the file holds no variables")),
        Ok(None) => {
            let needed = if role == Role::Graph { "square matrix" } else { "numeric array" };
            Err(fault!(Shape, "there is no {needed}; the file holds {contents}"))
        }
        Err(_) => Err(fault!(Ambiguous, "the file holds {contents}; name one, as in FILE:NAME")),
    }
}
