//! `polyshift denoise`.

use itertools::Itertools;
use polyshift::io::Values;
use polyshift::prelude::*;
use polyshift::shift::Value;
use polyshift::solve::SolveError;
use polyshift::tasks::{TaskError, Tikhonov};
use serde_json::json;

use crate::args::{Common, Denoise, one_each};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::pictures;
use crate::progress::Progress;
use crate::summary::{Summary, counted};

pub(crate) fn run(args: &Denoise, common: &Common) -> Result<Summary> {
    with_dimension!(args.files.graphs.len(), prepare(args, common))
}

fn prepare<const D: usize>(args: &Denoise, common: &Common) -> Result<Summary> {
    let penalties = one_each("--gamma", &args.gamma)?;
    let mut progress = Progress::reading();
    let input = Input::<D>::read(&args.files, common, true)?;
    progress.stage("setting up");
    let shifts: Shifts<D> = input.shifts()?;
    let mut model = Tikhonov::new(&shifts).order(args.order).tolerance(args.tol);
    if let Some(penalties) = penalties {
        model = model.penalties(penalties);
    }
    if let Some(deviation) = args.noise {
        model = model.noise(deviation);
    }
    progress.stage(if penalties.is_some() { "denoising" } else { "choosing the penalties and denoising" });
    if input.signal.is_complex() || shifts.is_complex() {
        denoise(&model, &input.signal.to_complex(), &input, args, common, progress)
    } else {
        denoise(&model, input.signal.real()?, &input, args, common, progress)
    }
}

fn denoise<const D: usize, T: Value>(
    model: &Tikhonov<D>,
    y: &[T],
    input: &Input<'_, D>,
    args: &Denoise,
    common: &Common,
    mut progress: Progress,
) -> Result<Summary>
where
    Values: From<Vec<T>>,
{
    let result = if args.keep_observed { model.fill(y) } else { model.denoise(y) };
    progress.stage("writing");
    let mut summary = input.summary();
    let x = match result {
        Ok(x) => x,
        Err(error) => {
            if let TaskError::Solve(SolveError::NotConverged(run)) = &error {
                summary.report(run.report());
                summary.seconds(progress.seconds());
            }
            return Ok(summary.failing(in_the_files_terms(error, input)));
        }
    };

    let gamma = x.penalties().map(|gamma| format!("{gamma:.3e}").parse().unwrap_or(gamma)).iter().join(",");
    summary.line("gamma", format!("{gamma} at order {}", args.order));
    summary.field("gamma", &x.penalties()[..]);
    summary.field("order", args.order);
    if let Some(choice) = x.choice() {
        summary.line("chosen by", choice);
    }
    let choice = x.choice().map(|choice| {
        json!({
            "criterion": choice.criterion(),
            "noise": choice.noise(),
            "degrees_of_freedom": choice.degrees_of_freedom(),
            "at_limit": choice.is_at_limit(),
        })
    });
    summary.field("choice", choice);
    if x.gaps() > 0 {
        summary.line("filled", counted(x.gaps(), "gap"));
    }
    summary.field("gaps", x.gaps());
    summary.line("method", x.report().method());
    summary.report(x.report());
    summary.seconds(progress.seconds());

    let (x, after) = (x.into_signal(), if args.keep_observed { "filled" } else { "denoised" });
    pictures::save(common, &mut summary, || pictures::before_and_after(input, &x, ["observed", after]))?;
    input.write(x, &mut summary)?;
    Ok(summary)
}

/// Names vertices by their labels, and counts channels from 1.
fn in_the_files_terms<const D: usize>(error: TaskError, input: &Input<'_, D>) -> Failure {
    let place = |channel: usize| match input.signal.channels() {
        1 => String::new(),
        channels => format!(" in channel {} of {channels}", channel + 1),
    };
    match error {
        TaskError::Solve(SolveError::NoReadings { vertex, channel, .. }) => Failure::input(format!(
            "vertex {} has no reading{}, nor has any vertex connected to it, so nothing determines its value; give \
             that component a reading, or remove it",
            input.label(0..D, vertex),
            place(channel)
        )),
        TaskError::EmptyChannel { channel, .. } => {
            Failure::input(format!("the signal has no readings{}, so there is nothing to fill it from", place(channel)))
        }
        other => other.into(),
    }
}
