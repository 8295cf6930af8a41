//! The lowest eigenpairs of a large shift, by the block Davidson method.
//!
//! The basis grows by (S − σ)⁻¹ applied to the residuals of the lowest pairs that have not converged, for a σ just
//! below the spectrum. With exact solves that is the space of shift-and-invert Lanczos. But the pairs are extracted
//! with S itself, so the solves may be rough, and the planner is free to choose how to do them.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatRef, Side};
use itertools::Itertools;
use polyshift_poly::variables;
use polyshift_solve::{Filtering, NullSpace, Planner, Ratio, SolveError};

use super::symmetric::Symmetric;
use super::tall::{overlap, product, project_out};
use crate::TaskError;

/// A residual must fall below the first times the spread of the eigenvalues sought, or the second times ‖S‖.
const TOLERANCE: (f64, f64) = (1e-8, 2e-14);
/// How far σ lies below the bounds, as a share of ‖S‖.
const OFFSET: f64 = 1e-10;
const SOLVE_TOLERANCE: f64 = 1e-3;
/// Eigenvalues closer than this share of the spread may be copies of one.
const CLUSTER: f64 = 1e-5;
const MAX_ROUNDS: usize = 20_000;

/// The vectors added in one round, those kept at a restart, and the most that are held.
pub(super) fn sizes(count: usize, block: usize) -> [usize; 3] {
    let kept = count + block.max(count / 3);
    [block, kept, kept + (2 * block).max(count.max(36))]
}

pub(super) fn first_block(count: usize) -> usize {
    (count / 5).clamp(3, 32)
}

/// Orthonormal eigenvectors for the lowest `count` eigenvalues, in ascending order.
pub(super) fn lowest(operator: &Symmetric<1>, count: usize) -> Result<Mat<f64>, TaskError> {
    let (rows, null) = (operator.rows(), NullSpace::of(&operator.shifts));
    let mut known = Mat::zeros(rows, null.as_ref().map_or(0, NullSpace::dimension).min(count));
    for (j, null) in itertools::iproduct!(0..known.ncols(), &null) {
        let root = |vertex: usize| operator.roots.as_ref().map_or(1.0, |roots| roots[vertex]);
        null.vector(j).iter().enumerate().for_each(|(vertex, value)| known[(vertex, j)] = value * root(vertex));
        let norm = known.col(j).norm_l2();
        known.col_as_slice_mut(j).iter_mut().for_each(|value| *value /= norm);
    }
    if known.ncols() == count {
        return Ok(known);
    }
    let ([t], [axis]) = (variables(), operator.shifts.spectrum().cube().axes());
    let (size, mut block) = (axis.magnitude().max(f64::MIN_POSITIVE), first_block(count) * operator.parts);
    let shifted = operator.shifts.filter((t - axis.lower()) / size + OFFSET).tolerance(SOLVE_TOLERANCE);
    let inverse = shifted.inverse(Planner::new().channels(block).signals(20 + 4 * count / block))?.into();
    let search =
        Search { operator, shift: operator.shifts.filter(t / size).into(), inverse, count, floor: axis.lower() / size };
    loop {
        let (values, vectors) = search.run(known.as_ref(), block)?;
        // A block finds no more copies of an eigenvalue than it has vectors.
        let width = (CLUSTER * (values[count - 1] - values[0])).max(10.0 * TOLERANCE.1);
        let clusters = values[known.ncols()..count].chunk_by(|a, b| b - a <= width).collect_vec();
        if block >= count || clusters.iter().rev().skip(1).all(|cluster| cluster.len() < block) {
            return Ok(vectors);
        }
        block = (3 * block).min(count);
    }
}

struct Search<'a> {
    operator: &'a Symmetric<1>,
    /// S/‖S‖, and the lower bound on its eigenvalues.
    shift: Ratio<1>,
    floor: f64,
    inverse: Ratio<1>,
    count: usize,
}

impl Search<'_> {
    fn run(&self, known: MatRef<'_, f64>, block: usize) -> Result<(Vec<f64>, Mat<f64>), TaskError> {
        let (rows, count, [_, kept, capacity]) = (self.operator.rows(), self.count, sizes(self.count, block));
        let mut space = Space { basis: Mat::zeros(rows, capacity), projection: Mat::zeros(capacity, capacity), len: 0 };
        let mut random = fastrand::Rng::with_seed(0xda71d);
        let mut fresh = || Mat::from_fn(rows, block, |_, _| random.f64() - 0.5);
        space.extend(known.to_owned(), self)?;
        let (mut pending, mut done, mut worst) = (fresh(), known.ncols(), f64::INFINITY);
        for _ in 0..MAX_ROUNDS {
            project_out(pending.as_mut(), known);
            let before = space.len;
            match self.operator.apply(&self.inverse, pending.as_ref()) {
                Err(TaskError::Solve(SolveError::NotConverged(_))) => {}
                solved => space.extend(solved?, self)?,
            }
            if space.len == before {
                // The solve failed, or was swamped by what is known already. A residual itself is always new.
                space.extend(pending, self)?;
            }
            let eigen = space.projection.get(..space.len, ..space.len).self_adjoint_eigen(Side::Lower);
            let eigen = eigen.map_err(|_| TaskError::NoEigenpairs { residual: worst })?;
            let (values, rotation) = (eigen.S().column_vector().iter().copied().collect_vec(), eigen.U());
            let spread = values[count.min(space.len - 1)] - values[0].min(self.floor.max(0.0));
            let tolerance = if space.len > count { (TOLERANCE.0 * spread).max(TOLERANCE.1) } else { TOLERANCE.1 };
            let pairs = |from: usize, to: usize| {
                let vectors = product(space.basis.get(.., ..space.len), rotation.get(.., from..to));
                let mut residuals = self.operator.apply(&self.shift, vectors.as_ref())?;
                (from..to).for_each(|k| {
                    add(residuals.col_as_slice_mut(k - from), -values[k], vectors.col_as_slice(k - from))
                });
                Ok::<_, TaskError>((vectors, residuals))
            };

            let (mut open, mut next) = (Vec::new(), done);
            while open.len() < block && next < space.len && (done < count || !open.is_empty()) {
                let (_, residuals) = pairs(next, (next + block - open.len()).min(space.len))?;
                for residual in residuals.col_iter() {
                    if residual.norm_l2() > tolerance {
                        open.push(residual.to_owned());
                    }
                    (done, next) = (done + usize::from(open.is_empty()), next + 1);
                }
            }
            if done >= count {
                // A pair that came in late may have moved those before it.
                let (vectors, residuals) = pairs(0, count)?;
                match residuals.col_iter().position(|residual| residual.norm_l2() > 2.0 * tolerance) {
                    None => return Ok((values, vectors)),
                    Some(first) => (done, open) = (first, vec![residuals.col(first).to_owned()]),
                }
            }
            worst = open.first().map_or(worst, |residual| residual.norm_l2());
            pending = fresh_or(&open, &mut fresh);
            if space.len + block > capacity {
                space.restart(rotation.get(.., ..kept), &values);
            }
        }
        Err(TaskError::NoEigenpairs { residual: worst })
    }
}

fn fresh_or(residuals: &[faer::Col<f64>], fresh: impl FnOnce() -> Mat<f64>) -> Mat<f64> {
    let Some(first) = residuals.first() else { return fresh() };
    let mut columns = Mat::zeros(first.nrows(), residuals.len());
    columns.col_iter_mut().zip(residuals).for_each(|(mut column, residual)| column.copy_from(residual));
    columns
}

fn add(sum: &mut [f64], factor: f64, x: &[f64]) {
    sum.iter_mut().zip(x).for_each(|(sum, x)| *sum += factor * x);
}

/// An orthonormal basis V in the first `len` columns, and the lower triangle of VᵀSV.
struct Space {
    basis: Mat<f64>,
    projection: Mat<f64>,
    len: usize,
}

impl Space {
    /// Adds those of the columns that bring something new.
    fn extend(&mut self, mut new: Mat<f64>, search: &Search<'_>) -> Result<(), TaskError> {
        let (old, mut width) = (self.basis.get(.., ..self.len), new.ncols());
        // The second pass removes what rounding left of the first.
        for least in [1e-13, 0.3] {
            let norms = new.col_iter().map(|column| column.norm_l2()).collect_vec();
            project_out(new.get_mut(.., ..width), old);
            let mut kept = 0;
            for (j, norm) in norms.into_iter().enumerate().take(width) {
                let (mut before, rest) = new.as_mut().split_at_col_mut(j);
                let mut column = rest.get_mut(.., ..1);
                project_out(column.rb_mut(), before.rb().get(.., ..kept));
                let left = column.norm_l2();
                if left > least * norm {
                    column *= faer::Scale(left.recip());
                    if kept < j {
                        before.rb_mut().col_mut(kept).copy_from(column.col(0));
                    }
                    kept += 1;
                }
            }
            width = kept;
        }
        if width > 0 {
            let (added, image) =
                (self.len..self.len + width, search.operator.apply(&search.shift, new.get(.., ..width))?);
            self.basis.rb_mut().get_mut(.., added.clone()).copy_from(new.get(.., ..width));
            self.len += width;
            let rows = overlap(self.basis.rb().get(.., ..self.len), image.as_ref());
            self.projection.get_mut(added, ..self.len).copy_from(rows.transpose());
        }
        Ok(())
    }

    fn restart(&mut self, rotation: MatRef<'_, f64>, values: &[f64]) {
        let kept = product(self.basis.get(.., ..self.len), rotation);
        self.len = kept.ncols();
        self.basis.get_mut(.., ..self.len).copy_from(kept);
        self.projection.fill(0.0);
        (0..self.len).for_each(|k| self.projection[(k, k)] = values[k]);
    }
}
