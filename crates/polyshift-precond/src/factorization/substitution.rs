//! The two triangular solves with faer's supernodal Cholesky factor.
//!
//! faer calls a dense product for each supernode, and on a mesh most supernodes are too small to repay the call. These loops
//! take a few columns at once, side by side in a register.

use faer::sparse::linalg::cholesky::supernodal::{SupernodalLltRef, SymbolicSupernodalCholesky};
use faer::{MatMut, MatRef};
use polyshift_kernel::{vectorized, zeros};

const BATCH: usize = 4;
/// With fewer entries in the factor, another thread is not worth waking.
const SHARED_FROM: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(super) struct Substitution<'a> {
    pub(super) symbolic: &'a SymbolicSupernodalCholesky<usize>,
    pub(super) values: &'a [f64],
    /// The row of the matrix at each place of the factor; `None` if nothing moves.
    pub(super) order: Option<&'a [usize]>,
}

impl Substitution<'_> {
    /// Replaces each column b by (LLᵀ)⁻¹b.
    pub(super) fn solve(self, columns: MatMut<'_, f64>) {
        match columns.ncols() {
            1 => self.batch::<1>(columns),
            0..=BATCH => self.batch::<BATCH>(columns),
            count => {
                let (left, right) = columns.split_at_col_mut((count / 2).next_multiple_of(BATCH));
                let (left, right) = (|| self.solve(left), || self.solve(right));
                if self.values.len() < SHARED_FROM {
                    (left(), right())
                } else {
                    rayon::join(left, right)
                };
            }
        }
    }

    fn batch<const L: usize>(self, mut columns: MatMut<'_, f64>) {
        let (mut x, row) = (zeros::<f64>(L * columns.nrows()), |at: usize| self.order.map_or(at, |order| order[at]));
        let x = x.as_chunks_mut::<L>().0;
        for (at, x) in x.iter_mut().enumerate() {
            (0..columns.ncols()).for_each(|lane| x[lane] = columns[(row(at), lane)]);
        }
        vectorized(
            #[inline(always)]
            || self.sweeps(x),
        );
        for (at, x) in x.iter().enumerate() {
            (0..columns.ncols()).for_each(|lane| columns[(row(at), lane)] = x[lane]);
        }
    }

    #[inline(always)]
    fn sweeps<const L: usize>(self, x: &mut [[f64; L]]) {
        let (factor, mut work) = (SupernodalLltRef::new(self.symbolic, self.values), Vec::new());
        let count = self.symbolic.n_supernodes();
        for (at, forward) in (0..count).map(|at| (at, true)).chain((0..count).rev().map(|at| (at, false))) {
            let node = factor.supernode(at);
            let (block, below) = (node.val(), node.pattern());
            let own = node.start()..node.start() + block.ncols();
            work.clear();
            work.extend_from_slice(&x[own.clone()]);
            work.extend(below.iter().map(|&row| x[row]));
            if forward {
                eliminate(block, &mut work);
                below.iter().zip(&work[own.len()..]).for_each(|(&row, &value)| x[row] = value);
            } else {
                substitute(block, &mut work);
            }
            x[own].copy_from_slice(&work[..block.ncols()]);
        }
    }
}

#[inline(always)]
fn eliminate<const L: usize>(block: MatRef<'_, f64>, work: &mut [[f64; L]]) {
    for j in 0..block.ncols() {
        let (column, mut pivot) = (column(block, j), work[j]);
        pivot.iter_mut().for_each(|value| *value /= column[j]);
        work[j] = pivot;
        for (row, &entry) in work[j + 1..].iter_mut().zip(&column[j + 1..]) {
            subtract(row, entry, &pivot);
        }
    }
}

#[inline(always)]
fn substitute<const L: usize>(block: MatRef<'_, f64>, work: &mut [[f64; L]]) {
    for j in (0..block.ncols()).rev() {
        // Several sums, so that no addition waits for the last.
        let (column, mut sums) = (column(block, j), [work[j], [0.0; L], [0.0; L], [0.0; L]]);
        let (rows, entries) = (work[j + 1..].as_chunks::<4>(), column[j + 1..].as_chunks::<4>());
        for (rows, entries) in rows.0.iter().zip(entries.0) {
            for k in 0..4 {
                subtract(&mut sums[k], entries[k], &rows[k]);
            }
        }
        rows.1.iter().zip(entries.1).for_each(|(row, &entry)| subtract(&mut sums[0], entry, row));
        for lane in 0..L {
            work[j][lane] = ((sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane])) / column[j];
        }
    }
}

#[inline(always)]
fn column(block: MatRef<'_, f64>, j: usize) -> &[f64] {
    block.col(j).try_as_col_major().expect("faer stores a supernode by columns").as_slice()
}

#[inline(always)]
fn subtract<const L: usize>(sum: &mut [f64; L], entry: f64, values: &[f64; L]) {
    for lane in 0..L {
        sum[lane] -= entry * values[lane];
    }
}
