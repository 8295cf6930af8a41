//! Ranks, centralities and labels that follow the arcs of a directed graph.

mod katz;
mod pagerank;
mod spreading;

pub use katz::katz;
pub use pagerank::{PageRank, Ranks};
pub use spreading::spread_labels;
