use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

use faer::dyn_stack::{MemStack, StackReq};
use faer::matrix_free::{LinOp, Precond};
use faer::traits::ComplexField;
use faer::{MatMut, MatRef, Par};
use num_complex::Complex64;
use polyshift_shift::machine::Format;
use polyshift_shift::{Shifts, Signal, Value};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::filter::MANY_ROUNDS;
use crate::{Filter, Inverse, SolveError};

/// A filter or an approximate inverse as a faer [`LinOp`] and [`Precond`].
///
/// faer's traits cannot fail. If an application does, say on a vector that holds NaN, the output is filled with NaN and
/// [`check`](Self::check) returns the cause.
///
/// An application uses no more threads than faer's [`Par`] allows, unless the operator is [`threaded`](Self::threaded).
///
/// Filters of a random-walk Laplacian are **not symmetric**, so faer's conjugate gradients and eigensolvers for
/// self-adjoint operators do not apply to them. [`self_adjoint`](Self::self_adjoint) checks for that.
#[derive(Debug)]
pub struct FaerOperator<const D: usize> {
    action: Action<D>,
    threaded: bool,
    error: Mutex<Option<SolveError>>,
}

#[derive(Debug)]
enum Action<const D: usize> {
    Filter(Box<Filter<D>>),
    Inverse(Box<Inverse<D>>),
}

impl<const D: usize> Filter<D> {
    /// H, for faer's matrix-free solvers. Those that assume symmetry need [`FaerOperator::self_adjoint`].
    pub fn faer_operator(&self) -> FaerOperator<D> {
        FaerOperator { action: Action::Filter(Box::new(self.clone())), threaded: false, error: Mutex::default() }
    }
}

impl<const D: usize> Inverse<D> {
    /// G ≈ H⁻¹, which is one iteration from zero, as a preconditioner for faer's solvers. It needs a one-hop method,
    /// since the others are not linear in the signal.
    pub fn faer_preconditioner(&self) -> Result<FaerOperator<D>, SolveError> {
        if !self.certificate().is_one_hop() {
            return Err(SolveError::Refused(format!(
                "{} is no fixed linear map; plan with `Planner::new().one_hop()`",
                self.method()
            )));
        }
        Ok(FaerOperator { action: Action::Inverse(Box::new(self.clone())), threaded: false, error: Mutex::default() })
    }
}

impl<const D: usize> FaerOperator<D> {
    /// Takes the first error since the last check, if there was one.
    pub fn check(&self) -> Result<(), SolveError> {
        self.error.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }

    /// The same operator if it is symmetric or Hermitian, and otherwise an error.
    pub fn self_adjoint(self) -> Result<Self, SolveError> {
        self.shifts().spectrum().check_real("a self-adjoint operator")?;
        if self.shifts().spectrum().distortion() > 1.0 {
            return Err(SolveError::Refused(
                "a filter of a random-walk Laplacian is not symmetric; use the normalized Laplacian, or a solver for \
                 general matrices such as faer's BiCGSTAB"
                    .into(),
            ));
        }
        Ok(self)
    }

    /// Uses all threads whatever faer's [`Par`] says. Without its `rayon` feature, faer can only say `Par::Seq`.
    pub fn threaded(self) -> Self {
        Self { threaded: true, ..self }
    }

    fn shifts(&self) -> &Shifts<D> {
        match &self.action {
            Action::Filter(filter) => filter.shifts(),
            Action::Inverse(inverse) => inverse.filter().shifts(),
        }
    }

    fn vertices(&self) -> usize {
        self.shifts().vertices()
    }

    /// The conjugate of a matrix acts as conj ∘ matrix ∘ conj.
    fn run<T: Value>(&self, mut out: MatMut<'_, T>, rhs: MatRef<'_, T>, conjugate: bool, par: Par) {
        let flip = |value: T| if conjugate { T::from_complex(value.to_complex().conj()) } else { value };
        let apply = || {
            if out.shape() != rhs.shape() {
                return Err(SolveError::Shape {
                    what: "output",
                    found: out.nrows() * out.ncols(),
                    expected: rhs.nrows() * rhs.ncols(),
                });
            }
            let values: Vec<T> = rhs.values().iter().copied().map(flip).collect();
            match &self.action {
                _ if rhs.ncols() == 0 => Ok(values),
                Action::Filter(filter) => filter.apply_to(&values, Some(rhs.nrows()), MANY_ROUNDS),
                Action::Inverse(inverse) => {
                    Format::survey(&values, Some(rhs.nrows()), self.vertices())?;
                    inverse.approximate(&values)
                }
            }
        };
        let result = if self.threaded { apply() } else { on_threads(par.degree(), apply) };
        if let Err(error) = &result {
            self.error.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(|| error.clone());
        }
        let (nan, columns) = (T::from_complex(Complex64::new(f64::NAN, f64::NAN)), out.ncols());
        for (i, j) in itertools::iproduct!(0..out.nrows(), 0..columns) {
            out[(i, j)] = result.as_ref().map_or(nan, |values| flip(values[i * columns + j]));
        }
    }
}

/// Runs `job` on at most `threads` threads. Each caller keeps a pool of its own, so that callers do not queue.
fn on_threads<R: Send>(threads: usize, job: impl FnOnce() -> Result<R, SolveError> + Send) -> Result<R, SolveError> {
    thread_local! {
        static POOL: Cell<Option<ThreadPool>> = const { Cell::new(None) };
    }
    if threads >= rayon::current_num_threads() {
        return job();
    }
    let kept = POOL.take().filter(|pool| pool.current_num_threads() == threads);
    let pool = kept.map_or_else(|| ThreadPoolBuilder::new().num_threads(threads).build(), Ok);
    let pool = pool.map_err(|error| SolveError::Refused(format!("cannot start {threads} threads: {error}")))?;
    let result = pool.install(job);
    POOL.set(Some(pool));
    result
}

impl<const D: usize, T: Value + ComplexField> LinOp<T> for FaerOperator<D> {
    fn apply_scratch(&self, _: usize, _: Par) -> StackReq {
        StackReq::EMPTY
    }

    fn nrows(&self) -> usize {
        self.vertices()
    }

    fn ncols(&self) -> usize {
        self.vertices()
    }

    fn apply(&self, out: MatMut<'_, T>, rhs: MatRef<'_, T>, par: Par, _: &mut MemStack) {
        self.run(out, rhs, false, par);
    }

    fn conj_apply(&self, out: MatMut<'_, T>, rhs: MatRef<'_, T>, par: Par, _: &mut MemStack) {
        self.run(out, rhs, true, par);
    }
}

impl<const D: usize, T: Value + ComplexField> Precond<T> for FaerOperator<D> {}
