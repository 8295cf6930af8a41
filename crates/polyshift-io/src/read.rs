//! The four ways to read a file.

use std::path::Path;

use crate::axis::Axis;
use crate::error::Result;
use crate::ids::Ids;
use crate::options::{ReadOptions, Role};
use crate::signal::check_shape;
use crate::source::{Contents, open};
use crate::text::{Text, edge_list, table};
use crate::{Array, LabelledGraph, LabelledSignal, PendingGraph, Points};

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
        self.pending_graph(path)?.build()
    }

    /// As [`read_graph`](Self::read_graph), but a matrix that declares a large size is built later.
    #[doc(hidden)]
    pub fn pending_graph(&self, path: impl AsRef<Path>) -> Result<PendingGraph> {
        let (path, rule, directed) = (path.as_ref(), self.symmetrize, self.directed);
        let graph = open(path, self, Role::Graph, &|_| Ok(())).and_then(|contents| match contents {
            Contents::Stored(stored) => {
                let (axis, path) = (Axis::new(stored.side()?, Ids::Numbered { first: stored.first }), path.to_owned());
                PendingGraph::new(Axis { path: Some(path.clone()), ..axis }, 1, move || {
                    Ok(stored.into_graph(rule, directed).map_err(|error| error.in_file(&*path))?.with_path(&path))
                })
            }
            Contents::Text(text) => Ok(edge_list::read(Text::new(&text, self, Role::Graph))?.with_path(path).into()),
        });
        graph.map_err(|error| error.in_file(path))
    }

    /// Reads a signal whose k-th axis lies on the k-th graph, and puts it in vertex order.
    ///
    /// Labelled rows are matched to the first graph in any order. If that graph has labels of its
    /// own, a row that it lacks is appended to it as an isolated vertex, so build shifts after
    /// this call. On an error the graphs are unchanged.
    pub fn read_signal(&self, path: impl AsRef<Path>, graphs: &mut [LabelledGraph]) -> Result<LabelledSignal> {
        let pending = graphs.iter().cloned().map(PendingGraph::from).collect();
        let (signal, grown) = self.read_signal_first(path, pending)?;
        graphs.clone_from_slice(&grown);
        Ok(signal)
    }

    /// As [`read_signal`](Self::read_signal), for graphs that are built only if the signal fits them.
    #[doc(hidden)]
    pub fn read_signal_first(
        &self,
        path: impl AsRef<Path>,
        graphs: Vec<PendingGraph>,
    ) -> Result<(LabelledSignal, Vec<LabelledGraph>)> {
        let (path, axes) = (path.as_ref(), Vec::from_iter(graphs.iter().map(|graph| graph.axis.clone())));
        let array = self.array(path, Role::Signal, &axes)?;
        let (signal, spare) = LabelledSignal::fit(array, &axes, self).map_err(|error| error.in_file(path))?;
        let mut graphs = graphs.into_iter().map(PendingGraph::build).collect::<Result<Vec<_>>>()?;
        if let Some(first) = graphs.first_mut() {
            first.add_isolated(spare).map_err(|error| error.in_file(path))?;
        }
        Ok((signal, graphs))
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

    fn array(&self, path: &Path, role: Role, graphs: &[Axis]) -> Result<Array> {
        // A choice of columns changes the shape.
        let admit = |shape: &[usize]| if self.columns.is_empty() { check_shape(shape, graphs) } else { Ok(()) };
        let array = open(path, self, role, &admit).and_then(|contents| match contents {
            Contents::Stored(stored) => stored.into_array(self, role, &admit),
            Contents::Text(text) => table::read(Text::new(&text, self, role), graphs),
        });
        Ok(Array { path: Some(path.into()), ..array.map_err(|error| error.in_file(path))? })
    }
}
