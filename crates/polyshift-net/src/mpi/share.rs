use std::ops::Range;
use std::rc::Rc;

use polyshift_shift::Shifts;
use polyshift_shift::machine::Footprint;

use super::halo::Halo;
use super::world::World;

/// What one rank holds.
pub(super) struct Share<const D: usize> {
    pub(super) world: Rc<World>,
    pub(super) owned: Range<usize>,
    /// The shifts without the entries that cross to other ranks; `None` on a rank without vertices.
    pub(super) block: Option<Shifts<D>>,
    /// Those entries, for each shift that acts along the divided axis.
    pub(super) halos: [Option<Rc<Halo>>; D],
    /// The sizes of the whole signal's axes.
    pub(super) shape: Vec<usize>,
    /// The number of indices on the axes before the divided one, and on those after it.
    pub(super) around: [usize; 2],
    pub(super) footprint: Footprint<D>,
    pub(super) complex: bool,
    /// Brings this rank's self-adjoint inner product to the scale that all ranks share.
    pub(super) metric_scale: f64,
}
