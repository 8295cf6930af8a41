//! The flags. Their doc comments are the text of `--help`.

mod denoise;
mod files;
mod spectral;
mod values;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use polyshift::poly::Interval;
use polyshift::solve::MAX_ITERATIONS;

pub(crate) use self::denoise::Denoise;
pub(crate) use self::files::{Files, GraphSource, Partition, Shift, Up};
pub(crate) use self::spectral::{Eigenvalues, Family, Wavelets};
pub(crate) use self::values::one_each;
use self::values::{exponent, interval, tolerance};

/// Applies and inverts polynomial graph filters h(S1, …, Sd) on your own files.
#[derive(Parser)]
#[command(
    name = "polyshift",
    bin_name = "polyshift",
    version,
    after_help = "\
Examples:
  polyshift solve --graph roads.csv --filter '1 + 2*t' --signal y.csv --out x.csv
  polyshift denoise --graph knn:6:stations.csv --graph path:24 --signal heat.csv --out clean.csv
  polyshift approx --filter '(9/4 - t)(3 + t)' --cube 0:2 --method cipa --degree 2

Exit codes: 0 success, 1 bad input or no convergence, 2 bad usage."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "Everywhere")]
pub(crate) struct Common {
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Draw a picture of the result, as .svg or .png
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) plot: Option<PathBuf>,
    /// Print one JSON object in place of the summary
    #[arg(long, global = true)]
    pub(crate) json: bool,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Filter a signal: y = h(S) x
    #[command(after_help = "\
Examples:
  polyshift apply --graph mesh.mtx --filter '1 - t/4' --signal x.npy --out y.npy
  polyshift apply --graph cycle:100 --graph path:24 --filter 't1 + t2^2' --signal x.csv --out y.csv")]
    Apply(Apply),
    /// Invert a filter: find x with h(S) x = y
    #[command(after_help = "\
Examples:
  polyshift solve --graph mesh.mtx --filter '1 + 2*t' --signal y.csv --out x.csv
  polyshift solve --graph data.mat:A --graph path:24 --filter '1 + t1 + t2' --signal data.mat:Y --out x.npy
  polyshift solve --graph circulant:1000:1,2,5 --shift normalized --filter '(9/4 - t)(3 + t)' \\
      --method cipa --degree 2 --signal y.npy --out x.npy --plot run.svg")]
    Solve(Solve),
    /// Remove noise and fill gaps, with h = 1 + Σ γk tk^p and the penalties γk chosen from the data
    #[command(after_help = "\
Examples:
  polyshift denoise --graph knn:6:stations.csv --graph path:24 --signal heat.csv --out clean.csv
  polyshift denoise --graph mesh.mtx --gamma 0.5 --order 1 --signal y.npy --out x.npy
  polyshift denoise --graph roads.csv --keep-observed --signal gaps.csv --out full.csv")]
    Denoise(Denoise),
    /// Split a signal into bands of frequencies, or put it together again
    #[command(after_help = "\
Examples:
  polyshift wavelets --graph mesh.mtx --family meyer --bands 6 --signal x.npy --out bands.npy
  polyshift wavelets --graph mesh.mtx --family meyer --bands 6 --inverse --signal bands.npy --out x.npy")]
    Wavelets(Wavelets),
    /// Find the lowest eigenvalues and eigenvectors of the shift, or the density of its spectrum
    #[command(after_help = "\
Examples:
  polyshift spectrum --graph knn:8:points.csv --lowest 20 --out vectors.npy --plot modes.png
  polyshift spectrum --graph roads.csv --shift normalized --plot density.svg")]
    Spectrum(Eigenvalues),
    /// Approximate 1/h by a polynomial g, and prove a bound on |1 - g h|
    #[command(after_help = "\
Examples:
  polyshift approx --filter '(9/4 - t)(3 + t)' --cube 0:2 --method jpa --alpha 0.5 --beta -0.5 --degree 3
  polyshift approx --filter '1 + t1 + t2' --cube 0:2,0:2 --method minimax --degree 2 --plot error.png")]
    Approx(Approx),
}

#[derive(Args)]
pub(crate) struct Apply {
    /// A function of t1, t2, … (t is t1), such as '1 + 2*t', 'exp(-2*t)', 't^0.5' or 't/(1 + t^2)'
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(crate) filter: String,
    /// For a filter that is no polynomial, the error allowed in its response and the residual of its solves
    #[arg(long, value_name = "T", default_value = "1e-8", value_parser = tolerance, allow_hyphen_values = true)]
    pub(crate) tol: f64,
    #[command(flatten)]
    pub(crate) files: Files,
}

#[derive(Args)]
pub(crate) struct Solve {
    /// The polynomial h in t1, t2, … (t is t1), such as '1 + 2*t'
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(crate) filter: String,
    #[command(flatten)]
    pub(crate) files: Files,

    /// How to solve
    #[arg(long, value_enum, ignore_case = true, default_value = "auto", help_heading = "Method")]
    pub(crate) method: Method,
    /// The G that --method auto, cg or chebyshev corrects [default: what the planner predicts to be fastest]
    #[arg(
        long,
        value_name = "NAME",
        value_enum,
        ignore_case = true,
        conflicts_with = "degree",
        help_heading = "Method"
    )]
    pub(crate) precondition: Option<Precondition>,

    #[command(flatten, next_help_heading = "Method")]
    pub(crate) shape: Shape,
    /// Bounds on the eigenvalues of each shift, in place of the computed ones
    #[arg(long, value_name = "LO:HI,…", value_delimiter = ',', value_parser = interval, allow_hyphen_values = true)]
    pub(crate) cube: Vec<Interval>,
    /// What to find out about the eigenvalues before solving
    #[arg(long, value_enum, ignore_case = true, default_value = "bounds", conflicts_with = "cube")]
    pub(crate) spectrum: Spectrum,
    /// The relative residual to reach in every channel
    #[arg(long, value_name = "T", default_value = "1e-8", value_parser = tolerance, allow_hyphen_values = true)]
    pub(crate) tol: f64,
    /// Take exactly m steps from zero, and succeed whether or not they reach the tolerance
    #[arg(long, value_name = "m", value_parser = value_parser!(u32).range(..=MAX_ITERATIONS as i64))]
    pub(crate) iterations: Option<u32>,
    /// Give up after this many iterations
    #[arg(long, value_name = "N", conflicts_with = "iterations")]
    pub(crate) max_iterations: Option<usize>,
    /// The arithmetic that --method auto may use; the residual is always checked in f64
    #[arg(long, value_enum, ignore_case = true, default_value = "mixed")]
    pub(crate) precision: Precision,
    /// Show the bounds on the spectrum, and what --method auto weighed
    #[arg(long)]
    pub(crate) explain: bool,
    /// Share the work between the ranks that mpirun starts
    #[arg(long)]
    pub(crate) mpi: bool,
    /// How --mpi divides the vertices [default: metis]
    #[arg(long, value_enum, ignore_case = true, requires = "mpi")]
    pub(crate) partition: Option<Partition>,
}

#[derive(Args)]
pub(crate) struct Approx {
    /// The polynomial h in t1, t2, … (t is t1), such as '1 + 2*t'
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(crate) filter: String,
    /// An interval for each variable
    #[arg(long, value_name = "LO:HI,…", value_delimiter = ',', value_parser = interval, allow_hyphen_values = true)]
    #[arg(required = true)]
    pub(crate) cube: Vec<Interval>,
    /// How to choose g
    #[arg(long, value_parser = values::strategy(), ignore_case = true, default_value = "cipa")]
    pub(crate) method: Method,
    #[command(flatten)]
    pub(crate) shape: Shape,
}

// What shapes the polynomial g ≈ 1/h.
#[derive(Args)]
pub(crate) struct Shape {
    /// The degree of g in each variable [default: the least with |1 - g h| below 1/4]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    pub(crate) degree: Option<usize>,
    /// For jpa, the exponent of 1 - u in the weight [default: 0.5]
    #[arg(long, value_name = "A", value_parser = exponent, allow_hyphen_values = true)]
    pub(crate) alpha: Option<f64>,
    /// For jpa, the exponent of 1 + u in the weight [default: 0.5]
    #[arg(long, value_name = "B", value_parser = exponent, allow_hyphen_values = true)]
    pub(crate) beta: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Method {
    /// The method and degree predicted to be fastest
    Auto,
    /// x ← x - g(S)(h(S) x - y), with g interpolating 1/h at Chebyshev points
    Cipa,
    /// The same, with the Chebyshev series of 1/h
    Cpa,
    /// The same, with its Jacobi series
    Jpa,
    /// The same, with the g of least error
    Minimax,
    /// Gradient descent with the optimal step
    Ogda,
    /// One recursion for each root of h; one graph only
    Arma,
    /// Chebyshev acceleration; with --degree, of cipa
    Chebyshev,
    /// Conjugate gradients; with --degree, preconditioned by cipa's g
    Cg,
    /// MINRES, for a filter with eigenvalues of both signs
    Minres,
    /// BiCGSTAB, which needs no symmetry
    Bicgstab,
    /// Restarted GMRES, which needs no symmetry
    Gmres,
    /// A sparse factorization
    Direct,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Precondition {
    /// Polynomials of the shifts only
    None,
    /// The diagonal of h(S), for hubs and uneven weights
    Diagonal,
    /// Sweeps through the vertices, for large networks with hubs
    GaussSeidel,
    /// The heaviest edges that form no cycle, for networks with weights over decades
    SpanningForest,
    /// Sines and cosines along paths, cycles and circulants, and eigenvectors of small graphs
    Transform,
    /// Ever coarser graphs, for strong smoothing
    Multilevel,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Spectrum {
    /// Exact or proven bounds
    Bounds,
    /// Tighter bounds from Lanczos iteration, which prove nothing
    Estimate,
    /// Every eigenvalue, so that minimax can fit those alone; for small or regular graphs
    Joint,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Precision {
    /// f32 for the corrections, where that is faster
    Mixed,
    /// f64 throughout
    F64,
}
