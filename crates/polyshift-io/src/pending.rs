//! Graphs whose vertices are known and whose edges are yet to be built.

use polyshift_graph::{GraphError, MAX_ENTRIES, MAX_VERTICES};

use crate::LabelledGraph;
use crate::axis::Axis;
use crate::error::{FileError, Result, fault};
use crate::ids::Ids;

/// A graph of up to this many vertices and entries is built at once, so that its own faults are the first reported.
const SMALL: usize = 1 << 20;

/// A graph that [`read_signal_first`](crate::ReadOptions::read_signal_first) builds once the signal is seen to fit it.
/// A few bytes can describe a graph that fills the memory.
pub struct PendingGraph {
    pub(crate) axis: Axis,
    /// Takes the number of vertices, which only an open axis needs.
    build: Box<dyn FnOnce(usize) -> Result<LabelledGraph>>,
}

impl PendingGraph {
    /// A graph on `vertices` vertices, with about `degree` neighbours each, that `generate` will build.
    pub fn generated<G: Into<LabelledGraph>>(
        vertices: usize,
        degree: usize,
        generate: impl FnOnce() -> std::result::Result<G, GraphError> + 'static,
    ) -> Result<Self> {
        let build = || generate().map(G::into).map_err(FileError::graph);
        Self::new(Axis::new(vertices, Ids::Numbered { first: 0 }), degree, build)
    }

    /// A graph that `generate` will build on as many vertices as the signal has along its axis.
    pub fn of_open_length<G: Into<LabelledGraph> + 'static>(
        generate: fn(usize) -> std::result::Result<G, GraphError>,
    ) -> Self {
        let build = move |vertices| generate(vertices).map(G::into).map_err(FileError::graph);
        Self { axis: Axis::open(), build: Box::new(build) }
    }

    pub(crate) fn new(
        axis: Axis,
        degree: usize,
        build: impl FnOnce() -> Result<LabelledGraph> + 'static,
    ) -> Result<Self> {
        let entries = axis.vertices().saturating_mul(degree.max(1));
        // Beyond the limits, building is a quick refusal.
        if entries <= SMALL || entries > MAX_ENTRIES || axis.vertices() > MAX_VERTICES {
            return build().map(Self::from);
        }
        Ok(Self { axis, build: Box::new(|_| build()) })
    }

    /// The graph, with no signal to check it against.
    pub fn build(self) -> Result<LabelledGraph> {
        match self.axis.doubt {
            Some(doubt) => Err(doubt.in_file(self.axis.path.as_deref())),
            None if self.axis.is_open() => {
                Err(fault!(Shape, "there is no signal to give the graph its length; write it as in path:24"))
            }
            None => self.build_on(0),
        }
    }

    /// The graph on so many vertices, if its axis is open.
    pub(crate) fn build_on(self, vertices: usize) -> Result<LabelledGraph> {
        (self.build)(vertices)
    }
}

impl From<LabelledGraph> for PendingGraph {
    fn from(graph: LabelledGraph) -> Self {
        Self { axis: graph.axis.clone(), build: Box::new(|_| Ok(graph)) }
    }
}
