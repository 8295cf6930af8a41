//! `polyshift apply`.

use polyshift::io::Values;
use polyshift::prelude::*;
use polyshift::shift::Value;

use crate::args::{Apply, Common};
use crate::failure::{Failure, Result};
use crate::formula::Formula;
use crate::functions;
use crate::input::Input;
use crate::pictures;
use crate::progress::Progress;
use crate::summary::Summary;

pub(crate) fn run(args: &Apply, common: &Common) -> Result<Summary> {
    with_dimension!(args.files.graphs.len(), apply(args, common))
}

fn apply<const D: usize>(args: &Apply, common: &Common) -> Result<Summary> {
    let h = match Formula::<D>::parse(&args.filter) {
        Ok(h) => h,
        Err(as_polynomial) => return function::<D>(args, common, as_polynomial),
    };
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

fn function<const D: usize>(args: &Apply, common: &Common, as_polynomial: Failure) -> Result<Summary> {
    let f = functions::parse::<D>(&args.filter, as_polynomial)?;
    let mut progress = Progress::reading();
    let input = Input::<D>::read(&args.files, common, false)?;
    progress.stage("setting up");
    let (shifts, x): (Shifts<D>, _) = (input.shifts()?, &input.signal);
    progress.stage("filtering");
    let named = |failure: Failure| failure.naming(|vertex| input.label(0..D, vertex));
    if x.is_complex() || shifts.is_complex() {
        finish(functions::apply(&shifts, &f, args.tol, &x.to_complex()).map_err(named)?, &input, common, progress)
    } else {
        finish(functions::apply(&shifts, &f, args.tol, x.real()?).map_err(named)?, &input, common, progress)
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
