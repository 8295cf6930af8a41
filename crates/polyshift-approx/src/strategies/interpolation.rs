//! Interpolation at Chebyshev nodes.

use polyshift_poly::Chebyshev;

use crate::complex::Fit;
use crate::grid::Nodes;
use crate::{ApproxError, ComplexTarget, Degree, Expansion, InterpolationAtNodes, Strategy, Target};

/// The tensor interpolant at M + 1 Chebyshev nodes of each axis, by fast cosine transforms.
///
/// For a total degree the interpolant's higher terms are dropped, which gives the least-squares
/// fit on the same grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interpolation {
    nodes: Nodes,
}

impl Interpolation {
    /// At the roots of a Chebyshev polynomial: the paper's CIPA. Those of a disk all lie at its centre, so there it is
    /// Taylor's polynomial.
    pub fn first_kind() -> Self {
        Self { nodes: Nodes::FirstKind }
    }

    /// At the extrema of a Chebyshev polynomial, both ends included; for degree 0, the midpoint.
    pub fn second_kind() -> Self {
        Self { nodes: Nodes::SecondKind }
    }

    /// At nodes of your own: a list of values of t for each variable.
    ///
    /// # Errors
    /// If a list is empty or has more than 4096 nodes, or a node is repeated or not finite.
    pub fn at_nodes<const D: usize>(nodes: [Vec<f64>; D]) -> Result<InterpolationAtNodes<D>, ApproxError> {
        InterpolationAtNodes::new(nodes)
    }
}

impl<const D: usize> Strategy<D> for Interpolation {
    fn approximate_complex(&self, target: &ComplexTarget<D>, degree: Degree<D>) -> Result<Expansion<D>, ApproxError> {
        match self.nodes {
            Nodes::FirstKind => target.fit(Fit::Interpolation, degree),
            Nodes::SecondKind => Err(ApproxError::NeedsRealSpectrum { strategy: Strategy::<D>::name(self) }),
        }
    }

    fn name(&self) -> String {
        match self.nodes {
            Nodes::FirstKind => "CIPA".into(),
            Nodes::SecondKind => "second-kind interpolation".into(),
        }
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
        let degrees = degree.on(target.cube())?;
        let values = target.sample_at(&degrees.map(|m| self.nodes.unit(m + 1)))?;
        degree.truncate(values.into_coefficients(self.nodes, degrees).into_form(target.cube())?)
    }
}
