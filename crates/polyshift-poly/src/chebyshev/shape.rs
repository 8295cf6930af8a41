//! The layout of a tensor of coefficients, the last axis running fastest.

use crate::PolyError;
use crate::error::check_size;
use crate::limits::{MAX_COEFFICIENTS, MAX_DEGREE};

/// The degree along each axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape<const D: usize>(pub(crate) [usize; D]);

impl<const D: usize> Shape<D> {
    pub(crate) fn checked(degrees: [usize; D]) -> Result<Self, PolyError> {
        let mut count = 1_usize;
        for degree in degrees {
            check_size("the degree", degree, MAX_DEGREE)?;
            count = count.saturating_mul(degree + 1);
        }
        check_size("the number of coefficients", count, MAX_COEFFICIENTS)?;
        Ok(Self(degrees))
    }

    pub(crate) fn len(self) -> usize {
        self.0.iter().map(|degree| degree + 1).product()
    }

    /// The distance between neighbouring coefficients along an axis.
    pub(crate) fn stride(self, axis: usize) -> usize {
        self.0[axis + 1..].iter().map(|degree| degree + 1).product()
    }

    pub(crate) fn position(self, index: [usize; D]) -> usize {
        self.0.iter().zip(index).fold(0, |position, (degree, n)| position * (degree + 1) + n)
    }

    /// Every multi-index, in storage order.
    pub(crate) fn indices(self) -> impl Iterator<Item = [usize; D]> + Clone {
        let mut next = [0; D];
        (0..self.len()).map(move |_| {
            let index = next;
            for k in (0..D).rev() {
                if next[k] < self.0[k] {
                    next[k] += 1;
                    break;
                }
                next[k] = 0;
            }
            index
        })
    }
}
