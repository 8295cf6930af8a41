use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Curves, Figure, HeatMap};
use polyshift::prelude::*;

use super::data::curve;
use super::exact::{assert_close, on_paths};

// ANCHOR: recipe
fn resistances(graph: &Graph, pairs: &[(usize, usize)]) -> Result<Vec<f64>, Error> {
    let [t] = variables();
    let inverse = graph.laplacian().filter(t).inverse(Planner::new().signals(pairs.len()))?;

    let mut ohms = Vec::new();
    for &(from, to) in pairs {
        let mut current = vec![0.0; graph.vertices()];
        current[from] += 1.0;
        current[to] -= 1.0;
        let volts = inverse.solve(&current)?;
        ohms.push(volts[from] - volts[to]);
    }
    Ok(ohms)
}
// ANCHOR_END: recipe

const SIDE: usize = 17;

pub(super) fn picture() -> Result<Figure, Error> {
    let (vertices, centre) = (SIDE * SIDE, SIDE * SIDE / 2);
    let pairs = (0..vertices).map(|to| (centre, to)).collect_vec();
    let ohms = resistances(&Graph::grid(SIDE, SIDE)?, &pairs)?;
    let in_series = resistances(&Graph::path(9)?, &(0..9).map(|to| (0, to)).collect_vec())?;

    assert_close(&in_series, &(0..9).map(f64::from).collect_vec(), 1e-6);
    for to in (0..vertices).step_by(16) {
        let current = (0..vertices).map(|at| f64::from(at == centre) - f64::from(at == to));
        let pseudo_inverse = |t: &[f64]| if t == [0.0; 2] { 0.0 } else { 1.0 / (t[0] + t[1]) };
        let volts = on_paths(&[SIDE; 2], &current.collect_vec(), pseudo_inverse);
        assert_close(&[ohms[to]], &[volts[centre] - volts[to]], 1e-7);
    }

    let along = Curves::new("In a straight line").axes("edges apart", "ohms");
    let along = along.line("grid", curve(&ohms[centre..][..9])).dashed("path", curve(&in_series));
    let map = HeatMap::new("Ohms from the centre of a grid", &ohms, SIDE).range(0.4, 2.2);
    Ok(Figure::new().panel(map).panel(along.y_range(0.0, 3.0)))
}
