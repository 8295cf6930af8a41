//! The diagonal preconditioner: its answers, its proofs, and its runs in `f32`.

use num_complex::Complex64;
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_poly::variables;
use polyshift_precond::Diagonal;
use polyshift_shift::{GraphShifts, Shift, ShiftKind, Shifts, Value, product};
use polyshift_solve::{ChebyshevAcceleration, ConjugateGradients, Filtering, QuasiNewton, diagonal};

use crate::dense::{self, Dense, KINDS, assert_close, noise, polynomial, untidy};

fn hubs(vertices: usize) -> Graph {
    Graph::barabasi_albert(vertices, 3, 5).unwrap()
}

/// Each iteration finds the dense solution, and those with a certificate keep to it at every count.
fn check<const D: usize, T: Value>(shifts: &Shifts<D>, matrices: &[Dense; D], formula: &str, channels: usize) {
    let (h, y) =
        (shifts.filter(polynomial::<D>(formula)).tolerance(1e-11), noise::<T>(shifts.vertices() * channels, 1));
    let x = dense::solve(&dense::filter(&polynomial(formula), matrices), &y);
    assert_close(&h.inverse(ConjugateGradients::new().with(Diagonal)).unwrap().solve(&y).unwrap(), &x, 1e-8);
    for solver in [ChebyshevAcceleration::new().with(Diagonal), QuasiNewton::with(Diagonal)] {
        let inverse = h.inverse(solver).unwrap();
        assert!(inverse.certificate().is_guaranteed(), "{formula}");
        for tolerance in [0.5, 1e-3, 1e-8] {
            let iterate = inverse.iterate(&y, inverse.certificate().iterations(tolerance).unwrap()).unwrap();
            assert!(iterate.report().residual() <= tolerance, "{formula} on {shifts:?}");
            assert_close(&iterate, &x, tolerance);
        }
    }
}

#[test]
fn every_kind_of_family_gets_the_dense_solution_within_its_proof() {
    let (graph, path) = (untidy(40, 2), Graph::path(5).unwrap());
    for kind in KINDS {
        let (shift, matrix) = (graph.shift(kind), [dense::shift(&graph, kind)]);
        for (formula, channels) in [("12 + t", 1), ("20 - t", 3), ("-12 - t", 8), ("30 + t^2", 20)] {
            check::<1, f64>(&shift, &matrix, formula, channels);
        }
        let matrices = dense::kronecker([matrix[0].clone(), dense::shift(&path, ShiftKind::Combinatorial)]);
        for (formula, channels) in [("12 + t1 + 30 t2", 1), ("12 + t1 + 3 t2", 16), ("60 + t1 t2", 2)] {
            check::<2, f64>(&product((&shift, path.laplacian())), &matrices, formula, channels);
        }
    }
    let signed = graph.matrix().entries().map(|(i, j, w)| (i, j, if (i + j) % 2 == 0 { w.re } else { -w.re }));
    for matrix in [dense::hermitian(30), SparseMatrix::from_entries(40, signed).unwrap()] {
        let shift = Shift::from_matrix(matrix.clone()).unwrap();
        check::<1, Complex64>(&shift, &[dense::of_matrix(&matrix)], "12 + t", 4);
    }
}

#[test]
fn the_proven_contraction_is_near_the_true_one() {
    for (graph, formula) in [(hubs(200), "1 + t"), (hubs(200), "1 + 100 t"), (untidy(60, 4), "1 + 5 t")] {
        let h = dense::filter(&polynomial(formula), &[dense::shift(&graph, ShiftKind::Combinatorial)]);
        let scaled = faer::Mat::from_fn(h.nrows(), h.nrows(), |i, j| h[(i, j)].re / (h[(i, i)] * h[(j, j)]).re.sqrt());
        let least = scaled.self_adjoint_eigenvalues(faer::Side::Lower).unwrap()[0];
        let inverse = graph.laplacian().filter(polynomial(formula)).inverse(QuasiNewton::with(Diagonal)).unwrap();
        let proven = 1.0 - inverse.certificate().contraction().unwrap();
        assert!(proven <= least && proven > 0.7 * least, "{formula}: {proven} against {least}");
    }
}

#[test]
fn hubs_cost_few_iterations() {
    let ([t], y) = (variables(), noise::<f64>(5000, 1));
    let h = hubs(5000).laplacian().filter(1.0 + t);
    let plain = h.inverse(ConjugateGradients::new()).unwrap().solve(&y).unwrap().report().iterations();
    let scaled = h.inverse(ConjugateGradients::new().with(Diagonal)).unwrap().solve(&y).unwrap().report().iterations();
    assert!(scaled <= 30 && plain >= 3 * scaled, "{scaled} against {plain}");
}

#[test]
fn weights_that_are_mostly_zero_have_a_proof_too() {
    let (graph, [t]) = (hubs(80), variables());
    let weights: Vec<f64> = (0..80).map(|vertex| if vertex % 9 == 4 { 2.5 } else { 0.0 }).collect();
    let (h, y) = (graph.laplacian().filter(t) + diagonal(&weights), noise::<f64>(80 * 16, 3));
    let mut matrix = dense::shift(&graph, ShiftKind::Combinatorial);
    (0..80).for_each(|vertex| matrix[(vertex, vertex)] += weights[vertex]);
    let inverse = h.inverse(ChebyshevAcceleration::new().with(Diagonal)).unwrap();
    let steps = inverse.certificate().iterations(1e-8).unwrap();
    assert_close(&inverse.iterate(&y, steps).unwrap(), &dense::solve(&matrix, &y), 1e-8);
}

/// These are large enough for `f32`. The strongest filter is beyond it, and must be finished in `f64`.
#[test]
fn large_signals_are_solved_as_accurately_and_in_as_few_iterations() {
    let [t] = variables();
    for (vertices, channels, gain) in [(70_000, 1, 1.0), (3000, 24, 100.0), (9000, 8, 1e7)] {
        let (shift, x) = (hubs(vertices).laplacian(), noise::<f64>(vertices * channels, 2));
        let y = shift.filter(1.0 + gain * t).apply(&x).unwrap();
        let solve = |shift: &Shift, threads| {
            let inverse =
                shift.filter(1.0 + gain * t).tolerance(1e-12).inverse(ConjugateGradients::new().with(Diagonal));
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| inverse.unwrap().solve(&y).unwrap())
        };
        let (narrow, wide) = (solve(&shift, 3), solve(&shift.untuned(), 2));
        assert_close(&narrow, &x, 1e-10 * gain);
        assert_eq!(narrow[..], solve(&shift, 1)[..]);
        let [narrow, wide] = [narrow, wide].map(|x| x.report().iterations());
        assert!(2 * narrow <= 3 * wide, "{narrow} against {wide} at a gain of {gain}");
    }
}

#[test]
fn large_gaps_are_filled_as_without_it() {
    let (shift, [t]) = (hubs(9000).laplacian(), variables());
    let (penalty, y) = (shift.filter(t).tolerance(1e-11), noise::<f64>(9000 * 8, 4));
    let plain = shift.untuned().filter(t).tolerance(1e-11);
    // The channels share their gaps, and then each has its own.
    for run in [8, 1] {
        let seen: Vec<bool> = (0..y.len()).map(|at| at / run % 101 == 0).collect();
        let (masked, reference) = (penalty.masked(&seen).unwrap().with(Diagonal), plain.masked(&seen).unwrap());
        assert_close(&masked.fill(&y).unwrap(), &reference.fill(&y).unwrap(), 1e-8);
        assert_close(&masked.denoise(&y).unwrap(), &reference.denoise(&y).unwrap(), 1e-8);
    }
}
