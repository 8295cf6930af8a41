//! A problem as the files that every contestant starts from. `peers/workload.py` reads them too.

use std::fs;
use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use polyshift::prelude::*;

use super::families;

#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Spec {
    pub(super) graphs: usize,
    /// The powers and the coefficient of each term of h, whose variables are the Laplacians of the graphs.
    pub(super) terms: Vec<(Vec<usize>, f64)>,
    pub(super) normalized: bool,
    pub(super) gaps: Option<Gaps>,
    pub(super) channels: usize,
    /// Whether the first answer is what counts. A peer's assembly of H is then left out of its time.
    pub(super) first: bool,
    /// Every contestant's solve is timed this many times, and the least counts.
    pub(super) repeats: usize,
    /// Whether multigrid is likely to be PETSc's best.
    pub(super) multigrid: bool,
}

/// What is done with a mask M.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) enum Gaps {
    /// (M + h)x = My.
    Denoise,
    /// x = y where it is known, and hx = 0 elsewhere.
    Fill,
}

/// The offsets, columns and weights of a graph.
pub(super) type Rows = (Vec<usize>, Vec<u32>, Option<Vec<f64>>);

pub(super) struct Input {
    pub(super) spec: Spec,
    pub(super) rows: Vec<Rows>,
    pub(super) signal: Vec<f64>,
    /// A flag for each vertex, if there are gaps.
    pub(super) known: Vec<bool>,
}

impl Spec {
    /// For a first answer to h on combinatorial Laplacians, with one channel.
    pub(super) fn of<const D: usize>(h: impl Into<Polynomial<D>>) -> Self {
        let terms = h.into().terms().map(|(powers, coefficient)| (powers.to_vec(), coefficient)).collect();
        Self { graphs: D, terms, channels: 1, first: true, repeats: 1, ..Self::default() }
    }

    pub(super) fn h<const D: usize>(&self) -> Polynomial<D> {
        Polynomial::from_terms(
            self.terms.iter().map(|(powers, coefficient)| (std::array::from_fn(|k| powers[k]), *coefficient)),
        )
    }

    pub(super) fn shifts<const D: usize>(&self, graphs: &[Graph]) -> Shifts<D> {
        let kind = if self.normalized { ShiftKind::Normalized } else { ShiftKind::Combinatorial };
        product::<D>(std::array::from_fn::<_, D, _>(|k| graphs[k].shift(kind)))
    }

    /// The problem on these graphs, with a random signal. If it has gaps, `share` of the vertices are known.
    pub(super) fn on(self, graphs: &[Graph], share: f64, seed: u64) -> Input {
        let mut random = fastrand::Rng::with_seed(seed);
        let values = graphs.iter().map(Graph::vertices).product::<usize>() * self.channels;
        let signal = (0..values).map(|_| 2.0 * random.f64() - 1.0).collect();
        let known = self.gaps.map(|_| families::mask(graphs, share, &mut random)).unwrap_or_default();
        let rows = |matrix: &SparseMatrix| {
            (matrix.offsets().to_vec(), matrix.columns().to_vec(), matrix.values().map(<[_]>::to_vec))
        };
        Input { spec: self, rows: graphs.iter().map(Graph::matrix).map(rows).collect(), signal, known }
    }
}

impl Input {
    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        for (index, (offsets, columns, weights)) in self.rows.iter().enumerate() {
            write(&folder.join(format!("offsets{index}")), offsets, |&offset| (offset as u32).to_le_bytes())?;
            write(&folder.join(format!("columns{index}")), columns, |column| column.to_le_bytes())?;
            write(&folder.join(format!("weights{index}")), weights.as_deref().unwrap_or_default(), |w| {
                w.to_le_bytes()
            })?;
        }
        write(&folder.join("signal"), &self.signal, |value| value.to_le_bytes())?;
        write(&folder.join("known"), &self.known, |&flag| [u8::from(flag)])?;
        Ok(fs::write(folder.join("workload.json"), serde_json::to_string(&self.spec)?)?)
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let spec: Spec = serde_json::from_slice(&fs::read(folder.join("workload.json"))?)?;
        let rows = |index| {
            let offsets = read(&folder.join(format!("offsets{index}")), |bytes| u32::from_le_bytes(bytes) as usize)?;
            let columns = read(&folder.join(format!("columns{index}")), u32::from_le_bytes)?;
            let weights = read(&folder.join(format!("weights{index}")), f64::from_le_bytes)?;
            anyhow::Ok((offsets, columns, (!weights.is_empty()).then_some(weights)))
        };
        let (rows, known) =
            ((0..spec.graphs).map(rows).try_collect()?, read(&folder.join("known"), |[flag]| flag > 0)?);
        Ok(Self { spec, rows, signal: read(&folder.join("signal"), f64::from_le_bytes)?, known })
    }
}

pub(super) fn graphs(rows: Vec<Rows>) -> Result<Vec<Graph>> {
    let graph = |(offsets, columns, weights)| Graph::from_matrix(SparseMatrix::from_csr(offsets, columns, weights)?);
    Ok(rows.into_iter().map(graph).try_collect()?)
}

fn write<T, const N: usize>(path: &Path, values: &[T], encode: impl Fn(&T) -> [u8; N]) -> Result<()> {
    Ok(fs::write(path, values.iter().map(encode).collect_vec().as_flattened())?)
}

fn read<T, const N: usize>(path: &Path, decode: impl Fn([u8; N]) -> T) -> Result<Vec<T>> {
    Ok(fs::read(path)?.as_chunks().0.iter().copied().map(decode).collect())
}
