//! `polyshift solve --mpi`.

use crate::args::{Common, Solve};
use crate::failure::{Failure, Result};
use crate::summary::Summary;

/// Called before any file is read.
pub(crate) fn solve(_: &Solve, _: &Common) -> Result<Summary> {
    Err(Failure::usage(
        "this polyshift was built without MPI; install an MPI library, then run \
         `cargo install --path crates/polyshift-cli --features mpi`",
    ))
}
