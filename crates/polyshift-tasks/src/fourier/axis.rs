//! The eigenvectors along one axis of a signal.

use faer::{Mat, MatRef, Side};
use itertools::{Itertools, iproduct};
use polyshift_poly::{Complex, Polynomial, variables};
use polyshift_shift::Shifts;
use polyshift_solve::{Filtering, Ratio};

use super::davidson;
use super::symmetric::Symmetric;
use crate::TaskError;

/// The largest graph, or factor of a product, that is diagonalized as a dense matrix. A complex shift counts twice.
pub const MAX_FOURIER_VERTICES: usize = 10_000;
/// The most values that the search for the lowest eigenvectors may hold. It holds about 3 vectors for each one sought.
pub const MAX_BASIS_VALUES: usize = 1 << 31;

/// Up to this size a dense matrix is quicker than any search.
const SMALL: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// Orthonormal columns, once each row is multiplied by its root.
    re: Mat<f64>,
    im: Option<Mat<f64>>,
    roots: Option<Vec<f64>>,
    /// For each vector, its eigenvalue under each shift that acts along this axis.
    pub(super) frequencies: Vec<Vec<f64>>,
    pub(super) residuals: Vec<f64>,
}

impl Axis {
    /// The `count` vectors for which the sum of the eigenvalues is least.
    pub(super) fn new<const D: usize>(shifts: &Shifts<D>, count: usize) -> Result<Self, TaskError> {
        let operator = Symmetric::new(shifts)?;
        let (rows, wanted) = (operator.rows(), count * operator.parts);
        let [.., held] = davidson::sizes(wanted, davidson::first_block(wanted) * operator.parts);
        let is_dense = D > 1
            || rows <= SMALL.max(davidson::sizes(wanted, wanted)[2])
            || rows <= (4 * held).min(MAX_FOURIER_VERTICES);
        if (is_dense && rows > MAX_FOURIER_VERTICES) || rows.saturating_mul(held.min(rows)) > MAX_BASIS_VALUES {
            return Err(TaskError::BasisTooLarge { count, vertices: shifts.vertices() });
        }
        let vectors = if is_dense {
            dense(&operator)?
        } else {
            davidson::lowest(&Symmetric::new(&shifts.factors()[0])?, wanted)?
        };
        let vectors = if operator.parts == 2 { one_of_each_pair(vectors.as_ref()) } else { vectors };

        let (mut frequencies, mut residuals) = (vec![Vec::new(); vectors.ncols()], vec![0.0; vectors.ncols()]);
        for (t, bounds) in variables::<D>().into_iter().zip(shifts.spectrum().cube().axes()) {
            let image = operator.apply(&shifts.filter(t).into(), vectors.as_ref())?;
            for (j, (vector, image)) in vectors.col_iter().zip(image.col_iter()).enumerate() {
                let value = (vector.transpose() * image).clamp(bounds.lower(), bounds.upper());
                frequencies[j].push(value);
                residuals[j] += (image - value * vector).norm_l2();
            }
        }
        let sum = |j: &usize| frequencies[*j].iter().sum::<f64>();
        let order = (0..vectors.ncols()).sorted_by(|a, b| sum(a).total_cmp(&sum(b))).take(count).collect_vec();
        // The sign is fixed by the first entry that is not small, so that rounding does not decide it.
        let sign = |&j: &usize| {
            let least = 0.45 * vectors.col(j).norm_max();
            vectors.col(j).iter().find(|value| value.abs() >= least).map_or(1.0, |value| value.signum())
        };
        let (signs, parts) = (order.iter().map(sign).collect_vec(), operator.parts);
        let root = |vertex: usize| operator.roots.as_ref().map_or(1.0, |roots| roots[vertex]);
        let part = |part: usize| {
            Mat::from_fn(rows / parts, order.len(), |i, j| signs[j] * vectors[(parts * i + part, order[j])] / root(i))
        };
        Ok(Self {
            re: part(0),
            im: (parts == 2).then(|| part(1)),
            frequencies: order.iter().map(|&j| frequencies[j].clone()).collect(),
            residuals: order.iter().map(|&j| residuals[j]).collect(),
            roots: operator.roots,
        })
    }

    pub(super) fn vertices(&self) -> usize {
        self.re.nrows()
    }

    pub(super) fn len(&self) -> usize {
        self.re.ncols()
    }

    pub(super) fn entry(&self, vertex: usize, vector: usize) -> Complex<f64> {
        Complex::new(self.re[(vertex, vector)], self.im.as_ref().map_or(0.0, |im| im[(vertex, vector)]))
    }

    /// The transform or its inverse along this axis, which has `inner` reals after it. With a complex basis those are
    /// pairs of real and imaginary parts.
    pub(super) fn apply(&self, mut x: Vec<f64>, inner: usize, forward: bool) -> Vec<f64> {
        if let Some(roots) = self.roots.as_ref().filter(|_| forward) {
            for (row, root) in x.chunks_mut(inner).zip(roots.iter().cycle()) {
                row.iter_mut().for_each(|value| *value *= root * root);
            }
        }
        let times = |matrix: &Mat<f64>| product(if forward { matrix.transpose() } else { matrix.as_ref() }, &x, inner);
        let (mut result, sign) = (times(&self.re), if forward { -1.0 } else { 1.0 });
        for turned in self.im.iter().map(times) {
            for (sum, z) in result.chunks_mut(2).zip(turned.chunks(2)) {
                (sum[0], sum[1]) = (sum[0] - sign * z[1], sum[1] + sign * z[0]);
            }
        }
        result
    }
}

/// `matrix` times each slab of x, which has `inner` values in a row.
fn product(matrix: MatRef<'_, f64>, x: &[f64], inner: usize) -> Vec<f64> {
    let (rows, columns) = matrix.shape();
    let slabs = x.len() / (columns * inner);
    let image = matrix * Mat::from_fn(columns, slabs * inner, |i, j| x[(j / inner * columns + i) * inner + j % inner]);
    iproduct!(0..slabs, 0..rows, 0..inner).map(|(slab, i, j)| image[(i, slab * inner + j)]).collect()
}

/// The eigenvectors of a generic combination of commuting shifts diagonalize each of them.
fn dense<const D: usize>(operator: &Symmetric<D>) -> Result<Mat<f64>, TaskError> {
    let (axes, mut random) = (operator.shifts.spectrum().cube().axes(), fastrand::Rng::with_seed(0xf0e1));
    let terms =
        variables::<D>().into_iter().zip(axes).map(|(t, axis)| (1.0 + random.f64()) / axis.magnitude().max(1e-300) * t);
    let combination =
        Ratio::from(operator.shifts.filter(terms.fold(Polynomial::constant(0.0), |sum, term| sum + term)));
    let (rows, mut matrix) = (operator.rows(), Mat::zeros(operator.rows(), operator.rows()));
    for first in (0..rows).step_by(64) {
        let units = Mat::from_fn(rows, 64.min(rows - first), |i, j| f64::from(i == first + j));
        matrix.get_mut(.., first..first + units.ncols()).copy_from(operator.apply(&combination, units.as_ref())?);
    }
    let eigen =
        matrix.self_adjoint_eigen(Side::Lower).map_err(|_| TaskError::NoEigenpairs { residual: f64::INFINITY })?;
    Ok(eigen.U().to_owned())
}

/// Real vectors that are orthonormal as complex ones, from ascending real ones among which v and i·v both lie.
///
/// While a complex direction is missing, the squares of what is left of the vectors add up to 2 or more, so that one of
/// them passes the test.
fn one_of_each_pair(vectors: MatRef<'_, f64>) -> Mat<f64> {
    let (rows, count) = vectors.shape();
    let (mut both, mut len) = (Mat::<f64>::zeros(rows, count), 0);
    for vector in vectors.col_iter() {
        let mut left = vector.to_owned();
        for _ in 0..2 {
            left -= both.get(.., ..len) * (both.get(.., ..len).transpose() * &left);
        }
        let norm = left.norm_l2();
        if len < count && norm * norm * count as f64 > 1.0 {
            for i in 0..rows {
                (both[(i, len)], both[(i, len + 1)]) =
                    (left[i] / norm, if i % 2 == 0 { -left[i + 1] } else { left[i - 1] } / norm);
            }
            len += 2;
        }
    }
    Mat::from_fn(rows, len / 2, |i, j| both[(i, 2 * j)])
}
