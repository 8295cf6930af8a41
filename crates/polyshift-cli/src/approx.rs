//! `polyshift approx`.

use std::io::{self, IsTerminal};

use polyshift::approx::{Target, defect};
use polyshift::plot::{self, Figure, approximation_error};
use polyshift::poly::Chebyshev;
use polyshift::prelude::*;

use crate::args::{Approx, Common};
use crate::failure::{Failure, Result};
use crate::formula::Formula;
use crate::pictures;
use crate::progress::Progress;
use crate::summary::{Summary, rounded_up};

pub(crate) fn run(args: &Approx, common: &Common) -> Result<Summary> {
    args.method.check(&args.shape)?;
    with_dimension!(args.cube.len(), approximate(args, common))
}

fn approximate<const D: usize>(args: &Approx, common: &Common) -> Result<Summary> {
    let Formula::Real(h) = Formula::<D>::parse(&args.filter)? else {
        return Err(Failure::input("approx needs a real --filter; for h = p + i*q, give p^2 + q^2"));
    };
    common.plot.iter().try_for_each(plot::check_output)?;
    let _progress = Progress::start("approximating", io::stderr().is_terminal());

    let cube = Cube::from(std::array::from_fn(|k| args.cube[k]));
    let h = Chebyshev::from_polynomial(&h, &cube)?;
    let target = Target::reciprocal(&h, cube)?;
    let approximator = args.method.approximator(&args.shape, &target)?;
    let g = approximator.approximate(&target)?;
    let defect = defect(&g, &h, target.region())?;

    let verdict = match defect.bound() < 1.0 {
        true => "each iteration multiplies the error by at most this",
        false => "it is not below 1, so the iteration may diverge",
    };
    let mut summary = Summary::default();
    summary.line("method", approximator.name());
    summary.line("error", format!("{:.5e}, the largest |1 − g·h| found", defect.attained()));
    summary.line("bound", format!("{}, proven; {verdict}", rounded_up(defect.bound(), 5)));
    summary.field("method", args.method.name());
    summary.field("algorithm", approximator.name());
    summary.field("error", defect.attained());
    summary.field("bound", defect.bound());
    summary.field("degrees", &g.degrees()[..]);
    summary.field("coefficients", g.coefficients());
    pictures::save(common, &mut summary, || {
        Figure::new().panel(approximation_error(approximator.name(), &target, &g))
    })?;
    Ok(summary)
}
