//! How full the factors of a matrix will be, from where its entries lie.

use faer::Side;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::perm::PermRef;
use faer::sparse::FaerError;
use faer::sparse::linalg::cholesky::{
    SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{colamd, qr};

use super::rows::Rows;

/// An envelope of at most this many times the entries is left in its order.
const NARROW_BAND: usize = 2;

/// The entries of one triangular factor, and the multiplications that make them.
#[derive(Clone, Copy, Default)]
pub(super) struct Fill {
    pub(super) entries: f64,
    pub(super) multiplications: f64,
}

impl Fill {
    fn of_columns(lengths: impl Iterator<Item = usize>) -> Self {
        lengths.map(|length| length as f64).fold(Self::default(), |fill, length| Self {
            entries: fill.entries + length,
            multiplications: fill.multiplications + length * length,
        })
    }
}

/// The order that the rows have, if that makes a narrow band.
pub(super) fn of_band(matrix: &Rows) -> Option<Vec<usize>> {
    let envelope: usize = (0..matrix.size()).map(|row| row - matrix.columns[matrix.offsets[row]]).sum();
    // faer 0.24 solves wrongly with `SymmetricOrdering::Identity` when both triangles are stored.
    (envelope <= NARROW_BAND * matrix.columns.len()).then(|| (0..matrix.size()).collect())
}

/// Without an `order`, one of approximately minimum degree is found.
pub(super) fn cholesky(matrix: &Rows, order: Option<&[usize]>) -> Result<(SymbolicCholesky<usize>, Fill), FaerError> {
    let mut places = vec![0; order.map_or(0, <[usize]>::len)];
    order.into_iter().flatten().zip(0..).for_each(|(&vertex, place)| places[vertex] = place);
    let order = order.map_or(SymmetricOrdering::Amd, |order| {
        SymmetricOrdering::Custom(PermRef::new_checked(order, &places, places.len()))
    });
    let symbolic = factorize_symbolic_cholesky(matrix.pattern(), Side::Upper, order, Default::default())?;
    let fill = match symbolic.raw() {
        SymbolicCholeskyRaw::Simplicial(factor) => {
            Fill::of_columns(factor.col_ptr().windows(2).map(|ends| ends[1] - ends[0]))
        }
        SymbolicCholeskyRaw::Supernodal(factor) => Fill::of_columns((0..factor.n_supernodes()).flat_map(|at| {
            let below = factor.supernode(at).pattern().len();
            below + 1..=below + factor.supernode_end()[at] - factor.supernode_begin()[at]
        })),
    };
    let entries = symbolic.len_val() as f64;
    Ok((symbolic, Fill { entries, ..fill }))
}

/// Whichever rows are chosen as pivots, each factor of LU lies within the Cholesky factor of AᵀA (George and Ng), in
/// which one long row of A is a full block. The order of the columns is the one that faer's LU takes.
pub(super) fn lu(matrix: &Rows) -> Result<Fill, FaerError> {
    let (pattern, size) = (matrix.pattern(), matrix.size());
    let mut memory = MemBuffer::try_new(StackReq::any_of(&[
        colamd::order_scratch::<usize>(size, size, matrix.columns.len()),
        qr::col_etree_scratch::<usize>(size, size),
        qr::postorder_scratch::<usize>(size),
        qr::column_counts_aat_scratch::<usize>(size, size),
    ]))?;
    let stack = MemStack::new(&mut memory);
    let [mut order, mut place, mut parents, mut post, mut counts, mut firsts] = [(); 6].map(|()| vec![0_usize; size]);
    colamd::order(&mut order, &mut place, pattern, Default::default(), stack)?;
    let order = Some(PermRef::new_checked(&order, &place, size));
    let tree = qr::col_etree(pattern, order, &mut parents, stack);
    qr::postorder(&mut post, tree, stack);
    let transpose = pattern.transpose().to_col_major()?;
    qr::column_counts_ata(&mut counts, &mut firsts, transpose.as_ref(), order, tree, &post, stack);
    Ok(Fill::of_columns(counts.into_iter()))
}
