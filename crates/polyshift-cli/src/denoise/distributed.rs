//! `polyshift denoise --mpi`.
//!
//! Every rank has read the whole signal, so each chooses the filter as one process would, and finds the same. The ranks
//! then share the solve.

use polyshift::io::Values;
use polyshift::net::mpi::{Communicator, Split};
use polyshift::prelude::*;
use polyshift::shift::Value;

use super::describe::{describe, failed};
use super::{Job, weights, write};
use crate::args::{Common, Denoise, one_each};
use crate::distributed::{Finish, check_same_flags, describe_split, on_all_ranks};
use crate::failure::Result;
use crate::input::Input;
use crate::progress::Progress;
use crate::summary::Summary;

pub(super) fn run(args: &Denoise, common: &Common) -> Result<Summary> {
    on_all_ranks(|world| with_dimension!(args.files.graphs.len(), on_this_rank(world, args, common)))
}

fn on_this_rank<'a, const D: usize>(
    world: &impl Communicator,
    args: &'a Denoise,
    common: &'a Common,
) -> Result<Finish<'a>> {
    let mut progress = Progress::start("reading", false);
    let input = Input::<D>::read(&args.files, common, true)?;
    let weights = weights::read(args, &input)?;
    let flags = format!("{:?}", (&args.gamma, args.order, args.noise, args.keep_observed, args.tol));
    check_same_flags(world, flags, "--gamma, --order, --noise, --keep-observed or --tol")?;
    progress.stage("setting up");
    let whole = input.shifts()?;
    let rank = Rank { split: Split::new(world, &whole)?, reports: world.rank() == 0, args, common, weights, progress };
    if input.signal.is_complex() || whole.is_complex() {
        rank.denoise(whole, input.signal.to_complex(), input)
    } else {
        rank.denoise(whole, input.signal.real()?.to_vec(), input)
    }
}

struct Rank<'a, const D: usize> {
    split: Split<D>,
    reports: bool,
    args: &'a Denoise,
    common: &'a Common,
    weights: Option<Vec<f64>>,
    progress: Progress,
}

impl<'a, const D: usize> Rank<'a, D> {
    fn denoise<T: Value>(self, whole: Shifts<D>, mut y: Vec<T>, input: Input<'a, D>) -> Result<Finish<'a>>
    where
        Values: From<Vec<T>>,
    {
        let Self { split, reports, args, common, weights, mut progress } = self;
        // Gaps are dealt out as weights of 0.
        let mut weights = weights.unwrap_or_else(|| vec![1.0; y.len()]);
        for (y, weight) in y.iter_mut().zip(&mut weights).filter(|pair| pair.0.to_complex().is_nan()) {
            (*y, *weight) = (T::from_complex(Complex::ZERO), 0.0);
        }
        let (own, own_weights) = (split.own_part(&y)?, split.own_part(&weights)?);
        let central = Job { args, shifts: &whole, weights: Some(&weights) };
        let shared = Job { args, shifts: split.shifts(), weights: Some(&own_weights) };

        progress.stage("denoising");
        let (given, mut choice) = (one_each("--gamma", &args.gamma)?, None);
        let outcome = match (args.names_the_model(), given, args.keep_observed) {
            (false, _, keeps) => central.denoiser().choose(&y).and_then(|chosen| match keeps {
                true => shared.denoiser().fill_with(&chosen, &own),
                false => shared.denoiser().denoise_with(&chosen, &own),
            }),
            (true, None, keeps) if !keeps || D > 1 => central.tikhonov(None).choose(&y).and_then(|(penalties, how)| {
                choice = how;
                shared.denoise(Some(penalties), &own)
            }),
            _ => shared.denoise(given, &own),
        };
        progress.stage("writing");
        let x = match outcome {
            Ok(x) => x,
            Err(error) => return Ok(reports.then(|| Box::new(move || Ok(failed(error, &input, &progress))) as _)),
        };
        let Some(gathered) = split.gather(&x)? else { return Ok(None) };
        let mut summary = describe(&x, choice.as_ref().or(x.choice()), &input, args, &progress);
        describe_split(&split)(&mut summary);
        Ok(Some(Box::new(move || write(gathered, summary, &input, args, common))))
    }
}
