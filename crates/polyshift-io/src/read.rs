//! The four ways to read a file.

use std::path::Path;

use crate::axis::Axis;
use crate::error::{Result, fault};
use crate::fit::{check_shape, divided_shape};
use crate::ids::Ids;
use crate::options::{ReadOptions, Role};
use crate::source::{Contents, open};
use crate::stored::Stored;
use crate::text::{Text, graph, table};
use crate::{
    Array, ColumnUse, ErrorKind, LabelledGraph, LabelledSignal, Matched, PendingGraph, Points, Reading, RowReader,
};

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

/// A signal, and for each graph the labels of the vertices that it lacks.
type Fitted = (LabelledSignal, Vec<Vec<String>>);

impl ReadOptions {
    /// Reads a graph, or any Hermitian matrix, with its vertex labels. `data.mat:A` names a
    /// variable, and `book.xlsx:Roads` a sheet.
    pub fn read_graph(&self, path: impl AsRef<Path>) -> Result<LabelledGraph> {
        self.pending_graph(path)?.build()
    }

    /// As [`read_graph`](Self::read_graph), but a matrix that declares a large size is built later.
    #[doc(hidden)]
    pub fn pending_graph(&self, path: impl AsRef<Path>) -> Result<PendingGraph> {
        let path = path.as_ref();
        let graph = open(path, self, Role::Graph, &|_| Ok(())).and_then(|contents| {
            let graph = match contents {
                Contents::Stored(stored) => {
                    let axis = Axis::new(stored.side()?, Ids::Numbered { first: stored.first });
                    let (path, options) = (path.to_owned(), self.clone());
                    return PendingGraph::new(Axis { path: Some(path.clone()), ..axis }, 1, move || {
                        Ok(stored.into_graph(&options).map_err(|error| error.in_file(&*path))?.with_path(&path))
                    });
                }
                Contents::Text(text) => graph::read(Text::new(&text, self, Role::Graph))?,
                Contents::Sheet(sheet) => {
                    let mut graph = graph::read(Text::new(&sheet.text, &sheet.options, Role::Graph))?;
                    graph.reading.part = Some(sheet.title);
                    graph
                }
                Contents::Network(network) => network.into_graph(self)?,
                Contents::Mesh(mesh) => mesh.into_graph(self)?,
            };
            Ok(graph.with_path(path).into())
        });
        graph.map_err(|error| error.in_file(path))
    }

    /// Reads a signal whose k-th axis lies on the k-th graph, and puts it in vertex order.
    ///
    /// A table may have a row for each vertex, a column for each, or a row for each time and vertex. Its times go with
    /// the other graph, or are channels if there is only one. Labels are matched in any order. If a graph has labels
    /// of its own, one that it lacks is appended to it as an isolated vertex, so build shifts after this call. On an
    /// error the graphs are unchanged.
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
        let (mut fitted, mut alias) = (self.fit(path, Role::Signal, &axes), None);
        let is_misfit = |fitted: &Result<Fitted>| {
            let kinds = [ErrorKind::Labels, ErrorKind::Shape, ErrorKind::Ambiguous];
            fitted.as_ref().is_err_and(|error| kinds.contains(&error.kind()))
        };
        // The signal may know the vertices by another of their names.
        for (at, other) in
            axes.iter().enumerate().flat_map(|(at, axis)| axis.aliases.iter().map(move |name| (at, name)))
        {
            if !is_misfit(&fitted) || is_pipe(path) {
                break;
            }
            let mut renamed = axes.clone();
            renamed[at].ids = other.1.clone();
            let again = self.fit(path, Role::Signal, &renamed);
            if again.as_ref().is_ok_and(|(signal, _)| signal.reading().matched[at] == Matched::ByName) {
                (fitted, alias) = (again, Some((at, other)));
            }
        }
        for (at, axis) in axes.iter().enumerate() {
            let is_exact = fitted.as_ref().map_or(!is_misfit(&fitted), |(_, spare)| spare[at].is_empty());
            if let Some(doubt) = axis.doubt.clone().filter(|_| !is_exact) {
                return Err(doubt.in_file(axis.path.as_deref()));
            }
        }
        let (signal, spare) = fitted?;
        let mut built = Vec::new();
        for (at, (graph, spare)) in graphs.into_iter().zip(spare).enumerate() {
            let mut graph = graph.build_on(signal.shape()[at])?;
            if let Some((_, (title, ids))) = alias.filter(|alias| alias.0 == at) {
                graph.axis.ids = ids.clone();
                relabel(&mut graph.reading, title);
            }
            graph.axis.doubt = None;
            graph.add_isolated(spare).map_err(|error| error.in_file(path))?;
            built.push(graph);
        }
        Ok((signal, built))
    }

    /// Fits a signal that is read by rows to a first graph of so many vertices, or 0 for any number, and to the
    /// others, which are built. Gives what [`LabelledSignal::shape`] would.
    #[doc(hidden)]
    pub fn fit_divided(
        &self,
        signal: &RowReader,
        first: usize,
        others: Vec<PendingGraph>,
    ) -> Result<(Vec<usize>, Vec<LabelledGraph>)> {
        let mut axes = vec![Axis::new(first, Ids::Numbered { first: 0 })];
        axes.extend(others.iter().map(|graph| graph.axis.clone()));
        if let Some(doubt) = axes.iter().find_map(|axis| Some(axis.doubt.clone()?.in_file(axis.path.as_deref()))) {
            return Err(doubt);
        }
        let shape = divided_shape(signal.shape(), &axes, self).map_err(|error| error.in_file(&*signal.path))?;
        let graphs =
            others.into_iter().zip(&shape[1..]).map(|(graph, &size)| graph.build_on(size)).collect::<Result<_>>()?;
        Ok((shape, graphs))
    }

    /// Reads a real or complex array with its labels and header. `data.mat:X` names a variable.
    pub fn read_array(&self, path: impl AsRef<Path>) -> Result<Array> {
        self.array(path.as_ref(), Role::Signal, &[])
    }

    /// Reads one point from each row of a table, or from each vertex of a mesh. The coordinates are a latitude and a
    /// longitude if there are such, and else the columns of numbers that are not ids, times or heights.
    pub fn read_points(&self, path: impl AsRef<Path>) -> Result<Points> {
        let path = path.as_ref();
        let array = self.clone().gaps(false).array(path, Role::Points, &[])?;
        Points::new(array, self).map_err(|error| error.in_file(path))
    }

    /// Reads coordinates as [`read_points`](Self::read_points) does, as a signal on the graph. A longitude is put
    /// before its latitude, as on a map.
    #[doc(hidden)]
    pub fn read_places(&self, path: impl AsRef<Path>, graph: &LabelledGraph) -> Result<(Vec<f64>, usize)> {
        let (path, axes) = (path.as_ref(), [graph.axis.clone()]);
        let array = self.array(path, Role::Points, &axes)?;
        let latitude = array.frame.as_ref().and_then(|frame| frame.latitude);
        let places = LabelledSignal::fit(array, &axes, self).map_err(|error| error.in_file(path))?.0;
        let mut coordinates = places.real()?.to_vec();
        if latitude == Some(0) {
            coordinates.chunks_mut(2).for_each(<[f64]>::reverse);
        }
        Ok((coordinates, places.channels()))
    }

    fn fit(&self, path: &Path, role: Role, graphs: &[Axis]) -> Result<Fitted> {
        LabelledSignal::fit(self.array(path, role, graphs)?, graphs, self).map_err(|error| error.in_file(path))
    }

    fn array(&self, path: &Path, role: Role, graphs: &[Axis]) -> Result<Array> {
        // A choice of columns changes the shape.
        let admit = |shape: &[usize]| if self.columns.is_empty() { check_shape(shape, graphs) } else { Ok(()) };
        let array = open(path, self, role, &admit).and_then(|contents| match contents {
            Contents::Stored(stored) => stored.into_array(self, role, &admit),
            Contents::Text(text) => table::read(Text::new(&text, self, role), graphs),
            Contents::Sheet(sheet) => {
                let mut array = table::read(Text::new(&sheet.text, &sheet.options, role), graphs)?;
                array.reading.part = Some(sheet.title);
                Ok(array)
            }
            Contents::Network(network) => Err(fault!(
                Unsupported,
                "the file is {}, which is read only as a graph; save the values at its vertices as a table",
                network.format
            )),
            Contents::Mesh(mesh) => {
                let positions = Array::new(&[mesh.vertices(), 3], mesh.positions.clone())?;
                let mut array =
                    Stored::dense(positions, mesh.first()).called(mesh.format()).into_array(self, role, &admit)?;
                if self.columns.is_empty() {
                    let used_as = if role == Role::Points { ColumnUse::Coordinate } else { ColumnUse::Channel };
                    ["x", "y", "z"].into_iter().for_each(|name| array.reading.add(used_as, name));
                    array.mesh = Some(mesh.into());
                }
                Ok(array)
            }
        });
        let mut array = array.map_err(|error| error.in_file(path))?;
        array.path = Some(path.into());
        take_stock(&mut array);
        Ok(array)
    }
}

/// Counts the gaps, and points out a number that usually stands for one.
fn take_stock(array: &mut Array) {
    const USUAL_MARKS: [f64; 8] = [-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -32767.0, -32768.0];
    let values = &array.values;
    array.reading.gaps = (0..values.real.len()).filter(|&at| values.get(at).is_nan()).count();
    let least = values.real.iter().fold(0.0, |least: f64, &value| least.min(value));
    if USUAL_MARKS.contains(&least) {
        array.reading.warnings.push(format!("{least} is read as a value; if it marks a gap, pass --missing {least}"));
    }
}

/// Records that the column `title` names the vertices after all.
fn relabel(reading: &mut Reading, title: &str) {
    reading.columns.retain(|column| column.1 != title);
    let labels = reading.columns.iter_mut().filter(|column| column.0 == ColumnUse::Label);
    labels.for_each(|column| column.0 = ColumnUse::Ignored);
    reading.add(ColumnUse::Label, title);
}

fn is_pipe(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file())
}
