//! A workload as the files that every contestant starts from. `peers/workload.py` reads them too.

use std::fs;
use std::path::Path;

use anyhow::Result;
use itertools::Itertools;

/// H = Σ coefficientsⱼ·Sʲ, where S is the sum of the normalized Laplacians of the graphs.
#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Spec {
    pub(super) graphs: usize,
    pub(super) coefficients: Vec<f64>,
    pub(super) channels: usize,
    /// Every contestant's solve is timed this many times, and the least counts.
    pub(super) repeats: usize,
    pub(super) multigrid: bool,
}

pub(super) struct Input {
    pub(super) spec: Spec,
    /// The offsets and columns of each graph.
    pub(super) patterns: Vec<(Vec<usize>, Vec<u32>)>,
    pub(super) signal: Vec<f64>,
}

impl Input {
    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        for (index, (offsets, columns)) in self.patterns.iter().enumerate() {
            write(&folder.join(format!("offsets{index}")), offsets, |&offset| (offset as u32).to_le_bytes())?;
            write(&folder.join(format!("columns{index}")), columns, |column| column.to_le_bytes())?;
        }
        write(&folder.join("signal"), &self.signal, |value| value.to_le_bytes())?;
        Ok(fs::write(folder.join("workload.json"), serde_json::to_string(&self.spec)?)?)
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let spec: Spec = serde_json::from_slice(&fs::read(folder.join("workload.json"))?)?;
        let pattern = |index| {
            let offsets = read(&folder.join(format!("offsets{index}")), |bytes| u32::from_le_bytes(bytes) as usize)?;
            anyhow::Ok((offsets, read(&folder.join(format!("columns{index}")), u32::from_le_bytes)?))
        };
        let patterns = (0..spec.graphs).map(pattern).try_collect()?;
        Ok(Self { spec, patterns, signal: read(&folder.join("signal"), f64::from_le_bytes)? })
    }
}

fn write<T, const N: usize>(path: &Path, values: &[T], encode: impl Fn(&T) -> [u8; N]) -> Result<()> {
    Ok(fs::write(path, values.iter().flat_map(encode).collect_vec())?)
}

fn read<T, const N: usize>(path: &Path, decode: impl Fn([u8; N]) -> T) -> Result<Vec<T>> {
    Ok(fs::read(path)?.as_chunks().0.iter().copied().map(decode).collect())
}
