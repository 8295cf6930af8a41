use std::sync::atomic::{AtomicUsize, Ordering};

use polyshift_approx::{Interpolation, Strategy};
use polyshift_poly::Interval;
use polyshift_precond::{Matrix, NearInverse, PrecondError, Preconditioner};
use polyshift_shift::{GraphShifts, ShiftKind};
use polyshift_solve::*;

use crate::dense::{self, assert_close, noise, polynomial, untidy};

/// The inverse of the diagonal of 1 + 5L.
#[derive(Clone, Copy)]
enum ByHand {
    Bounded,
    /// Off by a different factor at each vertex and in each call.
    Wobbling,
}

impl Preconditioner<1> for ByHand {
    fn name(&self) -> String {
        "hand-made".into()
    }

    fn prepare(&self, h: &Matrix<'_, 1>) -> Result<NearInverse, PrecondError> {
        let own = |i| h.shifts().unwrap().row(0, i).unwrap().iter().filter(|e| e.0 == i).map(|e| e.1.re).sum::<f64>();
        let diagonal: Vec<f64> = (0..h.vertices()).map(|i| 1.0 + 5.0 * own(i)).collect();
        let least = diagonal.iter().copied().fold(0.0, f64::max).recip();
        let (calls, wobble) = (AtomicUsize::new(0), if matches!(self, Self::Wobbling) { 0.3 } else { 0.0 });
        let g = NearInverse::new(h, move |r, z| {
            let (lanes, call) = (r.len() / diagonal.len(), calls.fetch_add(1, Ordering::Relaxed));
            for (at, z) in z.iter_mut().enumerate() {
                *z += r[at] / diagonal[at / lanes] * (1.0 + wobble * ((at * call) as f64).sin());
            }
        });
        Ok(if wobble == 0.0 { g.within(Interval::new(least, 2.0).unwrap()) } else { g })
    }
}

#[test]
fn a_preconditioner_of_ones_own_goes_with_every_iteration_that_it_is_valid_for() {
    let (graph, h) = (untidy(60, 1), polynomial("1 + 5t"));
    let (filter, matrix) = (graph.laplacian().filter(&h), [dense::shift(&graph, ShiftKind::Combinatorial)]);
    // A residual of this signal would underflow in the signal's own scale.
    let y = noise::<f64>(180, 2);
    let (tiny, expected) =
        (y.iter().map(|y| y * 1e-304).collect::<Vec<_>>(), dense::solve(&dense::filter(&h, &matrix), &y));
    let with = |g: ByHand| {
        [ConjugateGradients::new().with(g), ChebyshevAcceleration::new().with(g), QuasiNewton::with(g)]
            .map(|solver| filter.inverse(solver))
    };
    for inverse in with(ByHand::Bounded).map(Result::unwrap) {
        let x = inverse.solve(&tiny).unwrap();
        assert_close(&x.iter().map(|x| x * 1e304).collect::<Vec<_>>(), &expected, 1e-6);
        assert!(x.report().iterations() <= inverse.certificate().iterations(1e-8).unwrap());
        assert!(!inverse.certificate().is_one_hop() && inverse.saved().is_err());
    }

    let [flexible, accelerated, plain] = with(ByHand::Wobbling);
    let flexible = flexible.unwrap();
    assert_close(&flexible.solve(&y).unwrap(), &expected, 1e-6);
    assert!(flexible.certificate().to_string().contains("no count of iterations"));
    for refusal in [accelerated, plain] {
        assert!(matches!(refusal, Err(SolveError::NotApplicable { .. })));
    }
}

#[test]
fn a_strategy_is_a_preconditioner() {
    let (filter, y) = (untidy(40, 2).normalized_laplacian().filter(polynomial("1 + 9t")), noise::<f64>(40, 1));
    let g = Interpolation::first_kind().degree(3);
    let [new, old] = [
        filter.inverse(ChebyshevAcceleration::new().with(g.clone())).unwrap(),
        filter.inverse(ChebyshevAcceleration::preconditioned(g)).unwrap(),
    ];
    assert_eq!(new.certificate().to_string(), old.certificate().to_string());
    assert_eq!(*new.solve(&y).unwrap(), *old.solve(&y).unwrap());
}
