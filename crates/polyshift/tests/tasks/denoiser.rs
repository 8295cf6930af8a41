//! Filters that are chosen term by term, against the clean signal.

use std::f64::consts::TAU;

use itertools::{Itertools, izip};
use polyshift::tasks::Warning;

use super::*;

fn path(vertices: usize) -> Graph {
    Graph::path(vertices).unwrap()
}

fn wave(size: usize, turns: f64) -> Vec<f64> {
    (0..size).map(|i| (TAU * turns * i as f64 / size as f64).sin()).collect()
}

fn noisy(clean: &[f64], sigma: f64) -> Vec<f64> {
    izip!(clean, noise(clean.len(), 11)).map(|(x, noise)| x + sigma * noise).collect()
}

fn rms(a: &[f64], b: &[f64]) -> f64 {
    distance(a, b) / (a.len() as f64).sqrt()
}

fn rms_in_gaps(x: &[f64], clean: &[f64], y: &[f64]) -> f64 {
    let (x, clean): (Vec<f64>, Vec<f64>) = izip!(x, clean, y).filter(|at| at.2.is_nan()).map(|at| (at.0, at.1)).unzip();
    rms(&x, &clean)
}

#[test]
fn the_filter_that_is_returned_is_the_one_that_was_used() {
    let clean = itertools::iproduct!(wave(30, 0.7), wave(40, 1.2)).map(|(a, b)| a * b + a).collect_vec();
    let y = noisy(&clean, 0.3);
    let x = Denoiser::new((irregular(30, 1.0), path(40))).denoise(&y).unwrap();
    assert!(!x.filters()[0].own_levels() && x.warnings().is_empty() && x.validations().is_empty());
    assert_close(&x, &x.filter().solve(&y).unwrap(), 1e-5);
    let plain = Tikhonov::new((irregular(30, 1.0), path(40))).denoise(&y).unwrap();
    assert!(rms(&x, &clean) < 1.02 * rms(&plain, &clean));
    assert_close(&x.penalties(), &plain.penalties(), 1e-3);
}

#[test]
fn an_outage_follows_the_neighbours_at_its_own_level() {
    let (levels, season) = ([10.0, -20.0, 5.0, 30.0, 0.0, 15.0], wave(240, 20.0));
    let clean = itertools::iproduct!(levels, season).map(|(level, season)| level + 2.0 * season).collect_vec();
    let mut y = noisy(&clean, 0.2);
    y[560..640].fill(f64::NAN);
    let x = Denoiser::new((path(6), path(240))).fill(&y).unwrap();
    assert!(izip!(&x, &y).all(|(x, y)| y.is_nan() || x == y));
    // The mean of two neighbours has noise of 0.14, and a hidden reading adds its own.
    assert!(rms_in_gaps(&x, &clean, &y) < 0.155, "{}", rms_in_gaps(&x, &clean, &y));
    assert!((0.18..0.3).contains(&x.validations()[0].rms_error()), "{}", x.validations()[0]);
}

/// Sensors at their own levels, under weather that drifts in time and is shared with those nearby.
fn weather(sensors: usize, hours: usize) -> (Graph, Vec<f64>) {
    let places = noise(2 * sensors, 1);
    let drift = |seed: u64| {
        let step = |state: &mut f64, noise: f64| {
            *state = 0.9 * *state + 0.4 * noise;
            Some(*state)
        };
        noise(hours, seed).into_iter().scan(0.0, step).collect_vec()
    };
    let [all, east, north] = [2, 3, 4].map(drift);
    let reading = |((place, level), t): ((&[f64], f64), usize)| {
        8.0 * level + 2.0 * all[t] + 0.5 * (place[0] * east[t] + place[1] * north[t])
    };
    let clean = itertools::iproduct!(izip!(places.chunks(2), noise(sensors, 5)), 0..hours).map(reading).collect_vec();
    (Graph::nearest_neighbours(&places, 2, 4).unwrap(), noisy(&clean, 0.2))
}

/// The rival is a sensor's own mean, plus the mean departure of its neighbours from theirs.
#[test]
fn long_and_mixed_outages_are_filled_as_well_as_by_the_neighbours_departures() {
    let (sensors, truth) = weather(12, 120);
    let long = |sensor: usize, t: usize| sensor == 3 && (12..108).contains(&t);
    let mixed =
        |sensor: usize, t: usize| (sensor == 7 && (30..70).contains(&t)) || (31 * sensor + t * t).is_multiple_of(7);
    let mean = |values: &mut dyn Iterator<Item = f64>| {
        let values = values.filter(|y| !y.is_nan()).collect_vec();
        values.iter().sum::<f64>() / values.len().max(1) as f64
    };
    for is_out in [long, mixed] {
        let y = izip!(0.., &truth).map(|(at, &y)| if is_out(at / 120, at % 120) { f64::NAN } else { y }).collect_vec();
        let means = y.chunks(120).map(|row| mean(&mut row.iter().copied())).collect_vec();
        let rival = itertools::iproduct!(0..12, 0..120).map(|(sensor, t)| {
            means[sensor] + mean(&mut sensors.matrix().row(sensor).map(|(other, _)| y[other * 120 + t] - means[other]))
        });
        let x = Denoiser::new((&sensors, path(120))).denoise(&y).unwrap();
        let (ours, theirs) = (rms_in_gaps(&x, &truth, &y), rms_in_gaps(&rival.collect_vec(), &truth, &y));
        assert!(ours < 1.1 * theirs, "{ours} against {theirs}");
    }
}

/// If only some of the sensors were hidden together, the others would give the weather away.
#[test]
fn the_error_reported_for_power_cuts_is_that_of_power_cuts() {
    let (sensors, truth) = weather(8, 400);
    let is_out = |sensor: usize, t: usize| (20..26 + sensor % 3).contains(&(t % 50));
    let y = izip!(0.., &truth).map(|(at, &y)| if is_out(at / 400, at % 400) { f64::NAN } else { y }).collect_vec();
    let x = Denoiser::new((sensors, path(400))).denoise(&y).unwrap();
    let ratio = x.validations()[0].rms_error() / rms_in_gaps(&x, &truth, &y);
    assert!((0.7..1.4).contains(&ratio), "{ratio}");
}

#[test]
fn gaps_are_solved_in_few_iterations_wherever_time_is_among_the_axes() {
    let shifts = product([irregular(5, 1.0), path(30), Graph::cycle(3).unwrap()].map(|graph| graph.laplacian()));
    let clean = itertools::iproduct!(wave(5, 0.3), wave(30, 1.0), 0..3).map(|(a, b, _)| a + b).collect_vec();
    let mut y = with_gaps(&noisy(&clean, 0.2));
    y[120..150].fill(f64::NAN);
    let x = Denoiser::new(&shifts).denoise(&y).unwrap();
    assert!(x.report().method().contains("timeline") && x.report().iterations() < 100, "{}", x.report());
    assert!(rms(&x, &clean) < 0.12, "{}", rms(&x, &clean));
}

#[test]
fn a_season_survives_the_loss_of_half_the_readings() {
    let clean =
        itertools::iproduct!(noise(10, 1), wave(240, 20.0)).map(|(level, x)| 5.0 * level + 2.0 * x).collect_vec();
    for seed in 0..2 {
        let mut random = fastrand::Rng::with_seed(seed);
        let y = noisy(&clean, 0.2).into_iter().map(|y| if random.bool() { f64::NAN } else { y }).collect_vec();
        let plain = Tikhonov::new((path(10), path(240))).order(1 + seed as u32).denoise(&y).unwrap();
        assert!(rms_in_gaps(&plain, &clean, &y) < 1.1 && plain.penalties()[1] < 10.0);
        if seed == 0 {
            assert!(rms_in_gaps(&Denoiser::new((path(10), path(240))).denoise(&y).unwrap(), &clean, &y) < 0.2);
        }
    }
}

#[test]
fn channels_share_a_filter_unless_they_differ_in_more_than_units() {
    let (slow, quick) = (wave(400, 1.0), wave(400, 30.0));
    let (small, other) =
        (noisy(&slow, 0.3), izip!(&slow, noise(400, 3)).map(|(x, noise)| x + 0.3 * noise).collect_vec());
    for (large, filters) in [(other, 1), (izip!(&quick, noise(400, 3)).map(|(x, n)| x + 0.05 * n).collect(), 2)] {
        let y = izip!(&large, &small).map(|(large, &small)| [1e4 * large, small]).collect_vec();
        let x = Denoiser::new(path(400)).denoise(&y).unwrap();
        assert_eq!(x.filters().len(), filters);
        assert!(rms(&x.iter().map(|x| x[1]).collect_vec(), &slow) < 0.08);
    }
}

#[test]
fn correlated_noise_is_named_and_removed() {
    let clean = wave(2000, 2.0);
    let correlated = noise(2000, 5).into_iter().scan(0.0, |state, noise| {
        *state = 0.7 * *state + 0.3 * 0.51_f64.sqrt() * noise;
        Some(*state)
    });
    let x = Denoiser::new(path(2000))
        .denoise(&izip!(&clean, correlated).map(|(x, noise)| x + noise).collect_vec())
        .unwrap();
    let [Warning::CorrelatedResidual { correlation, .. }] = x.warnings() else { panic!("{:?}", x.warnings()) };
    assert!((correlation - 0.7).abs() < 0.1 && rms(&x, &clean) < 0.1);
}

/// Against the best penalty of order 2 on a grid, which knows the clean signal.
#[test]
fn long_series_hubs_and_uneven_weights_come_near_the_best_penalty() {
    let grid = Graph::grid(25, 24).unwrap();
    let surface = itertools::iproduct!(wave(25, 0.5), wave(24, 0.7)).map(|(a, b)| a + b).collect_vec();
    let weights = grid.edges().map(|(i, j, _)| (i, j, if i + j == 601 && i.abs_diff(j) == 1 { 1e4 } else { 1.0 }));
    let heavy = Graph::from_weighted_edges(600, weights).unwrap();
    let spokes = (2..600).filter(|vertex| ![24, 25].contains(vertex)).map(|vertex| (0, vertex, 0.05));
    let hub = Graph::from_weighted_edges(600, grid.edges().chain(spokes)).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    let places = (0..800).map(|_| random.f64()).collect_vec();
    let square = |i: usize, j: usize| distance(&places[2 * i..][..2], &places[2 * j..][..2]).powi(2);
    let near = Graph::nearest_neighbours(&places, 2, 6).unwrap();
    let inverse_square = Graph::from_weighted_edges(400, near.edges().map(|(i, j, _)| (i, j, square(i, j).recip())));
    let field = places.chunks(2).map(|place| (4.0 * place[0]).sin() + (3.0 * place[1]).cos()).collect();
    for (graph, clean, decades) in [
        (path(20_000), wave(20_000, 1.5), 8..13),
        (heavy, surface.clone(), -1..3),
        (hub, surface, -1..3),
        (inverse_square.unwrap(), field, -6..-3),
    ] {
        let (y, model) = (noisy(&clean, 0.4), Tikhonov::new(&graph));
        let given =
            |halves: i32| model.clone().penalties([10.0_f64.powf(f64::from(halves) / 2.0)]).denoise(&y).unwrap();
        let best = (2 * decades.start..2 * decades.end).map(|halves| rms(&given(halves), &clean)).fold(1.0, f64::min);
        for x in [model.denoise(&y).unwrap(), Denoiser::new(&graph).denoise(&y).unwrap()] {
            assert!(
                20.0 * (rms(&x, &clean) / best).log10() < 1.5,
                "{}: {} against {best}",
                x.filter().symbol(),
                rms(&x, &clean)
            );
        }
    }
}

#[test]
fn weights_let_the_good_readings_count() {
    let (clean, sigmas) = (wave(600, 2.0), (0..600).map(|i| if i % 3 == 0 { 0.05 } else { 1.0 }).collect_vec());
    let y = izip!(&clean, &sigmas, noise(600, 1)).map(|(x, sigma, noise)| x + sigma * noise).collect_vec();
    let weights = sigmas.iter().map(|sigma: &f64| sigma.powi(-2)).collect_vec();
    let x = Denoiser::new(path(600)).weights(&weights).denoise(&y).unwrap();
    assert!(rms(&x, &clean) < 0.025 && (x.choice().unwrap().noise() - 1.0).abs() < 0.15);
    let load = izip!(&weights, &y).map(|(w, y)| w * y).collect_vec();
    assert_close(&x, &(x.filter() - 1.0).tolerance(1e-7).trusting(&weights).unwrap().solve(&load).unwrap(), 1e-4);
}

#[test]
fn shifts_with_no_known_spectrum_are_tried_by_solving() {
    let (clean, graph) = (wave(200, 1.0), irregular(200, 1.0));
    let y = with_gaps(&noisy(&clean, 0.3));
    for shifts in [graph.random_walk_laplacian(), graph.laplacian()] {
        let x = Denoiser::new(shifts).denoise(&y).unwrap();
        assert!(rms(&x, &clean) < 0.12 && (0.22..0.42).contains(&x.validations()[0].rms_error()));
    }
}

#[test]
fn tiny_constant_and_bad_signals() {
    let (lone, nan) = (Graph::from_edges(3, []).unwrap(), f64::NAN);
    assert_eq!(*Denoiser::new(path(1)).denoise(&[4.0]).unwrap(), [4.0]);
    assert_close(&Denoiser::new(&lone).denoise(&[1.0, 5.0, 2.0]).unwrap(), &[1.0, 5.0, 2.0], 1e-6);
    assert_eq!(*Denoiser::new(path(3)).denoise(&[nan, 3.0, nan]).unwrap(), [3.0; 3]);
    let x = Denoiser::new((&lone, path(2))).denoise(&[1.0, nan, nan, 5.0, 2.0, nan]).unwrap();
    assert_close(&x, &[1.0, 1.0, 5.0, 5.0, 2.0, 2.0], 1e-5);
    refused(
        Denoiser::new(&lone).denoise(&[1.0, nan, 2.0]).map(drop).and(Denoiser::new(path(3)).denoise(&[nan; 3])),
        "reading",
    );
    let model = Denoiser::new(path(3));
    refused(model.denoise_with(&model.choose(&[1.0, 2.0, 4.0]).unwrap(), &[[1.0, 2.0]; 3][..]), "chosen for 1");
}
