//! Banks that invert.

use std::f64::consts::{E, FRAC_PI_2};

use polyshift::tasks::{Shrinkage, TaskError};

use super::*;

type Family = fn(&Spectral<1>, usize) -> Result<Bank<1>, TaskError>;
/// Of the band, the last band, and x.
type Kernel = fn(i32, i32, f64) -> f64;

/// Each with its definition, and whether the squares of its kernels add up to 1.
const FAMILIES: [(Family, Kernel, bool); 4] = [
    (Spectral::meyer, meyer, true),
    (Spectral::mexican_hat, mexican_hat, false),
    (Spectral::itersine, itersine, true),
    (Spectral::heat_wavelets, heat, false),
];

fn meyer(band: i32, last: i32, x: f64) -> f64 {
    let ramp = |s: f64| FRAC_PI_2 * (35.0 * s.powi(4) - 84.0 * s.powi(5) + 70.0 * s.powi(6) - 20.0 * s.powi(7));
    match x * 2.0_f64.powi(last - band) {
        ..1.0 if band == 0 => 1.0,
        u @ 0.5..1.0 => ramp(2.0 * u - 1.0).sin(),
        u @ 1.0..2.0 => ramp(u - 1.0).cos(),
        _ => 0.0,
    }
}

fn mexican_hat(band: i32, last: i32, x: f64) -> f64 {
    let scale = if last == 1 { 40.0_f64.sqrt() } else { 40.0_f64.powf(f64::from(last - band) / f64::from(last - 1)) };
    if band == 0 { 1.2 / E * (-(x / 0.02).powi(4)).exp() } else { scale * x * (-scale * x).exp() }
}

fn itersine(band: i32, last: i32, x: f64) -> f64 {
    let away = x * f64::from(last) - f64::from(band);
    if away.abs() < 1.0 { (FRAC_PI_2 * (FRAC_PI_2 * away).cos().powi(2)).sin() } else { 0.0 }
}

fn heat(band: i32, last: i32, x: f64) -> f64 {
    let own = (-x * 2.0_f64.powi(last - band)).exp();
    (if band == last { 1.0 } else { own }) - (if band == 0 { 0.0 } else { own * own })
}

#[test]
fn each_family_is_its_kernels_and_inverts_at_any_degree() {
    let (shift, y) = (irregular(40, 1.0).laplacian(), noise(40, 1));
    let (matrix, top) = (dense(&shift, 0), shift.spectrum().cube().axes()[0].upper());
    for ((family, kernel, is_tight), bands) in itertools::iproduct!(FAMILIES, [2, 5]) {
        let bank = family(&Spectral::new(&shift), bands).unwrap();
        for (band, found) in bank.apply(&y).unwrap().iter().enumerate() {
            let response = |t: f64| kernel(band as i32, bands as i32 - 1, t.max(0.0) / top);
            let expected = times(&dense_function(&matrix, response), &y);
            assert!(distance(found, &expected) <= 1e-4 * distance(&y, &[0.0; 40]));
        }
        let bounds = bank.frame_bounds().unwrap();
        assert!(!is_tight || (bounds.lower() > 0.999 && bounds.upper() < 1.001), "{bounds}");

        for bank in [bank, family(&Spectral::new(&shift).degree(12), bands).unwrap()] {
            let (bounds, filters) = (bank.frame_bounds().unwrap(), bank.filters());
            let squares = |t: f64| filters.iter().map(|g| g.response([t]).unwrap().powi(2)).sum();
            assert!((0..=200).all(|i| bounds.contains(squares(top * f64::from(i) / 200.0))));
            assert_close(&bank.inverse().unwrap().solve(&bank.apply(&y).unwrap()).unwrap(), &y, 1e-8);
        }
    }
}

#[test]
fn synthesis_is_the_transpose_of_analysis_on_one_axis_or_two() {
    let (space, time) = (irregular(7, 1.0), Graph::path(5).unwrap());
    let (both, y) = (Spectral::new((&space, &time)), noise(70, 2));
    let factors = [Spectral::new(&space).degree(9).meyer(3).unwrap(), Spectral::new(&time).heat_wavelets(2).unwrap()];
    let joint = Bank::joint(factors.each_ref()).unwrap();
    let mixed =
        Bank::new([both.heat(1.0).unwrap(), both.function(|[s, t]| 1.0 + (s * t / 9.0).sin()).unwrap()]).unwrap();
    for bank in [&joint, &mixed] {
        let bands = Vec::from_iter((0..bank.bands()).map(|k| noise(70, 10 + k as u64)));
        let mut expected = vec![0.0; 70];
        for (filter, band, own) in itertools::izip!(bank.filters(), &bands, bank.apply(&y).unwrap()) {
            assert_close(&own, &filter.apply(&y).unwrap(), 1e-10);
            expected.iter_mut().zip(filter.apply(band).unwrap()).for_each(|(sum, term)| *sum += term);
        }
        assert_close(&bank.synthesize(&bands).unwrap(), &expected, 1e-10);
        assert_close(&bank.inverse().unwrap().solve(&bank.apply(&y).unwrap()).unwrap(), &y, 1e-8);
    }
    assert_eq!(joint.bands(), 6);
    let whole = Spectral::new(space.product(&time).unwrap()).heat(1.0).unwrap().apply(&y).unwrap();
    assert_close(&both.total().unwrap().heat(1.0).unwrap().apply(&y).unwrap(), &whole, 1e-7);

    refused(joint.synthesize(&[&y]), "the bank has 6 filters");
    refused(mixed.synthesize(&[y.clone(), noise(35, 1)]), "the band has 35 values");
    refused(Spectral::new(&time).meyer(1), "number of bands");
    refused(Bank::new([time.laplacian().filter(variables::<1>()[0])]).unwrap().inverse(), "cannot be recovered");
}

#[test]
fn adapted_bands_share_the_eigenvalues_of_a_graph_with_hubs() {
    let graph = Graph::barabasi_albert(150, 2, 1).unwrap();
    let eigenvalues = dense(&graph.laplacian(), 0).self_adjoint_eigenvalues(Side::Lower).unwrap();
    let least_share = |bank: &Bank<1>| {
        let share = |g: Filter<1>| eigenvalues.iter().map(|&t| g.response([t]).unwrap().powi(2)).sum::<f64>() / 150.0;
        bank.filters().into_iter().map(share).fold(1.0, f64::min)
    };
    let (adapted, y) = (Spectral::new(&graph).adapted().unwrap().itersine(5).unwrap(), noise(150, 3));
    // An even split gives the two outer bands an eighth each.
    assert!(least_share(&adapted) > 0.1 && least_share(&Spectral::new(&graph).itersine(5).unwrap()) < 0.02);
    assert_close(&adapted.inverse().unwrap().solve(&adapted.apply(&y).unwrap()).unwrap(), &y, 1e-8);
}

#[test]
fn shrinkage_removes_most_noise_from_steps() {
    let clean = Vec::from_iter((0..600).map(|i| [0.0, 3.0, 1.0][i / 200] + (i as f64 / 50.0).sin()));
    let y = Vec::from_iter(clean.iter().zip(noise(600, 4)).map(|(x, noise)| x + 0.3 * noise));
    let bank = Spectral::new(Graph::path(600).unwrap()).heat_wavelets(8).unwrap();
    let shrinkage = Shrinkage::new(&bank);
    for model in [&shrinkage, &shrinkage.clone().noise(0.3)] {
        assert!(distance(&model.denoise(&y).unwrap(), &clean) < 0.5 * distance(&y, &clean));
    }
    refused(shrinkage.clone().noise(-1.0).denoise(&y), "the noise is -1");
    assert_close(&shrinkage.noise(0.0).denoise(&y).unwrap(), &y, 1e-8);
}

#[test]
#[ignore = "reads POLYSHIFT_DATA"]
fn the_minnesota_roads_come_back_from_their_wavelets() {
    let path = format!("{}/formats/minnesota.mat:A", std::env::var("POLYSHIFT_DATA").unwrap());
    let roads = polyshift::io::read_graph(path).unwrap();
    let y = noise(roads.vertices(), 1);
    for ((family, ..), degree) in itertools::iproduct!(FAMILIES, [None, Some(30)]) {
        let spectral = degree.into_iter().fold(Spectral::new(roads.graph().unwrap()), Spectral::degree);
        let bank = family(&spectral, 6).unwrap();
        assert_close(&bank.inverse().unwrap().solve(&bank.apply(&y).unwrap()).unwrap(), &y, 1e-8);
    }
}
