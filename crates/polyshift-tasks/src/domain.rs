use polyshift_graph::Graph;
use polyshift_shift::{GraphShifts, Shifts, product};

/// What a signal lives on: shifts, a graph, or a tuple or array of single shifts and graphs.
///
/// A graph stands for its combinatorial Laplacian, which leaves constants alone, and a tuple or array for the
/// [`product`] of its members.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a graph or a family of shifts",
    note = "pass `&graph`, `&shifts`, or one graph for each axis of the signal, as in `(&mesh, &time)`",
    note = "a constructor that returns a `Result` needs `?`"
)]
pub trait Domain<const D: usize> {
    /// The commuting shifts.
    fn to_shifts(&self) -> Shifts<D>;
}

impl<const D: usize> Domain<D> for Shifts<D> {
    fn to_shifts(&self) -> Shifts<D> {
        self.clone()
    }
}

impl Domain<1> for Graph {
    fn to_shifts(&self) -> Shifts<1> {
        self.laplacian()
    }
}

impl<const D: usize, T: Domain<D>> Domain<D> for &T {
    fn to_shifts(&self) -> Shifts<D> {
        T::to_shifts(self)
    }
}

impl<const D: usize, T: Domain<1>> Domain<D> for [T; D] {
    fn to_shifts(&self) -> Shifts<D> {
        product(self.each_ref().map(T::to_shifts))
    }
}

macro_rules! tuple_domain {
    ($count:literal: $($member:ident $index:tt),*) => {
        impl<$($member: Domain<1>),*> Domain<$count> for ($($member),*) {
            fn to_shifts(&self) -> Shifts<$count> {
                product([$(self.$index.to_shifts()),*])
            }
        }
    };
}

tuple_domain!(2: A 0, B 1);
tuple_domain!(3: A 0, B 1, C 2);
tuple_domain!(4: A 0, B 1, C 2, D 3);
