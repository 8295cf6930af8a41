use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
use polyshift_kernel::{Arrangement, Core, Operators, Stored};
use polyshift_poly::Cube;

use crate::factor::Factor;
use crate::{Provenance, ShiftError, Spectrum};

/// `D` commuting shifts S₁…S_D on the same vertices, with bounds on their joint spectrum.
///
/// A family comes from a graph ([`GraphShifts`](crate::GraphShifts)), from [`product`](crate::product), from
/// [`per_generator`](Self::per_generator), from a check ([`commuting`](Self::commuting)) or from your word
/// ([`assume_commuting`](Self::assume_commuting)).
///
/// Cloning is free. Clones share the tables that the kernels build on first use and the work vectors of the latest
/// run; both are freed with the last clone.
#[derive(Clone)]
pub struct Shifts<const D: usize> {
    pub(crate) factors: Arc<[Factor]>,
    pub(crate) core: Arc<Core>,
    pub(crate) spectrum: Spectrum<D>,
}

/// One shift: the family that every other is built from.
pub type Shift = Shifts<1>;

impl<const D: usize> Shifts<D> {
    pub(crate) fn assemble(factors: [Factor; D], arrangement: Arrangement) -> Self {
        let cube = Cube::from(factors.each_ref().map(|factor| factor.bounds));
        let provenance = factors.iter().map(|factor| factor.provenance).fold(Provenance::Exact, Provenance::weaker);
        let distortions = factors.iter().map(Factor::distortion);
        let distortion = match arrangement {
            Arrangement::Product => distortions.product(),
            Arrangement::Shared => distortions.fold(1.0, f64::max),
        };
        // Commuting Laplacians on one axis need not share their null vector, as the factors of a product do.
        let origin = (D == 1 || arrangement == Arrangement::Product) && factors.iter().all(Factor::is_laplacian);
        let reaches = factors.each_ref().map(|factor| factor.reach.clone());
        let spectrum = Spectrum::new(cube, provenance).with_reaches(reaches, arrangement == Arrangement::Shared);
        Self {
            spectrum: spectrum.with_distortion(distortion).with_origin(origin),
            core: Core::new(Operators::new(factors.iter().map(|factor| factor.action.clone()).collect(), arrangement)),
            factors: factors.into(),
        }
    }

    /// The number of vertices; for a product, the product of its factors' sizes.
    pub fn vertices(&self) -> usize {
        self.core.vertices()
    }

    /// The sizes of a signal's axes before its channels: one for each factor of a product, and otherwise just one.
    pub fn shape(&self) -> &[usize] {
        self.core.shape()
    }

    /// What is known of the joint spectrum.
    pub fn spectrum(&self) -> &Spectrum<D> {
        &self.spectrum
    }

    /// Whether some shift has complex entries, so that signals must be complex.
    pub fn is_complex(&self) -> bool {
        self.factors.iter().any(|factor| factor.action.is_complex())
    }

    /// The weight of each vertex in the inner product that makes the shifts symmetric, scaled to at most 1. It is `None`
    /// if they are all equal, as they are for everything but a random-walk Laplacian.
    pub fn inner_product_weights(&self) -> Option<Vec<f64>> {
        let mut weights = None;
        for (axis, factor) in self.factors.iter().enumerate().take(self.shape().len()) {
            let Some(metric) = factor.action.metric() else { continue };
            let (step, largest) = (self.core.vertex_step(axis), metric.iter().copied().fold(0.0, f64::max));
            for (vertex, weight) in weights.get_or_insert_with(|| vec![1.0; self.vertices()]).iter_mut().enumerate() {
                *weight *= metric[vertex / step % metric.len()] / largest;
            }
        }
        weights
    }

    /// The factors of a product, each on its own vertices; for any other family, its shifts one by one.
    pub fn factors(&self) -> [Shift; D] {
        std::array::from_fn(|k| Shift::assemble([self.factor(k)], Arrangement::Product))
    }

    /// The non-zero entries in one row of a shift, as (vertex, entry) in order of vertex. Both indices start at 0.
    pub fn row(&self, shift: usize, vertex: usize) -> Result<Vec<(usize, Complex64)>, ShiftError> {
        if shift >= D || vertex >= self.vertices() {
            let shift = shift.saturating_add(1);
            return Err(ShiftError::NoSuchRow { shift, vertex, shifts: D, vertices: self.vertices() });
        }
        let stored = self.stored(shift)?;
        let step = self.core.vertex_step(self.core.axis_of(shift));
        let row = vertex / step % stored.size();
        let imaginary = stored.imaginary(row).iter().copied().chain(std::iter::repeat(0.0));
        let mut entries: Vec<_> = stored
            .entries(row)
            .zip(imaginary)
            .map(|((column, re), im)| (vertex - row * step + column * step, Complex64::new(re, im)))
            .collect();
        match entries.binary_search_by_key(&vertex, |entry| entry.0) {
            Ok(at) => entries[at].1 += stored.diagonal(row),
            Err(at) => entries.insert(at, (vertex, stored.diagonal(row).into())),
        }
        entries.retain(|entry| entry.1 != Complex64::ZERO);
        Ok(entries)
    }

    /// The same shifts on the plain kernel: one pass per shift over rows in their given order. The fast paths are
    /// tested and timed against it.
    pub fn untuned(&self) -> Self {
        Self { core: Core::new(self.core.untuned()), ..self.clone() }
    }

    /// The entries of one shift, on its own axis.
    #[doc(hidden)]
    pub fn stored(&self, shift: usize) -> Result<&Stored, ShiftError> {
        self.factors[shift].action.stored().ok_or(ShiftError::MatrixFree { shift: shift + 1 })
    }

    /// What the kernels know of these shifts.
    #[doc(hidden)]
    pub fn core(&self) -> &Arc<Core> {
        &self.core
    }

    /// Shift k with the family's current bounds, which may have been tightened or declared since it was built.
    fn factor(&self, k: usize) -> Factor {
        let factor = self.factors[k].clone();
        let bounds = self.spectrum.cube().axes()[k];
        if bounds == factor.bounds {
            return factor;
        }
        Factor { bounds, provenance: self.spectrum.provenance(), ..factor }
    }
}

impl Shifts<1> {
    pub(crate) fn into_factor(self) -> Factor {
        self.factor(0)
    }
}

impl<const D: usize> fmt::Debug for Shifts<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let actions: Vec<_> = self.factors.iter().map(|factor| &factor.action).collect();
        f.debug_struct("Shifts").field("shifts", &actions).field("spectrum", &self.spectrum.to_string()).finish()
    }
}
