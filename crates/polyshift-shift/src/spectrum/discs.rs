//! What one row says about the spectrum. One process and a cluster share these formulas, and so get the same bounds.
//!
//! All but Anderson and Morley's are Gershgorin's theorem, applied to the shift or to a diagonal similarity of it.

use polyshift_poly::Interval;

use crate::ShiftKind;

/// How far three theorems let the spectrum reach below zero, and then above it.
type Ends = [f64; 6];

/// The theorems for one kind of shift.
pub struct Discs<'a> {
    kind: ShiftKind,
    rounding: f64,
    sizes: &'a [f64],
}

impl<'a> Discs<'a> {
    /// What [`union`](Self::union) starts from.
    pub const NO_ROWS: Ends = [f64::NEG_INFINITY; 6];

    /// `sizes` are the radii of the discs, for every row and column. The two normalized kinds need none.
    pub fn new(kind: ShiftKind, longest_row: usize, sizes: &'a [f64]) -> Self {
        Self { kind, rounding: 2.0 * (longest_row + 4) as f64 * f64::EPSILON, sizes }
    }

    /// From a row of the shift: its diagonal entry, and the columns and magnitudes of the others.
    #[inline]
    pub fn ends(&self, row: usize, centre: f64, others: impl Iterator<Item = (usize, f64)>) -> Ends {
        let (own, widened) = (self.sizes.get(row).copied().unwrap_or(0.0), 1.0 + self.rounding);
        let from_zero = |[first, second]: [f64; 2]| [0.0, 0.0, 0.0, first, second, f64::INFINITY];
        let ends = match self.kind {
            // The discs, plain and after scaling by the radii and by their square roots. On a star with n leaves the
            // plain discs give n, and the square roots give the exact √n.
            ShiftKind::Adjacency => {
                let scaled = others.fold([0.0; 3], |sums, (column, size)| {
                    let ratio = self.sizes[column] / own;
                    [sums[0] + size, sums[1] + size * ratio.sqrt(), sums[2] + size * ratio]
                });
                std::array::from_fn(|k| {
                    let (signed, radius) = (if k < 3 { -centre } else { centre }, scaled[k % 3]);
                    let slack = if radius == 0.0 { 0.0 } else { self.rounding * (centre.abs() + radius) };
                    signed + radius + slack
                })
            }
            // dᵢ + dⱼ over edges (Anderson and Morley), and dᵢ + mᵢ with mᵢ the weighted mean degree of the neighbours
            // (Merris). Neither exceeds Gershgorin's 2·d_max. Loops cancel in D − W.
            ShiftKind::Combinatorial => {
                let neighbours = others.fold([0.0; 2], |[largest, mean], (column, weight)| {
                    let degree = self.sizes[column];
                    [if degree > largest { degree } else { largest }, mean + weight / own * degree]
                });
                from_zero(neighbours.map(|degree| (own + degree) * widened))
            }
            // The discs of I − D⁻¹W end at 2(1 − wᵢᵢ/dᵢ).
            _ => from_zero([2.0 * centre * widened, 2.0]),
        };
        // An end that overflowed proves nothing, and a maximum would pass over NaN.
        ends.map(|end| if end.is_nan() { f64::INFINITY } else { end })
    }

    /// The ends for the rows of both.
    #[inline]
    pub fn union(a: Ends, b: Ends) -> Ends {
        std::array::from_fn(|k| a[k].max(b[k]))
    }

    /// The tightest bounds, given the ends for all rows.
    pub fn interval(ends: Ends) -> Interval {
        let tightest = |ends: &[f64]| ends.iter().copied().fold(f64::INFINITY, f64::min);
        super::interval(0.0 - tightest(&ends[..3]), tightest(&ends[3..]))
    }
}
