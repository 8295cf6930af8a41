//! What is built from the inverse: ratios, sums of resolvents, and solutions of singular systems.

mod argument;
mod divisor;
mod least_norm;
mod null_space;
mod operators;
mod ratio;
mod rational;
mod resolvent_sum;
mod response;
mod route;

pub use null_space::NullSpace;
pub use ratio::Ratio;
pub use rational::Rational;
pub use response::Response;
pub(crate) use route::Route;
