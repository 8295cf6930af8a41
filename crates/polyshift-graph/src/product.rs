//! Cartesian products.

use crate::assemble::Rows;
use crate::limits::{check_entries, check_vertices};
use crate::{Graph, GraphError, OutOfMemory, SparseMatrix, Structure};

impl Graph {
    /// The product of two paths. The vertex in row r and column c is `r * columns + c`.
    pub fn grid(rows: usize, columns: usize) -> Result<Self, GraphError> {
        check_vertices(rows.saturating_mul(columns))?;
        Self::path(rows)?.product(&Self::path(columns)?)
    }

    /// The Cartesian product, with weight matrix W₁ ⊗ I + I ⊗ W₂. The pair (u, v) is vertex
    /// `u * other.vertices() + v`.
    pub fn product(&self, other: &Self) -> Result<Self, GraphError> {
        let (outer, inner) = (self.matrix(), other.matrix());
        check_vertices(outer.size().saturating_mul(inner.size()))?;
        let stored = (outer.columns().len().saturating_mul(inner.size()))
            .saturating_add(inner.columns().len().saturating_mul(outer.size()));
        check_entries(stored)?;

        let unit = |matrix: &SparseMatrix| matrix.values().is_none();
        let loops = |graph: &Self| graph.edges().any(|(from, to, _)| from == to);
        let matrix = if unit(outer) && unit(inner) && !(loops(self) && loops(other)) {
            let rows = kronecker_sum(outer, inner, stored, |_| ())?;
            SparseMatrix::from_pattern(rows.offsets, rows.columns)
        } else {
            SparseMatrix::from_real_rows(kronecker_sum(outer, inner, stored, |weight| weight)?)?
        };
        Ok(Self::new(matrix, Structure::Product([self.factors(), other.factors()].concat())))
    }

    fn factors(&self) -> &[Self] {
        match self.structure() {
            Structure::Product(factors) => factors,
            _ => std::slice::from_ref(self),
        }
    }
}

/// Row (u, v) in column order: outer neighbours below u, the block of u, outer neighbours above u.
fn kronecker_sum<V>(
    outer: &SparseMatrix,
    inner: &SparseMatrix,
    stored: usize,
    store: impl Fn(f64) -> V,
) -> Result<Rows<V>, OutOfMemory> {
    let n = inner.size();
    let mut rows = Rows::with_capacity(outer.size() * n, stored)?;
    for u in 0..outer.size() {
        let outer_loop = outer.get(u, u).re;
        for v in 0..n {
            let mut push = |u: usize, v: usize, w: f64| rows.push((u * n + v) as u32, store(w));
            let diagonal = outer_loop + inner.get(v, v).re;
            outer.row(u).filter(|e| e.0 < u).for_each(|(to, w)| push(to, v, w));
            inner.row(v).filter(|e| e.0 < v).for_each(|(to, w)| push(u, to, w));
            if diagonal != 0.0 {
                push(u, v, diagonal);
            }
            inner.row(v).filter(|e| e.0 > v).for_each(|(to, w)| push(u, to, w));
            outer.row(u).filter(|e| e.0 > u).for_each(|(to, w)| push(to, v, w));
            rows.end_row();
        }
    }
    Ok(rows)
}
