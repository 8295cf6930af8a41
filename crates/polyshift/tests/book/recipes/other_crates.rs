//! The listing needs features that are off by default, so it is in `../other_crates.rs`, whose test shows that it
//! turns the first table here into the second.

use polyshift::Error;
use polyshift::plot::{Figure, HeatMap};

use super::data::{noisy, table};
use super::exact::on_paths;

/// Towns along a road, and days.
pub(crate) const SHAPE: [usize; 2] = [20, 30];

pub(crate) fn tables() -> [Vec<f64>; 2] {
    let y = noisy(&table(SHAPE, |town, day| (0.25 * town - 0.2 * day).sin()), 0.5, 10);
    let x = on_paths(&SHAPE, &y, |t| 1.0 / (1.0 + t[0] + 2.0 * t[1]));
    [y, x]
}

pub(crate) fn picture() -> Result<Figure, Error> {
    let map = |title, x: &[f64]| {
        HeatMap::new(title, x, SHAPE[1]).axes("day", "town").diverging().range(-2.0, 2.0)
    };
    let [y, x] = tables();
    Ok(Figure::new()
        .panel(map("The array that goes in", &y))
        .panel(map("The array that comes out", &x)))
}
