//! The recipe for other crates' graphs and arrays. It is a test of its own because it needs their features.

#![allow(dead_code, reason = "the modules below serve all the recipes")]

#[path = "recipes/data.rs"]
mod data;
#[path = "recipes/exact.rs"]
mod exact;
#[path = "recipes/other_crates.rs"]
mod recipe;

use ndarray::ShapeBuilder;
use polyshift::Error;
use polyshift::prelude::*;

// ANCHOR: recipe
fn smooth(
    roads: &petgraph::graph::UnGraph<(), f64>,
    days: &sprs::CsMat<f64>,
    table: &ndarray::Array2<f64>,
) -> Result<ndarray::Array2<f64>, Error> {
    let space = Graph::from_petgraph(roads, |&weight| weight)?;
    let time = Graph::from_sprs(days.view())?;

    let [s, t] = variables();
    let h = product((space.laplacian(), time.laplacian())).filter(1.0 + s + 2.0 * t);
    Ok(h.solve(table)?.into_signal())
}
// ANCHOR_END: recipe

#[test]
fn an_array_in_either_order_is_smoothed_as_the_book_draws_it() -> Result<(), Error> {
    let ([towns, days], [y, x]) = (recipe::SHAPE, recipe::tables());
    let roads = petgraph::graph::UnGraph::from_edges((1..towns as u32).map(|i| (i - 1, i, 1.0)));
    let mut links = sprs::TriMat::new((days, days));
    for (i, j) in (1..days).flat_map(|i| [(i - 1, i), (i, i - 1)]) {
        links.add_triplet(i, j, 1.0);
    }
    for by_columns in [false, true] {
        let table = ndarray::Array2::from_shape_fn((towns, days).set_f(by_columns), |(i, j)| {
            y[i * days + j]
        });
        let smoothed = smooth(&roads, &links.to_csr(), &table)?;
        assert_eq!(smoothed.dim(), (towns, days));
        exact::assert_close(&smoothed.into_iter().collect::<Vec<_>>(), &x, 1e-7);
    }
    Ok(())
}
