//! The proven bounds that one process takes from the degrees, here from one exchange and one reduction.

use num_complex::Complex64;
use polyshift_poly::Interval;
use polyshift_shift::ShiftKind;
use polyshift_shift::machine::{Degree, Discs};

use super::halo::Halo;
use super::rows::OwnRows;
use super::world::World;

pub(super) struct DegreeBounds<'a> {
    pub(super) world: &'a World,
    pub(super) rows: &'a OwnRows,
    pub(super) halo: &'a Halo,
}

impl DegreeBounds<'_> {
    pub(super) fn of(&self, kind: ShiftKind, degrees: &[Degree], longest_row: usize) -> Interval {
        let radii = matches!(kind, ShiftKind::Adjacency | ShiftKind::Combinatorial)
            .then(|| self.halo.extended(self.world, self.rows().map(|row| row.2.map(|entry| entry.1).sum()).collect()));
        let discs = Discs::new(kind, longest_row, radii.as_deref().unwrap_or_default());
        let ends = self.rows().map(|(row, weight, others)| {
            let centre = if radii.is_some() { weight } else { degrees[row].share_of_links() };
            discs.ends(row, centre, others)
        });
        Discs::interval(self.world.largest(ends.fold(Discs::NO_ROWS, Discs::union)))
    }

    /// For each row, its diagonal entry, and the columns and magnitudes of the others.
    fn rows(&self) -> impl Iterator<Item = (usize, f64, impl Iterator<Item = (usize, f64)>)> {
        let magnitude = |z: Complex64| if z.im == 0.0 { z.re.abs() } else { z.re.hypot(z.im) };
        self.rows.rows().enumerate().map(move |(row, entries)| {
            let centre = entries.clone().find(|entry| entry.0 == row).map_or(0.0, |entry| entry.1.re);
            (row, centre, entries.filter(move |entry| entry.0 != row).map(move |(column, z)| (column, magnitude(z))))
        })
    }
}
