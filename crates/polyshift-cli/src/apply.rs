//! `polyshift apply`.

use polyshift::io::Values;
use polyshift::prelude::*;
use polyshift::shift::Value;

use crate::args::{Apply, Common};
use crate::failure::Result;
use crate::formula::Formula;
use crate::input::Input;
use crate::pictures;
use crate::progress::Progress;
use crate::summary::Summary;

pub(crate) fn run(args: &Apply, common: &Common) -> Result<Summary> {
    with_dimension!(args.files.graphs.len(), apply(args, common))
}

fn apply<const D: usize>(args: &Apply, common: &Common) -> Result<Summary> {
    let h = Formula::<D>::parse(&args.filter)?;
    let mut progress = Progress::reading();
    let input = Input::read(&args.files, common, false)?;
    progress.stage("setting up");
    let shifts = input.shifts()?;
    progress.stage("filtering");
    let x = &input.signal;
    match h {
        Formula::Complex(h) => finish(shifts.complex_filter(h).apply(&x.to_complex())?, &input, common, progress),
        Formula::Real(h) if x.is_complex() || shifts.is_complex() => {
            finish(shifts.filter(h).apply(&x.to_complex())?, &input, common, progress)
        }
        Formula::Real(h) => finish(shifts.filter(h).apply(x.real()?)?, &input, common, progress),
    }
}

fn finish<const D: usize, T: Value>(
    y: Vec<T>,
    input: &Input<'_, D>,
    common: &Common,
    mut progress: Progress,
) -> Result<Summary>
where
    Values: From<Vec<T>>,
{
    progress.stage("writing");
    let mut summary = input.summary();
    summary.seconds(progress.seconds());
    pictures::save(common, &mut summary, || pictures::before_and_after(input, &y, ["input", "filtered"]))?;
    input.write(y, &mut summary)?;
    Ok(summary)
}
