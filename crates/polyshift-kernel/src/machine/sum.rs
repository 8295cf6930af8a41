//! Linear combinations, written as formulas: `x + alpha * p`.

use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

/// The name of a vector. Its values may be in this process, spread over a cluster, or held by agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Vector(usize);

impl Vector {
    /// The vector with this number.
    #[doc(hidden)]
    pub fn new(index: usize) -> Self {
        Self(index)
    }

    /// Its number.
    #[doc(hidden)]
    pub fn index(self) -> usize {
        self.0
    }
}

/// A linear combination of vectors that has not been computed yet. Up to six terms need no allocation.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub(super) terms: SmallVec<[(f64, Vector); 6]>,
}

impl Sum {
    /// The empty combination.
    pub fn zero() -> Self {
        Self::default()
    }

    /// Whether no term has a coefficient other than zero.
    #[doc(hidden)]
    pub fn is_zero(&self) -> bool {
        self.terms.iter().all(|term| term.0 == 0.0)
    }
}

impl From<Vector> for Sum {
    fn from(vector: Vector) -> Self {
        Self { terms: smallvec::smallvec![(1.0, vector)] }
    }
}

impl<R: Into<Sum>> Add<R> for Sum {
    type Output = Sum;

    fn add(mut self, other: R) -> Sum {
        for &(coefficient, vector) in &other.into().terms {
            match self.terms.iter_mut().find(|term| term.1 == vector) {
                Some(term) => term.0 += coefficient,
                None => self.terms.push((coefficient, vector)),
            }
        }
        self
    }
}

impl Mul<Sum> for f64 {
    type Output = Sum;

    fn mul(self, mut sum: Sum) -> Sum {
        sum.terms.iter_mut().for_each(|term| term.0 *= self);
        sum
    }
}

impl Neg for Sum {
    type Output = Sum;

    fn neg(self) -> Sum {
        -1.0 * self
    }
}

impl<R: Into<Sum>> Sub<R> for Sum {
    type Output = Sum;

    fn sub(self, other: R) -> Sum {
        self + -other.into()
    }
}

impl Mul<Vector> for f64 {
    type Output = Sum;

    fn mul(self, vector: Vector) -> Sum {
        self * Sum::from(vector)
    }
}

impl<R: Into<Sum>> Add<R> for Vector {
    type Output = Sum;

    fn add(self, other: R) -> Sum {
        Sum::from(self) + other
    }
}

impl<R: Into<Sum>> Sub<R> for Vector {
    type Output = Sum;

    fn sub(self, other: R) -> Sum {
        Sum::from(self) - other
    }
}
