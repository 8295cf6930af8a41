use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Curves, Figure, HeatMap};
use polyshift::prelude::*;

use super::data::{curve, error, noisy, table};

// ANCHOR: recipe
fn repair(stations: &[[f64; 2]], hours: usize, table: &[f64]) -> Result<(Vec<f64>, f64), Error> {
    let near = Graph::nearest_neighbours(stations.as_flattened(), 2, 4)?;
    let filled = Denoiser::new((&near, Graph::path(hours)?)).fill(table)?;

    let expected_error = filled.validations().first().map_or(f64::NAN, |trial| trial.rms_error());
    Ok((filled.into_signal(), expected_error))
}
// ANCHOR_END: recipe

const SHAPE: [usize; 2] = [24, 72];

pub(super) fn picture() -> Result<Figure, Error> {
    // Each station has a level of its own, a daily cycle, and a cold front that moves east.
    let [count, hours] = SHAPE;
    let place = |i: f64| [i / 4.0, (0.618 * i).fract() * 2.0];
    let truth = table(SHAPE, |station, hour| {
        let front = ((hour - 30.0 - 2.0 * place(station)[0]) / 4.0).tanh();
        14.0 + 2.0 * (2.3 * station).sin() + 4.0 * (hour / 3.82).sin() - 3.0 * front
    });
    let whole = noisy(&truth, 0.2, 3);
    let mut readings = whole.clone();
    for (station, from, to) in [(2, 5, 25), (7, 48, 66), (12, 24, 50), (17, 8, 20), (21, 40, 62)] {
        readings[station * hours..][from..to].fill(f64::NAN);
    }
    let stations = (0..count).map(|i| place(i as f64)).collect_vec();
    let (filled, expected_error) = repair(&stations, hours, &readings)?;

    let gaps = readings.iter().positions(|y| y.is_nan()).collect_vec();
    let in_gaps = |x: &[f64]| gaps.iter().map(|&at| x[at]).collect_vec();
    let missed = error(&in_gaps(&filled), &in_gaps(&whole));
    assert!(readings.iter().zip(&filled).all(|(y, x)| y.is_nan() || y == x));
    assert!(error(&in_gaps(&filled), &in_gaps(&truth)) < 0.2, "worse than a sensor");
    assert!((0.7..1.4).contains(&(expected_error / missed)), "{expected_error} for {missed}");

    let row = |x: &[f64]| curve(&x[12 * hours..][..hours]).collect_vec();
    let outage = |x: &[f64]| row(x)[23..51].to_vec();
    let station = Curves::new("Station 12").axes("hour", "°C").dots("readings", row(&readings));
    let title = format!("Five outages: error {missed:.1}°, expected {expected_error:.1}°");
    Ok(Figure::new()
        .panel(HeatMap::new(title, &readings, hours).axes("hour", "station"))
        .panel(station.line("filled", outage(&filled)).dashed("truth", outage(&truth))))
}
