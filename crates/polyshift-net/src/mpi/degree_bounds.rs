//! The proven bounds that one process takes from the degrees, here from one exchange and one reduction. The theorems
//! and the order of every sum are the same, so the bounds are too.

use num_complex::Complex64;
use polyshift_poly::Interval;
use polyshift_shift::ShiftKind;

use super::halo::Halo;
use super::rows::OwnRows;
use super::world::World;

pub(super) struct DegreeBounds<'a> {
    pub(super) world: &'a World,
    pub(super) rows: &'a OwnRows,
    pub(super) halo: &'a Halo,
}

impl DegreeBounds<'_> {
    pub(super) fn of(&self, kind: ShiftKind, degrees: &[f64], longest_row: usize) -> Interval {
        const HUGE: f64 = f64::MAX / 4.0;
        let rounding = 2.0 * (longest_row + 4) as f64 * f64::EPSILON;
        let (lower, upper) = match kind {
            ShiftKind::Adjacency => self.general(rounding),
            ShiftKind::Combinatorial => (0.0, self.combinatorial() * (1.0 + rounding)),
            _ => (0.0, self.normalized(degrees, rounding)),
        };
        let lower = if lower >= -HUGE { lower.min(HUGE) } else { -HUGE };
        let upper = if upper <= HUGE { upper.max(lower) } else { HUGE };
        Interval::new(lower, upper).expect("the ends are finite and in order")
    }

    /// For each row, its diagonal entry, and the columns and magnitudes of the others.
    fn discs(&self) -> impl Iterator<Item = (usize, f64, impl Iterator<Item = (usize, f64)>)> {
        let magnitude = |z: Complex64| if z.im == 0.0 { z.re.abs() } else { z.re.hypot(z.im) };
        self.rows.rows().enumerate().map(move |(row, entries)| {
            let centre = entries.clone().find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1.re);
            (row, centre, entries.filter(move |entry| entry.0 != row).map(move |(column, z)| (column, magnitude(z))))
        })
    }

    fn radii(&self) -> Vec<f64> {
        self.halo.extended(self.world, self.discs().map(|disc| disc.2.map(|entry| entry.1).sum()).collect())
    }

    fn largest<const N: usize>(&self, by_row: impl Iterator<Item = [f64; N]>) -> [f64; N] {
        self.world.largest(by_row.fold([f64::NEG_INFINITY; N], |a, b| std::array::from_fn(|k| a[k].max(b[k]))))
    }

    /// The lesser of max (dᵢ + dⱼ) over edges and max (dᵢ + mᵢ), with mᵢ the weighted mean degree of the neighbours.
    fn combinatorial(&self) -> f64 {
        let degrees = self.radii();
        let [edge, mean] = self.largest(self.discs().map(|(row, _, others)| {
            let own = degrees[row];
            let [largest, mean] = others.fold([0.0; 2], |[largest, mean], (column, weight)| {
                [degrees[column].max(largest), mean + weight / own * degrees[column]]
            });
            [own + largest, own + mean]
        }));
        edge.min(mean)
    }

    /// Gershgorin's discs of I − D⁻¹W.
    fn normalized(&self, degrees: &[f64], rounding: f64) -> f64 {
        let [reach] = self.largest(self.discs().map(|(row, _, others)| {
            let links: f64 = others.map(|entry| entry.1).sum();
            [if links > 0.0 { 2.0 * (links / degrees[row]) * (1.0 + rounding) } else { 0.0 }]
        }));
        reach.min(2.0)
    }

    /// Gershgorin's discs, plain and after scaling by the radii and by their square roots.
    fn general(&self, rounding: f64) -> (f64, f64) {
        let radii = self.radii();
        let ends = self.largest(self.discs().map(|(row, centre, others)| {
            let scaled = others.fold([0.0; 3], |sums, (column, size)| {
                let ratio = radii[column] / radii[row];
                [sums[0] + size, sums[1] + size * ratio.sqrt(), sums[2] + size * ratio]
            });
            std::array::from_fn::<_, 6, _>(|k| {
                let (signed, radius) = (if k < 3 { -centre } else { centre }, scaled[k % 3]);
                let slack = if radius == 0.0 { 0.0 } else { rounding * (centre.abs() + radius) };
                let end = signed + radius + slack;
                if end.is_nan() { f64::INFINITY } else { end }
            })
        }));
        let tightest = |ends: &[f64]| ends.iter().copied().fold(f64::INFINITY, f64::min);
        (-tightest(&ends[..3]), tightest(&ends[3..]))
    }
}
