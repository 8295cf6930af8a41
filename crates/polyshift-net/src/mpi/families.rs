//! Families of several shifts, built from distributed ones.

use std::rc::Rc;

use polyshift_poly::Cube;
use polyshift_shift::machine::{Family, Footprint, weights_of};
use polyshift_shift::{Provenance, Shift, ShiftError, Shifts, Spectrum, product};

use super::share::Share;
use super::{Distributed, MpiError};
use crate::arithmetic::mix;

/// One factor of a [`Distributed::product`]. Both kinds come from `.into()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Factor {
    /// The factor that is divided among the ranks.
    Divided(Distributed),
    /// A factor that every rank holds.
    Whole(Shift),
}

impl From<Distributed> for Factor {
    fn from(shift: Distributed) -> Self {
        Self::Divided(shift)
    }
}

impl From<Shift> for Factor {
    fn from(shift: Shift) -> Self {
        Self::Whole(shift)
    }
}

impl Factor {
    fn divided(&self) -> Option<&Rc<Share<1>>> {
        match self {
            Self::Divided(shift) => Some(&shift.share),
            Self::Whole(_) => None,
        }
    }

    fn whole(&self) -> Option<&Shift> {
        match self {
            Self::Divided(_) => None,
            Self::Whole(shift) => Some(shift),
        }
    }

    fn outline(&self) -> (&Spectrum<1>, Footprint<1>) {
        match self {
            Self::Divided(shift) => (shift.spectrum(), shift.footprint()),
            Self::Whole(shift) => (shift.spectrum(), shift.footprint()),
        }
    }
}

impl<const D: usize> Distributed<D> {
    /// The family on a Cartesian product, in which shift k acts on axis k. Exactly one factor is distributed, and it
    /// should be the largest; the others need no communication.
    pub fn product(factors: [Factor; D]) -> Result<Self, MpiError> {
        let divided: Vec<_> = factors.iter().enumerate().filter_map(|(k, f)| Some((k, f.divided()?))).collect();
        let [(axis, share)] = divided[..] else { return Err(MpiError::DistributedFactors { found: divided.len() }) };
        let wholes = || factors.iter().filter_map(Factor::whole);
        share.world.same(Some(wholes().map(fingerprint).fold(axis as u64, mix)), "the factors of the product")?;

        let outlines = factors.each_ref().map(Factor::outline);
        let size = |outlines: &[(_, Footprint<1>)]| outlines.iter().fold(1, |n, o| o.1.vertices().saturating_mul(n));
        let spectrum = joint_spectrum(&outlines)
            .with_reaches(outlines.map(|outline| outline.0.reach(0)), false)
            .with_distortion(outlines.iter().map(|outline| outline.0.distortion()).product())
            .with_origin(outlines.iter().all(|outline| outline.0.holds_origin()));
        let with_others = |block: &Shift| product(factors.each_ref().map(|f| f.whole().unwrap_or(block).clone()));
        let share = Share {
            world: share.world.clone(),
            owned: share.owned.clone(),
            block: share.block.as_ref().map(with_others),
            halos: factors.each_ref().map(|factor| factor.divided()?.halos[0].clone()),
            shape: outlines.iter().map(|outline| outline.1.vertices()).collect(),
            around: [size(&outlines[..axis]), size(&outlines[axis + 1..])],
            footprint: joint_footprint(size(&outlines), &outlines),
            complex: share.complex || wholes().any(Shift::is_complex),
            metric_scale: share.metric_scale,
        };
        Ok(Self { share: Rc::new(share), spectrum })
    }

    /// Shifts on the same vertices, divided in the same way, that you vouch commute. Nothing checks that, so the bounds
    /// count as declared.
    pub fn assume_commuting(shifts: [Distributed; D]) -> Result<Self, MpiError> {
        let first = &shifts.first().ok_or(ShiftError::NoShifts)?.share;
        let block = || {
            if let Some(k) = shifts.iter().position(|shift| shift.owned() != first.owned) {
                return Err(MpiError::RangesDiffer { shift: k + 1 });
            }
            let blocks: Vec<Shift> = shifts.iter().filter_map(|shift| shift.share.block.clone()).collect();
            Ok(blocks.try_into().ok().map(Shifts::assume_commuting).transpose()?)
        };
        let outlines = shifts.each_ref().map(|shift| (shift.spectrum(), shift.footprint()));
        let share = Share {
            world: first.world.clone(),
            owned: first.owned.clone(),
            block: first.world.agree(block())?,
            halos: shifts.each_ref().map(|shift| shift.share.halos[0].clone()),
            shape: first.shape.clone(),
            around: [1, 1],
            footprint: joint_footprint(first.footprint.vertices(), &outlines),
            complex: shifts.iter().any(|shift| shift.share.complex),
            metric_scale: first.metric_scale,
        };
        let distortion = outlines.iter().map(|outline| outline.0.distortion()).fold(1.0, f64::max);
        let spectrum = Spectrum::new(*joint_spectrum(&outlines).cube(), Provenance::Declared);
        let spectrum = spectrum.with_reaches(outlines.map(|outline| outline.0.reach(0)), true);
        Ok(Self { share: Rc::new(share), spectrum: spectrum.with_distortion(distortion) })
    }
}

fn joint_spectrum<const D: usize>(outlines: &[(&Spectrum<1>, Footprint<1>); D]) -> Spectrum<D> {
    let provenance = outlines.iter().map(|outline| outline.0.provenance()).fold(Provenance::Exact, Provenance::weaker);
    Spectrum::new(Cube::from(outlines.map(|outline| outline.0.cube().axes()[0])), provenance)
}

fn joint_footprint<const D: usize>(vertices: usize, outlines: &[(&Spectrum<1>, Footprint<1>); D]) -> Footprint<D> {
    let longest_row = outlines.iter().map(|outline| outline.1.longest_row()).sum();
    let footprint = Footprint::new(vertices, outlines.map(|outline| outline.1.mean_rows()[0]), longest_row);
    if outlines.iter().all(|outline| outline.1.gains_from_single()) { footprint } else { footprint.double_only() }
}

/// Equal on two ranks that hold the same shift.
pub(super) fn fingerprint(shift: &Shift) -> u64 {
    let Some((matrix, kind)) = weights_of(shift) else { return shift.vertices() as u64 };
    let parts = matrix.values().into_iter().chain(matrix.imaginary()).flatten().map(|part| part.to_bits());
    let pattern = matrix.offsets().iter().map(|&end| end as u64).chain(matrix.columns().iter().map(|&to| to.into()));
    pattern.chain(parts).fold(kind as u64, mix)
}
