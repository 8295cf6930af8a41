//! A proven bound on the norm of h(S)⁻¹.
//!
//! The normal shifts are diagonalized, which leaves h(λ, S) for each of their joint eigenvalues λ. Those are covered by
//! cells. At the centre of a cell, a Taylor polynomial g in the other shifts with ‖1 − g·h‖ = b < 1 gives the bound
//! ‖g‖/(1 − b), where the norm is the sum of the coefficients' moduli. The rest of the cell is a perturbation.

use std::ops::Range;

use polyshift_poly::{Interval, Locus};

use super::dense::{C64, Dense, for_each_index, position, volume};
use super::setting::Setting;
use super::stages::{Frame, Stages};

const MAX_COEFFICIENTS: usize = 1 << 18;
/// A cell is divided until its bound is within this factor of the largest at any centre.
const SHARPNESS: f64 = 1.1;

#[derive(Clone)]
enum Side<'a> {
    Disk(Frame),
    Segment(Interval),
    Points(&'a [C64], f64, Range<usize>),
}

impl Side<'_> {
    /// The centre is a point of the set, so a root there is no artefact of the cell.
    fn frame(&self) -> Frame {
        let (center, scale) = match self {
            Self::Disk(frame) => return *frame,
            Self::Segment(interval) => (interval.center().into(), interval.radius()),
            Self::Points(points, error, range) => {
                let center = points[range.start.midpoint(range.end)];
                let farthest = points[range.clone()].iter().map(|point| (point - center).l1_norm()).fold(0.0, f64::max);
                (center, (farthest + error) * (1.0 + 4.0 * f64::EPSILON))
            }
        };
        Frame { center, scale, chebyshev: false }
    }

    fn halves(&self) -> Option<[Self; 2]> {
        match self {
            Self::Segment(whole) if whole.lower() < whole.center() && whole.center() < whole.upper() => {
                let halves =
                    [Interval::new(whole.lower(), whole.center()), Interval::new(whole.center(), whole.upper())];
                let [Ok(lower), Ok(upper)] = halves else { return None };
                Some([lower, upper].map(Self::Segment))
            }
            Self::Points(points, error, range) if range.len() > 1 => {
                let middle = range.start.midpoint(range.end);
                Some([range.start..middle, middle..range.end].map(|half| Self::Points(points, *error, half)))
            }
            _ => None,
        }
    }
}

/// A bound on the norm of the inverse, before the setting's constant; `None` if h may vanish.
///
/// It visits at most `budget` coefficients, and after a quarter of them takes any bound that it can get.
pub(super) fn inverse_norm(h: &Stages, loci: &[Locus], setting: &Setting, budget: usize) -> Option<f64> {
    let side = |(locus, disk): (_, &Option<polyshift_poly::Disk>)| match (locus, disk) {
        (&Locus::Interval(interval), _) => Some(Side::Segment(interval)),
        (Locus::Points(set), _) => Some(Side::Points(set.points(), set.error(), 0..set.points().len())),
        (_, disk) => {
            disk.map(|disk| Side::Disk(Frame { center: disk.center().into(), scale: disk.radius(), chebyshev: false }))
        }
    };
    let whole: Vec<Side<'_>> = loci.iter().zip(&setting.disks).map(side).collect::<Option<_>>()?;
    let (mut cells, mut spent, mut attained, mut bound) = (vec![whole], 0_usize, 0.0_f64, 0.0_f64);
    while let Some(cell) = cells.pop() {
        spent = Some(spent.saturating_add(h.work())).filter(|&spent| spent < budget)?;
        let local = h.expand(&cell.iter().map(Side::frame).collect::<Vec<_>>()).ok()?;
        let is_disk = |k: usize| matches!(cell[k], Side::Disk(_));
        let center =
            local.dense.resized((0..cell.len()).map(|k| if is_disk(k) { local.dense.counts[k] } else { 1 }).collect());

        let (mut rest, mut by_axis) = (0.0, vec![0.0; cell.len()]);
        for_each_index(&local.dense.counts, |at, index| {
            let (size, moving) =
                (local.dense.values[at].norm(), (0..cell.len()).filter(|&k| index[k] > 0 && !is_disk(k)));
            moving.clone().for_each(|k| by_axis[k] += size);
            rest += local.errors[at] + if moving.count() > 0 { size } else { 0.0 };
        });
        let own = at_centre(&center, &mut spent, budget)?;
        let share = own * rest * (1.0 + (local.errors.len() + 8) as f64 * f64::EPSILON);
        let widened = if share < 1.0 { own / (1.0 - share) * (1.0 + 4.0 * f64::EPSILON) } else { f64::INFINITY };
        attained = attained.max(own);

        let divisible = (0..cell.len()).filter(|&k| by_axis[k] > 0.0).filter_map(|k| Some((k, cell[k].halves()?)));
        let will_do = widened <= SHARPNESS * attained || (spent > budget / 4 && share < 0.9);
        match divisible.max_by(|a, b| by_axis[a.0].total_cmp(&by_axis[b.0])) {
            Some((k, halves)) if !will_do => {
                cells.extend(halves.map(|half| [&cell[..k], &[half], &cell[k + 1..]].concat()));
            }
            _ => bound = Some(bound.max(widened)).filter(|bound| bound.is_finite())?,
        }
    }
    Some(bound)
}

/// A bound on the sum of the moduli of the coefficients of 1/h, for an h whose coefficients are exact.
fn at_centre(h: &Dense, spent: &mut usize, budget: usize) -> Option<f64> {
    let (terms, size) = (h.terms(), h.norm());
    let varies = |k: usize| terms.iter().any(|term| term.0[k] > 0);
    let is_linear = terms.iter().all(|term| term.0.iter().sum::<usize>() <= 1);
    let (mut best, mut count) = (None, 1);
    loop {
        let counts: Vec<usize> = (0..h.counts.len()).map(|k| if varies(k) { count } else { 1 }).collect();
        *spent = spent.saturating_add(volume(&counts).saturating_mul(terms.len()));
        if volume(&counts) > MAX_COEFFICIENTS || *spent > budget {
            return best;
        }
        let Some(g) = h.reciprocal(counts) else { return best };
        let mut r = Dense::zeros(g.counts.iter().zip(&h.counts).map(|(a, b)| a + b - 1).collect());
        r.values[0] = C64::ONE;
        let offsets: Vec<usize> = terms.iter().map(|term| position(&r.counts, &term.0)).collect();
        for_each_index(&g.counts, |at, index| {
            let start = position(&r.counts, index);
            terms.iter().zip(&offsets).for_each(|(term, offset)| r.values[start + offset] -= term.1 * g.values[at]);
        });
        let rounding = (terms.len() + 4) as f64 * f64::EPSILON * (1.0 + size * g.norm());
        let defect = r.norm() + rounding;
        if defect < 1.0 {
            best = Some(best.unwrap_or(f64::INFINITY).min(g.norm() / (1.0 - defect) * (1.0 + 4.0 * f64::EPSILON)));
        }
        // For a linear h the first bound is already the sum of the whole series.
        if is_linear || defect < 0.05 || rounding >= 1.0 {
            return best;
        }
        count *= 2;
    }
}
