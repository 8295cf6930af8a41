//! Every fast path against the plain kernel, at sizes that use threads, reordering and each block width.

use itertools::Itertools;
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_shift::{GraphShifts, Shift, ShiftKind, Shifts, product};
use polyshift_solve::{ConjugateGradients, Filtering, Planner};

use crate::dense::{KINDS, assert_close, hermitian, neighbours, noise, polynomial, untidy};

fn check<const D: usize>(shifts: &Shifts<D>, channels: usize) {
    // Eight rounds, which is enough for the graph to be reordered.
    let axes = shifts.spectrum().cube().axes().map(|axis| axis.magnitude().max(1.0));
    let mean = (1..=D).map(|k| format!("t{k}/{}", axes[k - 1])).join(" + ");
    let h = polynomial::<D>(&format!("1 + {mean} + (t1/{})^8", axes[0]));
    let (tuned, plain) = (shifts.filter(&h), shifts.untuned().filter(&h));
    let len = shifts.vertices() * channels;
    let expected = plain.apply(&noise::<f64>(len, 1)).unwrap();
    assert_close(&tuned.apply(&noise::<f64>(len, 1)).unwrap(), &expected, 1e-14);
    assert_close(&tuned.apply(&noise::<f32>(len, 1)).unwrap(), &expected, 1e-5);
}

#[test]
fn a_few_channels_on_large_irregular_graphs() {
    let graphs = [neighbours(150_001, 4), Graph::barabasi_albert(100_003, 2, 1).unwrap(), untidy(80_005, 1)];
    for (graph, kinds) in graphs.iter().zip([&KINDS[..], &KINDS[1..3], &KINDS[2..]]) {
        kinds.iter().for_each(|&kind| check(&graph.shift(kind), 1));
        kinds.iter().zip([2, 3, 5, 8]).for_each(|(&kind, channels)| check(&graph.shift(kind), channels));
    }
}

#[test]
fn a_short_run_on_an_unweighted_network() {
    let hubs = Graph::barabasi_albert(20_003, 4, 1).unwrap();
    let with = |vertices, extra: &[(usize, usize)]| {
        Graph::from_edges(vertices, hubs.edges().map(|(a, b, _)| (a, b)).chain(extra.iter().copied())).unwrap()
    };
    // The second has isolated vertices and ends with a window, and the third has a loop.
    for graph in [with(20_003, &[]), with(20_224, &[]), with(20_003, &[(7, 7)])] {
        KINDS.into_iter().for_each(|kind| check(&graph.shift(kind), 1));
    }
    let arcs = hubs.edges().flat_map(|(a, b, _)| [(a, b, 1.0), (b, a, 1.0)]).filter(|arc| (arc.0 + 2 * arc.1) % 7 > 0);
    check(&Shift::from_directed_matrix(SparseMatrix::from_entries(20_003, arcs).unwrap()), 1);
}

#[test]
fn every_number_of_channels() {
    let (graph, ring) = (untidy(300, 2), Graph::circulant(300, &[1, 2, 5]).unwrap());
    for channels in (1..=20).chain([33, 64, 65, 130]) {
        check(&graph.normalized_laplacian(), channels);
        check(&ring.laplacian(), channels);
    }
    check(&Graph::path(3).unwrap().laplacian(), 20_000);
}

#[test]
fn many_channels_on_graphs_without_locality() {
    let hubs = Graph::barabasi_albert(20_000, 4, 1).unwrap();
    let weighted = hubs.edges().map(|(a, b, _)| (a, b, 1.0 + (a * b % 11) as f64)).chain([(7, 7, 2.0)]);
    for graph in [Graph::from_weighted_edges(20_005, weighted).unwrap(), hubs.clone()] {
        let widths = [12, 16, 20, 32, 33, 48].into_iter().zip(KINDS.into_iter().cycle());
        widths.for_each(|(channels, kind)| check(&graph.shift(kind), channels));
    }
    // It has more vertices than a column's offset can count.
    check(&Graph::barabasi_albert(70_000, 2, 1).unwrap().laplacian(), 9);
    let arcs = hubs.edges().map(|(a, b, _)| if (a + b) % 3 == 0 { (a, b) } else { (b, a) });
    let matrix = SparseMatrix::from_entries(20_000, arcs.map(|(a, b)| (a, b, 0.5)).chain([(3, 3, -1.0)])).unwrap();
    check(&Shift::from_directed_matrix(matrix), 24);
}

#[test]
fn stencils() {
    let weighted = Graph::from_weighted_edges(5000, (1..5000).map(|i| (i - 1, i, 1.0 + (i % 7) as f64))).unwrap();
    let graphs = [Graph::path(60_001), Graph::circulant(50_000, &[1, 3, 777, 25_000]), Graph::grid(150, 141)];
    for graph in graphs.into_iter().map(Result::unwrap).chain([weighted]) {
        for (kind, channels) in KINDS.into_iter().zip([1, 3, 1, 5]) {
            check(&graph.shift(kind), channels);
        }
    }
    check(
        &Shifts::<3>::per_generator(&Graph::circulant(20_000, &[1, 2, 5]).unwrap(), ShiftKind::Normalized).unwrap(),
        1,
    );
}

#[test]
fn stencils_whose_blocks_repeat_but_for_a_few_rows() {
    let grid = Graph::grid(12, 700).unwrap();
    let looped = Graph::from_edges(6000, (1..6000).map(|i| (i - 1, i)).chain([(3000, 3000), (4100, 4100)])).unwrap();
    let weighted = grid.edges().map(|(a, b, _)| (a, b, 1.0 + (a * b % 11) as f64));
    for graph in [Graph::from_weighted_edges(8400, weighted).unwrap(), grid.clone(), looped] {
        itertools::iproduct!(KINDS, [1, 2, 4]).for_each(|(kind, channels)| check(&graph.shift(kind), channels));
    }
}

#[test]
fn products() {
    let (mesh, other) = (neighbours(1500, 5).normalized_laplacian(), untidy(45, 3).random_walk_laplacian());
    let (path, long) = (Graph::path(59).unwrap().normalized_laplacian(), Graph::cycle(9000).unwrap().laplacian());
    for channels in [1, 3, 5] {
        check(&product((mesh.clone(), path.clone())), channels);
        check(&product((path.clone(), mesh.clone())), channels);
        check(&product((mesh.clone(), other.clone())), channels);
        check(&product((other.clone(), path.clone(), other.clone())), channels);
    }
    let few = untidy(5, 1).laplacian();
    check(&product((few.clone(), long.clone())), 3);
    check(&product((long, few)), 3);
}

#[test]
fn complex_shifts() {
    let shifts = product((Shift::from_matrix(hermitian(700)).unwrap(), Graph::path(20).unwrap().laplacian()));
    let (h, x) = (polynomial("1 + t1^2 + t1*t2"), noise::<num_complex::Complex64>(14_000 * 3, 1));
    assert_close(&shifts.filter(&h).apply(&x).unwrap(), &shifts.untuned().filter(&h).apply(&x).unwrap(), 1e-14);
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    let single = neighbours(140_000, 4).normalized_laplacian();
    let pair = product((neighbours(900, 5).random_walk_laplacian(), Graph::path(59).unwrap().laplacian()));
    // It has few vertices, and is shared out for its many entries.
    let hubs = Graph::barabasi_albert(20_000, 6, 1).unwrap().laplacian();
    let results = [1, 2, 5].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let (h, g) = (single.filter(polynomial("1 + t")), pair.filter(polynomial("1 + t1 + t2")));
            let (y, z) = (noise::<f64>(140_000, 1), noise::<f64>(900 * 59 * 3, 1));
            let cg = (h.inverse(ConjugateGradients::new()).unwrap(), g.inverse(ConjugateGradients::new()).unwrap());
            let [small, short] = ["1 + t", "1000 + t"].map(|h| hubs.filter(polynomial(h)).solve(&y[..20_000]));
            [small, short, h.solve(&y), g.solve(&z), cg.0.solve(&y), cg.1.solve(&z)].map(|x| x.unwrap().into_signal())
        })
    });
    assert!(results.iter().all_equal());
}

#[test]
fn mixed_precision_reports_the_residual_that_the_plain_kernel_finds() {
    let shift = neighbours(140_000, 4).normalized_laplacian();
    for (formula, scale) in [("1 + 10t", 1.0), ("1e60 + 1e60 t^2", 1e-150), ("1 + 300t", 1e200)] {
        let y: Vec<f64> = noise::<f64>(140_000, 1);
        let inverse = shift.filter(polynomial(formula)).inverse(Planner::new()).unwrap();
        assert!(inverse.method().contains("f32"), "{}", inverse.explanation());
        let x = inverse.solve(&y.iter().map(|y| y * scale).collect_vec()).unwrap();
        let back = shift.untuned().filter(polynomial(formula)).apply(&x).unwrap();
        let residual = crate::dense::error(&back.iter().map(|y| y / scale).collect_vec(), &y);
        assert!(
            residual <= 1e-8 && (residual / x.report().residual() - 1.0).abs() < 1e-3,
            "{residual:e}: {}",
            x.report()
        );
        assert!(x.report().iterations() <= inverse.certificate().iterations(1e-8).unwrap());
    }
}

#[test]
fn a_diverged_run_leaves_nothing_behind_in_the_work_vectors() {
    let shifts = product((untidy(30, 1).laplacian(), Graph::path(21).unwrap().laplacian()));
    let (h, y) = (shifts.filter(polynomial("1 + t1 + t2")), noise::<f64>(630, 1));
    let before = h.solve(&y).unwrap().into_signal();
    assert!(h.inverse_unchecked(polyshift_solve::Arma::new()).unwrap().iterate(&y, 2000).is_err());
    assert_eq!(h.solve(&y).unwrap().into_signal(), before);
}

#[test]
fn single_precision_signals_meet_weights_beyond_their_range() {
    for (weight, h) in [(1e-60, "1e60*t"), (1e60, "1e-60*t")] {
        let graph =
            polyshift_graph::Graph::from_weighted_edges(3, [(0, 1, weight), (1, 2, weight), (1, 1, 1e99)]).unwrap();
        let image = graph.laplacian().filter(polynomial(h)).apply(&[1.0_f32, 0.0, 2.0]).unwrap();
        assert_close(&image, &[1.0, -3.0, 2.0], 1e-6);
    }
}
