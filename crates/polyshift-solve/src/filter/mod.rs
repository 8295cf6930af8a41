//! Filters, and what can be built from them.

mod algebra;
mod arranged;
mod complex;
mod components;
mod filtering;
mod masked;
mod symbol;
mod weighted;

use std::sync::Arc;

use polyshift_poly::Cube;
use polyshift_shift::machine::{Engine, Family, Format, Machine, Precision, Sum, Vector};
use polyshift_shift::{Shifts, Signal, Value};

pub(crate) use arranged::Arranged;
pub use complex::ComplexFilter;
pub(crate) use components::representatives;
pub use filtering::Filtering;
pub use masked::Masked;
pub(crate) use symbol::Form;
pub use symbol::{IntoSymbol, Symbol};
pub use weighted::{DiagonalMatrix, Weighted, diagonal};

use crate::composed::Route;
use crate::driver::Goal;
use crate::problem::{Expected, check_covers};
use crate::{Inverse, Planner, Problem, Solution, SolveError, Solver};

const DEFAULT_TOLERANCE: f64 = 1e-8;
/// For a filter that is applied again and again.
pub(crate) const MANY_ROUNDS: Option<Tables> = Some(Tables { rounds: usize::MAX, sweeps: false });

/// What the kernels should prepare for, if more will follow than one application of a filter.
#[derive(Clone, Copy)]
pub(crate) struct Tables {
    pub(crate) rounds: usize,
    pub(crate) sweeps: bool,
}

/// H = h(S₁,…,S_D). It comes from [`Filtering::filter`], and combines with `+`, `-`, `*` and `/`.
#[derive(Clone, Debug)]
pub struct Filter<const D: usize, F = Shifts<D>> {
    shifts: F,
    pub(crate) symbol: Symbol<D>,
    pub(crate) tolerance: Option<f64>,
    /// How it is applied, if not by its polynomial.
    pub(crate) route: Option<Arc<Route<D, F>>>,
}

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// H·x. If h came multiplied out, and its terms cancel beyond the [tolerance](Self::tolerance), that is an error.
    pub fn apply<X: Signal + ?Sized>(&self, x: &X) -> Result<X::Owned, SolveError> {
        Ok(x.with_values(self.apply_to(&x.values(), x.rows(), None)?))
    }

    /// H⁻¹y, by the method that the [`Planner`] predicts to be fastest for this signal.
    ///
    /// If h is zero on the null space of a Laplacian, as h = t is, y must sum to zero on each connected component, and
    /// the result is the solution of least norm.
    pub fn solve<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        if self.is_rational() {
            return (1.0 / self).apply(y);
        }
        let values = y.values();
        let format = self.shifts.survey(&values, y.rows())?;
        let inverse = self.planned(Planner::new(), None, format.lanes(), format.precision()).and_then(refusing);
        let solution = inverse.and_then(|inverse| match inverse.null {
            Some(_) => inverse.solve(&*values),
            None => inverse.drive(&values, format, Goal::Tolerance { limit: None }, None, |_| Ok(())),
        });
        Ok(solution.or_else(|error| self.despite(error, &values))?.map(|x| y.with_values(x)))
    }

    /// Plans the inverse with a given solver. It refuses if the solver's bound does not show convergence.
    pub fn inverse(&self, solver: impl Solver<D>) -> Result<Inverse<D, F>, SolveError> {
        self.inverse_unchecked(solver).and_then(refusing)
    }

    /// Plans the inverse even if it may diverge, for comparisons that run a fixed number of steps with
    /// [`Inverse::iterate`]. [`Inverse::solve`] still refuses.
    pub fn inverse_unchecked(&self, solver: impl Solver<D>) -> Result<Inverse<D, F>, SolveError> {
        self.planned(solver, None, 1, Precision::Double)
    }

    /// Sets the relative residual that solves must reach. The default is 1e-8, or 1e-5 for signals in `f32`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The shifts.
    pub fn shifts(&self) -> &F {
        &self.shifts
    }

    /// The polynomial h.
    pub fn symbol(&self) -> &Symbol<D> {
        &self.symbol
    }

    /// Issues the steps of H·x to a machine. x is the machine's first vector, and the result is returned. This is how
    /// a program for vertex agents is recorded.
    #[doc(hidden)]
    pub fn unroll(&self, machine: &mut dyn Machine) -> Result<Vector, SolveError> {
        let h = self.arranged(self.tolerance_for(Precision::Double)?)?;
        let mut engine = Engine::new(machine);
        let (x, out) = (engine.input(Precision::Double)?, engine.acquire(Precision::Double)?);
        engine.filter(out, 1.0, &h.recurrence, x, Sum::zero())?;
        engine.settle(out)?;
        Ok(out)
    }

    pub(crate) fn tolerance_for(&self, precision: Precision) -> Result<f64, SolveError> {
        let tolerance = self.tolerance.unwrap_or(if precision == Precision::Single { 1e-5 } else { DEFAULT_TOLERANCE });
        if tolerance > 0.0 && tolerance < 1.0 { Ok(tolerance) } else { Err(SolveError::Tolerance { tolerance }) }
    }

    pub(crate) fn planned(
        &self,
        solver: impl Solver<D>,
        cube: Option<Cube<D>>,
        lanes: usize,
        precision: Precision,
    ) -> Result<Inverse<D, F>, SolveError> {
        self.shifts.spectrum().check_bounded()?;
        self.check_served(&solver)?;
        let expected = Expected { tolerance: self.tolerance_for(precision)?, lanes, precision };
        let problem = Problem::new(&self.shifts, &self.symbol, cube, expected)?;
        if problem.is_singular() {
            return self.pseudo_inverse(&solver, &problem);
        }
        Ok(Inverse::new(self, &problem, solver.plan(&problem)?))
    }

    fn check_served<S: Solver<D>>(&self, solver: &S) -> Result<(), SolveError> {
        if !solver.serves_directed() {
            self.shifts.spectrum().check_real("this solver")?;
        }
        Ok(())
    }

    pub(crate) fn apply_to<T: Value>(
        &self,
        x: &[T],
        rows: Option<usize>,
        tables: Option<Tables>,
    ) -> Result<Vec<T>, SolveError> {
        if let Err(SolveError::EmptySum) = self.symbol.0 {
            return Err(SolveError::EmptySum);
        }
        let (format, cube) = (self.shifts.survey(x, rows)?, self.shifts.spectrum().cube());
        if let Some(route) = &self.route {
            let (image, _) = route.apply(x, None)?;
            self.shifts.survey(&image, None).map_err(|_| polyshift_shift::ShiftError::Overflow)?;
            return Ok(image);
        }
        let tolerance = self.tolerance_for(format.precision()).unwrap_or(DEFAULT_TOLERANCE);
        let h = self.arranged(tolerance)?;
        if h.underflows(cube) && format.magnitudes().iter().any(|&magnitude| magnitude > 1.0) {
            return Err(SolveError::Underflow);
        }
        let tables = tables.unwrap_or(Tables { rounds: h.recurrence.work().rounds(), sweeps: false });
        let format = format.expecting_rounds(tables.rounds).sweeping(tables.sweeps);
        let format = if h.suits_single(cube) { format } else { format.widened() };
        let mut result = Format::try_output(x.len())?;
        self.shifts.run(&format, |machine| {
            let mut engine = Engine::new(machine);
            let (input, out) = (engine.acquire(format.precision())?, engine.acquire(format.precision())?);
            engine.load(input, T::reals(x))?;
            engine.filter(out, 1.0, &h.recurrence, input, Sum::zero())?;
            engine.store(out, T::reals_mut(&mut result))
        })??;
        if h.is_doubtful(tolerance) {
            let image = self.shifts.survey(&result, None)?;
            let mut channels = image.magnitudes().iter().zip(format.magnitudes()).filter(|(_, x)| **x > 0.0);
            channels.try_for_each(|(image, x)| h.check_result(tolerance, image / x))?;
        }
        Ok(result)
    }

    fn arranged(&self, tolerance: f64) -> Result<Arranged, SolveError> {
        // A Chebyshev form means nothing outside its cube.
        if let Some(form) = self.symbol.chebyshev() {
            self.shifts.spectrum().check_real(crate::plane::CHEBYSHEV_FORM)?;
            self.shifts.spectrum().check_bounded()?;
            check_covers(form.cube(), self.shifts.spectrum().cube())?;
        }
        let h = self.symbol.arranged(self.shifts.spectrum().cube())?;
        h.check(tolerance).and(h.check_range(1.0)).map(|()| h)
    }
}

pub(crate) fn refusing<const D: usize, F>(mut inverse: Inverse<D, F>) -> Result<Inverse<D, F>, SolveError> {
    inverse.plan.refusal.take().map_or(Ok(inverse), Err)
}
