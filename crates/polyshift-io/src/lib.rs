//! Graph and signal files for polyshift.
//!
//! | Call | Reads |
//! | --- | --- |
//! | [`read_graph`] | Edge lists and matrices as text or `.xlsx`, Matrix Market, `.npz`, `.npy`, `.mat`, GraphML, GML, GEXF, meshes |
//! | [`read_signal`] | `.npy`, CSV, TSV, `.xlsx`, `.mat`, meshes, checked against graphs and put in their vertex order |
//! | [`read_array`] | the same formats, as they are |
//! | [`read_points`] | the same formats, as coordinates |
//! | [`RowReader`] | some rows of an `.npy` or `.npz` file, for one of several processes |
//!
//! The format is recognised from the contents. A file that can be read in two ways is refused
//! with a message that names the command-line flag, and so the [`ReadOptions`] method, to settle it.
//! Every result has a [`Reading`], which says how its file was understood.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let [roads, heat, out] = ["roads.csv", "heat.csv", "out.csv"].map(|f| folder.path().join(f));
//! use polyshift_io::{read_graph, read_signal};
//!
//! std::fs::write(&roads, "from,to\nBasel,Bern\nBern,Chur\n")?;
//! std::fs::write(&heat, "town;heat\nChur;3,5\nBasel;1,5\nBern;2,5\n")?;
//!
//! let mut graphs = [read_graph(&roads)?];
//! let signal = read_signal(&heat, &mut graphs)?;
//! assert_eq!(graphs[0].graph()?.degrees(), [1.0, 2.0, 1.0]);
//! assert_eq!(signal.real()?, [1.5, 2.5, 3.5]);
//!
//! let doubled: Vec<f64> = signal.real()?.iter().map(|y| 2.0 * y).collect();
//! signal.restore(doubled)?.write(&out)?;
//! assert_eq!(std::fs::read_to_string(&out)?, "town,heat\nChur,7.0\nBasel,3.0\nBern,5.0\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod axis;
mod bands;
mod binary;
mod distances;
mod edges;
mod error;
mod fit;
mod foreign;
mod ids;
mod labelled;
mod limits;
mod matching;
mod mesh;
mod names;
mod network;
mod options;
mod pending;
mod points;
mod read;
mod reading;
mod row_writer;
mod signal;
mod source;
mod stamps;
mod stored;
mod text;
mod write;

pub use array::{Array, Values};
pub use binary::rows::{MatrixRows, RowReader};
pub use distances::Distances;
pub use error::{ErrorKind, FileError};
pub use labelled::LabelledGraph;
pub use limits::{MAX_DECOMPRESSED_BYTES, MAX_FILE_BYTES, MAX_NESTING, MAX_VALUES};
pub use options::{Decimal, Delimiter, Encoding, ReadOptions};
#[doc(hidden)]
pub use pending::PendingGraph;
pub use points::{Points, Surface};
pub use read::{read_array, read_graph, read_points, read_signal};
pub use reading::{ColumnUse, Matched, Reading};
pub use row_writer::RowWriter;
pub use signal::LabelledSignal;
pub use write::check_output;
