//! The book's recipes. Each file has a listing, and a `picture` that runs it on generated data, checks the result
//! without polyshift's help, and draws it. `cargo xtask figures` compiles this folder too.

mod data;
mod edges;
mod exact;
mod fourier;
mod gradient;
mod labels;
mod matern;
mod mesh;
mod other_crates;
mod outages;
mod pagerank;
mod resistance;
mod run_time;
mod sweep;
mod warm_starts;
mod wavelets;

type Picture = fn() -> Result<polyshift::plot::Figure, polyshift::Error>;

/// Each with the path of its picture in the book.
pub(crate) const ALL: [(&str, Picture); 14] = [
    ("figures/recipes/pagerank.svg", pagerank::picture),
    ("figures/recipes/labels.svg", labels::picture),
    ("figures/recipes/outages.svg", outages::picture),
    ("figures/recipes/mesh.svg", mesh::picture),
    ("figures/recipes/edges.svg", edges::picture),
    ("figures/recipes/wavelets.svg", wavelets::picture),
    ("figures/recipes/fourier.svg", fourier::picture),
    ("figures/recipes/resistance.svg", resistance::picture),
    ("figures/recipes/matern.svg", matern::picture),
    ("figures/recipes/sweep.svg", sweep::picture),
    ("figures/recipes/gradient.svg", gradient::picture),
    ("figures/recipes/warm-starts.svg", warm_starts::picture),
    ("figures/recipes/other-crates.svg", other_crates::picture),
    ("figures/recipes/run-time.svg", run_time::picture),
];
