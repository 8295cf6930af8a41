//! Sums of multiples of the shifts, written out straight from their entries.

use itertools::Itertools;
use polyshift_shift::{ShiftError, Shifts};

use super::rows::{Rows, check_entries};

/// The real part of constant + Σ slopeₖ·Sₖ, with its whole diagonal and its rows in order of column.
pub(super) fn combination<const D: usize>(
    shifts: &Shifts<D>,
    constant: f64,
    slopes: [f64; D],
) -> Result<Rows, ShiftError> {
    let (core, size) = (shifts.core(), shifts.vertices());
    let term = |k: usize| shifts.stored(k).map(|stored| (slopes[k], stored, core.vertex_step(core.axis_of(k))));
    let terms: Vec<_> = (0..D).filter(|&k| slopes[k] != 0.0).map(term).try_collect()?;
    let each = terms.iter().map(|term| term.1.matrix.columns().len().saturating_mul(size / term.1.size().max(1)));
    let entries = each.fold(size, usize::saturating_add);
    check_entries(entries)?;

    let (mut sum, mut row) = (Rows::with_room(size, entries)?, Vec::new());
    for vertex in 0..size {
        let mut diagonal = constant;
        for &(slope, stored, step) in &terms {
            let own = if stored.size() == size { vertex } else { vertex / step % stored.size() };
            let first = vertex - own * step;
            diagonal += slope * stored.diagonal(own);
            row.extend(stored.entries(own).map(|(column, entry)| (first + column * step, slope * entry)));
        }
        if terms.len() > 1 {
            row.sort_unstable_by_key(|entry| entry.0);
        }
        row.insert(row.partition_point(|entry| entry.0 < vertex), (vertex, diagonal));
        row.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        sum.push(row.drain(..))?;
    }
    Ok(sum)
}
