//! Several filters for the shift applications of one.

use itertools::Itertools;
use polyshift_poly::{Chebyshev, Cube, Interval};
use polyshift_shift::{Family, Shifts, Signal, product};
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
    pub(crate) shifts: F,
    /// Each band is a product of one form from each stage. Only a joint bank has several stages.
    pub(crate) stages: Vec<Vec<Chebyshev<D>>>,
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
        Ok(Self { shifts, stages: vec![forms] })
    }

    /// Analysis: each filter applied to `x`, in the order they were given.
    pub fn apply<X: Signal + ?Sized>(&self, x: &X) -> Result<Vec<X::Owned>, TaskError> {
        let (last, earlier) = self.stages.split_last().ok_or(TaskError::EmptyBank)?;
        let Some((first, between)) = earlier.split_first() else {
            return Ok(self.shifts.apply_bank(&last.iter().collect_vec(), x)?);
        };
        let values = x.values();
        self.shifts.count_channels(&values, x.rows())?;
        let mut bands = self.shifts.apply_bank(&first.iter().collect_vec(), &*values)?;
        for stage in between.iter().chain([last]) {
            let split = bands.into_iter().map(|band| self.shifts.apply_bank(&stage.iter().collect_vec(), &band));
            bands = split.flatten_ok().try_collect()?;
        }
        Ok(bands.into_iter().map(|band| x.with_values(band)).collect())
    }

    /// Synthesis: Σ gₖ(S)·cₖ for one signal cₖ in each band, again with one recurrence. It undoes
    /// [`apply`](Self::apply) only as far as Σ gₖ² is 1; [`inverse`](Self::inverse) undoes it exactly.
    pub fn synthesize<C: Signal>(&self, bands: &[C]) -> Result<C::Owned, TaskError> {
        self.merged(bands).map(|sum| bands[0].with_values(sum))
    }

    /// The number of filters.
    pub fn bands(&self) -> usize {
        self.stages.iter().map(Vec::len).product()
    }

    /// The filters one by one, to plot or to combine.
    pub fn filters(&self) -> Vec<Filter<D, F>> {
        let choices = self.stages.iter().multi_cartesian_product();
        choices
            .filter_map(|forms| forms.into_iter().map(|form| self.shifts.filter(form)).reduce(|a, b| a * b))
            .collect()
    }

    /// The highest degree in each shift.
    pub fn degrees(&self) -> [usize; D] {
        std::array::from_fn(|k| self.stages.iter().flatten().map(|form| form.degrees()[k]).max().unwrap_or(0))
    }

    /// A and B with A‖x‖² ≤ Σ ‖gₖ(S)x‖² ≤ B‖x‖² for every x, in the norm in which the shifts are symmetric.
    ///
    /// They are a proven enclosure of Σ gₖ², for the polynomials that are applied, and as good as the bounds on the
    /// spectrum.
    pub fn frame_bounds(&self) -> Result<Interval, TaskError> {
        let (mut lower, mut upper) = (1.0_f64, 1.0_f64);
        for stage in &self.stages {
            let range = sum_of_squares(stage)?.range()?.interval();
            (lower, upper) = ((lower * range.lower()).next_down().max(0.0), (upper * range.upper()).next_up());
        }
        Ok(Interval::new(lower, upper)?)
    }

    pub(crate) fn merged<C: Signal>(&self, bands: &[C]) -> Result<Vec<C::Value>, TaskError> {
        if bands.len() != self.bands() {
            return Err(TaskError::BandCount { found: bands.len(), bands: self.bands() });
        }
        let mut signals = bands.iter().map(Signal::values).collect_vec();
        for (values, band) in signals.iter().zip(bands) {
            self.shifts.count_channels(values, band.rows())?;
        }
        for stage in self.stages.iter().rev() {
            let merge = |group: &[std::borrow::Cow<'_, [C::Value]>]| {
                let terms = stage.iter().zip(group.iter().map(|band| &**band)).collect_vec();
                self.shifts.sum_bank(&terms).map(Into::into)
            };
            signals = signals.chunks(stage.len()).map(merge).try_collect()?;
        }
        Ok(signals.swap_remove(0).into_owned())
    }
}

impl<const D: usize> Bank<D> {
    /// The joint bank on the [`product`] of the banks' shifts. It has a band for each choice of one band from every
    /// bank, the last running fastest, and is applied and inverted one axis at a time.
    pub fn joint(banks: [&Bank<1>; D]) -> Result<Self, TaskError> {
        let cube = Cube::from(banks.map(|bank| bank.stages[0][0].cube().axes()[0]));
        let lifted = |axis: usize, form: &Chebyshev<1>| {
            let degrees = std::array::from_fn(|k| if k == axis { form.degrees()[0] } else { 0 });
            Chebyshev::new(cube, degrees, form.coefficients().to_vec())
        };
        let stage = |axis: usize| banks[axis].stages[0].iter().map(|form| lifted(axis, form)).try_collect();
        Ok(Self { shifts: product(banks.map(|bank| &bank.shifts)), stages: (0..D).map(stage).try_collect()? })
    }
}

pub(crate) fn sum_of_squares<const D: usize>(forms: &[Chebyshev<D>]) -> Result<Chebyshev<D>, TaskError> {
    let zero = Chebyshev::constant(*forms[0].cube(), 0.0);
    Ok(forms.iter().try_fold(zero, |sum, form| sum.try_add(&form.try_mul(form)?))?)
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
