use crate::shifts::Arrangement;
use crate::{Shift, Shifts};

/// The commuting family on a Cartesian product: shift k acts on axis k of the signal, and the last axis runs fastest.
/// No Kronecker matrix is formed.
///
/// Takes a tuple of two to four shifts, or an array of any number.
pub fn product<const D: usize>(factors: impl Factors<D>) -> Shifts<D> {
    const { assert!(D > 0, "a product needs at least one factor") };
    Shifts::assemble(factors.into_array().map(Shift::into_factor), Arrangement::Product)
}

/// The factors of a [`product`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple or array of shifts",
    note = "each factor is one shift, such as `graph.laplacian()`, and not the graph itself"
)]
pub trait Factors<const D: usize> {
    /// The shifts, in the order of the signal's axes.
    fn into_array(self) -> [Shift; D];
}

impl<const D: usize> Factors<D> for [Shift; D] {
    fn into_array(self) -> [Shift; D] {
        self
    }
}

macro_rules! tuple_factors {
    ($($count:literal => $tuple:ty),*) => {$(
        impl Factors<$count> for $tuple {
            fn into_array(self) -> [Shift; $count] {
                self.into()
            }
        }
    )*};
}

tuple_factors!(2 => (Shift, Shift), 3 => (Shift, Shift, Shift), 4 => (Shift, Shift, Shift, Shift));
