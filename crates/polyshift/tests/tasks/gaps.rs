//! The error of a fill, where its residual says little.

use polyshift::tasks::Warning;

use super::*;

fn largest_error(x: &[f64], truth: &[f64]) -> f64 {
    x.iter().zip(truth).map(|(x, truth)| (x - truth).abs()).fold(0.0, f64::max)
}

#[test]
fn a_long_gap_needs_no_parameters() {
    for power in [0, 3] {
        let truth: Vec<f64> = (0..3000).map(|i| 20.0 * (f64::from(i) / 1500.0 - 0.8).powi(power)).collect();
        let mut y = truth.clone();
        y[1000..2000].fill(f64::NAN);
        let x = Denoiser::new(Graph::path(3000).unwrap()).fill(&y).unwrap();
        assert!(largest_error(&x, &truth) < 1e-3, "{:e} with {}", largest_error(&x, &truth), x.filter().symbol());
    }
}

#[test]
fn a_long_gap_in_a_constant_or_a_cubic_is_filled_exactly() {
    let model = Tikhonov::new(Graph::path(6000).unwrap());
    let cubic = (0..6000).map(|i| f64::from(i) / 2999.5 - 1.0).map(|u| 4.0 * u.powi(3) - u * u - 3.0 * u + 1.0);
    for truth in [vec![20.0; 6000], cubic.collect()] {
        let mut y = truth.clone();
        y[2000..4000].fill(f64::NAN);
        let x = model.fill(&y).unwrap();
        assert!(largest_error(&x, &truth) < 1e-6);
        assert!(x.report().largest_error_estimate().unwrap() < 1e-6);
        assert!(
            largest_error(&model.clone().penalties([1.0]).denoise(&y).unwrap()[100..5900], &truth[100..5900]) < 1e-5
        );
    }
}

/// On a chain, a fill of order 1 is linear in the resistance that has been passed.
#[test]
fn order_one_has_a_bound_that_holds_across_weak_edges() {
    for (decades, seed) in [(0.0, 1), (3.0, 2), (8.0, 3)] {
        let mut random = fastrand::Rng::with_seed(seed);
        let weights: Vec<f64> = (0..299).map(|_| 10.0_f64.powf(-decades * random.f64())).collect();
        let chain = Graph::from_weighted_edges(300, weights.iter().enumerate().map(|(i, &w)| (i, i + 1, w))).unwrap();
        let passed = |i: usize| weights[..i].iter().map(|weight| weight.recip()).sum::<f64>();
        let truth: Vec<f64> = (0..300).map(|i| 19.0 + 2.0 * passed(i) / passed(299)).collect();
        let y: Vec<f64> = (0..300).map(|i| if i % 299 == 0 { truth[i] } else { f64::NAN }).collect();
        let x = Tikhonov::new(chain).order(1).fill(&y).unwrap();
        let (error, bound) = (largest_error(&x, &truth), x.report().largest_error_bound().unwrap());
        assert!(error < 1e-6 && error <= bound + 1e-13 && bound < 1e-2, "{error:e} against {bound:e}");
    }
}

#[test]
fn order_one_stays_within_the_readings_and_follows_their_offset() {
    let points: Vec<f64> = noise(800, 1).into_iter().map(|x| x * x.abs()).collect();
    let graph = Graph::gaussian_nearest_neighbours(&points, 2, 6).unwrap();
    let y = with_gaps(&noise(400, 2).iter().map(|x| 20.0 + x.tanh()).collect::<Vec<_>>());
    let model = Tikhonov::new(graph).order(1).penalties([2.0]);
    let raised: Vec<f64> = y.iter().map(|y| y + 1e4).collect();
    for (x, other) in [(model.fill(&y), model.fill(&raised)), (model.denoise(&y), model.denoise(&raised))] {
        let (x, other) = (x.unwrap(), other.unwrap().iter().map(|x| x - 1e4).collect::<Vec<_>>());
        assert!(x.iter().all(|x| (19.0..=21.0).contains(x)));
        assert!(largest_error(&x, &other) < 1e-6);
    }
}

#[test]
fn a_weakly_attached_vertex_is_reined_in_or_pointed_out() {
    let graph = Graph::from_weighted_edges(5, [(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0), (3, 4, 1e-5)]).unwrap();
    let y = [20.0, f64::NAN, 22.0, 21.0, f64::NAN];
    assert!(Denoiser::new(&graph).denoise(&y).unwrap().iter().all(|x| (19.8..=22.2).contains(x)));
    assert!(matches!(Tikhonov::new(&graph).fill(&y).unwrap().warnings(), [Warning::FarOutside { .. }]));
}

/// A cosine of frequency k on a path is divided by h(4 sin²(πk/2n)).
#[test]
fn strong_penalties_are_solved_to_their_closed_form() {
    let wave = |k: f64, i: usize| (std::f64::consts::PI * k * (i as f64 + 0.5) / 1e4).cos();
    for gamma in [1e8, 1e11, 1e15] {
        let gain = |k: f64| 1.0 / (1.0 + gamma * (2.0 * (std::f64::consts::PI * k / 2e4).sin()).powi(4));
        let sum = |gain: &dyn Fn(f64) -> f64| -> Vec<f64> {
            (0..10_000)
                .map(|i| 5.0 + [1.0, 7.0, 40.0, 3001.0].iter().map(|&k| gain(k) * wave(k, i)).sum::<f64>())
                .collect()
        };
        let x = Tikhonov::new(Graph::path(10_000).unwrap()).penalties([gamma]).denoise(&sum(&|_| 1.0)).unwrap();
        assert!(largest_error(&x, &sum(&gain)) < 1e-6, "{gamma:e}: {}", x.report());
    }
}

#[test]
fn weights_agree_with_a_dense_solve() {
    let (shifts, y) = (irregular(40, 1.0).laplacian(), noise(40, 1));
    let weights: Vec<f64> = noise(40, 2).iter().map(|w| 30.0 * w.max(0.0)).collect();
    let diagonal = Mat::from_fn(40, 40, |i, j| f64::from(i == j) * weights[i]);
    let expected = times(&(&diagonal + dense_penalty(&shifts, 2, [3.0])).partial_piv_lu().solve(&diagonal), &y);
    let model = Tikhonov::new(&shifts).penalties([3.0]);
    assert_close(&model.clone().weights(&weights).denoise(&y).unwrap(), &expected, 1e-7);
    refused(model.clone().weights(&[1.0; 3]).denoise(&y), "3 weights for 40 values");
    refused(model.weights(&[-1.0; 40]).denoise(&y), "weight of a reading is -1");
}
