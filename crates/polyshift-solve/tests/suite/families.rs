//! Every kind of family, in one, two and three shifts, against a dense solve.

use faer::Mat;
use num_complex::{Complex32, Complex64};
use polyshift_approx::{Interpolation, Strategy};
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_shift::{GraphShifts, Operator, Shift, ShiftKind, Shifts, Value, product};
use polyshift_solve::{Direct, Filtering, QuasiNewton};

use crate::dense::{self, Dense, KINDS, assert_close, hermitian, neighbours, noise, polynomial, untidy};

fn check<const D: usize, T: Value>(shifts: &Shifts<D>, matrices: &[Dense; D], channels: usize) {
    let formula = ["5 + t/4 + t^2/8", "9 + t1/4 + t2^2/8 + t1*t2/20", "12 + t1/4 + t2/5 + t3^2/8 + t1*t2*t3/90"][D - 1];
    let h = shifts.filter(polynomial(formula)).tolerance(1e-12);
    let (matrix, y) = (dense::filter(&polynomial(formula), matrices), noise::<T>(shifts.vertices() * channels, 1));
    assert_close(&h.apply(&y).unwrap(), &dense::apply(&matrix, &y), 1e-14);
    let expected = dense::solve(&matrix, &y);
    assert_close(&h.solve(&y).unwrap(), &expected, 1e-11);
    let cipa = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(5))).unwrap();
    assert_close(&cipa.solve(&y).unwrap(), &expected, 1e-11);
    if shifts.row(0, 0).is_ok() {
        assert_close(&h.inverse(Direct::new()).unwrap().solve(&y).unwrap(), &expected, 1e-13);
    }
}

#[test]
fn one_shift_of_every_kind() {
    let graphs =
        [Graph::path(70), Graph::cycle(9), Graph::grid(4, 5), Graph::circulant(40, &[1, 2, 20]), Graph::path(1)];
    for graph in graphs.into_iter().map(Result::unwrap).chain([neighbours(90, 4), untidy(60, 1)]) {
        for kind in KINDS {
            check::<1, f64>(&graph.shift(kind), &[dense::shift(&graph, kind)], 1);
            check::<1, f64>(&graph.shift(kind), &[dense::shift(&graph, kind)], 3);
            check::<1, Complex64>(&graph.shift(kind), &[dense::shift(&graph, kind)], 1);
        }
    }
}

#[test]
fn products_of_two_and_three() {
    let (mesh, other, path) = (neighbours(24, 3), untidy(9, 2), Graph::path(5).unwrap());
    for (kind, channels) in KINDS.into_iter().zip([1, 3, 1, 2]) {
        for pair in [[&mesh, &path], [&path, &mesh], [&other, &mesh]] {
            let matrices = dense::kronecker(pair.map(|graph| dense::shift(graph, kind)));
            check::<2, f64>(&product(pair.map(|graph| graph.shift(kind))), &matrices, channels);
        }
        let triple = [&other, &Graph::cycle(4).unwrap(), &path];
        let matrices = dense::kronecker(triple.map(|graph| dense::shift(graph, kind)));
        check::<3, f64>(&product(triple.map(|graph| graph.shift(kind))), &matrices, channels);
    }
}

#[test]
fn one_shift_per_generator() {
    let kind = ShiftKind::Normalized;
    let ring = Shifts::per_generator(&Graph::circulant(30, &[1, 2, 5]).unwrap(), kind).unwrap();
    check::<3, f64>(&ring, &[1, 2, 5].map(|q| dense::shift(&Graph::circulant(30, &[q]).unwrap(), kind)), 1);
    let (orders, generators) = ([4, 6], [[1, 1], [2, 3]]);
    let torus = Shifts::per_generator(&Graph::cayley(&orders, &generators).unwrap(), kind).unwrap();
    check::<2, f64>(&torus, &generators.map(|g| dense::shift(&Graph::cayley(&orders, &[g]).unwrap(), kind)), 2);
}

#[test]
fn checked_commuting_shifts() {
    let graph = untidy(40, 4);
    let laplacian = dense::shift(&graph, ShiftKind::Normalized);
    let square = &laplacian * &laplacian;
    let second = Shift::from_matrix(SparseMatrix::from_dense(square.as_ref()).unwrap()).unwrap();
    let family = Shifts::commuting([graph.normalized_laplacian(), second]).unwrap();
    check::<2, f64>(&family, &[laplacian, square], 1);
    let inverse = family.filter(polynomial("100 + t1 + t2")).inverse(polyshift_solve::Planner::new()).unwrap();
    assert!(inverse.certificate().to_string().contains("proven, if the shifts commute"));
}

#[test]
fn complex_hermitian_shifts() {
    let (matrix, path) = (hermitian(30), Graph::path(4).unwrap());
    let shift = Shift::from_matrix(matrix.clone()).unwrap();
    check::<1, Complex64>(&shift, &[dense::of_matrix(&matrix)], 2);
    let matrices = dense::kronecker([dense::shift(&path, ShiftKind::Combinatorial), dense::of_matrix(&matrix)]);
    check::<2, Complex64>(&product((path.laplacian(), shift.clone())), &matrices, 1);
    assert!(shift.filter(2.0).apply(&[1.0; 30]).unwrap_err().to_string().contains("Complex"));
}

#[test]
fn matrix_free_shifts() {
    struct Reversal(usize);
    impl Operator for Reversal {
        fn vertices(&self) -> usize {
            self.0
        }

        fn apply(&self, x: &[f64], out: &mut [f64]) {
            out.iter_mut().zip(x.iter().rev()).for_each(|(out, x)| *out = *x);
        }
    }
    let (shift, path) = (Shift::from_operator(Reversal(7), -1.0, 1.0).unwrap(), Graph::path(3).unwrap());
    let reversal = Mat::from_fn(7, 7, |i, j| f64::from(i + j == 6).into());
    check::<1, f64>(&shift, std::array::from_ref(&reversal), 2);
    let matrices = dense::kronecker([reversal, dense::shift(&path, ShiftKind::Combinatorial)]);
    check::<2, Complex64>(&product((shift.clone(), path.laplacian())), &matrices, 1);
    assert!(!shift.filter(2.0).inverse(polyshift_solve::GradientDescent::new()).unwrap().certificate().is_guaranteed());
}

#[test]
fn signals_come_back_in_their_own_form() {
    let graph = neighbours(50, 4);
    let h = graph.laplacian().filter(polynomial("1 + t"));
    let matrix = dense::filter(&polynomial("1 + t"), &[dense::shift(&graph, ShiftKind::Combinatorial)]);
    let y = noise::<f64>(150, 2);
    let expected = dense::solve(&matrix, &y);

    let vectors: Vec<[f64; 3]> = h.solve(y.as_chunks::<3>().0).unwrap().into_signal();
    assert_close(vectors.as_flattened(), &expected, 1e-7);
    let columns = h.solve(&Mat::from_fn(50, 3, |i, j| y[3 * i + j])).unwrap();
    assert_eq!(columns[(17, 2)], vectors[17][2]);
    assert_close(&h.solve(&noise::<f32>(150, 2)).unwrap(), &expected, 1e-4);
    assert_close(
        &h.solve(&noise::<Complex32>(50, 2)).unwrap(),
        &dense::solve(&matrix, &noise::<Complex64>(50, 2)),
        1e-4,
    );
    assert!(h.solve(&Mat::<f64>::zeros(3, 50)).unwrap_err().to_string().contains("transposed"));
}
