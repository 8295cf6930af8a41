//! What a signal must know of a graph: its vertices, without its edges.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::FileError;
use crate::ids::Ids;
use crate::mesh::Mesh;

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// 0 while the signal has yet to give the number.
    pub vertices: usize,
    pub ids: Arc<Ids>,
    pub path: Option<PathBuf>,
    /// Other names that the file gives the same vertices, each with the title of their column.
    pub aliases: Vec<(String, Arc<Ids>)>,
    /// The file has a second reading with more vertices. This is the error unless a signal fits these exactly.
    pub doubt: Option<FileError>,
    pub mesh: Option<Arc<Mesh>>,
}

impl Axis {
    pub(crate) fn new(vertices: usize, ids: Ids) -> Self {
        Self { vertices, ids: ids.into(), path: None, aliases: Vec::new(), doubt: None, mesh: None }
    }

    /// An axis as long as the signal needs.
    pub(crate) fn open() -> Self {
        Self::new(0, Ids::Numbered { first: 0 })
    }

    pub(crate) fn is_open(&self) -> bool {
        self.vertices == 0
    }

    pub(crate) fn is_generated(&self) -> bool {
        self.path.is_none() && self.ids.is_numbered()
    }

    /// Whether the ids only count the vertices, from 0 or from 1.
    pub(crate) fn is_counted(&self) -> bool {
        let id = |vertex: usize| self.ids.name(vertex).parse::<usize>().ok();
        self.ids.is_numbered()
            || id(0).is_some_and(|first| first <= 1 && (0..self.vertices).rev().all(|v| id(v) == Some(first + v)))
    }

    pub(crate) fn vertices(&self) -> usize {
        self.vertices
    }

    /// The graph as a message calls it.
    pub(crate) fn title(&self) -> String {
        self.path.as_ref().map_or("the graph".into(), |path| path.display().to_string())
    }
}
