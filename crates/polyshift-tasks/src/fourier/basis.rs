use itertools::Itertools;
use polyshift_poly::Complex;
use polyshift_shift::{Family, ShiftError, Shifts, Signal, Value};

use super::axis::Axis;
use crate::error::check;
use crate::values::{from_reals, parts, to_reals};
use crate::{Domain, TaskError};

/// Joint eigenvectors of the shifts, in ascending order of the eigenvalue of S₁ + … + S_D.
///
/// A product keeps only the vectors of its factors, and transforms one axis at a time. The vectors are orthonormal; for
/// a random-walk Laplacian, in its own [inner product](Shifts::inner_product_weights).
///
/// ```
/// use polyshift::prelude::*;
///
/// let basis = Fourier::new(Graph::path(3)?)?;
/// assert!((basis.eigenvalues()[2] - 3.0).abs() < 1e-12);
///
/// let spectrum = basis.transform(&[1.0, 0.0, -1.0])?; // the second eigenvector, times √2
/// assert!((spectrum[1] - 2.0_f64.sqrt()).abs() < 1e-12);
/// assert!((basis.inverse_transform(&spectrum)?[2] + 1.0).abs() < 1e-12);
/// # Ok::<(), polyshift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fourier<const D: usize> {
    shifts: Shifts<D>,
    axes: Vec<Axis>,
    /// Where each vector lies among the products of the axes' vectors, the last axis running fastest.
    order: Vec<usize>,
    eigenvalues: Vec<f64>,
}

impl<const D: usize> Fourier<D> {
    /// The whole basis. Each factor may have up to [`MAX_FOURIER_VERTICES`](crate::MAX_FOURIER_VERTICES) vertices.
    pub fn new(domain: impl Domain<D>) -> Result<Self, TaskError> {
        let shifts = domain.to_shifts();
        Self::lowest(&shifts, shifts.vertices())
    }

    /// The `count` lowest vectors, of a graph of any size.
    ///
    /// A repeated eigenvalue comes as often as it is repeated. On a large graph a Laplacian's eigenvalue 0 comes with
    /// one vector on each connected component. The search starts from seeded random vectors, and ends when each
    /// [residual](Self::residuals) is about 10⁻⁸ of the largest eigenvalue sought. That proves each to be an eigenpair,
    /// but not that none was missed.
    pub fn lowest(domain: impl Domain<D>, count: usize) -> Result<Self, TaskError> {
        let shifts = domain.to_shifts();
        let allowed = "at least 1, and no more than the vertices";
        check("number of eigenvectors", count as f64, (1..=shifts.vertices()).contains(&count), allowed)?;
        let axes: Vec<Axis> = if shifts.shape().len() == D {
            shifts.factors().iter().map(|factor| Axis::new(factor, count.min(factor.vertices()))).try_collect()?
        } else {
            vec![Axis::new(&shifts, count)?]
        };
        let mut sums = vec![(0.0, 0)];
        for axis in &axes {
            let own = axis.frequencies.iter().map(|values| values.iter().sum::<f64>()).enumerate();
            let pairs =
                itertools::iproduct!(sums, own).map(|((sum, at), (j, value))| (sum + value, at * axis.len() + j));
            sums = pairs.sorted_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0)).take(count).collect();
        }
        let (eigenvalues, order) = sums.into_iter().unzip();
        Ok(Self { shifts, axes, order, eigenvalues })
    }

    /// The eigenvalues of S₁ + … + S_D, ascending.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// For each vector, its eigenvalue under each shift: the point at which a filter's response acts on it.
    pub fn frequencies(&self) -> Vec<[f64; D]> {
        let point = |&at: &usize| self.factors(at).flat_map(|(axis, j)| &axis.frequencies[j]).copied().collect_array();
        self.order.iter().filter_map(point).collect()
    }

    /// For each vector v, the sum over the shifts of ‖Sv − λv‖. A true eigenvalue lies that close to its own.
    pub fn residuals(&self) -> Vec<f64> {
        self.order.iter().map(|&at| self.factors(at).map(|(axis, j)| axis.residuals[j]).sum()).collect()
    }

    /// One of the vectors, counted from 0. `T` must be complex if a shift is.
    pub fn vector<T: Value>(&self, index: usize) -> Result<Vec<T>, TaskError> {
        check("index of the vector", index as f64, index < self.order.len(), "below the number of vectors")?;
        self.check_type::<T>()?;
        let extend = |outer: Vec<Complex<f64>>, (axis, j): (&Axis, usize)| {
            itertools::iproduct!(outer, 0..axis.vertices())
                .map(|(outer, vertex)| outer * axis.entry(vertex, j))
                .collect()
        };
        Ok(self.factors(self.order[index]).fold(vec![Complex::ONE], extend).into_iter().map(T::from_complex).collect())
    }

    /// The coefficient of each vector in x. Those of one vector lie together, one for each channel.
    pub fn transform<X: Signal + ?Sized>(&self, x: &X) -> Result<Vec<X::Value>, TaskError> {
        let values = x.values();
        let lanes = self.shifts.count_channels(&values, x.rows())? * parts::<X::Value>();
        self.check_type::<X::Value>()?;
        let (mut reals, mut inner) = (to_reals(&values), self.shifts.vertices() * lanes);
        for axis in &self.axes {
            inner /= axis.vertices();
            reals = axis.apply(reals, inner, true);
        }
        let ordered = self.order.iter().flat_map(|at| &reals[at * lanes..][..lanes]).copied().collect_vec();
        finite(from_reals(&ordered))
    }

    /// The signal with these coefficients, vertex by vertex. After [`transform`](Self::transform), that is the signal
    /// itself, or its projection if the basis is not whole.
    pub fn inverse_transform<T: Value>(&self, coefficients: &[T]) -> Result<Vec<T>, TaskError> {
        let (found, vectors) = (coefficients.len(), self.order.len());
        if found == 0 || !found.is_multiple_of(vectors) || !coefficients.iter().all(|c| c.to_complex().is_finite()) {
            return Err(TaskError::Coefficients { found, vectors });
        }
        self.check_type::<T>()?;
        let mut inner = found / vectors * parts::<T>();
        let mut reals = vec![0.0; self.axes.iter().map(Axis::len).product::<usize>() * inner];
        for (at, own) in self.order.iter().zip(to_reals(coefficients).chunks(inner)) {
            reals[at * inner..][..inner].copy_from_slice(own);
        }
        for axis in self.axes.iter().rev() {
            reals = axis.apply(reals, inner, false);
            inner *= axis.vertices();
        }
        finite(from_reals(&reals))
    }

    /// Each axis, with its vector in the product at this place.
    fn factors(&self, at: usize) -> impl Iterator<Item = (&Axis, usize)> {
        let step = |k: usize| self.axes[k + 1..].iter().map(Axis::len).product::<usize>();
        self.axes.iter().enumerate().map(move |(k, axis)| (axis, at / step(k) % axis.len()))
    }

    fn check_type<T: Value>(&self) -> Result<(), ShiftError> {
        if self.shifts.is_complex() && !T::COMPLEX { Err(ShiftError::NeedsComplexSignal) } else { Ok(()) }
    }
}

fn finite<T: Value>(values: Vec<T>) -> Result<Vec<T>, TaskError> {
    if values.iter().all(|value| value.to_complex().is_finite()) {
        Ok(values)
    } else {
        Err(ShiftError::Overflow.into())
    }
}
