//! The methods that serve shifts that are not Hermitian.

mod bicgstab;
mod gmres;
mod krylov;
mod operator;
mod stationary;

pub(crate) use krylov::Krylov;
pub use krylov::{BiCgStab, Gmres};
pub(crate) use stationary::{SavedExpansion, stationary, with_strategy};
