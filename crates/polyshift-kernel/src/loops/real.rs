use std::ops::{Add, AddAssign, Mul};

pub(crate) trait Real:
    bytemuck::Pod + Default + Send + Sync + PartialOrd + Add<Output = Self> + Mul<Output = Self> + AddAssign
{
    fn nearest(value: f64) -> Self;
    fn widen(self) -> f64;
    fn magnitude(self) -> Self;
    /// Whichever of the two has this type.
    fn pick<'a>(single: &'a [f32], double: &'a [f64]) -> &'a [Self];
}

macro_rules! real {
    ($type:ty, $place:tt) => {
        impl Real for $type {
            #[inline(always)]
            fn nearest(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }

            #[inline(always)]
            fn pick<'a>(single: &'a [f32], double: &'a [f64]) -> &'a [Self] {
                (single, double).$place
            }
        }
    };
}

real!(f32, 0);
real!(f64, 1);
