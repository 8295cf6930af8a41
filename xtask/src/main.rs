//! The project's own commands, run as `cargo xtask <command>`.

mod bench;
mod book;
mod compat;
mod generated;
mod layers;
#[path = "../../crates/polyshift/tests/paper/tables.rs"]
mod paper;
mod pictures;
mod release;
mod search;
mod spectral;
mod tables;
mod workspace;

use std::path::Path;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Time polyshift and its peers on the same inputs
    Bench(bench::Options),
    /// Look for wrong answers and false bounds among random problems
    Search(search::Options),
    /// Time wavelets beside PyGSP, and the lowest eigenpairs beside SciPy
    Spectral,
    /// Build the book into target/book, and check it
    Book(book::Options),
    /// Print the paper's tables beside ours, and write them into the book
    Tables(generated::Options),
    /// Draw the paper's denoising figure: the SNR of OGDA, ARMA and CIPA after 3 iterations
    DenoisingFigure(pictures::denoising::Options),
    /// Draw all the book's pictures
    Figures(generated::Options),
    /// Compile the examples, listings and extensions of each release against today's crates
    Compat(compat::Options),
    /// Check the imports between crates and between files, and that only the kernel uses `unsafe`
    Layers,
    /// Package the latest commit, then use and install it from outside the checkout
    Release,
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Bench(options) => bench::run(&options),
        Command::Search(options) => search::run(&options),
        Command::Spectral => spectral::run(),
        Command::Book(options) => book::run(&options),
        Command::Tables(options) => tables::run(&options),
        Command::DenoisingFigure(options) => pictures::denoising::run(&options),
        Command::Figures(options) => pictures::run(&options),
        Command::Compat(options) => compat::run(&options),
        Command::Layers => layers::run(),
        Command::Release => release::run(),
    }
}

/// The top of the workspace.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}
