//! Weighted graphs: builders, generators and nearest neighbours.
//!
//! A [`Graph`] is undirected, with non-negative weights, and a [`DirectedGraph`] has arcs. A [`SparseMatrix`] is any
//! square real or complex matrix. All are immutable and share their storage, so cloning is free.
//!
//! ```
//! use polyshift_graph::Graph;
//!
//! let triangle = Graph::from_edges(3, [(0, 1), (1, 2), (2, 0)])?;
//! let prism = triangle.product(&Graph::path(2)?)?;
//! assert_eq!((prism.vertices(), prism.edge_count()), (6, 9));
//!
//! // Three points on a line, each joined to its nearest neighbour.
//! let line = Graph::nearest_neighbours(&[0.0, 1.0, 3.0], 1, 1)?;
//! assert_eq!(line.degrees(), [1.0, 2.0, 1.0]);
//! # Ok::<(), polyshift_graph::GraphError>(())
//! ```

mod assemble;
mod cayley;
mod convert;
mod directed;
mod error;
mod geometric;
mod graph;
mod kd_tree;
mod limits;
mod matrix;
#[doc(hidden)]
pub mod memory;
mod product;
mod random;
mod symmetry;

pub use cayley::Cayley;
pub use directed::DirectedGraph;
pub use error::GraphError;
pub use graph::{Graph, Structure};
pub use limits::{MAX_ENTRIES, MAX_VERTICES};
pub use matrix::SparseMatrix;
pub use memory::OutOfMemory;
pub use random::random_points;
pub use symmetry::Symmetrize;
