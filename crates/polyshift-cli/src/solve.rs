//! `polyshift solve`.

use polyshift::prelude::*;

use crate::args::{Common, Solve, one_each};
use crate::failure::Result;
use crate::formula::Formula;
use crate::input::Input;
use crate::job::{Job, bounded};
use crate::progress::Progress;
use crate::summary::Summary;

pub(crate) fn run(args: &Solve, common: &Common) -> Result<Summary> {
    args.method.check(&args.shape)?;
    args.check_preconditioner()?;
    if args.mpi {
        #[cfg(feature = "mpi")]
        return crate::distributed::solve(args, common);
        #[cfg(not(feature = "mpi"))]
        return Err(crate::failure::Failure::without_mpi());
    }
    with_dimension!(args.files.graphs.len(), in_this_process(args, common))
}

fn in_this_process<const D: usize>(args: &Solve, common: &Common) -> Result<Summary> {
    let cube = one_each("--cube", &args.cube)?.map(Cube::from);
    let h = Formula::<D>::parse(&args.filter)?;
    let mut progress = Progress::reading();
    let input = Input::read(&args.files, common, false)?;
    progress.stage("setting up");
    let shifts = bounded(input.shifts()?, cube, args.spectrum)?;

    let y = &input.signal;
    let job = Job { args, common, channels: y.channels() };
    let named = |failure: crate::failure::Failure| failure.naming(|vertex| input.label(0..D, vertex));
    if y.is_complex() || shifts.is_complex() || h.is_complex() {
        let outcome = job.solve(&shifts, &h, &y.to_complex(), &mut progress).map_err(named)?;
        job.finish(outcome, &input, &progress)
    } else {
        let outcome = job.solve(&shifts, &h, y.real()?, &mut progress).map_err(named)?;
        job.finish(outcome, &input, &progress)
    }
}
