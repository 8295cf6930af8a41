use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Figure, HeatMap};
use polyshift::prelude::*;

use super::data::noise;
use super::exact::{assert_close, frequencies, on_paths};

// ANCHOR: recipe
fn matern(graph: &Graph, nu: f64, kappa: f64, white: &[f64]) -> Result<(Vec<f64>, f64), Error> {
    let variance = |t: f64| (2.0 * nu / (kappa * kappa) + t).powf(-nu);
    let spectral = Spectral::new(graph);

    let fields = spectral.function(|[t]| variance(t).sqrt())?.apply(white)?;

    let logs = spectral.function(|[t]| variance(t).ln())?.apply(white)?;
    let sum: f64 = white.iter().zip(logs).map(|(z, log)| z * log).sum();
    let draws = white.len() / graph.vertices();
    Ok((fields, sum / draws as f64))
}
// ANCHOR_END: recipe

const SHAPE: [usize; 2] = [36, 36];
const DRAWS: usize = 16;

pub(super) fn picture() -> Result<Figure, Error> {
    let graph = Graph::grid(SHAPE[0], SHAPE[1])?;
    let (white, mut figure) = (noise(graph.vertices() * DRAWS, 6), Figure::new());
    let first = |draws: &[f64]| draws.iter().step_by(DRAWS).copied().collect_vec();
    for nu in [1.5, 3.5] {
        let (fields, estimate) = matern(&graph, nu, 6.0, &white)?;

        let variance = |t: &[f64]| (nu / 18.0 + t[0] + t[1]).powf(-nu);
        assert_close(
            &first(&fields),
            &on_paths(&SHAPE, &first(&white), |t| variance(t).sqrt()),
            1e-6,
        );
        let logs = frequencies(&SHAPE).map(|t| variance(&t).ln()).collect_vec();
        let exact: f64 = logs.iter().sum();
        let deviation = (2.0 * logs.iter().map(|log| log * log).sum::<f64>() / DRAWS as f64).sqrt();
        assert!((estimate - exact).abs() < 3.0 * deviation, "{estimate} for {exact} ± {deviation}");

        let title = format!("ν = {nu}: log det K ≈ {estimate:.0}, in truth {exact:.0}");
        figure = figure
            .panel(HeatMap::new(title.replace('-', "−"), &first(&fields), SHAPE[1]).diverging());
    }
    Ok(figure)
}
