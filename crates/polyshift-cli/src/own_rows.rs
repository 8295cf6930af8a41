//! `solve --mpi --partition file`: each rank reads and writes its own stretch of the first graph's vertices.

use std::ops::Range;

use itertools::Itertools;
use polyshift::io::{LabelledGraph, RowReader, RowWriter, Values};
use polyshift::net::mpi::rsmpi::traits::Root;
use polyshift::net::mpi::{Communicator, Distributed, Factor, MpiError};
use polyshift::prelude::*;
use polyshift::shift::Value;
use serde_json::json;

use crate::args::{self, Common, GraphSource, Solve, Spectrum};
use crate::failure::{Failure, Result};
use crate::formula::Formula;
use crate::input::{check_outputs, kinds_of, read_graph};
use crate::job::Job;
use crate::progress::Progress;
use crate::readings;
use crate::shifts::shift_of;
use crate::summary::{Summary, counted};

/// What is left for rank 0 to do once every rank has succeeded.
type Finish<'a> = Option<Box<dyn FnOnce() -> Result<Summary> + 'a>>;

pub(crate) fn solve<'a, const D: usize>(
    world: &impl Communicator,
    args: &'a Solve,
    common: &'a Common,
    h: &Formula<D>,
    cube: Option<Cube<D>>,
) -> Result<Finish<'a>> {
    let files = &args.files;
    let needs_whole =
        files.flag_for_whole_files().or((!matches!(args.spectrum, Spectrum::Bounds)).then_some("--spectrum"));
    if let Some(flag) = needs_whole {
        return Err(Failure::usage(format!(
            "{flag} needs the whole input on each rank; leave it or --partition file out"
        )));
    }
    let (kinds, mut progress) = (kinds_of::<D>(files)?, Progress::start("reading", false));
    RowWriter::check_output(&files.out)?;
    check_outputs(files, common, true)?;

    let (first, signal) = (First::open(&files.graphs[0])?, RowReader::signal(&files.signal)?);
    let others = files.graphs[1..].iter().map(|source| Ok(read_graph(source, &files.graph_options())?.0));
    let (shape, others) =
        files.signal_options().fit_divided(&signal, first.vertices(), others.collect::<Result<_>>()?)?;
    let (rank, ranks) = (world.rank() as usize, world.size() as usize);
    let start = |rank: usize| (shape[0] as u128 * rank as u128 / ranks as u128) as usize;
    let owned = start(rank)..start(rank + 1);

    let mut factors = vec![Factor::from(first.divide(world, symmetric_kind(kinds[0])?, shape[0], owned.clone())?)];
    // A flat signal has several rows for each vertex of the first graph.
    let rows = signal.shape()[0] / shape[0];
    let y = signal.read(owned.start * rows..owned.end * rows)?;
    progress.stage("setting up");
    for (graph, &kind) in others.iter().zip(&kinds[1..]) {
        factors.push(shift_of(graph, kind, files.charge)?.into());
    }
    let mut shifts = Distributed::<D>::product(factors.try_into().expect("there is a factor for each graph"))?;
    if let Some(cube) = cube {
        shifts = shifts.with_cube(cube);
    }

    let has_complex_graph = matches!(&first, First::File(reader) if reader.is_complex())
        || others.iter().any(|graph| graph.matrix().imaginary().is_some());
    let summary = (rank == 0).then(|| summary(&shape, &others, ranks)).transpose()?;
    let first_value = owned.start * shape[1..].iter().product::<usize>();
    let share = Share { job: Job { args, common, channels: shape[D] }, signal, first_value, summary, progress };
    if y.is_complex() || h.is_complex() || has_complex_graph {
        share.solve(world, &shifts, h, &y.to_complex())
    } else {
        share.solve(world, &shifts, h, y.real()?)
    }
}

fn symmetric_kind(shift: args::Shift) -> Result<ShiftKind> {
    match shift {
        args::Shift::Combinatorial => Ok(ShiftKind::Combinatorial),
        args::Shift::Normalized => Ok(ShiftKind::Normalized),
        args::Shift::RandomWalk => Ok(ShiftKind::RandomWalk),
        args::Shift::Adjacency => Ok(ShiftKind::Adjacency),
        _ => {
            Err(Failure::usage("--partition file does not take the shifts of directed graphs; choose another --shift"))
        }
    }
}

/// The graph that is divided.
enum First<'a> {
    File(RowReader),
    /// Its vertices, or 0 if the signal gives them.
    Path(usize),
    Circulant(usize, &'a [usize]),
}

impl<'a> First<'a> {
    fn open(source: &'a GraphSource) -> Result<Self> {
        Ok(match source {
            GraphSource::File(path) => Self::File(RowReader::matrix(path)?),
            GraphSource::Path(vertices @ (None | Some(1..))) => Self::Path(vertices.unwrap_or(0)),
            GraphSource::Cycle(vertices @ (None | Some(1..))) => Self::Circulant(vertices.unwrap_or(0), &[1]),
            GraphSource::Circulant(vertices @ 1.., steps) => Self::Circulant(*vertices, steps),
            _ => {
                return Err(Failure::usage(
                    "--partition file needs the first graph to be an undirected matrix in a file, or a path, cycle or circulant \
                     with vertices",
                ));
            }
        })
    }

    fn vertices(&self) -> usize {
        match self {
            Self::File(reader) => reader.shape()[0],
            Self::Path(vertices) | Self::Circulant(vertices, _) => *vertices,
        }
    }

    fn divide(&self, world: &impl Communicator, kind: ShiftKind, n: usize, owned: Range<usize>) -> Result<Distributed> {
        let generated = |neighbours: &dyn Fn(usize) -> Vec<usize>| {
            Distributed::from_rows(world, kind, owned.clone(), |v| {
                neighbours(v).into_iter().sorted().dedup().map(|to| (to, 1.0))
            })
        };
        let divided: std::result::Result<_, MpiError> = match self {
            Self::File(reader) => {
                let rows = reader.read_entries(owned.clone())?;
                Distributed::from_rows(world, kind, owned, |vertex| rows.row(vertex).into_iter().flatten())
            }
            Self::Path(_) => generated(&|v| [v.wrapping_sub(1), v + 1].into_iter().filter(|&to| to < n).collect()),
            Self::Circulant(_, steps) if steps.iter().any(|step| step % n == 0) => {
                return Err(Failure::input(format!("--graph: a step that is a multiple of {n} joins nothing")));
            }
            Self::Circulant(_, steps) => {
                generated(&|v| steps.iter().flat_map(|step| [(v + step % n) % n, (v + n - step % n) % n]).collect())
            }
        };
        Ok(divided?)
    }
}

fn summary(shape: &[usize], others: &[LabelledGraph], ranks: usize) -> Result<Summary> {
    let mut summary = Summary::default();
    summary.line("graph", format!("{} vertices, read by rows", shape[0]));
    let mut graphs = vec![json!({ "vertices": shape[0] })];
    for graph in others {
        let components = graph.component_count()?;
        summary.line(
            "graph",
            format!("{} vertices, {}\n{}", graph.vertices(), counted(components, "component"), graph.reading()),
        );
        graphs.push(readings::of_graph(graph, components));
    }
    let (vertices, channels) = shape.split_at(shape.len() - 1);
    let channels = counted(channels[0], "channel");
    summary.line(
        "signal",
        format!("{} vertices, {channels}\nread by rows; vertices matched by position", vertices.iter().join(" × ")),
    );
    summary.line("ranks", format!("{ranks}, dividing graph 1 in the order of its vertices"));
    summary.field("shape", shape);
    summary.field(
        "read",
        json!({ "graphs": graphs, "signal": { "matched": vec!["position"; vertices.len()], "gaps": 0 } }),
    );
    let balance = (shape[0].div_ceil(ranks) * ranks) as f64 / shape[0] as f64;
    summary.field("partition", json!({ "ranks": ranks, "graph": 1, "cut": null, "balance": balance }));
    Ok(summary)
}

struct Share<'a> {
    job: Job<'a>,
    signal: RowReader,
    /// The place of this rank's first value in the whole signal.
    first_value: usize,
    /// On rank 0 alone.
    summary: Option<Summary>,
    progress: Progress,
}

impl<'a> Share<'a> {
    fn solve<const D: usize, T: Value>(
        self,
        world: &impl Communicator,
        shifts: &Distributed<D>,
        h: &Formula<D>,
        y: &[T],
    ) -> Result<Finish<'a>>
    where
        Values: From<Vec<T>>,
    {
        let Self { job, signal, first_value, summary, mut progress } = self;
        let (mut outcome, out) = (job.solve(shifts, h, y, &mut progress)?, &job.args.files.out);
        let mut writer = None;
        if let Ok(x) = &mut outcome.x {
            writer = summary.as_ref().map(|_| RowWriter::create(out, signal.shape(), T::COMPLEX)).transpose()?;
            let mut name = format!("{:64}", writer.as_ref().map(RowWriter::name).unwrap_or_default()).into_bytes();
            world.process_at_rank(0).broadcast_into(&mut name[..]);
            RowWriter::write(out, String::from_utf8_lossy(&name).trim_end(), first_value, std::mem::take(x))?;
        }
        let Some(summary) = summary else { return Ok(None) };
        Ok(Some(Box::new(move || {
            job.report(outcome, summary, &progress, |_, summary| {
                writer.map_or(Ok(()), RowWriter::finish)?;
                summary.line("wrote", out.display());
                Ok(())
            })
        })))
    }
}
