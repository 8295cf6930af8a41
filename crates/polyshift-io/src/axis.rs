//! What a signal must know of a graph: its vertices, without its edges.

use std::path::PathBuf;
use std::sync::Arc;

use crate::ids::Ids;

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub vertices: usize,
    pub ids: Arc<Ids>,
    pub path: Option<PathBuf>,
}

impl Axis {
    pub(crate) fn new(vertices: usize, ids: Ids) -> Self {
        Self { vertices, ids: ids.into(), path: None }
    }

    pub(crate) fn vertices(&self) -> usize {
        self.vertices
    }

    /// The graph as a message calls it.
    pub(crate) fn title(&self) -> String {
        self.path.as_ref().map_or("the graph".into(), |path| path.display().to_string())
    }
}
