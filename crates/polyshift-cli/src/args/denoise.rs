//! The flags of `denoise`.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::files::Files;
use super::values::{non_negative, tolerance};

#[derive(Args)]
pub(crate) struct Denoise {
    #[command(flatten)]
    pub(crate) files: Files,

    /// Use h = 1 + sum of gamma_k tk^p, with one penalty for each graph [default: all of h is chosen from the data]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = non_negative, allow_hyphen_values = true)]
    #[arg(help_heading = "Smoothing")]
    pub(crate) gamma: Vec<f64>,
    /// Use that h with this power p: 1 penalises slopes, 2 curvature [default with --gamma: 2]
    #[arg(long, value_name = "1|2", value_parser = value_parser!(u32).range(1..=2), help_heading = "Smoothing")]
    pub(crate) order: Option<u32>,
    /// The standard deviation of the noise; the choice is then made by Stein's unbiased risk estimate
    #[arg(long, value_name = "SIGMA", value_parser = non_negative, allow_hyphen_values = true)]
    #[arg(conflicts_with = "gamma", help_heading = "Smoothing")]
    pub(crate) noise: Option<f64>,
    /// How far each reading is trusted, in the signal's shape or with one for each vertex; 0 is a gap
    #[arg(long, value_name = "FILE", help_heading = "Smoothing")]
    pub(crate) weights: Option<PathBuf>,
    /// Keep jumps sharp: minimise |x - y|^2/2 + L sum of w |x_i - x_j| over the edges. --gamma gives L, and --tol the
    /// relative duality gap [default: L chosen from the data, and 1e-8]
    #[arg(long, conflicts_with_all = ["order", "mpi"], help_heading = "Smoothing")]
    pub(crate) total_variation: bool,
    /// Only fill the gaps, and leave every reading as it is
    #[arg(long, help_heading = "Smoothing")]
    pub(crate) keep_observed: bool,
    /// The error to reach, as a part of half the range of the readings [default: 1e-6, or 1e-8 with --gamma or --order]
    #[arg(long, value_name = "T", value_parser = tolerance, allow_hyphen_values = true, help_heading = "Smoothing")]
    pub(crate) tol: Option<f64>,
    /// Share the solve between the ranks that mpirun starts
    #[arg(long)]
    pub(crate) mpi: bool,
}

impl Denoise {
    /// Whether h is to have the form 1 + Σ γₖtₖᵖ.
    pub(crate) fn names_the_model(&self) -> bool {
        !self.gamma.is_empty() || self.order.is_some()
    }

    pub(crate) fn order(&self) -> u32 {
        self.order.unwrap_or(2)
    }
}
