//! What can be proven of a filter of directed shifts, whichever method solves it.

use std::sync::OnceLock;

use polyshift_approx::ComplexTarget;
use polyshift_poly::{ComplexRegion, Disk, Locus, Norm};
use polyshift_shift::{Shifts, Spectrum};

use crate::SolveError;
use crate::filter::Form;

/// The shares of the distance to a root of h that are tried for a smaller disk. A small one contracts faster.
const SHARES: [f64; 3] = [0.7, 0.95, 0.9995];
/// The least factor by which a disk is shrunk, as a power of two, and the bisections of that exponent.
const SEARCH: (f64, usize) = (-30.0, 18);

pub(crate) struct Plane<const D: usize> {
    given: ComplexTarget<D>,
    /// Looking for smaller disks takes many passes over the graph, so it waits until a bound is asked for.
    smaller: OnceLock<Option<ComplexTarget<D>>>,
    /// A bound on ‖H‖, and on the same polynomial of the entries' magnitudes.
    pub(crate) size: f64,
    /// The roundings in H·x, besides those along a row.
    pub(crate) operations: usize,
}

impl<const D: usize> Plane<D> {
    /// `None` for Hermitian shifts.
    pub(crate) fn new(h: &Form<D>, spectrum: &Spectrum<D>) -> Result<Option<Self>, SolveError> {
        let Some(region) = spectrum.complex_region().cloned() else { return Ok(None) };
        let given = match h {
            Form::Monomial(h) => ComplexTarget::reciprocal(h, region)?,
            Form::Complex(h) => ComplexTarget::reciprocal(h, region)?,
            Form::Chebyshev(_) => return spectrum.check_real(CHEBYSHEV_FORM).map(|()| None).map_err(Into::into),
        };
        let (size, operations) = given.majorant(spectrum.magnitudes());
        Ok(Some(Self { given, smaller: OnceLock::new(), size: (size * (1.0 + 1e-9)).min(f64::MAX), operations }))
    }

    pub(crate) fn target(&self, whole: Option<&Shifts<D>>) -> &ComplexTarget<D> {
        let search = || on_smaller_disks(&self.given, whole.filter(|_| self.given.inverse_norm().is_none())?);
        self.smaller.get_or_init(search).as_ref().unwrap_or(&self.given)
    }
}

pub(crate) const CHEBYSHEV_FORM: &str = "a polynomial that was fitted to an interval";

/// Finds how far the disks must shrink to keep h from zero, and then weights in which they do.
fn on_smaller_disks<const D: usize>(target: &ComplexTarget<D>, shifts: &Shifts<D>) -> Option<ComplexTarget<D>> {
    let (region, degrees) = (target.region(), target.denominator().degrees());
    let disks: Vec<usize> = (0..D).filter(|&k| degrees[k] > 0 && matches!(region.loci()[k], Locus::Disks(_))).collect();
    let attempt = |axes: &[usize]| {
        let suffices = |exponent: f64| {
            shrunk(region, axes, exponent.exp2()).is_some_and(|region| target.on(region).is_plainly_invertible())
        };
        let (mut enough, mut too_large) = (Some(SEARCH.0).filter(|&least| suffices(least))?, 0.0);
        for _ in 0..SEARCH.1 {
            let middle = f64::midpoint(enough, too_large);
            *(if suffices(middle) { &mut enough } else { &mut too_large }) = middle;
        }
        SHARES.into_iter().find_map(|share| {
            let radius = |k: usize| share * enough.exp2() * region.loci()[k].circle().1;
            let smaller = axes.iter().try_fold(shifts.clone(), |shifts, &k| shifts.with_radius(k, radius(k)).ok())?;
            Some(target.on(smaller.spectrum().complex_region()?.clone()))
                .filter(|target| target.inverse_norm().is_some())
        })
    };
    disks.chunks(1).chain((disks.len() > 1).then_some(&disks[..])).find_map(attempt)
}

fn shrunk<const D: usize>(region: &ComplexRegion<D>, axes: &[usize], factor: f64) -> Option<ComplexRegion<D>> {
    let mut loci = region.loci().clone();
    for &k in axes {
        let (centre, radius) = loci[k].circle();
        loci[k] = Locus::Disks(vec![Disk::new(centre, factor * radius, Norm::Weighted, 1.0).ok()?]);
    }
    Some(region.with_loci(loci))
}
