use polyshift::Error;
use polyshift::plot::{Curves, Figure, HeatMap};
use polyshift::prelude::*;

use super::data::table;
use super::exact::{assert_close, on_paths};

// ANCHOR: recipe
fn split(graph: &Graph, y: &[f64]) -> Result<(Bank<1>, Vec<Vec<f64>>), Error> {
    let wavelets = Spectral::new(graph).mexican_hat(4)?;
    let bands = wavelets.apply(y)?; // four signals, from one recurrence
    Ok((wavelets, bands))
}

fn rebuild(wavelets: &Bank<1>, bands: &[Vec<f64>]) -> Result<Vec<f64>, Error> {
    Ok(wavelets.inverse()?.solve(bands)?.into_signal())
}
// ANCHOR_END: recipe

const SHAPE: [usize; 2] = [32, 32];

pub(super) fn picture() -> Result<Figure, Error> {
    let y = table(SHAPE, |row, column| {
        let in_disk = (row - 17.0).hypot(column - 14.0) < 8.5;
        2.0 * (0.1 * (column + 0.5)).cos() * (0.1 * (row + 0.5)).cos() + f64::from(in_disk)
    });
    let (wavelets, bands) = split(&Graph::grid(SHAPE[0], SHAPE[1])?, &y)?;

    // The finest kernel is x·exp(−x), with x = 1 at the bound on the spectrum.
    let top = wavelets.filters()[3].cube().axes()[0].upper();
    let finest = on_paths(&SHAPE, &y, |t| (t[0] + t[1]) / top * (-(t[0] + t[1]) / top).exp());
    assert_close(&bands[3], &finest, 1e-7);
    assert_close(&rebuild(&wavelets, &bands)?, &y, 1e-7);

    let mut kernels = Curves::new("The four bands");
    for (band, kernel) in wavelets.filters().iter().enumerate() {
        kernels = kernels.response(band.to_string(), kernel)?;
    }
    Ok(Figure::new()
        .panel(HeatMap::new("A slope and a step", &y, SHAPE[1]))
        .panel(kernels)
        .panel(HeatMap::new("Band 3", &bands[3], SHAPE[1]).diverging()))
}
