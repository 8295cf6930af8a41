//! The walking dog (Grassi, Loukas, Perraudin and Ricaud, 2018) and US hourly temperatures for 1 August 2010.
//! Also PM2.5 in Beijing (Yi, Zheng, Zhang and Li, 2016) and temperatures around Molène (Météo-France).
//! Reference figures were computed with SciPy.

#[allow(dead_code, reason = "the generated figure is not needed here")]
#[rustfmt::skip]
#[path = "../examples/denoise/figure.rs"]
mod figure;

use std::path::PathBuf;

use faer::{Mat, Side};
use figure::{centred, mesh, rms, snr, with_noise};
use itertools::iproduct;
use polyshift::io::{read_array, read_graph};
use polyshift::prelude::*;

const FRAMES: usize = 59;
const HOURS: usize = 24;

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("POLYSHIFT_DATA").expect("POLYSHIFT_DATA names the data folder")).join(name)
}

/// The clean and noisy recordings, the mesh and the time axis.
fn dog() -> (Vec<[f64; 3]>, Vec<[f64; 3]>, Graph, Graph) {
    let clean = centred(read_array(data("dog.npy")).unwrap().real().unwrap().as_chunks().0.to_vec(), FRAMES);
    let sigma = 0.2 * rms(&clean);
    assert_eq!(format!("{sigma:.4}"), "29.1398");
    let noisy = with_noise(&clean, sigma, 1);
    assert!((snr(&clean, &noisy) - 13.97).abs() < 0.03);
    let mesh = mesh(&noisy, FRAMES).unwrap();
    (clean, noisy, mesh, Graph::path(FRAMES).unwrap())
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn the_dog_follows_the_reference_rows() {
    let (clean, noisy, mesh, time) = dog();
    let [s, t] = variables();
    let h = product((mesh.normalized_laplacian(), time.normalized_laplacian())).filter(1.0 + s + t);
    let cipa = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(1))).unwrap();
    let ogda = h.inverse(GradientDescent::new()).unwrap();
    for (inverse, row) in [(cipa, [11.82, 19.03, 20.22, 20.32, 20.33]), (ogda, [3.48, 6.91, 10.18, 13.20, 15.76])] {
        let found = [1, 2, 3, 4, 5].map(|m| snr(&clean, &inverse.iterate(&noisy, m).unwrap()));
        assert!(found.iter().zip(row).all(|(a, b)| (a - b).abs() < 0.1), "{}: {found:?}", inverse.method());
        assert!((snr(&clean, &inverse.solve(&noisy).unwrap()) - 20.33).abs() < 0.1);
    }
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn the_dog_needs_no_parameters() {
    let (clean, noisy, mesh, time) = dog();
    assert!(snr(&clean, &Tikhonov::new((&mesh, &time)).denoise(&noisy).unwrap()) >= 25.3);
    let x = Denoiser::new((mesh, time)).denoise(&noisy).unwrap();
    let choice = x.choice().unwrap();
    println!("{:.2} dB with {}, {choice}", snr(&clean, &x), x.filter().symbol());
    assert!(snr(&clean, &x) >= 26.6);
    assert!((choice.noise() / 29.1398 - 1.0).abs() < 0.05);
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn temperatures_come_near_the_best_penalties() {
    let stations = read_graph(data("US_Hourly_2010_August_1st.mat:A")).unwrap().graph().unwrap().clone();
    let hours = Graph::path(HOURS).unwrap();
    let clean = read_array(data("US_Hourly_2010_August_1st.mat:signal")).unwrap().real().unwrap().to_vec();
    let ((u, s), (v, t)) = (eigenpairs(&stations), eigenpairs(&hours));
    let transform = |x: &[f64]| u.transpose() * Mat::from_fn(s.len(), HOURS, |i, j| x[i * HOURS + j]) * &v;
    let truth = transform(&clean);
    let decibels = |estimate: Mat<f64>| 20.0 * (truth.norm_l2() / (estimate - &truth).norm_l2()).log10();

    for seed in 0..8 {
        let noisy = with_noise(clean.as_chunks().0, 10.0, seed).into_flattened();
        let y = transform(&noisy);
        let grid = (-30..=30).map(|tenths| 10.0_f64.powf(f64::from(tenths) / 10.0));
        let smoothed = |(a, b): (f64, f64)| {
            Mat::from_fn(s.len(), HOURS, |i, j| y[(i, j)] / (1.0 + a * s[i] * s[i] + b * t[j] * t[j]))
        };
        let best = iproduct!(grid.clone(), grid).map(smoothed).map(decibels).fold(0.0, f64::max);

        let gcv = Tikhonov::new((&stations, &hours));
        for model in [gcv.clone().noise(10.0), gcv] {
            let x = model.denoise(&noisy).unwrap();
            let found = decibels(transform(&x));
            println!("draw {seed}: {found:.2} dB against {best:.2}, {}", x.choice().unwrap());
            assert!(best > 27.0 && found > best - 0.4);
        }
    }
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn hidden_readings_in_beijing_are_filled() {
    let rows = |name: &str| -> Vec<Vec<String>> {
        let text = std::fs::read_to_string(data("beijing").join(name)).unwrap();
        text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
    };
    let number = |cell: &String| cell.parse().unwrap_or(f64::NAN);
    let places = rows("pm25_latlng.txt").into_iter().flat_map(|row| [number(&row[1]), 0.766 * number(&row[2])]);
    let stations = Graph::nearest_neighbours(&places.collect::<Vec<_>>(), 2, 6).unwrap();
    let (seen, truth) = (rows("pm25_missing.txt"), rows("pm25_ground.txt"));
    let cells = || iproduct!(1..=36, 0..seen.len());
    let y: Vec<f64> = cells().map(|(station, hour)| number(&seen[hour][station])).collect();
    let x = Denoiser::new((stations, Graph::path(seen.len()).unwrap())).denoise(&y).unwrap();

    let counts = |hour: usize| ["03", "06", "09", "12"].contains(&&truth[hour][0][5..7]);
    let hidden = cells().enumerate().filter(|&(at, (_, hour))| y[at].is_nan() && counts(hour));
    let errors = hidden.map(|(at, (station, hour))| (x[at] - number(&truth[hour][station])).abs());
    let errors: Vec<f64> = errors.filter(|error| !error.is_nan()).collect();
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    println!("{mean:.2} with {}; {}", x.filter().symbol(), x.validations()[0]);
    assert!(mean <= 10.7);
}

/// The rival is a station's own mean, plus the mean departure of its neighbours from theirs.
#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn outages_in_temperatures_are_filled_as_well_as_by_the_neighbours_departures() {
    let values = |name: &str| read_array(data(name)).unwrap().real().unwrap().to_vec();
    let us = read_graph(data("US_Hourly_2010_August_1st.mat:A")).unwrap().graph().unwrap().clone();
    let molene = values("meteo_molene_t.mat:value");
    let alike = Graph::nearest_neighbours(&molene, 744, 5).unwrap();
    for (stations, clean) in [(us, values("US_Hourly_2010_August_1st.mat:signal")), (alike, molene)] {
        let (hours, mut y) = (clean.len() / stations.vertices(), clean.clone());
        let mut random = fastrand::Rng::with_seed(1);
        y.chunks_mut(hours).step_by(4).for_each(|row| row[random.usize(..hours / 2)..][..hours / 3].fill(f64::NAN));
        let mean = |values: &mut dyn Iterator<Item = f64>| {
            let (sum, count) =
                values.filter(|y| !y.is_nan()).fold((0.0, 0.0), |(sum, count), y| (sum + y, count + 1.0));
            sum / f64::max(count, 1.0)
        };
        let means: Vec<f64> = y.chunks(hours).map(|row| mean(&mut row.iter().copied())).collect();
        let rival = |at: usize| {
            let neighbours = stations.matrix().row(at / hours);
            means[at / hours] + mean(&mut neighbours.map(|(other, _)| y[other * hours + at % hours] - means[other]))
        };
        let x = Denoiser::new((&stations, Graph::path(hours).unwrap())).denoise(&y).unwrap();
        let error = |fill: &dyn Fn(usize) -> f64| {
            mean(&mut (0..y.len()).filter(|&at| y[at].is_nan()).map(|at| (fill(at) - clean[at]).powi(2))).sqrt()
        };
        println!("{:.3} against {:.3}", error(&|at| x[at]), error(&rival));
        assert!(error(&|at| x[at]) < 1.1 * error(&rival));
    }
}

/// Of the combinatorial Laplacian.
fn eigenpairs(graph: &Graph) -> (Mat<f64>, Vec<f64>) {
    let (weights, degrees) = (graph.matrix().to_faer().to_dense(), graph.degrees());
    let laplacian = Mat::from_fn(degrees.len(), degrees.len(), |i, j| f64::from(i == j) * degrees[i] - weights[(i, j)]);
    let eigen = laplacian.self_adjoint_eigen(Side::Lower).unwrap();
    (eigen.U().to_owned(), eigen.S().column_vector().iter().copied().collect())
}
