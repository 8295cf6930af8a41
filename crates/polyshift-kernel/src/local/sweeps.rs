//! A sweep on the vectors of a machine.

use super::vectors::{Slot, either};
use crate::loops::{Entries, Operand, Real, Relaxation, Staged};
use crate::{MachineError, Sweep, Vector};

const UNFIT: MachineError = MachineError::Misuse("a sweep needs distinct vectors of one precision");

/// The `tables` are the entries of g if they are kept by runs, and the weights of the metric if it has any.
pub(super) fn run(kernel: &Staged, sweep: Sweep, tables: Tables<'_>, slots: &mut [Slot]) -> Result<f64, MachineError> {
    let (Sweep::Backward { p, .. } | Sweep::Flat { p, .. } | Sweep::Forward { p, .. }) = sweep;
    match slots.get(p.index()).ok_or(UNFIT)? {
        Slot::Single(_) => run_in::<f32>(kernel, sweep, tables, slots),
        Slot::Double(_) => run_in::<f64>(kernel, sweep, tables, slots),
    }
}

type Tables<'a> = [Option<&'a [f64]>; 2];

fn run_in<T: Real>(
    kernel: &Staged,
    sweep: Sweep,
    [runs, weights]: Tables<'_>,
    slots: &mut [Slot],
) -> Result<f64, MachineError> {
    let entries = |g| runs.map_or(Entries::Each(Operand::of(g)), |runs| Entries::Runs(runs, 0));
    let relaxation = |g, p, slope| Relaxation { g: entries(g), p, slope };
    Ok(match sweep {
        Sweep::Backward { g, slope, p, t } => {
            let [g, p, t] = values::<T, _>(slots, [g, p, t])?;
            kernel.backward(relaxation(g, p, slope), t);
            0.0
        }
        Sweep::Flat { g, slope, p, t } => {
            let [g, p, t] = values::<T, _>(slots, [g, p, t])?;
            kernel.flat(entries(g), slope, [p, t]);
            0.0
        }
        Sweep::Forward { g, slope, p, t: Some(t), u, q } => {
            let [g, p, t, u, q] = values(slots, [g, p, t, u, q])?;
            kernel.forward(relaxation(g, p, slope), (t, weights), [u, q])
        }
        Sweep::Forward { g, slope, p, t: None, u, q } => {
            let [g, p, u, q] = values(slots, [g, p, u, q])?;
            kernel.forward(relaxation(g, p, slope), (&[], weights), [u, q])
        }
    })
}

fn values<T: Real, const N: usize>(slots: &mut [Slot], vectors: [Vector; N]) -> Result<[&mut [T]; N], MachineError> {
    let slots = slots.get_disjoint_mut(vectors.map(|vector| vector.index())).map_err(|_| UNFIT)?;
    if slots.iter().any(|slot| matches!(slot, Slot::Single(_)) != (size_of::<T>() == size_of::<f32>())) {
        return Err(UNFIT);
    }
    Ok(slots.map(|slot| either!(slot, buffer => bytemuck::cast_slice_mut(&mut buffer[..]))))
}
