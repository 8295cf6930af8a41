//! The four ways to read a file.

use std::path::Path;

use crate::error::Result;
use crate::options::{ReadOptions, Role};
use crate::source::{Contents, open};
use crate::text::{Text, edge_list, table};
use crate::{Array, LabelledGraph, LabelledSignal, Points};

/// [`ReadOptions::read_graph`] with everything detected.
pub fn read_graph(path: impl AsRef<Path>) -> Result<LabelledGraph> {
    ReadOptions::new().read_graph(path)
}

/// [`ReadOptions::read_signal`] with everything detected, and gaps refused.
pub fn read_signal(path: impl AsRef<Path>, graphs: &mut [LabelledGraph]) -> Result<LabelledSignal> {
    ReadOptions::new().read_signal(path, graphs)
}

/// [`ReadOptions::read_array`] with everything detected, and gaps refused.
pub fn read_array(path: impl AsRef<Path>) -> Result<Array> {
    ReadOptions::new().read_array(path)
}

/// [`ReadOptions::read_points`] with everything detected.
pub fn read_points(path: impl AsRef<Path>) -> Result<Points> {
    ReadOptions::new().read_points(path)
}

impl ReadOptions {
    /// Reads a graph, or any Hermitian matrix, with its vertex labels. `data.mat:A` names a
    /// variable.
    pub fn read_graph(&self, path: impl AsRef<Path>) -> Result<LabelledGraph> {
        let path = path.as_ref();
        let graph = open(path, self, Role::Graph).and_then(|contents| match contents {
            Contents::Stored(stored) => stored.into_graph(self.symmetrize),
            Contents::Text(text) => edge_list::read(Text::new(&text, self, Role::Graph)),
        });
        Ok(graph.map_err(|error| error.in_file(path))?.with_path(path))
    }

    /// Reads a signal whose k-th axis lies on the k-th graph, and puts it in vertex order.
    ///
    /// Labelled rows are matched to the first graph in any order. If that graph has labels of its
    /// own, a row that it lacks is appended to it as an isolated vertex, so build shifts after
    /// this call. On an error the graphs are unchanged.
    pub fn read_signal(&self, path: impl AsRef<Path>, graphs: &mut [LabelledGraph]) -> Result<LabelledSignal> {
        let path = path.as_ref();
        let array = self.array(path, Role::Signal, graphs)?;
        LabelledSignal::fit(array, graphs, self).map_err(|error| error.in_file(path))
    }

    /// Reads a real or complex array with its labels and header. `data.mat:X` names a variable.
    pub fn read_array(&self, path: impl AsRef<Path>) -> Result<Array> {
        self.array(path.as_ref(), Role::Signal, &[])
    }

    /// Reads one point from each row. In a table, the columns of numbers are the coordinates.
    pub fn read_points(&self, path: impl AsRef<Path>) -> Result<Points> {
        let path = path.as_ref();
        let array = self.clone().gaps(false).array(path, Role::Points, &[])?;
        Points::new(array, self).map_err(|error| error.in_file(path))
    }

    fn array(&self, path: &Path, role: Role, graphs: &[LabelledGraph]) -> Result<Array> {
        let array = open(path, self, role).and_then(|contents| match contents {
            Contents::Stored(stored) => stored.into_array(self, role),
            Contents::Text(text) => table::read(Text::new(&text, self, role), graphs),
        });
        Ok(Array { path: Some(path.into()), ..array.map_err(|error| error.in_file(path))? })
    }
}
