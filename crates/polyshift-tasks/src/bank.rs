//! Several filters for the shift applications of one.

use itertools::Itertools;
use polyshift_poly::{Chebyshev, Cube};
use polyshift_shift::{Family, Shifts, Signal};
use polyshift_solve::{Filter, Filtering, SolveError};

use crate::TaskError;

/// Filters on the same shifts that share one Chebyshev recurrence, so that the shifts are applied only as often as the
/// highest degree needs.
///
/// ```
/// use polyshift::prelude::*;
///
/// let spectral = Spectral::new(Graph::path(100)?);
/// let bank = Bank::new([spectral.heat(1.0)?, spectral.heat(10.0)?, spectral.heat(100.0)?])?;
///
/// let mut spike = vec![0.0; 100];
/// spike[50] = 1.0;
/// let spread = bank.apply(&spike)?;
/// assert!(spread[0][50] > spread[1][50] && spread[1][50] > spread[2][50]);
/// # Ok::<(), polyshift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bank<const D: usize, F = Shifts<D>> {
    shifts: F,
    forms: Vec<Chebyshev<D>>,
}

impl<const D: usize, F: Family<D>> Bank<D, F> {
    /// A bank of one or more filters on the same shifts.
    pub fn new(filters: impl IntoIterator<Item = Filter<D, F>>) -> Result<Self, TaskError> {
        let filters = filters.into_iter().collect_vec();
        let shifts = filters.first().ok_or(TaskError::EmptyBank)?.shifts().clone();
        if !filters.iter().all(|filter| filter.shifts().is_same(&shifts)) {
            return Err(SolveError::DifferentShifts.into());
        }
        let own_cube = filters.iter().find_map(|filter| filter.symbol().chebyshev()).map(Chebyshev::cube);
        let cube = own_cube.unwrap_or(shifts.spectrum().cube());
        let forms = filters.iter().map(|filter| form_of(filter, cube)).try_collect()?;
        Ok(Self { shifts, forms })
    }

    /// Each filter applied to `x`, in the order they were given.
    pub fn apply<X: Signal + ?Sized>(&self, x: &X) -> Result<Vec<X::Owned>, TaskError> {
        Ok(self.shifts.apply_bank(&self.forms.iter().collect_vec(), x)?)
    }
}

/// The Chebyshev form of a filter: on `cube`, unless it already has its own.
pub(crate) fn form_of<const D: usize, F: Family<D>>(
    filter: &Filter<D, F>,
    cube: &Cube<D>,
) -> Result<Chebyshev<D>, TaskError> {
    match (filter.symbol().chebyshev(), filter.symbol().polynomial()) {
        (Some(form), _) => Ok(form.clone()),
        (_, Some(h)) => Ok(Chebyshev::from_polynomial(h, cube)?),
        // Filters that could not be combined say why when they are printed.
        _ => Err(SolveError::Refused(filter.symbol().to_string()).into()),
    }
}
