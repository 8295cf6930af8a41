//! Operators that can never be used, so that the compiler explains an integer in a formula.

use std::ops::{Add, Div, Mul, Sub};

use crate::{Polynomial, Variable};

#[diagnostic::on_unimplemented(
    message = "a formula cannot hold an integer",
    label = "write `2.0` for `2`",
    note = "integers are refused because Rust would make 2 of `9/4`"
)]
#[allow(unreachable_pub, reason = "it bounds public operators, and no type may implement it")]
pub trait FromInteger {
    fn impossible<R>() -> R;
}

macro_rules! refuse {
    ($($trait:ident $method:ident),*) => {$(
        refuse!(@one $trait $method i32, Variable<D, T>);
        refuse!(@one $trait $method i32, Polynomial<D, T>);
        refuse!(@one $trait $method Variable<D, T>, i32);
        refuse!(@one $trait $method Polynomial<D, T>, i32);
    )*};
    (@one $trait:ident $method:ident $left:ty, $right:ty) => {
        #[doc(hidden)]
        impl<const D: usize, T: FromInteger> $trait<$right> for $left {
            type Output = Polynomial<D, T>;

            fn $method(self, _: $right) -> Self::Output {
                T::impossible()
            }
        }
    };
}

refuse!(Add add, Sub sub, Mul mul, Div div);
