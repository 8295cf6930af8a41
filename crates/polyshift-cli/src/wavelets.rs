//! `polyshift wavelets`.

use itertools::Itertools;
use polyshift::io::{Array, Values};
use polyshift::plot::{Curves, Figure};
use polyshift::prelude::*;
use polyshift::shift::Value;
use polyshift::tasks::Shrinkage;

use crate::args::{Common, Family, Wavelets};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::pictures;
use crate::progress::Progress;
use crate::summary::Summary;

/// The bands that a picture shows.
const SHOWN: usize = 8;

pub(crate) fn run(args: &Wavelets, common: &Common) -> Result<Summary> {
    with_dimension!(args.files.graphs.len(), prepare(args, common))
}

fn prepare<const D: usize>(args: &Wavelets, common: &Common) -> Result<Summary> {
    let mut progress = Progress::reading();
    let input = Input::<D>::read(&args.files, common, false)?;
    progress.stage("setting up");
    let shifts: Shifts<D> = input.shifts()?;
    let spectral = args.degree.into_iter().fold(Spectral::new(&shifts).total()?, Spectral::degree);
    let spectral = if args.adapted { spectral.adapted()? } else { spectral };
    let family = match args.family {
        Family::Meyer => Spectral::meyer,
        Family::MexicanHat => Spectral::mexican_hat,
        Family::Itersine => Spectral::itersine,
        Family::Heat => Spectral::heat_wavelets,
    };
    let bank = family(&spectral, args.bands.into())?;

    let (mut summary, bounds, [degree]) = (input.summary(), bank.frame_bounds()?, bank.degrees());
    let (lower, upper) = ((1e4 * bounds.lower()).floor() / 1e4, (1e4 * bounds.upper()).ceil() / 1e4);
    summary.line("bands", format!("{} of degree at most {degree}, with frame bounds {lower} and {upper}", args.bands));
    summary.field("bands", args.bands);
    summary.field("degree", degree);
    summary.field("frame_bounds", [bounds.lower(), bounds.upper()]);
    progress.stage("filtering");
    let job = Job { args, common, bank, input: &input, summary, progress };
    if input.signal.is_complex() || shifts.is_complex() {
        job.run(&input.signal.to_complex())
    } else {
        job.run(input.signal.real()?)
    }
}

struct Job<'a, const D: usize> {
    args: &'a Wavelets,
    common: &'a Common,
    bank: Bank<1>,
    input: &'a Input<'a, D>,
    summary: Summary,
    progress: Progress,
}

impl<const D: usize> Job<'_, D> {
    fn run<T: Value>(self, y: &[T]) -> Result<Summary>
    where
        Values: From<Vec<T>>,
    {
        let Self { args, common, bank, input, mut summary, mut progress } = self;
        let (count, channels) = (bank.bands(), input.signal.channels());
        let (bands, array) = if args.inverse {
            if !channels.is_multiple_of(count) {
                let remedy = "give the --bands of the analysis, and its output as --signal";
                return Err(Failure::input(format!(
                    "each vertex has {channels} values, which are not {count} bands; {remedy}"
                )));
            }
            let bands = (0..count).map(|band| y[band..].iter().step_by(count).copied().collect_vec()).collect_vec();
            let x = bank.inverse()?.tolerance(args.tol).solve(&bands)?;
            summary.report(x.report());
            // Each value stands in all its bands, so that it is put back where the file had them.
            let spread = x.iter().flat_map(|&x| std::iter::repeat_n(x, count)).collect_vec();
            (bands, input.signal.restore(spread)?.first_band(count)?)
        } else if args.shrink {
            let x = Shrinkage::new(&bank).denoise(y)?;
            summary.report(x.report());
            progress.stage("writing");
            summary.seconds(progress.seconds());
            pictures::save(common, &mut summary, || pictures::before_and_after(input, &x, ["observed", "denoised"]))?;
            return input.write(x.into_signal(), &mut summary).map(|()| summary);
        } else {
            let bands = bank.apply(y)?;
            let arrays: Vec<Array> = bands.iter().map(|band| input.signal.restore(band.clone())).try_collect()?;
            (bands, Array::stack(&arrays)?)
        };
        progress.stage("writing");
        summary.seconds(progress.seconds());
        if common.plot.is_some() {
            let figure = picture(&bank, &bands, y.len() / channels)?;
            pictures::save(common, &mut summary, || figure)?;
        }
        array.write(&args.files.out)?;
        summary.line("wrote", args.files.out.display());
        Ok(summary)
    }
}

/// The kernels, and the first channel of the lowest bands.
fn picture<T: Value>(bank: &Bank<1>, bands: &[Vec<T>], vertices: usize) -> Result<Figure> {
    let name = |band: usize| if bands.len() <= SHOWN { format!("band {band}") } else { String::new() };
    let filters = bank.filters();
    let kernels =
        filters.iter().enumerate().try_fold(Curves::new("The bands"), |all, (band, g)| all.response(name(band), g))?;
    let coefficients = bands.iter().take(SHOWN).enumerate().map(|(band, values)| {
        let points =
            values.iter().step_by(values.len() / vertices).enumerate().map(|(i, c)| (i as f64, c.to_complex().re));
        Curves::new(format!("band {band}")).axes("vertex", "coefficient").line("", points)
    });
    Ok(coefficients.fold(Figure::new().panel(kernels), Figure::panel))
}
