//! Interpolation at a user's nodes, by the barycentric formula.

use std::array;

use itertools::Itertools;
use polyshift_poly::Chebyshev;

use crate::error::{check_degree, check_size};
use crate::grid::{Nodes, Tensor};
use crate::{ApproxError, Degree, Strategy, Target};

const MAX_NODES: usize = 4096;

/// The tensor interpolant at given nodes, made by [`Interpolation::at_nodes`](crate::Interpolation::at_nodes).
///
/// Degree M uses M + 1 nodes of each axis. When more were given, a well-spread subset is taken (in
/// Leja's order), so one list serves every lower degree too.
///
/// ```
/// use polyshift_approx::{Interpolation, Strategy, Target};
/// use polyshift_poly::Cube;
///
/// let heat = Target::function(&|[t]| (-t).exp(), Cube::new([(0.0, 2.0)])?);
/// let g = Interpolation::at_nodes([vec![0.0, 0.5, 2.0]])?.degree(2).approximate(&heat)?;
/// assert!((g.evaluate([0.0]) - 1.0).abs() < 1e-14);
/// # Ok::<(), polyshift_approx::ApproxError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct InterpolationAtNodes<const D: usize> {
    nodes: [Vec<f64>; D],
}

impl<const D: usize> InterpolationAtNodes<D> {
    pub(super) fn new(mut nodes: [Vec<f64>; D]) -> Result<Self, ApproxError> {
        for (k, list) in nodes.iter_mut().enumerate() {
            check_size("the number of nodes on one axis", list.len(), MAX_NODES)?;
            let invalid = |fault: String| Err(ApproxError::invalid(format!("axis {} {fault}", k + 1)));
            list.sort_by(f64::total_cmp);
            if list.is_empty() {
                return invalid("has no nodes: give at least one".into());
            }
            if let Some(node) = list.iter().find(|node| !node.is_finite()) {
                return invalid(format!("has the node {node}: nodes must be finite"));
            }
            if let Some((node, _)) = list.iter().tuple_windows().find(|(a, b)| a == b) {
                return invalid(format!("has the node {node} twice: nodes must be distinct"));
            }
            *list = leja_order(list, list.len()).into_iter().map(|j| list[j]).collect();
        }
        Ok(Self { nodes })
    }
}

impl<const D: usize> Strategy<D> for InterpolationAtNodes<D> {
    fn name(&self) -> String {
        "interpolation at given nodes".into()
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
        let degrees = degree.on(target.cube())?;
        for (&m, list) in degrees.iter().zip(&self.nodes) {
            check_degree("the nodes given", m, list.len() - 1)?;
        }
        let axes = target.cube().axes();
        let nodes: [Vec<f64>; D] = array::from_fn(|k| {
            if axes[k].radius() > 0.0 { self.nodes[k][..=degrees[k]].to_vec() } else { vec![axes[k].center()] }
        });
        let mut values = Tensor { counts: degrees.map(|m| m + 1), data: target.sample(&nodes)? };
        for (k, list) in nodes.iter().enumerate() {
            let from: Vec<f64> = list.iter().map(|&t| axes[k].to_unit(t)).collect();
            let (to, weights) = (Nodes::FirstKind.unit(from.len()), barycentric_weights(&from));
            values.along(k, to.len(), |known, wanted| {
                for (wanted, &u) in wanted.iter_mut().zip(&to) {
                    *wanted = barycentric(&from, &weights, known, u);
                }
            });
        }
        if values.data.iter().any(|value| !value.is_finite()) {
            return Err(ApproxError::invalid(
                "the interpolant overflows: the nodes are too close together or too unevenly spread for this degree",
            ));
        }
        degree.truncate(values.into_coefficients(Nodes::FirstKind, degrees).into_form(target.cube())?)
    }
}

/// The positions of `count` distinct nodes, each maximising the product of its distances to those
/// before it. Every prefix is a good set to interpolate on.
pub(super) fn leja_order(nodes: &[f64], count: usize) -> Vec<usize> {
    let mut log_products = vec![0.0; nodes.len()];
    let mut order = Vec::with_capacity(count);
    let mut next = 0;
    for _ in 0..count {
        order.push(next);
        for (log_product, node) in log_products.iter_mut().zip(nodes) {
            *log_product += (node - nodes[next]).abs().ln();
        }
        next = log_products.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0);
    }
    order
}

/// 1 / ∏(uⱼ − uᵢ), up to a common factor. Differences are measured in quarters of the nodes' span,
/// which keeps products over well-spread nodes in Leja's order near 1.
fn barycentric_weights(nodes: &[f64]) -> Vec<f64> {
    let quarter = nodes.iter().minmax().into_option().map_or(1.0, |(low, high)| (high - low) / 4.0);
    let weight = |(j, u): (usize, &f64)| {
        let others = nodes.iter().enumerate().filter(|&(i, _)| i != j);
        others.map(|(_, other)| quarter / (u - other)).product()
    };
    nodes.iter().enumerate().map(weight).collect()
}

fn barycentric(nodes: &[f64], weights: &[f64], values: &[f64], u: f64) -> f64 {
    let (mut numerator, mut denominator) = (0.0, 0.0);
    for ((&node, weight), &value) in nodes.iter().zip(weights).zip(values) {
        if node == u {
            return value;
        }
        let term = weight / (u - node);
        numerator += term * value;
        denominator += term;
    }
    numerator / denominator
}
