use std::sync::Arc;

use polyshift_poly::Cube;
use polyshift_shift::machine::{Family, Footprint, Format, Machine};
use polyshift_shift::{Provenance, ShiftError, Spectrum, Value};

/// The planner's cost model needs a size, which does not change its choice among one-hop methods much.
const NOMINAL_VERTICES: usize = 1_000_000;
const NOMINAL_ROW: usize = 8;

/// Shifts of which only bounds on the spectrum are known. Filters on them can be planned, certified and recorded for
/// agents by someone who never sees the graph, but cannot be run on a signal.
#[derive(Clone, Debug)]
pub struct Bounds<const D: usize>(Arc<Spectrum<D>>);

impl<const D: usize> Bounds<D> {
    /// Any commuting Hermitian shifts whose joint spectrum you declare to lie in `cube`.
    pub fn new(cube: Cube<D>) -> Self {
        Spectrum::new(cube, Provenance::Declared).into()
    }

    /// The normalized Laplacian of any graph, or one on each factor of a product: [0, 2] on every axis, by theorem.
    pub fn normalized_laplacians() -> Self {
        let cube = Cube::new([(0.0, 2.0); D]).expect("the ends are finite and in order");
        Spectrum::new(cube, Provenance::Proven).with_origin(true).into()
    }
}

impl<const D: usize> From<Spectrum<D>> for Bounds<D> {
    fn from(spectrum: Spectrum<D>) -> Self {
        Self(Arc::new(spectrum))
    }
}

impl<const D: usize> Family<D> for Bounds<D> {
    fn spectrum(&self) -> &Spectrum<D> {
        &self.0
    }

    fn footprint(&self) -> Footprint<D> {
        Footprint::new(NOMINAL_VERTICES, [NOMINAL_ROW as f64; D], D * NOMINAL_ROW).double_only()
    }

    fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    fn survey<T: Value>(&self, _: &[T], _: Option<usize>) -> Result<Format, ShiftError> {
        Err(ShiftError::Transport(Arc::new(NoGraph)))
    }

    fn run<R: Send>(&self, _: &Format, _: impl FnOnce(&mut dyn Machine) -> R + Send) -> Result<R, ShiftError> {
        Err(ShiftError::Transport(Arc::new(NoGraph)))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("bounds alone cannot filter a signal; record a program for agents, or build the filter on a graph's shifts")]
struct NoGraph;
