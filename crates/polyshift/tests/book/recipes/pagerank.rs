use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Cloud, Figure};
use polyshift::prelude::*;

use super::exact::{assert_close, dense_solve};

// ANCHOR: recipe
fn rank(pages: usize, links: &[(usize, usize)], home: usize) -> Result<[Vec<f64>; 2], Error> {
    let graph = DirectedGraph::from_arcs(pages, links.iter().copied())?;
    let pagerank = PageRank::new(&graph).damping(0.85);

    let overall = pagerank.ranks()?;
    let from_home = pagerank.seeded(&[home])?;
    Ok([overall.into_signal(), from_home.into_signal()])
}
// ANCHOR_END: recipe

const PAGES: usize = 250;

pub(super) fn picture() -> Result<Figure, Error> {
    // Pages lie in a disk, and each links to the five nearest to a spot anticlockwise and inwards.
    let polar = |i: usize| (((i as f64 + 0.5) / PAGES as f64).sqrt(), 2.399_963 * i as f64);
    let at = |(radius, angle): (f64, f64)| [radius * angle.cos(), radius * angle.sin()];
    let places = (0..PAGES).map(polar).map(at).collect_vec();
    let links_of = |from: usize| {
        let [x, y] = at((0.92 * polar(from).0, polar(from).1 + 0.35));
        let away = |to: &usize| (places[*to][0] - x).hypot(places[*to][1] - y);
        let nearest = (0..PAGES).k_smallest_by(5, |a, b| away(a).total_cmp(&away(b)));
        nearest.map(move |to| (from, to))
    };
    let (links, home) = ((0..PAGES).flat_map(links_of).collect_vec(), 233);
    let [overall, from_home] = rank(PAGES, &links, home)?;

    let steps = links.iter().map(|&(from, to)| (to, from, -0.85 / 5.0));
    let matrix = steps.chain((0..PAGES).map(|i| (i, i, 1.0))).collect_vec();
    let restart = (0..PAGES).map(|i| 0.15 * f64::from(i == home)).collect_vec();
    assert_close(&overall, &dense_solve(&matrix, &[0.15 / PAGES as f64; PAGES]), 1e-8);
    assert_close(&from_home, &dense_solve(&matrix, &restart), 1e-8);

    let cloud = |title, ranks: &[f64]| {
        let logs = ranks.iter().map(|rank| rank.max(1e-9).log10()).collect_vec();
        Cloud::new(title, places.as_flattened(), 2).values(&logs)
    };
    Ok(Figure::new()
        .panel(cloud("log₁₀ of the rank", &overall).range(-3.3, -1.5))
        .panel(cloud("The same, restarting at one page", &from_home).range(-4.0, -1.0)))
}
