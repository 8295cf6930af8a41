//! `polyshift solve --mpi`. Every rank reads the files and keeps its own rows; rank 0 reports and writes.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

use polyshift::io::Values;
use polyshift::net::mpi::rsmpi::topology::SimpleCommunicator;
use polyshift::net::mpi::rsmpi::traits::Root;
use polyshift::net::mpi::{self, Communicator, MpiError, Split};
use polyshift::prelude::*;
use polyshift::shift::Value;
use serde_json::json;

use crate::args::{Common, Method, Partition, Solve, one_each};
use crate::failure::{Failure, Result};
use crate::formula::Formula;
use crate::input::Input;
use crate::job::{Job, bounded};
use crate::own_rows;
use crate::progress::Progress;
use crate::summary::{Summary, counted};

/// What is left for rank 0 to do once every rank has succeeded and MPI has ended.
pub(crate) type Finish<'a> = Option<Box<dyn FnOnce() -> Result<Summary> + 'a>>;

pub(crate) fn solve(args: &Solve, common: &Common) -> Result<Summary> {
    on_all_ranks(|world| with_dimension!(args.files.graphs.len(), on_this_rank(world, args, common)))
}

pub(crate) fn on_all_ranks<'a>(job: impl FnOnce(&SimpleCommunicator) -> Result<Finish<'a>>) -> Result<Summary> {
    let mut reports = true;
    let finish = mpi::run(|world| {
        reports = world.rank() == 0;
        job(world)
    });
    match finish {
        Ok(Some(finish)) => finish(),
        Err(failure) if reports => Err(failure),
        // Rank 0 knows of every failure, and a bad exit here would have mpirun end it before it has spoken.
        _ => std::process::exit(0),
    }
}

fn on_this_rank<'a, const D: usize>(
    world: &impl Communicator,
    args: &'a Solve,
    common: &'a Common,
) -> Result<Finish<'a>> {
    if args.method == Method::Direct {
        return Err(Failure::usage("--method direct needs the whole graph in one process; leave it or --mpi out"));
    }
    let cube = one_each("--cube", &args.cube)?.map(Cube::from);
    let h = Formula::<D>::parse(&args.filter)?;
    let by_file = args.partition == Some(Partition::File);
    let stops = (args.tol.to_bits(), args.iterations, args.max_iterations, common.plot.is_some(), by_file);
    check_same_flags(world, stops, "--tol, --iterations, --max-iterations, --partition or --plot")?;
    if args.partition == Some(Partition::File) {
        return own_rows::solve(world, args, common, &h, cube);
    }
    let mut progress = Progress::start("reading", false);
    let input = Input::read(&args.files, common, false)?;
    progress.stage("setting up");
    let whole = bounded(input.shifts()?, cube, args.spectrum)?;
    let (split, complex) = (Split::new(world, &whole)?, whole.is_complex());
    drop(whole);

    let (y, job) = (&input.signal, Job { args, common, channels: input.signal.channels() });
    let complex = complex || y.is_complex() || h.is_complex();
    let share = Share { job, split, h, progress, reports: world.rank() == 0 };
    if complex {
        let y = share.split.own_part(&y.to_complex())?;
        share.solve(&y, input)
    } else {
        let y = share.split.own_part(y.real()?)?;
        share.solve(&y, input)
    }
}

/// The library compares the ranks' graphs, signals and plans. These flags also decide when a rank takes a global sum.
pub(crate) fn check_same_flags(world: &impl Communicator, flags: impl Hash, names: &str) -> Result<()> {
    let mut hasher = DefaultHasher::new();
    flags.hash(&mut hasher);
    let mut first = hasher.finish();
    world.process_at_rank(0).broadcast_into(&mut first);
    if first == hasher.finish() {
        return Ok(());
    }
    Err(Failure::usage(format!("{names} differs from rank 0's; give all ranks the same")))
}

/// What adds the partition to a summary, even once MPI has ended.
pub(crate) fn describe_split<const D: usize>(split: &Split<D>) -> impl FnOnce(&mut Summary) + use<D> {
    let (partition, graph) = (split.partition(), split.axis() + 1);
    let (ranks, cut, balance) = (partition.parts(), partition.cut(), partition.balance());
    move |summary| {
        let edges = counted(cut, "edge");
        summary.line("ranks", format!("{ranks}, dividing graph {graph}: {edges} cut, balance {balance:.3}"));
        summary.field("partition", json!({ "ranks": ranks, "graph": graph, "cut": cut, "balance": balance }));
    }
}

struct Share<'a, const D: usize> {
    job: Job<'a>,
    split: Split<D>,
    h: Formula<D>,
    progress: Progress,
    reports: bool,
}

impl<'a, const D: usize> Share<'a, D> {
    fn solve<T: Value>(self, y: &[T], input: Input<'a, D>) -> Result<Finish<'a>>
    where
        Values: From<Vec<T>>,
    {
        let Self { job, split, h, mut progress, reports } = self;
        // The other ranks let go of the whole graph and signal here.
        let input = reports.then_some(input);
        let mut outcome = job.solve(split.shifts(), &h, y, &mut progress)?;
        if let Ok(x) = &mut outcome.x {
            *x = split.gather(x)?.unwrap_or_default();
        }
        let Some(input) = input else { return Ok(None) };

        let add_split = describe_split(&split);
        Ok(Some(Box::new(move || {
            let mut summary = job.finish(outcome, &input, &progress)?;
            add_split(&mut summary);
            Ok(summary)
        })))
    }
}

impl From<MpiError> for Failure {
    fn from(error: MpiError) -> Self {
        Self::input(error.to_string())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
