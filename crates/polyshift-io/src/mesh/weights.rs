//! What the shape of a mesh gives: cotangent weights and normals.

use polyshift_graph::memory::Grow;
use polyshift_graph::{Graph, SparseMatrix};

use super::Mesh;
use crate::Reading;
use crate::error::{FileError, Result};

/// A triangle is flat if twice its area is less than this share of its longest side squared. A sum of cotangents that
/// is smaller than this is a rounded 0.
const ROUNDING: f64 = 1e-12;

/// Each edge weighs half the sum of the cotangents of the angles that face it.
pub(super) fn cotangent(mesh: &Mesh, reading: &mut Reading) -> Result<Graph> {
    let (mut halves, mut flat) = (Vec::new(), 0);
    for corners in mesh.triangles() {
        let sides = [0, 1, 2].map(|k| mesh.side(corners[(k + 1) % 3], corners[(k + 2) % 3]));
        let longest = sides.map(norm).into_iter().fold(0.0, f64::max);
        let sides = sides.map(|side| side.map(|x| x / longest));
        let doubled_area = norm(cross(sides[0], sides[1]));
        if doubled_area.is_nan() || doubled_area <= ROUNDING {
            flat += 1;
            continue;
        }
        for k in 0..3 {
            let (next, last) = ((k + 1) % 3, (k + 2) % 3);
            let dot: f64 = (0..3).map(|axis| sides[next][axis] * sides[last][axis]).sum();
            let (from, to) = (corners[next].min(corners[last]), corners[next].max(corners[last]));
            halves.try_push((from, to, -dot / doubled_area / 2.0))?;
        }
    }
    let sums = SparseMatrix::from_entries(mesh.vertices(), halves).map_err(FileError::graph)?;
    let negative = sums.entries().filter(|entry| entry.2.re < -ROUNDING).count();
    reading.notes.push(format!("{} triangles, with cotangent weights", mesh.triangles().count()));
    if negative > 0 {
        reading.warnings.push(format!("edges left out because their cotangent weight is negative: {negative}"));
    }
    if flat > 0 {
        reading.warnings.push(format!("triangles left out because they have no area: {flat}"));
    }
    let edges = sums.entries().map(|(from, to, sum)| (from, to, sum.re)).filter(|edge| edge.2 > ROUNDING);
    Graph::from_weighted_edges(mesh.vertices(), edges).map_err(FileError::graph)
}

/// The unit normal at each vertex in these positions: the mean over its faces, by area. It is 0 where there is none.
pub(super) fn normals(mesh: &Mesh, positions: &[f64]) -> Vec<[f64; 3]> {
    let mut sums = vec![[0.0; 3]; mesh.vertices()];
    for [a, b, c] in mesh.triangles() {
        let [u, v] = [b, c].map(|to| [0, 1, 2].map(|axis| positions[3 * to + axis] - positions[3 * a + axis]));
        let normal = cross(u, v);
        itertools::iproduct!([a, b, c], 0..3).for_each(|(corner, axis)| sums[corner][axis] += normal[axis]);
    }
    sums.into_iter().map(|sum| sum.map(|x| x / norm(sum).max(f64::MIN_POSITIVE))).collect()
}

pub(super) fn norm([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).hypot(z)
}

fn cross(u: [f64; 3], v: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|k| u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3])
}
