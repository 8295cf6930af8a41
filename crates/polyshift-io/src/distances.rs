//! Lengths of edges into weights.

use std::str::FromStr;

use polyshift_graph::SparseMatrix;
use polyshift_graph::memory::collected;

use crate::error::{FileError, Result, fault, quote};
use crate::ids::Ids;
use crate::labelled::describe;

/// How a distance d becomes a weight. It parses from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distances {
    /// 1/d, which fills a gap on a path by linear interpolation.
    Inverse,
    /// exp(−d²/σ²), where σ is the mean distance. The unit of length has no effect.
    Gaussian,
}

impl Distances {
    /// Replaces each length by its weight, and says how. `ends` gives the vertices of the k-th edge.
    pub(crate) fn weigh(self, lengths: &mut [f64], ids: &Ids, ends: &dyn Fn(usize) -> [usize; 2]) -> Result<String> {
        let count = lengths.iter().filter(|&&length| length > 0.0).count().max(1) as f64;
        let mean = lengths.iter().map(|length| length / count).sum::<f64>();
        for (edge, length) in lengths.iter_mut().enumerate() {
            let [from, to] = ends(edge);
            let weight = match self {
                // A table of distances lists 0 from each vertex to itself, which is no loop.
                _ if from == to && *length == 0.0 => 0.0,
                Self::Inverse => length.recip(),
                Self::Gaussian if *length == 0.0 => 1.0,
                Self::Gaussian => (-(*length / mean).powi(2)).exp(),
            };
            if *length < 0.0 || !weight.is_finite() {
                let remedy = if *length < 0.0 { "it cannot be negative" } else { "use --distances gaussian" };
                let (from, to) = (ids.show(from), ids.show(to));
                return Err(fault!(NotFinite, "the distance from {from} to {to} is {length}; {remedy}"));
            }
            *length = if weight.is_normal() { weight } else { 0.0 };
        }
        Ok(match self {
            Self::Inverse => "a distance d weighs 1/d".into(),
            Self::Gaussian => format!("a distance d weighs exp(-d²/σ²), with σ = {mean:.4e}"),
        })
    }

    /// The matrix with the same pattern, whose entry (i, j) is the weight of `length(i, j, entry)`.
    pub(crate) fn weigh_matrix(
        self,
        matrix: &SparseMatrix,
        ids: &Ids,
        length: &dyn Fn(usize, usize, f64) -> f64,
    ) -> Result<(SparseMatrix, String)> {
        if matrix.imaginary().is_some() {
            return Err(fault!(BadOption, "complex entries are not distances; leave --distances out"));
        }
        let ends = collected(matrix.entries().map(|(from, to, _)| [from, to]))?;
        let mut weights = collected(matrix.entries().map(|(from, to, entry)| length(from, to, entry.re)))?;
        let note = self.weigh(&mut weights, ids, &|edge| ends[edge])?;
        let entries = ends.iter().zip(weights).map(|(&[from, to], weight)| (from, to, weight));
        Ok((SparseMatrix::from_entries(matrix.size(), entries).map_err(|error| describe(error, ids))?, note))
    }
}

impl FromStr for Distances {
    type Err = FileError;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "inverse" => Ok(Self::Inverse),
            "gaussian" => Ok(Self::Gaussian),
            _ => Err(fault!(BadOption, "{} is not inverse or gaussian", quote(name))),
        }
    }
}
