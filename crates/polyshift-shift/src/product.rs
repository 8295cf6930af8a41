use std::borrow::Borrow;

use polyshift_kernel::Arrangement;

use crate::{Shift, Shifts};

/// The commuting family on a Cartesian product: shift k acts on axis k of the signal, and the last axis runs fastest.
/// No Kronecker matrix is formed.
///
/// Takes a tuple of two to four shifts, or an array of any number, by value or by reference.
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

#[diagnostic::do_not_recommend]
impl<const D: usize, S: Borrow<Shift>> Factors<D> for [S; D] {
    fn into_array(self) -> [Shift; D] {
        self.map(|shift| shift.borrow().clone())
    }
}

macro_rules! tuple_factors {
    ($count:literal: $($member:ident $index:tt),*) => {
        #[diagnostic::do_not_recommend]
        impl<$($member: Borrow<Shift>),*> Factors<$count> for ($($member),*) {
            fn into_array(self) -> [Shift; $count] {
                [$(self.$index.borrow().clone()),*]
            }
        }
    };
}

tuple_factors!(2: A 0, B 1);
tuple_factors!(3: A 0, B 1, C 2);
tuple_factors!(4: A 0, B 1, C 2, D 3);
