//! The jobs that filters are used for: denoising, filling gaps, labelling, deblurring and spectral filtering.
//!
//! ```
//! use polyshift::prelude::*;
//!
//! let (ring, time) = (Graph::cycle(30)?, Graph::path(20)?);
//! let wave = |i: usize| (std::f64::consts::TAU * (i / 20) as f64 / 30.0 + 0.1 * (i % 20) as f64).sin();
//! let mut y: Vec<f64> = (0..600).map(|i| wave(i) + 0.3 * ((i * i) as f64).sin()).collect();
//! y[250] = f64::NAN; // a missing reading
//!
//! let x = Denoiser::new((&ring, &time)).denoise(&y)?;
//! println!("h = {}", x.filter().symbol());
//! assert!((x[250] - wave(250)).abs() < 0.15);
//! # Ok::<(), polyshift::Error>(())
//! ```
//!
//! Everything here is written with the public interface of the library, so its source can be read as a set of examples.

mod arcs;
mod bank;
mod banks;
mod choice;
mod denoised;
mod denoiser;
mod domain;
mod error;
mod fourier;
mod functions;
mod labelling;
mod levels;
mod network;
mod penalty;
mod readings;
mod settings;
mod space;
mod spectral;
mod spectrum;
mod tikhonov;
mod timelines;
mod total;
mod values;
mod variation;
mod warning;
mod wiener;

pub use arcs::{PageRank, Ranks, katz, spread_labels};
pub use bank::Bank;
pub use banks::{MAX_BANDS, Reconstruction, Shrinkage};
pub use choice::Choice;
pub use denoised::{ChannelFilter, Denoised};
pub use denoiser::{Chosen, Denoiser};
pub use domain::Domain;
pub use error::TaskError;
pub use fourier::{Density, Fourier, MAX_BASIS_VALUES, MAX_FOURIER_VERTICES};
pub use labelling::{Labelling, MAX_SCORES};
pub use spectral::Spectral;
pub use tikhonov::Tikhonov;
pub use variation::{Gradient, Restored, TotalVariation};
pub use warning::{Validation, Warning};
pub use wiener::wiener;
