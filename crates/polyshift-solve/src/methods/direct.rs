use faer::linalg::solvers::SolveCore;
use faer::sparse::linalg::cholesky::factorize_symbolic_cholesky;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, Mat, Side};
use polyshift_shift::machine::{Values, ValuesMut, Vector};

use super::Recipe;
use super::assemble::{Rows, assemble};
use crate::{Method, Plan, Problem, SolveError, Solver, System};

/// The most entries that a factorization by [`Direct`] may be predicted to hold.
pub const MAX_FACTOR_ENTRIES: usize = 400_000_000;

/// Pivoting makes the two factors of LU several times fuller than Cholesky's one.
const LU_FILL: usize = 6;
const SINGULAR: SolveError =
    SolveError::Singular { reason: "its factorization meets a pivot that is zero to rounding" };

/// faer's sparse Cholesky factorization of the assembled H, or its LU factorization if H may not be positive definite.
///
/// It needs stored shifts on one machine, and memory for the factors. Its cost does not grow with the condition number.
/// Each iteration is a step of iterative refinement, and one is nearly always enough.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Direct;

impl Direct {
    /// The solver.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Solver<D> for Direct {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        Recipe::Direct.plan("direct solve", problem)
    }
}

pub(super) fn plan<const D: usize>(name: String, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
    let shifts = problem
        .whole
        .ok_or(SolveError::NotApplicable { method: "the direct solve", needs: "the whole graph in one process" })?;
    let rows = assemble(shifts, &problem.recurrence)?;
    let cholesky = problem.range().lower() > 0.0 && problem.spectrum.distortion() == 1.0;
    Ok(Plan::new(name, factorize(rows, shifts.vertices(), problem.range().magnitude(), cholesky)?))
}

/// Not generic, so that faer's factorizations are compiled here once and not in every user's crate.
#[inline(never)]
fn factorize(rows: Rows, vertices: usize, scale: f64, cholesky: bool) -> Result<Steps, SolveError> {
    let size = rows.len();
    let entries = rows
        .into_iter()
        .enumerate()
        .flat_map(|(i, row)| row.into_iter().map(move |(j, entry)| Triplet::new(i, j, entry / scale)));
    let entries: Vec<_> = entries.collect();
    let too_large = |entries| SolveError::TooLarge { entries, limit: MAX_FACTOR_ENTRIES };
    let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &entries)
        .map_err(|_| too_large(entries.len()))?;
    drop(entries);

    let symbolic = factorize_symbolic_cholesky(matrix.symbolic(), Side::Lower, Default::default(), Default::default());
    let fill =
        symbolic.map_or(usize::MAX, |symbolic| symbolic.len_val()).saturating_mul(if cholesky { 1 } else { LU_FILL });
    if fill > MAX_FACTOR_ENTRIES {
        return Err(too_large(fill));
    }
    let factors: Box<dyn SolveCore<f64> + Send + Sync> = if cholesky {
        Box::new(matrix.sp_cholesky(Side::Lower).map_err(|_| SINGULAR)?)
    } else {
        Box::new(matrix.sp_lu().map_err(|_| SINGULAR)?)
    };
    Ok(Steps { factors, size, scale, parts: size / vertices.max(1) })
}

struct Steps {
    /// Of H/scale.
    factors: Box<dyn SolveCore<f64> + Send + Sync>,
    size: usize,
    scale: f64,
    /// 2 if the rows of the matrix are real and imaginary parts.
    parts: usize,
}

impl Method for Steps {
    type State = Vector;

    fn start(&self, system: &mut System<'_>) -> Result<Vector, SolveError> {
        system.vector()
    }

    fn step(&self, &mut correction: &mut Vector, system: &mut System<'_>) -> Result<(), SolveError> {
        let residual = system.residual()?;
        // The sum comes first, so that a machine with no vectors refuses before anything is allocated.
        let before = system.relative_norm(residual)?;
        let mut values = vec![0.0; self.size / self.parts * system.lanes];
        system.engine.store(residual, ValuesMut::Double(&mut values))?;
        let columns = system.lanes / self.parts;
        let at = |row: usize, column: usize| (row / self.parts * columns + column) * self.parts + row % self.parts;
        let mut solved = Mat::from_fn(self.size, columns, |row, column| values[at(row, column)]);
        self.factors.solve_in_place_with_conj(Conj::No, solved.as_mut());
        itertools::iproduct!(0..self.size, 0..columns)
            .for_each(|(row, column)| values[at(row, column)] = solved[(row, column)]);
        system.engine.load(correction, Values::Double(&values))?;
        // H/scale has norm at most 1, so this growth is a lower bound on its condition number.
        if system.relative_norm(correction)? * f64::EPSILON > 0.1 * before {
            return Err(SINGULAR);
        }
        system.estimate(0.0);
        system.set(system.x(), system.x() + self.scale.recip() * correction)
    }
}
