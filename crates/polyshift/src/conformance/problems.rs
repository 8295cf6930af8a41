//! The problems that every solver is tried on, each with its dense matrix as an independent reference.

use std::array;

use faer::Mat;
use itertools::Itertools;

use crate::Error;
use crate::graph::Graph;
use crate::poly::{Polynomial, variables};
use crate::shift::{GraphShifts, Shift, Shifts, product};
use crate::solve::{Filter, Filtering};

pub(super) struct Case<const D: usize> {
    pub(super) name: String,
    pub(super) h: Polynomial<D>,
    pub(super) filter: Filter<D>,
    pub(super) dense: Mat<f64>,
}

pub(super) fn cases<const D: usize>() -> Result<Vec<Case<D>>, Error> {
    let edges = (0..9).map(|i| (i, i + 1, 1.0 + 0.25 * i as f64)).chain([(0, 4, 0.5), (2, 8, 1.0), (4, 6, 2.0)]);
    let (uneven, path, edge) = (Graph::from_weighted_edges(11, edges)?, Graph::path(12)?, Graph::path(2)?);
    let family = |first: Shift| {
        product::<D>(array::from_fn(|k| if k == 0 { first.clone() } else { edge.normalized_laplacian() }))
    };
    let families = [
        ("the Laplacian of a path of 12 vertices", family(path.laplacian())),
        ("the same path's adjacency matrix, with its joint spectrum", family(path.adjacency()).with_joint_spectrum()?),
        ("the normalized Laplacian of a weighted graph with an isolated vertex", family(uneven.normalized_laplacian())),
        ("the random-walk Laplacian of a weighted graph", family(uneven.random_walk_laplacian())),
        ("the Laplacian of a graph with no edges", family(Graph::from_edges(3, [])?.laplacian())),
    ];

    let t = variables::<D>();
    let mean = t.iter().fold(Polynomial::constant(0.0), |sum, &t| sum + t * (1.0 / D as f64));
    let filters = [
        1.0 + 0.125 * mean.clone(),
        (5.0 - t[0]) * (3.0 + t[0]),
        1.0 + 4.0 * t[0] * t[0] + mean.pow(2),
        -300.0 - 50.0 * mean,
        t[0] - 0.8,
    ];
    let case = |((name, shifts), h): (&(&str, Shifts<D>), &Polynomial<D>)| {
        let name = format!("h = {h} on {name}{}", if D > 1 { ", times single edges" } else { "" });
        Ok(Case { name, h: h.clone(), filter: shifts.filter(h), dense: dense(shifts, h)? })
    };
    families.iter().cartesian_product(&filters).map(case).collect()
}

fn dense<const D: usize>(shifts: &Shifts<D>, h: &Polynomial<D>) -> Result<Mat<f64>, Error> {
    let n = shifts.vertices();
    let mut matrices = vec![Mat::<f64>::zeros(n, n); D];
    for (k, i) in (0..D).cartesian_product(0..n) {
        shifts.row(k, i)?.into_iter().for_each(|(j, entry)| matrices[k][(i, j)] = entry.re);
    }
    Ok(h.terms().fold(Mat::zeros(n, n), |sum, (powers, coefficient)| {
        let factors = matrices.iter().zip(powers).flat_map(|(matrix, power)| std::iter::repeat_n(matrix, power));
        sum + factors.fold(Mat::<f64>::identity(n, n) * faer::Scale(coefficient), |term, factor| term * factor)
    }))
}
