//! `polyshift denoise`.

mod describe;
#[cfg(feature = "mpi")]
mod distributed;
mod total_variation;
mod weights;

use polyshift::io::Values;
use polyshift::prelude::*;
use polyshift::shift::{Family, Value};
use polyshift::tasks::{Denoised, TaskError};

use self::describe::{describe, failed};
use crate::args::{Common, Denoise, one_each};
use crate::failure::Result;
use crate::input::Input;
use crate::pictures;
use crate::progress::Progress;
use crate::summary::Summary;

pub(crate) fn run(args: &Denoise, common: &Common) -> Result<Summary> {
    if args.total_variation {
        use total_variation::run as restore;
        return with_dimension!(args.files.graphs.len(), restore(args, common));
    }
    if args.mpi {
        #[cfg(feature = "mpi")]
        return distributed::run(args, common);
        #[cfg(not(feature = "mpi"))]
        return Err(crate::failure::Failure::without_mpi());
    }
    with_dimension!(args.files.graphs.len(), prepare(args, common))
}

fn prepare<const D: usize>(args: &Denoise, common: &Common) -> Result<Summary> {
    let penalties = one_each("--gamma", &args.gamma)?;
    let mut progress = Progress::reading();
    let input = Input::<D>::read(&args.files, common, true)?;
    let weights = weights::read(args, &input)?;
    progress.stage("setting up");
    let shifts: Shifts<D> = input.shifts()?;
    progress.stage(if penalties.is_some() { "denoising" } else { "choosing the filter and denoising" });
    let job = Job { args, shifts: &shifts, weights: weights.as_deref() };
    if input.signal.is_complex() || shifts.is_complex() {
        finish(job.denoise(penalties, &input.signal.to_complex()), &input, args, common, progress)
    } else {
        finish(job.denoise(penalties, input.signal.real()?), &input, args, common, progress)
    }
}

type Outcome<T, const D: usize, F> = std::result::Result<Denoised<Vec<T>, D, F>, TaskError>;

/// The flags as calls of the library.
struct Job<'a, F> {
    args: &'a Denoise,
    shifts: &'a F,
    weights: Option<&'a [f64]>,
}

/// Both denoisers take these under the same names.
macro_rules! with_options {
    ($job:expr, $model:expr) => {{
        let model = $job.weights.into_iter().fold($model, |model, weights| model.weights(weights));
        let model = $job.args.noise.into_iter().fold(model, |model, deviation| model.noise(deviation));
        $job.args.tol.into_iter().fold(model, |model, tolerance| model.tolerance(tolerance))
    }};
}

impl<F> Job<'_, F> {
    fn denoiser<const D: usize>(&self) -> Denoiser<D, F>
    where
        F: Family<D>,
    {
        with_options!(self, Denoiser::on(self.shifts))
    }

    fn tikhonov<const D: usize>(&self, penalties: Option<[f64; D]>) -> Tikhonov<D, F>
    where
        F: Family<D>,
    {
        let model = with_options!(self, Tikhonov::on(self.shifts).order(self.args.order()));
        penalties.into_iter().fold(model, Tikhonov::penalties)
    }

    fn denoise<const D: usize, T: Value>(&self, penalties: Option<[f64; D]>, y: &[T]) -> Outcome<T, D, F>
    where
        F: Family<D>,
    {
        match (self.args.names_the_model(), self.args.keep_observed) {
            (true, true) => self.tikhonov(penalties).fill(y),
            (true, false) => self.tikhonov(penalties).denoise(y),
            (false, true) => self.denoiser().fill(y),
            (false, false) => self.denoiser().denoise(y),
        }
    }
}

fn finish<const D: usize, T: Value>(
    outcome: Outcome<T, D, Shifts<D>>,
    input: &Input<'_, D>,
    args: &Denoise,
    common: &Common,
    mut progress: Progress,
) -> Result<Summary>
where
    Values: From<Vec<T>>,
{
    progress.stage("writing");
    match outcome {
        Ok(x) => {
            let summary = describe(&x, x.choice(), input, args, &progress);
            write(x.into_signal(), summary, input, args, common)
        }
        Err(error) => Ok(failed(error, input, &progress)),
    }
}

fn write<const D: usize, T: Value>(
    x: Vec<T>,
    mut summary: Summary,
    input: &Input<'_, D>,
    args: &Denoise,
    common: &Common,
) -> Result<Summary>
where
    Values: From<Vec<T>>,
{
    let after = if args.keep_observed { "filled" } else { "denoised" };
    pictures::save(common, &mut summary, || pictures::before_and_after(input, &x, ["observed", after]))?;
    input.write(x, &mut summary)?;
    Ok(summary)
}
