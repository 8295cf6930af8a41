//! The files of a run: read, turned into shifts, and written back.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use polyshift::io::{self, LabelledGraph, LabelledSignal, PendingGraph, Points, ReadOptions, Values};
use polyshift::plot;
use polyshift::prelude::*;

use crate::args::{self, Common, Files, GraphSource, one_each};
use crate::failure::{Failure, Result};
use crate::places::Places;
use crate::readings;
use crate::shifts::shift_of;
use crate::summary::{Summary, counted};

pub(crate) struct Input<'a, const D: usize, S = LabelledSignal> {
    pub(crate) signal: S,
    /// Where to draw the vertices of the first graph; read only for a plot.
    pub(crate) places: Places,
    pub(crate) graphs: Vec<LabelledGraph>,
    components: Vec<usize>,
    kinds: [args::Shift; D],
    pub(crate) files: &'a Files,
}

impl<'a, const D: usize> Input<'a, D> {
    /// Checks that the outputs can be written, and only then reads. `gaps` admits missing readings.
    pub(crate) fn read(files: &'a Files, common: &Common, gaps: bool) -> Result<Self> {
        let kinds = kinds_of(files)?;
        check_outputs(files, common, true)?;

        let options = files.graph_options();
        let read = files.graphs.iter().map(|source| read_graph(source, &options));
        let (graphs, points): (Vec<_>, Vec<_>) = read.process_results(|graphs| graphs.unzip())?;
        let (signal, graphs) = files.signal_options().gaps(gaps).read_signal_first(&files.signal, graphs)?;
        signal.check_output(&files.out)?;
        let components = graphs.iter().map(LabelledGraph::component_count).try_collect()?;
        let places = match &common.plot {
            Some(_) => Places::find(files, points[0].as_deref(), &graphs[0], Some(&signal))?,
            None => Places::Unknown,
        };
        Ok(Self { signal, places, graphs, components, kinds, files })
    }
}

impl<'a, const D: usize> Input<'a, D, ()> {
    /// The graphs alone. `writes` says whether there is an `--out`.
    pub(crate) fn without_signal(files: &'a Files, common: &Common, writes: bool) -> Result<Self> {
        let (kinds, options) = (kinds_of(files)?, files.graph_options());
        check_outputs(files, common, writes)?;
        let built = |source| read_graph(source, &options).and_then(|(graph, points)| Ok((graph.build()?, points)));
        let (graphs, points): (Vec<_>, Vec<_>) = files.graphs.iter().map(built).process_results(|all| all.unzip())?;
        let places = common.plot.as_ref().map(|_| Places::find(files, points[0].as_deref(), &graphs[0], None));
        let components = graphs.iter().map(LabelledGraph::component_count).try_collect()?;
        Ok(Self { signal: (), places: places.unwrap_or(Ok(Places::Unknown))?, graphs, components, kinds, files })
    }
}

impl<const D: usize, S> Input<'_, D, S> {
    pub(crate) fn shifts(&self) -> Result<Shifts<D>> {
        let shift = |(graph, kind)| shift_of(graph, kind, self.files.charge);
        let factors: Vec<_> = self.graphs.iter().zip(self.kinds).map(shift).try_collect()?;
        Ok(product(std::array::from_fn::<_, D, _>(|k| factors[k].clone())))
    }

    /// What the files call a vertex of the product of some of the graphs.
    pub(crate) fn label(&self, axes: Range<usize>, mut vertex: usize) -> String {
        let mut labels = Vec::new();
        for graph in self.graphs[axes].iter().rev() {
            let label = graph.label(vertex % graph.vertices());
            labels.insert(0, if label.parse::<i64>().is_ok() { label } else { format!("{label:?}") });
            vertex /= graph.vertices();
        }
        if labels.len() == 1 { labels.remove(0) } else { format!("({})", labels.join(", ")) }
    }

    pub(crate) fn graph_summary(&self) -> Summary {
        let mut summary = Summary::default();
        for (graph, &components) in self.graphs.iter().zip(&self.components) {
            let links = match graph.graph() {
                Ok(graph) => counted(graph.edge_count(), "edge"),
                Err(_) if graph.is_directed() => counted(graph.matrix().columns().len(), "arc"),
                Err(_) => counted(graph.matrix().columns().len(), "stored value"),
            };
            let parts = counted(components, "component");
            summary.line("graph", format!("{} vertices, {links}, {parts}\n{}", graph.vertices(), graph.reading()));
        }
        summary.field("read", readings::as_json(&self.graphs, &self.components, None));
        summary
    }
}

impl<const D: usize> Input<'_, D> {
    /// A summary that starts with what was read, so that a misreading can be seen.
    pub(crate) fn summary(&self) -> Summary {
        let mut summary = self.graph_summary();
        let (vertices, channels) = (self.signal.shape()[..D].iter().join(" × "), self.signal.channels());
        summary.line(
            "signal",
            format!("{vertices} vertices, {}\n{}", counted(channels, "channel"), self.signal.reading()),
        );
        summary.field("read", readings::as_json(&self.graphs, &self.components, Some(&self.signal)));
        summary.field("shape", self.signal.shape());
        summary
    }

    /// Writes `--out`. It comes after all else that can fail, so that a failed run leaves the file as it was.
    pub(crate) fn write(&self, values: impl Into<Values>, summary: &mut Summary) -> Result<()> {
        self.signal.restore(values)?.write(&self.files.out)?;
        summary.line("wrote", self.files.out.display());
        Ok(())
    }
}

pub(crate) fn kinds_of<const D: usize>(files: &Files) -> Result<[args::Shift; D]> {
    let kinds = match files.shifts[..] {
        [kind] => [kind; D],
        ref kinds => one_each("--shift, unless it is given once,", kinds)?.expect("--shift has a default"),
    };
    files.idle_flag().map_or(Ok(kinds), |reason| Err(Failure::usage(reason)))
}

pub(crate) fn check_outputs(files: &Files, common: &Common, writes: bool) -> Result<()> {
    let is_out =
        |path: &Path| path.canonicalize().is_ok_and(|path| files.out.canonicalize().is_ok_and(|out| out == path));
    if files.graphs.iter().filter_map(GraphSource::file).any(|path| is_out(path)) {
        let out = files.out.display();
        return Err(Failure::usage(format!("--out would overwrite the graph in {out}; choose another name")));
    }
    writes.then_some(&files.out).map_or(Ok(()), io::check_output)?;
    Ok(common.plot.iter().try_for_each(plot::check_output)?)
}

pub(crate) fn read_graph(source: &GraphSource, options: &ReadOptions) -> Result<(PendingGraph, Option<Arc<Points>>)> {
    let generated = match source.clone() {
        GraphSource::File(path) => return Ok((options.pending_graph(path)?, None)),
        GraphSource::Neighbours(k, path) => {
            let points = Arc::new(options.read_points(path)?);
            return Ok((points.clone().pending_neighbours(k)?, Some(points)));
        }
        GraphSource::Directed(source) => match *source {
            GraphSource::Path(None) => Ok(PendingGraph::of_open_length(DirectedGraph::path)),
            GraphSource::Cycle(None) => Ok(PendingGraph::of_open_length(DirectedGraph::cycle)),
            GraphSource::Path(Some(n)) => PendingGraph::generated(n, 1, move || DirectedGraph::path(n)),
            GraphSource::Cycle(Some(n)) => PendingGraph::generated(n, 1, move || DirectedGraph::cycle(n)),
            GraphSource::Circulant(n, steps) => {
                PendingGraph::generated(n, steps.len(), move || DirectedGraph::circulant(n, &steps))
            }
            file => return read_graph(&file, &options.clone().directed(true)),
        },
        GraphSource::Path(None) => Ok(PendingGraph::of_open_length(Graph::path)),
        GraphSource::Cycle(None) => Ok(PendingGraph::of_open_length(Graph::cycle)),
        GraphSource::Path(Some(vertices)) => PendingGraph::generated(vertices, 2, move || Graph::path(vertices)),
        GraphSource::Cycle(Some(vertices)) => PendingGraph::generated(vertices, 2, move || Graph::cycle(vertices)),
        GraphSource::Circulant(vertices, steps) => {
            // Each distinct step gives a vertex at least one neighbour.
            let degree =
                steps.iter().filter_map(|step| step.checked_rem(vertices)).map(|step| step.min(vertices - step));
            PendingGraph::generated(vertices, degree.unique().count(), move || Graph::circulant(vertices, &steps))
        }
    };
    Ok((generated.map_err(|error| Failure::input(format!("--graph: {error}")))?, None))
}
