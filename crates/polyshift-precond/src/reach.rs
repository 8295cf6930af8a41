//! The shape of a graph, guessed from samples: how far apart its vertices lie, and how uneven its weights are.

use itertools::izip;
pub(crate) use polyshift_kernel::TREE_ROWS;
use polyshift_kernel::{ShiftKind, Stored};

use crate::Matrix;

const SAMPLED_ROWS: usize = 256;
/// A row that is this many times the mean is a hub's.
pub(crate) const HUB_ROW: f64 = 4.0;
/// Weights that are spread evenly over one and a half decades have about this unevenness.
const UNEVEN: f64 = 1.5;

/// An estimate of the most hops from a typical vertex to any other, through the shifts that h depends on; `None` unless
/// they are stored whole.
///
/// However strong the smoothing, conjugate gradients with the diagonal needs no more than several times this many
/// iterations, unless the weights are very uneven.
///
/// The hops of shift k count as `length(k, hops)`.
pub(crate) fn reach<const D: usize>(h: &Matrix<'_, D>, length: impl Fn(usize, f64) -> f64) -> Option<f64> {
    let actions = h.shifts().filter(|_| h.is_whole())?.core().actions();
    let used = izip!(actions, h.h().degrees(), 0..).filter(|shift| shift.1 > 0);
    used.map(|(action, _, k)| Some(length(k, action.stored()?.radius()))).sum()
}

/// Whether some shift that is `used` is that of an [expander](Stored::is_expander).
pub(crate) fn has_expander<const D: usize>(h: &Matrix<'_, D>, used: [bool; D]) -> bool {
    let actions = h.shifts().filter(|_| h.is_whole()).into_iter().flat_map(|shifts| shifts.core().actions());
    actions.zip(used).any(|(action, used)| used && action.stored().is_some_and(Stored::is_expander))
}

/// The longest row over the mean one.
pub(crate) fn spread_of_rows<const D: usize>(h: &Matrix<'_, D>) -> f64 {
    (h.footprint.longest_row() as f64 / h.footprint.mean_rows().iter().sum::<f64>().max(1.0)).max(1.0)
}

/// The arithmetic over the geometric mean of a sample of the weights, for the shift where that is largest: 1 if they are
/// equal, or not stored whole.
pub(crate) fn unevenness<const D: usize>(h: &Matrix<'_, D>) -> f64 {
    unevenness_of(h, |_| true)
}

pub(crate) fn is_uneven<const D: usize>(h: &Matrix<'_, D>) -> bool {
    unevenness(h) >= UNEVEN
}

/// The [`unevenness`] over the shifts of a kind that `counts`.
pub(crate) fn unevenness_of<const D: usize>(h: &Matrix<'_, D>, counts: fn(ShiftKind) -> bool) -> f64 {
    let of_shift = |stored: &Stored| {
        let (weights, rows) = (stored.matrix.values()?, (0..stored.size()).step_by((stored.size() / SAMPLED_ROWS) | 1));
        let sample = rows.filter_map(|row| Some(weights[stored.span(row)].first()?.abs())).filter(|&w| w > 0.0);
        let (sum, logs, count) =
            sample.fold((0.0, 0.0, 0.0), |(sum, logs, count), w| (sum + w, logs + w.ln(), count + 1.0));
        Some(sum / count / f64::exp(logs / count))
    };
    let actions = h.shifts().filter(|_| h.is_whole()).into_iter().flat_map(|shifts| shifts.core().actions());
    actions.filter_map(|action| of_shift(action.stored().filter(|stored| counts(stored.kind))?)).fold(1.0, f64::max)
}
