//! Distributed shifts that are not Hermitian.

use std::ops::Range;
use std::rc::Rc;

use mpi::collective::SystemOperation;
use mpi::traits::Communicator;
use num_complex::Complex64;
use polyshift_poly::Cube;
use polyshift_shift::machine::{Extents, Footprint, Reach};
use polyshift_shift::{Provenance, Shift, ShiftKind, Spectrum};

use super::halo::Halo;
use super::rows::OwnRows;
use super::share::Share;
use super::world::World;
use super::{Distributed, MpiError};

/// Stands where other constructors give the kind of shift, so that ranks that call different ones are told so.
const DIRECTED: u64 = 1 << 16;

impl Distributed<1> {
    /// Any square matrix as a shift, with proven bounds on its norm. The arguments are those of
    /// [`from_rows`](Self::from_rows), but `row(v)` lists entries of the shift itself, and needs no mirror image.
    ///
    /// For a transition matrix these are the arcs u → v that enter v, each as (u, weight over the out-degree of u).
    /// Values then cross between ranks only along arcs.
    pub fn from_directed_rows<W: Into<Complex64>, R: IntoIterator<Item = (usize, W)>>(
        communicator: &impl Communicator,
        owned: Range<usize>,
        row: impl FnMut(usize) -> R,
    ) -> Result<Self, MpiError> {
        let world = Rc::new(World::new(communicator));
        world.same(Some(DIRECTED), "the kind of shift")?;
        Self::directed(OwnRows::new(&world, ShiftKind::Adjacency, true, owned, row)?, world)
    }

    fn directed(rows: OwnRows, world: Rc<World>) -> Result<Self, MpiError> {
        // For each own row and then each own column: the diagonal entry, the sum of the other magnitudes, and the count.
        let mut lines = [(); 2].map(|()| vec![(Complex64::ZERO, 0.0, 0_usize); rows.owned.len()]);
        let mut add = |side: usize, at: usize, value: Complex64, on_diagonal: bool| {
            let line = &mut lines[side][at];
            if on_diagonal {
                line.0 = value
            } else {
                line.1 += value.norm()
            }
            line.2 += 1;
        };
        for (row, column, value) in rows.block.iter().flat_map(|block| block.entries()) {
            add(0, row, value, row == column);
            add(1, column, value, row == column);
        }
        rows.crossings.iter().for_each(|crossing| add(0, crossing.row, crossing.value, false));
        rows.mirrors.iter().flatten().for_each(|mirror| add(1, mirror.row, mirror.value, false));

        let extents = |side: usize| {
            world
                .largest(lines[side].iter().map(|line| Extents::of(line.0, line.1)).fold(Extents::NONE, Extents::union))
        };
        let longest = world.largest([0, 1].map(|side| lines[side].iter().map(|line| line.2).max().unwrap_or(0)));
        let [entries] = world.reduced([lines[0].iter().map(|line| line.2).sum::<usize>()], SystemOperation::sum());
        let reach = Reach::of_extents(extents(0), extents(1), rows.vertices(), longest[0].max(longest[1]));
        let placeholder = Cube::new([(0.0, 0.0)]).map_err(polyshift_shift::ShiftError::from)?;
        let spectrum = Spectrum::new(placeholder, Provenance::Proven).with_reaches([Some(reach)], false);

        let complex = world.any(rows.rows().flatten().any(|entry| entry.1.im != 0.0));
        let footprint = Footprint::new(rows.vertices(), [entries as f64 / rows.vertices() as f64], longest[0]);
        let halos = [Some(Rc::new(Halo::new(&rows)))];
        let (owned, block) = (rows.owned, rows.block.map(Shift::from_directed_matrix));
        let shape = vec![footprint.vertices()];
        let share = Share { world, owned, block, halos, shape, around: [1, 1], footprint, complex, metric_scale: 1.0 };
        Ok(Self { share: Rc::new(share), spectrum })
    }
}
