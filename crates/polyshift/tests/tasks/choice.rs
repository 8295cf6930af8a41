//! Chosen penalties, against criteria whose traces are computed densely.

use super::*;

/// A slow wave along each axis.
fn waves(shape: &[usize]) -> Vec<f64> {
    let wave = |size: usize, i: usize| (3.0 * (i as f64 + 0.5) / size as f64).cos();
    shape.iter().fold(vec![0.0], |sums, &n| sums.iter().flat_map(|sum| (0..n).map(move |i| sum + wave(n, i))).collect())
}

fn noisy(clean: &[f64], sigma: f64) -> Vec<f64> {
    clean.iter().zip(noise(clean.len(), 7)).map(|(x, noise)| x + sigma * noise).collect()
}

/// The criterion over all channels, and tr A / m.
fn dense_criterion<const D: usize>(
    shifts: &Shifts<D>,
    penalty: &Mat<f64>,
    y: &[f64],
    sigma: Option<f64>,
) -> (f64, f64) {
    let weights = shifts.inner_product_weights().unwrap_or(vec![1.0; shifts.vertices()]);
    let channels = y.len() / shifts.vertices();
    let (mut misfit, mut trace, mut readings) = (0.0, 0.0, 0.0);
    for channel in 0..channels {
        let y: Vec<f64> = y[channel..].iter().step_by(channels).copied().collect();
        let smoother = dense_smoother(penalty, &y);
        let x = times(&smoother, &y);
        for i in (0..y.len()).filter(|&i| !y[i].is_nan()) {
            misfit += weights[i] * (y[i] - x[i]).powi(2);
            trace += weights[i] * smoother[(i, i)];
            readings += weights[i];
        }
    }
    let value = sigma.map_or(misfit / (readings - trace).powi(2), |sigma| misfit + 2.0 * sigma * sigma * trace);
    (value, trace / readings)
}

/// No change of one penalty lowers the exact criterion by more than 2% of the remaining error.
fn finds_the_minimum<const D: usize>(shifts: Shifts<D>, order: u32, channels: usize) {
    let clean: Vec<f64> = waves(shifts.shape()).into_iter().flat_map(|x| vec![x; channels]).collect();
    let complete = noisy(&clean, 0.4);
    for (y, sigma) in itertools::iproduct!([with_gaps(&complete), complete.clone()], [None, Some(0.4)]) {
        let model = Tikhonov::new(&shifts).order(order);
        let x = sigma.map_or(model.clone(), |sigma| model.noise(sigma)).denoise(&y).unwrap();
        let criterion = |penalties| dense_criterion(&shifts, &dense_penalty(&shifts, order, penalties), &y, sigma);
        let (chosen, share) = criterion(x.penalties());
        for (k, factor) in itertools::iproduct!(0..D, [0.2, 0.6, 1.6, 5.0]) {
            let mut other = x.penalties();
            other[k] *= factor;
            let gain = (chosen / criterion(other).0).ln() / share;
            assert!(gain < 0.02, "{other:?} gains {gain} on {:?}", x.penalties());
        }
        let choice = x.choice().unwrap();
        assert_eq!(choice.criterion(), if sigma.is_some() { "SURE" } else { "GCV" });
        assert!((choice.degrees_of_freedom() / (share * (y.len() - x.gaps()) as f64) - 1.0).abs() < 0.15, "{choice}");
        // With gaps, each evaluation takes solves.
        assert!(x.gaps() == 0 || choice.evaluations() <= 10 + 5 * D, "{choice:?}");
        assert!(distance(&x, &clean) < 0.8 * distance(&complete, &clean));
    }
}

#[test]
fn one_shift() {
    finds_the_minimum(irregular(40, 1.0).laplacian(), 2, 1);
    finds_the_minimum(irregular(120, 1.0).laplacian(), 1, 2);
    finds_the_minimum(irregular(60, 1.0).random_walk_laplacian(), 2, 3);
}

#[test]
fn two_to_four_shifts() {
    let path = |n| Graph::path(n).unwrap().laplacian();
    finds_the_minimum(product((irregular(12, 1.0).laplacian(), path(10))), 2, 2);
    finds_the_minimum(product((path(5), irregular(7, 1.0).random_walk_laplacian(), path(4))), 2, 1);
    finds_the_minimum(product([path(3), path(4), path(3), path(4)]), 2, 1);
}

#[test]
fn units_and_offsets_have_no_effect() {
    let y = with_gaps(&noisy(&waves(&[30, 8]), 0.3));
    let run = |unit: f64, offset: f64, weight: f64| {
        let y: Vec<f64> = y.iter().map(|y| unit * y + offset).collect();
        let x = Tikhonov::new((irregular(30, weight), Graph::path(8).unwrap())).denoise(&y).unwrap();
        let [space, time] = x.penalties();
        ([space * weight * weight, time], x.iter().map(|x| (x - offset) / unit).collect::<Vec<_>>())
    };
    let (penalties, x) = run(1.0, 0.0, 1.0);
    for (unit, offset, weight) in [(1e170, 0.0, 1.0), (1e-170, 0.0, 1e-30), (1.8, 1000.0, 1.0), (1.0, 0.0, 1e60)] {
        let (other_penalties, other) = run(unit, offset, weight);
        assert_close(&other_penalties, &penalties, 0.02);
        assert_close(&other, &x, 2e-3);
    }
}

#[test]
fn the_seed_fixes_the_result() {
    let y = with_gaps(&noisy(&waves(&[500]), 0.3));
    let run = |seed| Tikhonov::new(Graph::path(500).unwrap()).order(1).seed(seed).denoise(&y).unwrap();
    let (first, again, other) = (run(1), run(1), run(2));
    assert!(*first == *again && first.choice() == again.choice());
    assert_ne!(first.choice(), other.choice());
    assert_close(&first, &other, 0.01);
}

#[test]
fn constant_and_noiseless_signals_are_left_alone() {
    let model = Tikhonov::new([Graph::path(20).unwrap(), Graph::path(15).unwrap()]);
    let constant = [7.5; 300];
    for y in [&constant[..], &with_gaps(&constant)] {
        assert_close(&model.denoise(y).unwrap(), &constant, 1e-6);
    }
    assert_eq!(*model.denoise(&[0.0; 300]).unwrap(), [0.0; 300]);
    let smooth = waves(&[20, 15]);
    for (model, y) in itertools::iproduct!([model.clone().noise(0.0), model], [with_gaps(&smooth), smooth.clone()]) {
        assert_close(&model.denoise(&y).unwrap(), &smooth, 5e-3);
    }
}

#[test]
fn pure_noise_is_removed() {
    let x = Tikhonov::new(Graph::path(3000).unwrap()).denoise(&noise(3000, 4)).unwrap();
    assert!(!x.choice().unwrap().is_at_limit());
    assert!(distance(&x, &[0.0; 3000]) < 0.1 * 3000.0_f64.sqrt());
}

#[test]
fn tiny_graphs_give_finite_results() {
    let lone = Graph::from_edges(3, []).unwrap();
    assert_close(&Tikhonov::new(Graph::path(1).unwrap()).denoise(&[4.0]).unwrap(), &[4.0], 1e-8);
    assert_close(&Tikhonov::new(&lone).denoise(&[1.0, 5.0, 2.0]).unwrap(), &[1.0, 5.0, 2.0], 1e-8);
    let pair = Graph::path(2).unwrap();
    let x = Tikhonov::new(&pair).denoise(&[1.0, 3.0]).unwrap();
    assert!((1.0..=2.0).contains(&x[0]) && (x[0] + x[1] - 4.0_f64).abs() < 1e-6);
    assert_close(&Tikhonov::new(&pair).denoise(&[f64::NAN, 3.0]).unwrap(), &[3.0, 3.0], 1e-6);
    let one_each = [1.0, f64::NAN, f64::NAN, 5.0, 2.0, f64::NAN];
    let x = Tikhonov::new((&lone, &pair)).denoise(&one_each).unwrap();
    assert_close(&x, &[1.0, 1.0, 5.0, 5.0, 2.0, 2.0], 1e-6);
    assert_eq!(x.penalties()[0], 0.0);
}

/// A ring with a phase on each edge is the plain ring in another gauge, when the phases add up to a whole turn.
#[test]
fn complex_shifts_choose_as_real_ones_do() {
    let turn = |i: usize| Complex::cis(std::f64::consts::TAU * i as f64 / 40.0);
    let row = |i: usize| [(i, i, 2.0.into()), ((i + 1) % 40, i, -turn(1)), (i, (i + 1) % 40, -turn(1).conj())];
    let magnetic = Shift::from_matrix(SparseMatrix::from_complex_entries(40, (0..40).flat_map(row)).unwrap()).unwrap();
    let y = noisy(&(0..40).map(|i| turn(i).re).collect::<Vec<_>>(), 0.3);

    let x = Tikhonov::new(magnetic).denoise(&(0..40).map(|i| y[i] * turn(i)).collect::<Vec<_>>()).unwrap();
    let plain = Tikhonov::new(Graph::cycle(40).unwrap()).denoise(&y).unwrap();
    assert_close(&(0..40).map(|i| (x[i] / turn(i)).re).collect::<Vec<_>>(), &plain, 0.01);
}
