//! Graphs on points: nearest neighbours and radius graphs.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::assemble::{Entry, Mirror, assemble};
use crate::kd_tree::KdTree;
use crate::limits::{check_entries, check_vertices};
use crate::memory::{check_room, filled};
use crate::{Graph, GraphError, SparseMatrix, Structure};

/// Points searched between two checks of the size limit.
const BATCH: usize = 1 << 14;

impl Graph {
    /// Joins each point to the `k` others nearest to it, with unit weights. Two points are joined
    /// if either chooses the other.
    ///
    /// `points` holds one point after another, each with `dimension` coordinates. Distance is
    /// Euclidean, and ties go to the lower index. A point is never its own neighbour.
    pub fn nearest_neighbours(points: &[f64], dimension: usize, k: usize) -> Result<Self, GraphError> {
        let cloud = Cloud::new(points, dimension)?;
        Self::from_checked_edges(cloud.len(), cloud.nearest(k, |_| ())?)
    }

    /// As [`nearest_neighbours`](Self::nearest_neighbours), with weights exp(−d²/σ²), where σ is
    /// the mean distance from a point to its `k` nearest. The unit of length has no effect.
    ///
    /// A weight underflows, and its edge is left out, when d exceeds about 26.6 σ.
    pub fn gaussian_nearest_neighbours(points: &[f64], dimension: usize, k: usize) -> Result<Self, GraphError> {
        let cloud = Cloud::new(points, dimension)?;
        gaussian(cloud.len(), cloud.nearest(k, f64::sqrt)?)
    }

    /// Joins every two points at a distance of at most `radius`, with unit weights. `points` is
    /// laid out as for [`nearest_neighbours`](Self::nearest_neighbours).
    pub fn within_radius(points: &[f64], dimension: usize, radius: f64) -> Result<Self, GraphError> {
        let cloud = Cloud::new(points, dimension)?;
        Self::from_checked_edges(cloud.len(), cloud.within(radius, |_| ())?)
    }

    /// As [`within_radius`](Self::within_radius), with weights exp(−d²/σ²), where σ is the mean
    /// length of an edge.
    pub fn gaussian_within_radius(points: &[f64], dimension: usize, radius: f64) -> Result<Self, GraphError> {
        let cloud = Cloud::new(points, dimension)?;
        gaussian(cloud.len(), cloud.within(radius, f64::sqrt)?)
    }
}

/// Turns lengths into weights. If every length is 0, every weight is 1.
fn gaussian(vertices: usize, mut edges: Vec<Entry<f64>>) -> Result<Graph, GraphError> {
    let sigma = edges.iter().map(|edge| edge.2).sum::<f64>() / edges.len() as f64;
    edges.par_iter_mut().for_each(|(_, _, length)| {
        let weight = if *length == 0.0 { 1.0 } else { (-(*length / sigma).powi(2)).exp() };
        // The reciprocal of a subnormal degree would overflow in a random-walk Laplacian.
        *length = if weight.is_normal() { weight } else { 0.0 };
    });
    let rows = assemble(vertices, edges, Mirror::Yes, |_, _, weight, _| Ok(weight))?;
    Ok(Graph::new(SparseMatrix::from_real_rows(rows)?, Structure::General))
}

/// Checked and indexed points.
struct Cloud {
    tree: KdTree,
    /// A power of two, so that it is exact, which keeps squared distances in range.
    scale: f64,
}

impl Cloud {
    fn new(points: &[f64], dimension: usize) -> Result<Self, GraphError> {
        if dimension == 0 || !points.len().is_multiple_of(dimension) {
            return Err(GraphError::invalid(format!(
                "{} coordinates do not make whole points of dimension {dimension}",
                points.len()
            )));
        }
        check_vertices(points.len() / dimension)?;
        if let Some(at) = points.iter().position(|x| !x.is_finite()) {
            return Err(GraphError::PointNotFinite { point: at / dimension, value: points[at] });
        }
        // Near 2⁴⁰⁰ sums of squares cannot overflow, and tiny distances do not vanish.
        let largest = points.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        let scale = 2f64.powi((400.0 - largest.log2()).min(1000.0) as i32);
        // The tree's copy of the points, its boxes, and what is used to arrange them.
        check_room::<f64>(2 * points.len() + 3 * (points.len() / dimension))?;
        Ok(Self { tree: KdTree::new(points, dimension, scale), scale })
    }

    fn len(&self) -> usize {
        self.tree.indices().len()
    }

    /// An arc from each point to each of its `k` nearest, holding `keep(squared distance)`.
    fn nearest<V: Copy + Default + Send>(
        &self,
        k: usize,
        keep: impl Fn(f64) -> V + Sync,
    ) -> Result<Vec<Entry<V>>, GraphError> {
        let count = self.len();
        if !(1..count).contains(&k) {
            return Err(GraphError::invalid(format!(
                "cannot take {k} nearest neighbours among {count} points: \
                 k must be at least 1 and less than the number of points"
            )));
        }
        check_entries(count.saturating_mul(k))?;
        // Assembly holds each arc three times. Without room for that, the search would be in vain.
        check_room::<Entry<V>>(3 * count * k)?;
        let mut arcs = filled((0, 0, V::default()), count * k)?;
        arcs.par_chunks_mut(k).enumerate().for_each_init(BinaryHeap::new, |best, (slot, arcs)| {
            self.tree.nearest(slot, k, best);
            for (arc, to) in arcs.iter_mut().zip(best.iter()) {
                *arc = (self.tree.indices()[slot], to.index, keep(to.squared_distance()));
            }
        });
        Ok(arcs)
    }

    /// Each pair within `radius` once, holding `keep(squared distance)`.
    fn within<V: Send>(&self, radius: f64, keep: impl Fn(f64) -> V + Sync) -> Result<Vec<Entry<V>>, GraphError> {
        if radius.is_nan() || radius < 0.0 {
            return Err(GraphError::invalid(format!("the radius is {radius}; it must be 0 or more")));
        }
        let limit = (radius * self.scale).powi(2);
        check_room::<Entry<V>>(3 * (self.count_entries(limit)? / 2))?;
        let indices = self.tree.indices();
        let find = |mut edges: Vec<_>, slot: usize| {
            self.tree.within(slot, limit, |run| {
                edges.extend(
                    (run.start.max(slot + 1)..run.end)
                        .map(|other| (indices[slot], indices[other], keep(self.tree.squared_distance(slot, other)))),
                );
            });
            edges
        };
        Ok((0..self.len()).into_par_iter().fold(Vec::new, find).flatten_iter().collect())
    }

    /// Counts each pair twice without storing them, so that too large a radius is refused cheaply.
    fn count_entries(&self, limit: f64) -> Result<usize, GraphError> {
        let neighbours = |slot| {
            let mut count = 0;
            self.tree.within(slot, limit, |run| count += run.len());
            count - 1
        };
        let mut entries = 0;
        for start in (0..self.len()).step_by(BATCH) {
            let batch = start..self.len().min(start + BATCH);
            entries += batch.into_par_iter().map(neighbours).sum::<usize>();
            check_entries(entries)?;
        }
        Ok(entries)
    }
}
