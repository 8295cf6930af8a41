//! Total variation.

use polyshift::tasks::Gradient;

use super::*;

/// Coordinate ascent on the dual, which shares nothing with the method under test.
fn by_coordinates(graph: &Graph, y: &[f64], trust: &[f64], penalty: f64) -> Vec<f64> {
    let (edges, mut x) = (Vec::from_iter(graph.edges().filter(|edge| edge.0 != edge.1)), y.to_vec());
    let mut flows = vec![0.0; edges.len()];
    for _ in 0..5000 {
        for (&(i, j, weight), flow) in edges.iter().zip(&mut flows) {
            let level: f64 = *flow + (x[j] - x[i]) / (trust[i].recip() + trust[j].recip());
            let change = level.clamp(-penalty * weight, penalty * weight) - *flow;
            (x[i], x[j], *flow) = (x[i] + change / trust[i], x[j] - change / trust[j], *flow + change);
        }
    }
    x
}

#[test]
fn the_divergence_of_the_gradient_is_minus_the_laplacian() {
    let (graph, x) = (in_pieces(20), noise(40, 1));
    let gradient = Gradient::new(&graph);
    let twice = gradient.divergence(&gradient.apply(&x).unwrap()).unwrap();
    assert_close(&twice, &graph.laplacian().filter(-1.0 * variables::<1>()[0]).apply(&x).unwrap(), 1e-14);
    refused(gradient.divergence(&[1.0; 3]), "3 values");
}

#[test]
fn denoising_finds_the_minimiser_and_its_gap_bounds_the_error() {
    let (graph, y) = (in_pieces(30), noise(30, 2));
    let uneven = Vec::from_iter((0..30).map(|i| 0.5 + f64::from(i % 4)));
    for (penalty, trust) in itertools::iproduct!([1e-3, 0.3, 1.5, 1e9], [vec![1.0; 30], uneven]) {
        let (model, exact) =
            (TotalVariation::new(&graph).penalty(penalty).weights(&trust), by_coordinates(&graph, &y, &trust, penalty));
        assert_close(&model.denoise(&y).unwrap(), &exact, 1e-7);
        let rough = model.tolerance(0.05).denoise(&y).unwrap();
        assert!(0.25 * distance(&rough, &exact).powi(2) <= rough.duality_gap() + 1e-13 && rough.relative_gap() <= 0.05);
    }
    let scaled = Vec::from_iter(y.iter().flat_map(|y| [1e6 + 1e3 * y, 7.0]));
    let x = TotalVariation::new(&irregular(30, 1e-4)).penalty(3e6).denoise(&scaled).unwrap();
    let exact = by_coordinates(&irregular(30, 1.0), &y, &[1.0; 30], 0.3);
    assert_close(&x, &Vec::from_iter(exact.iter().flat_map(|x| [1e6 + 1e3 * x, 7.0])), 1e-10);
}

#[test]
fn gaps_take_the_side_that_they_are_tied_to() {
    let chain =
        Graph::from_weighted_edges(6, [(0, 1, 2.0), (1, 2, 3.0), (2, 3, 1.0), (3, 4, 2.0), (4, 5, 4.0)]).unwrap();
    let (y, model) = ([1.0, f64::NAN, f64::NAN, f64::NAN, 5.0, f64::NAN], TotalVariation::new(&chain));
    let filled = model.fill(&y).unwrap();
    assert_close(&filled, &[1.0, 1.0, 1.0, 5.0, 5.0, 5.0], 1e-9);
    assert!(filled.gaps() == 4 && (filled.objective() - 4.0).abs() < 1e-7);
    assert_close(&model.clone().penalty(0.5).denoise(&y).unwrap(), &[1.5, 1.5, 1.5, 4.5, 4.5, 4.5], 1e-7);

    refused(model.denoise(&[f64::NAN; 6]), "no reading");
    refused(model.denoise(&[f64::INFINITY; 6]), "inf");
    refused(model.clone().penalty(-1.0).denoise(&y), "the penalty is -1");
    refused(model.clone().weights(&[1.0]).denoise(&y), "1 weights");
    refused(model.denoise(&[Complex::new(0.0, 1.0); 6]), "real signals");
}

#[test]
fn the_chosen_penalty_is_near_the_best_and_beats_tikhonov_on_steps() {
    let graph = Graph::grid(16, 16).unwrap();
    let clean = Vec::from_iter((0..256).map(|i| 2.0 * f64::from(i % 16 < 7) + f64::from(i / 16 > 9)));
    let y = Vec::from_iter(clean.iter().zip(noise(256, 3)).map(|(x, noise)| x + 0.25 * noise));
    let model = TotalVariation::new(&graph).tolerance(1e-5);
    let error = |penalty: f64| distance(&model.clone().penalty(penalty).denoise(&y).unwrap(), &clean);
    let (chosen, best) =
        (model.denoise(&y).unwrap(), [0.1, 0.15, 0.22, 0.33].map(error).into_iter().fold(f64::MAX, f64::min));
    assert!(distance(&chosen, &clean) < 1.25 * best, "{chosen}");
    assert!(distance(&chosen, &clean) < 0.6 * distance(&Tikhonov::new(&graph).denoise(&y).unwrap(), &clean));
    assert!(distance(&model.denoise(&with_gaps(&y)).unwrap(), &clean) < distance(&y, &clean));
}
