//! Given penalties, gaps and labels.

use super::*;

const NAN: f64 = f64::NAN;

fn agrees_with_dense<const D: usize>(shifts: Shifts<D>, penalties: [f64; D]) {
    let complete = noise(shifts.vertices(), 1);
    for (order, y) in itertools::iproduct!([1, 2], [with_gaps(&complete), complete.clone()]) {
        let x = Tikhonov::new(&shifts).order(order).penalties(penalties).denoise(&y).unwrap();
        assert_close(&x, &times(&dense_smoother(&dense_penalty(&shifts, order, penalties), &y), &y), 1e-6);
        assert_eq!((x.penalties(), x.choice()), (penalties, None));
        assert_eq!(x.gaps(), y.iter().filter(|y| y.is_nan()).count());
        assert_eq!(x.report().error_bound().is_some(), x.gaps() == 0 || order == 1);
    }
}

#[test]
fn one_to_four_shifts_agree_with_a_dense_solve() {
    let (graph, path) = (irregular(9, 1.0), |n| Graph::path(n).unwrap().laplacian());
    agrees_with_dense(irregular(50, 1.0).laplacian(), [3.0]);
    agrees_with_dense(product((graph.normalized_laplacian(), path(7))), [2.0, 0.5]);
    agrees_with_dense(product((path(3), graph.random_walk_laplacian(), path(4))), [0.3, 5.0, 1.0]);
    agrees_with_dense(product([path(2), path(3), path(4), path(3)]), [0.3, 5.0, 0.0, 1.0]);
    let circulant = Graph::circulant(40, &[1, 3]).unwrap();
    agrees_with_dense(Shifts::per_generator(&circulant, ShiftKind::Combinatorial).unwrap(), [1.0, 0.2]);
}

/// The gaps solve P_gg·x_g = −P_go·y_o.
fn dense_fill(penalty: &Mat<f64>, y: &[f64]) -> Vec<f64> {
    let system = Mat::from_fn(y.len(), y.len(), |i, j| if y[i].is_nan() { penalty[(i, j)] } else { f64::from(i == j) });
    times(&system.partial_piv_lu().solve(Mat::<f64>::identity(y.len(), y.len())), y)
}

#[test]
fn filling_keeps_the_readings() {
    let shifts = product((irregular(12, 1.0).laplacian(), Graph::path(6).unwrap().laplacian()));
    let y = with_gaps(&noise(72, 2));
    for model in [Tikhonov::new(&shifts), Tikhonov::new(&shifts).penalties([1.0, 4.0])] {
        let x = model.fill(&y).unwrap();
        assert!(x.iter().zip(&y).all(|(x, y)| y.is_nan() || x == y));
        assert_close(&x, &dense_fill(&dense_penalty(&shifts, 2, x.penalties()), &y), 1e-6);
    }
    assert_eq!(*Tikhonov::new(&shifts).fill(&noise(72, 2)).unwrap(), noise(72, 2));
}

#[test]
fn a_faint_penalty_still_fills_a_wide_gap() {
    let line: Vec<f64> = (0..60).map(|i| 100.0 + f64::from(i)).collect();
    let mut y = line.clone();
    y[20..40].fill(NAN);
    assert_close(&Tikhonov::new(Graph::path(60).unwrap()).penalties([1e-12]).denoise(&y).unwrap(), &line, 1e-6);
}

#[test]
fn signals_come_back_in_their_own_type() {
    let model = Tikhonov::new(irregular(20, 1.0)).penalties([2000.0]);
    let y = with_gaps(&noise(40, 3));
    let channel = |x: &[f64], c: usize| x[c..].iter().step_by(2).copied().collect::<Vec<_>>();
    let x = model.denoise(&y).unwrap();
    assert_close(&channel(&x, 1), &model.denoise(&channel(&y, 1)).unwrap(), 1e-6);

    let pairs: Vec<[f64; 2]> = model.denoise(y.as_chunks::<2>().0).unwrap().into_signal();
    assert_eq!(pairs.as_flattened(), *x);
    let matrix = model.denoise(&Mat::from_fn(20, 2, |i, j| y[2 * i + j])).unwrap();
    assert_eq!(matrix[(7, 1)], x[15]);
    let single = model.denoise(&y.iter().map(|&y| y as f32).collect::<Vec<_>>()).unwrap();
    assert_close(&single.iter().map(|&x| x.into()).collect::<Vec<_>>(), &x, 1e-5);
    let complex = model.denoise(&y.iter().map(|&y| Complex::new(y, -2.0 * y)).collect::<Vec<_>>()).unwrap();
    assert_close(&complex.iter().map(|x| x.im / -2.0).collect::<Vec<_>>(), &x, 1e-6);
}

#[test]
fn labels_are_those_of_the_harmonic_solution() {
    let graph = irregular(30, 1.0);
    let mut known = [None; 30];
    (known[2], known[14], known[16], known[28]) = (Some('b'), Some('a'), Some('b'), Some('c'));
    let labelling = Tikhonov::new(&graph).order(1).label(&known).unwrap();
    assert_eq!(labelling.classes(), ['b', 'a', 'c']);

    let indicator = |class| known.map(|label| label.map_or(NAN, |label| f64::from(label == class)));
    let expected = ['b', 'a', 'c'].map(|class| dense_fill(&dense(&graph.laplacian(), 0), &indicator(class)));
    for (vertex, scores) in labelling.scores().enumerate() {
        assert_close(scores, &expected.each_ref().map(|class| class[vertex]), 1e-6);
        let best = (0..3).max_by(|&a, &b| expected[a][vertex].total_cmp(&expected[b][vertex])).unwrap();
        assert_eq!(labelling.labels()[vertex], labelling.classes()[best]);
    }
}

#[test]
fn a_component_with_no_readings_is_named() {
    let model = Tikhonov::new(Graph::from_edges(5, [(0, 1), (1, 2), (3, 4)]).unwrap());
    for y in [[1.0, NAN, 2.0, NAN, NAN], [1.0, NAN, 1.0, NAN, NAN]] {
        refused(model.denoise(&y), "vertex 3 has no reading in channel 0");
        refused(model.fill(&y), "vertex 3 has no reading in channel 0");
    }
    let second_channel = [[1.0, 1.0], [0.0, 2.0], [4.0, NAN], [1.0, NAN], [3.0, NAN]].to_vec();
    refused(model.denoise(&second_channel), "vertex 3 has no reading in channel 1");
    refused(model.label(&[Some(1), None, Some(2), None, None]), "connected to vertex 3");
}

#[test]
fn bad_input_is_refused() {
    let path = Graph::path(3).unwrap();
    let (model, y) = (|| Tikhonov::new(&path), [1.0, 0.0, 2.0]);
    refused(model().order(3).denoise(&y), "the order is 3; it must be 1 or 2");
    refused(model().penalties([-1.0]).denoise(&y), "the penalty is -1");
    refused(model().penalties([NAN]).denoise(&y), "the penalty is NaN");
    refused(model().penalties([0.0]).denoise(&[1.0, NAN, 2.0]), "every penalty is 0");
    refused(model().noise(f64::INFINITY).denoise(&y), "the noise level is inf");
    refused(model().tolerance(0.0).denoise(&y), "the tolerance is 0");
    refused(model().denoise(&[1.0, 2.0]), "2 values");
    refused(model().denoise(&[0.0; 0]), "0 values");
    refused(model().denoise(&[1.0, f64::INFINITY, NAN]), "inf at vertex 1");
    refused(model().denoise(&[NAN; 3]), "channel 0 of the signal has no readings");
    refused(model().label(&[Some(1)]), "1 labels for 3 vertices");
    refused(model().label(&[None::<u8>; 3]), "no vertex has a label");
    refused(Tikhonov::new(path.adjacency()).order(1).denoise(&y), "use a Laplacian");
    refused(Tikhonov::new(irregular(6, 1e-200)).denoise(&noise(6, 0)), "rescale the edge weights");
    let distinct: Vec<_> = (0..20_000).map(Some).collect();
    refused(Tikhonov::new(Graph::path(20_000).unwrap()).label(&distinct), "merge some classes");
}
