//! Every Laplacian as a combinatorial one between two diagonal matrices.

use polyshift_kernel::{ShiftKind, Stored, clustered, zeros};
use polyshift_shift::Shifts;

use super::network::block_size;

/// Degrees below this share of the largest are raised to it, to stay within the range of `f32`.
const LEAST_DEGREE: f64 = 1e-18;
/// A row sum within this share of the diagonal is rounding.
const ROUNDING: f64 = 1e-12;
const SAMPLED_ROWS: usize = 512;

/// One axis of a signal, in an order that keeps neighbours near each other.
pub(super) struct Axis {
    pub(super) size: usize,
    /// Vertices from one index to the next.
    pub(super) step: usize,
    /// The user's index at each place, and the place of each index. Both are empty if nothing moves.
    pub(super) order: Vec<u32>,
    pub(super) place: Vec<u32>,
    /// The diagonal M of the shift M^(−½)·L·M^(−½) or M⁻¹·L, at most 1. It is empty for the identity.
    pub(super) measure: Vec<f64>,
    pub(super) random_walk: bool,
}

/// The L of one shift: a Laplacian with weights `unit` times the stored ones, plus a diagonal.
pub(super) struct Laplacian<'a> {
    pub(super) stored: &'a Stored,
    pub(super) axis: usize,
    pub(super) unit: f64,
    /// The diagonal: a matrix's row sums, or the weight of the links that leave a rank. It is empty for zero.
    pub(super) leak: Vec<f64>,
}

/// Refuses shifts that are no Laplacians, but only those that `used` marks. The error says what they lack.
pub(super) fn check<const D: usize>(shifts: &Shifts<D>, used: [bool; D]) -> Result<(), &'static str> {
    for (_, action) in shifts.core().actions().iter().enumerate().filter(|(shift, _)| used[*shift]) {
        let stored = action.stored().filter(|stored| !stored.is_complex()).ok_or("real shifts with stored entries")?;
        let dominant = |row: usize| {
            let (own, sum) = (stored.entries(row).find(|entry| entry.0 == row), row_sum(stored, row));
            stored.entries(row).all(|entry| entry.0 == row || entry.1 <= 0.0)
                && sum >= -ROUNDING * own.map_or(0.0, |own| own.1)
        };
        match stored.kind {
            ShiftKind::Adjacency if !(0..stored.size()).all(dominant) => {
                return Err("Laplacians, or matrices with no positive entry off the diagonal and no negative row sum");
            }
            ShiftKind::Normalized | ShiftKind::RandomWalk
                if shifts.shape().len() < D && stored.degrees.windows(2).any(|pair| pair[0] != pair[1]) =>
            {
                return Err("combinatorial Laplacians, or regular graphs, where several shifts share their vertices");
            }
            _ => {}
        }
    }
    Ok(())
}

fn row_sum(stored: &Stored, row: usize) -> f64 {
    stored.matrix.row(row).map(|entry| entry.1).sum()
}

/// The axes, and the Laplacian of each shift that is `used`. Those must have passed [`check`].
pub(super) fn describe<const D: usize>(
    shifts: &Shifts<D>,
    used: [bool; D],
    whole: bool,
) -> (Vec<Axis>, [Option<Laplacian<'_>>; D]) {
    let core = shifts.core();
    let plain = |(axis, &size)| {
        let step = core.vertex_step(axis);
        Axis { size, step, order: Vec::new(), place: Vec::new(), measure: Vec::new(), random_walk: false }
    };
    let mut axes: Vec<Axis> = core.shape().iter().enumerate().map(plain).collect();
    let laplacians = std::array::from_fn(|shift| {
        let (stored, index) = (core.actions()[shift].stored().filter(|_| used[shift])?, core.axis_of(shift));
        let (axis, rows) = (&mut axes[index], 0..stored.size());
        let ball = (block_size(core.vertices()) / axis.step).max(1);
        if axis.order.is_empty() && is_scattered(stored) {
            axis.order = clustered(stored, ball.max(64));
            axis.place = zeros(axis.size);
            axis.order.iter().zip(0..).for_each(|(&index, place)| axis.place[index as usize] = place);
        }
        let (mut unit, mut leak) = (1.0, Vec::new());
        if stored.kind == ShiftKind::Adjacency {
            (unit, leak) = (-1.0, rows.map(|row| row_sum(stored, row).max(0.0)).collect());
            return Some(Laplacian { stored, axis: index, unit, leak });
        }
        if !whole {
            let lost = |row| Some(stored.degrees[row] - row_sum(stored, row));
            leak = rows
                .map(|row| lost(row).filter(|&lost| lost > ROUNDING * stored.degrees[row]).unwrap_or(0.0))
                .collect();
        }
        if stored.kind != ShiftKind::Combinatorial {
            let degrees = stored.positive_degrees();
            let largest = degrees.iter().copied().fold(0.0, f64::max);
            unit = largest.recip();
            leak.resize(axis.size, 0.0);
            for (leak, degree) in leak.iter_mut().zip(&degrees) {
                *leak = *leak / largest + (LEAST_DEGREE - degree / largest).max(0.0);
            }
            if degrees.iter().any(|&degree| degree != largest) {
                axis.measure = degrees.iter().map(|degree| (degree / largest).max(LEAST_DEGREE)).collect();
                axis.random_walk = stored.kind == ShiftKind::RandomWalk;
            }
        }
        Some(Laplacian { stored, axis: index, unit, leak })
    });
    (axes, laplacians)
}

/// Whether so many links reach far that blocks of consecutive vertices would cut them.
fn is_scattered(stored: &Stored) -> bool {
    let (size, columns) = (stored.size(), stored.matrix.columns());
    let reach = (block_size(size) / 4).min(size / 8);
    let rows = (0..size).step_by((size / SAMPLED_ROWS) | 1);
    let distances =
        rows.flat_map(|row| columns[stored.span(row)].iter().map(move |&column| row.abs_diff(column as usize)));
    let (far, all) = distances.fold((0, 0), |(far, all), distance| (far + usize::from(distance > reach), all + 1));
    5 * far > all
}
