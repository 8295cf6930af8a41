//! G = H⁻¹ to rounding, from faer's sparse Cholesky or LU factorization.
//!
//! The cost is known only once H is assembled and its pattern analysed. So those stages take a budget, and a planner
//! can find out whether a factorization pays without losing much if it does not.

mod assemble;
mod combination;
mod cost;
mod factors;
mod forest;
mod outlook;
mod pattern;
mod rows;
mod substitution;

use std::sync::Arc;

use faer::Mat;
use faer::sparse::FaerError;
use faer::sparse::linalg::cholesky::SymbolicCholesky;
use itertools::{Itertools, iproduct};
use polyshift_graph::memory::{OutOfMemory, collected, recoverable};
use polyshift_kernel::Recurrence;
use polyshift_shift::machine::Family;
use polyshift_shift::{ShiftError, Shifts};

use self::combination::combination;
use self::factors::Factors;
use self::pattern::Fill;
use self::rows::Rows;
use crate::diagonal::Affine;
use crate::{Matrix, NearInverse, PrecondError, Weights};

/// The most entries that a factorization may be predicted to hold.
pub const MAX_FACTOR_ENTRIES: usize = 400_000_000;

/// An enclosure of h that passes zero by this share of its size has done so by rounding.
const ROUNDING: f64 = 1e-10;

/// All that is needed to factorize H, now or later. Costs are estimates, in nanoseconds.
#[derive(Clone)]
pub struct Factorization<const D: usize> {
    shifts: Shifts<D>,
    h: Recurrence,
    /// The same, if it has degree 1 and all is real.
    affine: Option<Affine<D>>,
    /// Of h in each shift.
    degrees: [usize; D],
    weights: Option<Weights>,
    /// The sign of H, if it has one.
    sign: Option<f64>,
}

impl<const D: usize> Factorization<D> {
    /// `None` unless this process holds the whole graph. H is `h`, which differs from the matrix's own if it is complex.
    pub fn new(matrix: &Matrix<'_, D>, h: &Recurrence) -> Option<Self> {
        let (range, edge) = (matrix.range(), ROUNDING * matrix.range().magnitude());
        let sign = match range.into() {
            _ if h.is_complex() || matrix.spectrum.is_directed() => None,
            (lower, _) if lower >= -edge => Some(1.0),
            (_, upper) if upper <= edge && matrix.weights().is_none() => Some(-1.0),
            _ => None,
        };
        let shifts = matrix.shifts().filter(|_| matrix.is_whole())?.clone();
        let affine = Affine::of(matrix).filter(|_| !h.is_complex() && !shifts.is_complex());
        Some(Self {
            shifts,
            h: h.clone(),
            affine,
            degrees: matrix.h().degrees(),
            weights: matrix.weights().cloned(),
            sign,
        })
    }

    /// No more than the [cost of a solve](Analysis::solve_cost), whatever the fill.
    pub fn least_solve_cost(&self, lanes: usize) -> f64 {
        cost::of_solve(self.shifts.vertices(), self.shifts.vertices() as f64, lanes)
    }

    /// What is worth spending on an [analysis](Self::analyse), if another method would take this `time`.
    pub fn allowance(&self, time: f64) -> f64 {
        time * outlook::analysis_share(&self.shifts, self.degrees)
    }

    /// Whether the shape of the graph lets one hope for an analysis within that allowance, and for factors that cost no
    /// more than the `time`. It is a guess, which takes far less than assembling H.
    pub fn is_promising(&self, time: f64) -> bool {
        outlook::is_promising(&self.shifts, self.degrees, self.allowance(time), time)
    }

    /// Assembles H and finds the pattern of its factors; `None` if that would cost more than `budget`.
    pub fn analyse(&self, budget: f64) -> Result<Option<Analysis>, PrecondError> {
        let parts = 1 + usize::from(self.shifts.is_complex() || self.h.is_complex());
        let (footprint, size) = (self.shifts.footprint(), self.shifts.vertices().saturating_mul(parts));
        let entries = size as f64 * (1.0 + footprint.mean_rows().iter().sum::<f64>());
        let reading = cost::of_reading(size, entries);
        // Only the thinnest graphs are likely to be bands or forests.
        if reading + cost::of_analysis(size, entries, entries <= 5.0 * size as f64) > budget {
            return Ok(None);
        }
        let assembled = match self.affine {
            Some(h) => Some((combination(&self.shifts, h.constant, h.slopes)?, 0.0)),
            None => assemble::assemble(&self.shifts, &self.h, parts, budget - reading)?,
        };
        let Some((mut matrix, spent)) = assembled else { return Ok(None) };
        let order = self.sign.and_then(|_| {
            let forest = forest::likely(&self.shifts, self.degrees).filter(|_| parts == 1);
            forest.and_then(forest::leaves_first).or_else(|| pattern::of_band(&matrix))
        });
        let spent = reading + spent + cost::of_analysis(size, matrix.columns.len() as f64, order.is_some());
        if spent > budget {
            return Ok(None);
        }
        // With M the weights of the shifts' inner product, M^½·H·M^(−½) is Hermitian.
        let roots = self.shifts.inner_product_weights().map(|weights| weights.into_iter().map(f64::sqrt).collect_vec());
        for (row, roots) in iproduct!(0..size, &roots) {
            for at in matrix.span(row) {
                matrix.entries[at] *= roots[row / parts] / roots[matrix.columns[at] / parts];
            }
        }
        let (symbolic, fill) = match self.sign {
            Some(_) => recoverable(|| pattern::cholesky(&matrix, order.as_deref()))
                .map(|found| (Some(Arc::new(found.0)), found.1)),
            None => recoverable(|| pattern::lu(&matrix)).map(|fill| (None, fill)),
        }
        .map_err(|error| refusal(error, matrix.columns.len() as f64))?;
        let (weights, sign) = (self.weights.clone(), self.sign.unwrap_or(1.0));
        let analysis = Analysis { matrix, parts, roots, weights, sign, symbolic, fill, spent };
        check_fill(analysis.held()).map(|()| Some(analysis))
    }
}

/// H, with the pattern of its factors.
pub struct Analysis {
    matrix: Rows,
    /// 2 if the rows of the matrix are real and imaginary parts.
    parts: usize,
    roots: Option<Vec<f64>>,
    weights: Option<Weights>,
    sign: f64,
    /// `None` for LU.
    symbolic: Option<Arc<SymbolicCholesky<usize>>>,
    fill: Fill,
    spent: f64,
}

impl Analysis {
    /// The cost of this analysis.
    pub fn spent(&self) -> f64 {
        self.spent
    }

    /// The cost of [`factorize`](Self::factorize).
    pub fn factor_cost(&self) -> f64 {
        let kind = if self.symbolic.is_some() { 1.0 } else { cost::LU_OVER_CHOLESKY };
        kind * self.copies() as f64 * cost::of_factors(self.matrix.size(), self.fill.entries, self.fill.multiplications)
    }

    /// The cost of applying G to a signal with this many reals at a vertex.
    pub fn solve_cost(&self, lanes: usize) -> f64 {
        let columns = (lanes / self.parts / self.copies()).max(1);
        self.copies() as f64 * cost::of_solve(self.matrix.size(), self.fill.entries, columns)
    }

    /// G, and the largest entry of H in magnitude.
    pub fn factorize(&self) -> Result<(NearInverse, f64), PrecondError> {
        let weight = self.weights.as_ref().map_or(0.0, |weights| weights.bounds()[1]);
        let size = self.matrix.entries.iter().fold(weight, |largest, entry| entry.abs().max(largest));
        if !self.matrix.entries.iter().all(|entry| entry.is_finite()) {
            return Err(ShiftError::Overflow.into());
        }
        let scale = self.sign * if size > 0.0 { size } else { 1.0 };
        let copies: Arc<[Factors]> = (0..self.copies()).map(|copy| self.factors(copy, scale)).try_collect()?;
        let (rows, parts, roots) = (self.matrix.size(), self.parts, self.roots.clone().map(Arc::<[f64]>::from));
        let g = NearInverse::in_place(rows / parts, move |lanes| {
            let (copies, roots, columns) = (copies.clone(), roots.clone(), lanes / parts);
            let mut solved = Mat::zeros(rows, columns / copies.len());
            move |values: &mut [f64], _| {
                let (width, root) =
                    (solved.ncols(), |row: usize| roots.as_ref().map_or(1.0, |roots| roots[row / parts]));
                for (copy, factors) in copies.iter().enumerate() {
                    // Where a row's first column lies among the values; the others follow `parts` apart.
                    let first =
                        |row: usize| ((row >> (parts - 1)) * columns + copy * width) * parts + (row & (parts - 1));
                    for i in 0..rows {
                        let (first, factor) = (first(i), root(i));
                        (0..width).for_each(|j| solved[(i, j)] = values[first + j * parts] * factor);
                    }
                    factors.solve(solved.as_mut());
                    for i in 0..rows {
                        let (first, factor) = (first(i), root(i).recip());
                        (0..width).for_each(|j| values[first + j * parts] = solved[(i, j)] * factor / scale);
                    }
                }
            }
        });
        Ok((g.fixed(), size))
    }

    /// Channels with weights of their own need factors of their own.
    fn copies(&self) -> usize {
        self.weights.as_ref().map_or(1, Weights::channels)
    }

    fn held(&self) -> f64 {
        self.fill.entries * (self.copies() * if self.symbolic.is_some() { 1 } else { 2 }) as f64
    }

    fn factors(&self, copy: usize, scale: f64) -> Result<Factors, PrecondError> {
        let weight = |row: usize| {
            self.weights.as_ref().map_or(0.0, |all| all.values()[row / self.parts * all.channels() + copy])
        };
        let entry = |row: usize, (column, entry): (usize, f64)| match (weight(row), row == column) {
            // A pinned value has the row and column of the identity.
            (own, diagonal) if own.max(weight(column)).is_infinite() => f64::from(diagonal),
            (own, true) => (entry + own) / scale,
            (_, false) => entry / scale,
        };
        let entries = (0..self.matrix.size()).flat_map(|row| self.matrix.row(row).map(move |pair| entry(row, pair)));
        let (entries, refused) = (collected(entries).map_err(ShiftError::from)?, |error| refusal(error, self.held()));
        if let Some(symbolic) = &self.symbolic {
            if let Some(factors) = Factors::cholesky(symbolic, &self.matrix, &entries).map_err(refused)? {
                return Ok(factors);
            }
            // H was only nearly of one sign.
            check_fill(2.0 * recoverable(|| pattern::lu(&self.matrix)).map_err(refused)?.entries)?;
        }
        Factors::lu(&self.matrix, &entries).map_err(refused)?.ok_or(PrecondError::Singular)
    }
}

fn check_fill(entries: f64) -> Result<(), PrecondError> {
    if entries > MAX_FACTOR_ENTRIES as f64 { Err(refusal(FaerError::IndexOverflow, entries)) } else { Ok(()) }
}

fn refusal(error: FaerError, entries: f64) -> PrecondError {
    match error {
        FaerError::OutOfMemory => ShiftError::from(OutOfMemory::of::<f64>(entries as usize)).into(),
        _ => PrecondError::TooLarge { entries: entries as usize, limit: MAX_FACTOR_ENTRIES },
    }
}
