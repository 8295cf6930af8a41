//! The flags of `wavelets` and `spectrum`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, value_parser};
use polyshift::tasks::MAX_BANDS;

use super::Files;
use super::values::tolerance;

/// Stands for a file that was not named.
const NO_FILE: &str = "-";
/// The flags of [`Files`] that mean nothing without a signal.
const SIGNAL_FLAGS: [&str; 7] = ["signal", "delimiter", "decimal", "header", "skip", "labels", "columns"];

#[derive(Args)]
pub(crate) struct Wavelets {
    #[command(flatten)]
    pub(crate) files: Files,

    /// The shape of the bands
    #[arg(
        long,
        value_name = "NAME",
        value_enum,
        ignore_case = true,
        default_value = "meyer",
        help_heading = "Wavelets"
    )]
    pub(crate) family: Family,
    /// The number of bands, the low-pass one included. The output gains a last axis of N
    #[arg(long, value_name = "N", default_value = "6", value_parser = value_parser!(u16).range(2..=MAX_BANDS as i64))]
    #[arg(help_heading = "Wavelets")]
    pub(crate) bands: u16,
    /// Read bands, and write the signal that has them. Give the same flags as for the analysis
    #[arg(long, help_heading = "Wavelets")]
    pub(crate) inverse: bool,
    /// Shrink the bands to remove noise, and write the signal that they then make
    #[arg(long, conflicts_with = "inverse", help_heading = "Wavelets")]
    pub(crate) shrink: bool,
    /// Lay the bands out by the density of the eigenvalues, so that none is empty
    #[arg(long, help_heading = "Wavelets")]
    pub(crate) adapted: bool,
    /// The degree of each band's polynomial [default: the least that follows its kernel closely]
    #[arg(long, value_name = "M", help_heading = "Wavelets")]
    pub(crate) degree: Option<usize>,
    /// The relative error that --inverse must reach
    #[arg(long, value_name = "T", default_value = "1e-8", value_parser = tolerance, allow_hyphen_values = true)]
    #[arg(help_heading = "Wavelets")]
    pub(crate) tol: f64,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Family {
    /// Octaves, whose squares add up to 1
    Meyer,
    /// The most local on the graph
    MexicanHat,
    /// Evenly spaced, whose squares add up to 1
    Itersine,
    /// Differences of heat kernels, which add up to 1
    Heat,
}

#[derive(Args)]
#[command(mut_args(without_signal))]
pub(crate) struct Eigenvalues {
    #[command(flatten)]
    pub(crate) files: Files,
    /// Find the K lowest eigenvalues and their eigenvectors [default: estimate the density of all]
    #[arg(long, value_name = "K", value_parser = value_parser!(u32).range(1..))]
    pub(crate) lowest: Option<u32>,
}

fn without_signal(flag: clap::Arg) -> clap::Arg {
    const OUT: &str = "Where to write the eigenvectors as columns, or else the density: .csv, .tsv, .txt or .npy";
    let flag = match flag.get_id().as_str() {
        "signal" => flag.required(false).default_value(NO_FILE),
        "out" => flag.required(false).default_value(NO_FILE).hide_default_value(true).help(OUT),
        _ => flag,
    };
    if SIGNAL_FLAGS.contains(&flag.get_id().as_str()) { flag.hide(true) } else { flag }
}

impl Eigenvalues {
    pub(crate) fn out(&self) -> Option<&PathBuf> {
        Some(&self.files.out).filter(|out| *out != Path::new(NO_FILE))
    }

    pub(crate) fn has_signal(&self) -> bool {
        self.files.signal != Path::new(NO_FILE)
    }
}
