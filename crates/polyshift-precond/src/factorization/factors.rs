//! faer's numerical factorizations, behind one way to solve.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::solvers::SolveCore;
use faer::sparse::FaerError;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymbolicCholeskyRaw};
use faer::sparse::linalg::solvers::Lu;
use faer::{Conj, MatMut, Par, Side};
use polyshift_graph::memory::{filled, recoverable};

use super::rows::Rows;
use super::substitution::Substitution;

pub(super) enum Factors {
    Cholesky(Arc<SymbolicCholesky<usize>>, Vec<f64>),
    /// Of the transpose.
    Lu(Box<Lu<usize, f64>>),
}

impl Factors {
    /// `None` at a pivot that is not positive.
    pub(super) fn cholesky(
        symbolic: &Arc<SymbolicCholesky<usize>>,
        pattern: &Rows,
        entries: &[f64],
    ) -> Result<Option<Self>, FaerError> {
        let mut values = filled(0.0, symbolic.len_val()).map_err(|_| FaerError::OutOfMemory)?;
        let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let (mut memory, matrix) = (recoverable(|| MemBuffer::try_new(scratch))?, pattern.transpose_with(entries));
        let (stack, plain) = (MemStack::new(&mut memory), Default::default());
        let done = symbolic.factorize_numeric_llt(
            &mut values,
            matrix,
            Side::Upper,
            plain,
            Par::Seq,
            stack,
            Default::default(),
        );
        Ok(done.is_ok().then(|| Self::Cholesky(symbolic.clone(), values)))
    }

    /// `None` if a column has no pivot.
    pub(super) fn lu(pattern: &Rows, entries: &[f64]) -> Result<Option<Self>, FaerError> {
        match recoverable(|| pattern.transpose_with(entries).sp_lu()) {
            Ok(factors) => Ok(Some(Self::Lu(Box::new(factors)))),
            Err(LuError::SymbolicSingular { .. }) => Ok(None),
            Err(LuError::Generic(error)) => Err(error),
        }
    }

    pub(super) fn solve(&self, columns: MatMut<'_, f64>) {
        match self {
            Self::Cholesky(whole, values) if let SymbolicCholeskyRaw::Supernodal(symbolic) = whole.raw() => {
                Substitution { symbolic, values, order: whole.perm().map(|order| order.arrays().0) }.solve(columns);
            }
            Self::Cholesky(symbolic, values) => {
                let mut memory = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(columns.ncols(), Par::Seq));
                let stack = MemStack::new(&mut memory);
                LltRef::new(symbolic, values).solve_in_place_with_conj(Conj::No, columns, Par::Seq, stack);
            }
            Self::Lu(factors) => factors.solve_transpose_in_place_with_conj(Conj::No, columns),
        }
    }
}
