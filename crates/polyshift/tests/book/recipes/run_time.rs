use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Curves, Figure, HeatMap};
use polyshift::prelude::*;

use super::data::curve;
use super::exact::{assert_close, on_paths};

// ANCHOR: recipe
fn solve(graphs: &[Graph], h: &str, y: &[f64]) -> Option<Result<Vec<f64>, Error>> {
    match graphs {
        [a] => Some(solve_on([a], h, y)),
        [a, b] => Some(solve_on([a, b], h, y)),
        [a, b, c] => Some(solve_on([a, b, c], h, y)),
        _ => None,
    }
}

fn solve_on<const D: usize>(graphs: [&Graph; D], h: &str, y: &[f64]) -> Result<Vec<f64>, Error> {
    let h: Polynomial<D> = h.parse()?;
    Ok(product(graphs.map(Graph::laplacian)).filter(h).solve(y)?.into_signal())
}
// ANCHOR_END: recipe

const SIDE: usize = 15;

pub(super) fn picture() -> Result<Figure, Error> {
    let mut decay = Curves::new("An impulse, along the last axis").axes("edges away", "").log_y();
    let mut figure = Figure::new();
    for (axes, h) in (1..).zip(["1 + 4*t1", "1 + 4*t1 + 4*t2", "1 + 4*(t1 + t2 + t3)"]) {
        let (graphs, vertices) = (vec![Graph::path(SIDE)?; axes], SIDE.pow(axes as u32));
        let impulse = (0..vertices).map(|at| f64::from(at == vertices / 2)).collect_vec();
        let x = solve(&graphs, h, &impulse).unwrap()?;

        let exact =
            on_paths(&vec![SIDE; axes], &impulse, |t| 1.0 / (1.0 + 4.0 * t.iter().sum::<f64>()));
        assert_close(&x, &exact, 1e-8);
        assert_eq!(solve(&graphs, "1 + t3", &impulse).unwrap().is_ok(), axes == 3);

        decay = decay.line(h, curve(&x[vertices / 2..][..=SIDE / 2]));
        if axes == 2 {
            let logs = x.iter().map(|x| x.log10()).collect_vec();
            figure = figure.panel(HeatMap::new("log₁₀ of the result on two axes", &logs, SIDE));
        }
    }
    Ok(figure.panel(decay))
}
