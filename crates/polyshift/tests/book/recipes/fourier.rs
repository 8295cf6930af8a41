use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Figure, HeatMap};
use polyshift::prelude::*;

use super::data::table;
use super::exact::{assert_close, frequencies, on_paths};

// ANCHOR: recipe
fn lowest(graph: &Graph, y: &[f64], count: usize) -> Result<(Fourier<1>, Vec<f64>), Error> {
    let basis = Fourier::lowest(graph, count)?;

    let coefficients = basis.transform(y)?; // one for each of `basis.eigenvalues()`
    let smooth_part = basis.inverse_transform(&coefficients)?;
    Ok((basis, smooth_part))
}
// ANCHOR_END: recipe

/// No two of this grid's lowest eigenvalues are equal, so each has one vector, up to its sign.
const SHAPE: [usize; 2] = [23, 29];
const COUNT: usize = 20;

pub(super) fn picture() -> Result<Figure, Error> {
    let y = table(SHAPE, |row, column| f64::from((row - 0.5 * column - 4.0).abs() < 4.2));
    let (basis, smooth_part) = lowest(&Graph::grid(SHAPE[0], SHAPE[1])?, &y, COUNT)?;

    let exact = frequencies(&SHAPE).map(|t| t[0] + t[1]).sorted_by(f64::total_cmp).collect_vec();
    assert_close(basis.eigenvalues(), &exact[..COUNT], 1e-9);
    let cutoff = exact[COUNT - 1].midpoint(exact[COUNT]);
    assert_close(&smooth_part, &on_paths(&SHAPE, &y, |t| f64::from(t[0] + t[1] < cutoff)), 1e-5);

    let vector = basis.vector::<f64>(5)?;
    let upright = vector.iter().map(|value| value * vector[0].signum()).collect_vec();
    Ok(Figure::new()
        .panel(HeatMap::new("Vector 5", &upright, SHAPE[1]).diverging())
        .panel(HeatMap::new("A signal", &y, SHAPE[1]).range(-0.2, 1.2))
        .panel(HeatMap::new("Its part in the lowest 20", &smooth_part, SHAPE[1]).range(-0.2, 1.2)))
}
