//! Which axes of a signal are transformed, and how.

use itertools::Itertools;
use polyshift_kernel::Stored;
use polyshift_shift::Shifts;

use super::pattern::{Pattern, Wave};
use crate::Matrix;

/// The largest irregular axis whose eigenvectors are computed.
const MAX_DENSE: usize = 2000;
/// The largest degree of h along an axis that is not transformed.
const MAX_REMAINING_DEGREE: usize = 64;

#[derive(Clone)]
pub(super) struct Axis {
    pub(super) len: usize,
    /// The shifts along it that h depends on.
    pub(super) shifts: Vec<usize>,
    pub(super) way: Way,
}

#[derive(Clone)]
pub(super) enum Way {
    /// h does not act along it, so its indices are like channels.
    Idle,
    /// With a pattern for each shift.
    Waves(Vec<Pattern>),
    Dense,
    /// Not transformed.
    Remainder,
}

pub(super) fn stored<const D: usize>(shifts: &Shifts<D>, shift: usize) -> Option<&Stored> {
    shifts.core().actions()[shift].stored().filter(|stored| !stored.is_complex())
}

/// The ways to treat the axes, of which there are at most two: the largest irregular axis is either diagonalized or left.
pub(super) fn candidates<const D: usize>(
    h: &Matrix<'_, D>,
    shifts: &Shifts<D>,
) -> Result<Vec<Vec<Axis>>, &'static str> {
    let (degrees, mut axes) = (h.h().degrees(), Vec::new());
    for (axis, &len) in shifts.shape().iter().enumerate() {
        let along = (0..D).filter(|&k| shifts.core().axis_of(k) == axis && degrees[k] > 0).collect_vec();
        let rows: Option<Vec<_>> = along.iter().map(|&k| stored(shifts, k)).collect();
        let patterns: Option<Vec<_>> =
            rows.ok_or("shifts with real, stored entries")?.into_iter().map(Pattern::of).collect();
        let waves =
            |patterns: Vec<Pattern>| Axis { len: patterns[0].len, shifts: along.clone(), way: Way::Waves(patterns) };
        match patterns.as_deref() {
            Some([]) => axes.push(Axis { len, shifts: Vec::new(), way: Way::Idle }),
            Some([only]) => axes.extend(only.iter().map(|pattern| waves(vec![pattern.clone()]))),
            Some(all) if all.iter().all(|own| own[0].wave == Wave::Hartley) => axes.push(waves(all.concat())),
            _ => axes.push(Axis { len, shifts: along, way: Way::Dense }),
        }
    }
    let mut candidates = vec![axes.clone()];
    let active = axes.iter().filter(|axis| !axis.shifts.is_empty()).count();
    let largest = axes.iter_mut().filter(|axis| matches!(axis.way, Way::Dense)).max_by_key(|axis| axis.len);
    // Whether a rank's own block has a pattern must not decide whether the ranks can go on together.
    if let Some(axis) = largest.filter(|_| active > 1 || !h.is_whole())
        && matches!(axis.shifts[..], [shift] if degrees[shift] <= MAX_REMAINING_DEGREE)
    {
        axis.way = Way::Remainder;
        candidates.push(axes);
    }
    candidates.retain(|axes| axes.iter().all(|axis| !matches!(axis.way, Way::Dense) || axis.len <= MAX_DENSE));
    if candidates.is_empty() {
        return Err(
            "an axis that is a path, grid, cycle or circulant or has at most 2000 vertices, and at most one that is not",
        );
    }
    Ok(candidates)
}
