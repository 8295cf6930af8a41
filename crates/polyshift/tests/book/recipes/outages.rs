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
    let mut readings = noisy(&truth, 0.2, 3);
    for (station, from, to) in [(2, 5, 25), (7, 48, 66), (12, 24, 50), (17, 8, 20), (21, 40, 62)] {
        readings[station * hours..][from..to].fill(f64::NAN);
    }
    let stations = (0..count).map(|i| place(i as f64)).collect_vec();
    let (filled, expected_error) = repair(&stations, hours, &readings)?;

    let gaps = readings.iter().positions(|y| y.is_nan()).collect_vec();
    let in_gaps = |x: &[f64]| gaps.iter().map(|&at| x[at]).collect_vec();
    let missed = error(&in_gaps(&filled), &in_gaps(&truth));
    assert!(readings.iter().zip(&filled).all(|(y, x)| y.is_nan() || y == x));
    assert!(
        missed < 0.5 && (0.5..2.0).contains(&(expected_error / missed)),
        "{missed}, {expected_error}"
    );

    let row = |x: &'_ [f64]| curve(&x[12 * hours..][..hours]).collect_vec();
    let title =
        format!("Station 12. Error in all gaps: {missed:.1}°, expected {expected_error:.1}°");
    let station = Curves::new(title).axes("hour", "°C").dots("readings", row(&readings));
    Ok(Figure::new()
        .panel(
            HeatMap::new("The table, with five outages", &readings, hours).axes("hour", "station"),
        )
        .panel(station.line("filled", row(&filled)).dashed("truth", row(&truth))))
}
