use polyshift_approx::Region;
use polyshift_kernel::Recurrence;
use polyshift_poly::{Chebyshev, Interval, Polynomial};
use polyshift_shift::machine::Footprint;
use polyshift_shift::{Shifts, Spectrum};

use crate::Weights;

/// H = h(S₁,…,S_D) + W, as a [`Preconditioner`](crate::Preconditioner) sees it. Most have no diagonal W.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the fields are how the solvers build one, and users read it through the methods")]
pub struct Matrix<'a, const D: usize> {
    #[doc(hidden)]
    pub shifts: Option<&'a Shifts<D>>,
    #[doc(hidden)]
    pub whole: bool,
    #[doc(hidden)]
    pub polynomial: Option<&'a Polynomial<D>>,
    #[doc(hidden)]
    pub h: &'a Chebyshev<D>,
    #[doc(hidden)]
    pub region: &'a Region<D>,
    #[doc(hidden)]
    pub range: Interval,
    #[doc(hidden)]
    pub weights: Option<&'a Weights>,
    #[doc(hidden)]
    pub recurrence: &'a Recurrence,
    #[doc(hidden)]
    pub spectrum: &'a Spectrum<D>,
    /// Of the whole graph, and so the same on every rank.
    #[doc(hidden)]
    pub footprint: Footprint<D>,
    /// The reals at each vertex of the signals that are expected. Others may come.
    #[doc(hidden)]
    pub lanes: usize,
    #[doc(hidden)]
    pub tolerance: f64,
}

impl<'a, const D: usize> Matrix<'a, D> {
    /// The shifts on the vertices that this process holds. A rank of a cluster has its own diagonal block of each, or
    /// `None` if it holds no vertices.
    pub fn shifts(&self) -> Option<&'a Shifts<D>> {
        self.shifts
    }

    /// Whether this process holds the whole graph.
    pub fn is_whole(&self) -> bool {
        self.whole
    }

    /// The vertices that this process holds, and G acts on.
    pub fn vertices(&self) -> usize {
        self.shifts.map_or(0, Shifts::vertices)
    }

    /// h as it was written, unless it came in Chebyshev form.
    pub fn polynomial(&self) -> Option<&'a Polynomial<D>> {
        self.polynomial
    }

    /// h on the cube of the [`region`](Self::region).
    pub fn h(&self) -> &'a Chebyshev<D> {
        self.h
    }

    /// Where the joint spectrum lies.
    pub fn region(&self) -> &'a Region<D> {
        self.region
    }

    /// A proven enclosure of the eigenvalues of h(S), without W.
    pub fn range(&self) -> Interval {
        self.range
    }

    /// The diagonal W, if there is one.
    pub fn weights(&self) -> Option<&'a Weights> {
        self.weights
    }
}
