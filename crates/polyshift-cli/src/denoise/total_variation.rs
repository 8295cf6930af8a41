//! `polyshift denoise --total-variation`.

use itertools::Itertools;
use polyshift::prelude::*;

use crate::args::{self, Common, Denoise, one_each};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::progress::Progress;
use crate::summary::{Summary, counted, rounded_up};

pub(super) fn run<const D: usize>(args: &Denoise, common: &Common) -> Result<Summary> {
    if !args.files.shifts.iter().all(|kind| matches!(kind, args::Shift::Combinatorial)) {
        return Err(Failure::usage("--total-variation takes the edge weights as they are; leave out --shift"));
    }
    let penalties = match args.gamma[..] {
        [penalty] => Some([penalty; D]),
        ref penalties => one_each("--gamma, unless it is one number,", penalties)?,
    };
    let mut progress = Progress::reading();
    let input = Input::<D>::read(&args.files, common, true)?;
    let weights = super::weights::read(args, &input)?;
    progress.stage("setting up");

    // The largest penalty is λ, and the others scale the edges of their graphs.
    let largest = penalties.map(|penalties| penalties.into_iter().fold(0.0, f64::max));
    let shares = penalties
        .zip(largest.filter(|&largest| largest > 0.0))
        .map_or([1.0; D], |(all, largest)| all.map(|own| own / largest));
    let mut graph = Graph::path(1)?;
    for (factor, share) in input.graphs.iter().zip(shares) {
        let edges = factor.graph()?.edges().filter(|_| share > 0.0).map(|(i, j, weight)| (i, j, share * weight));
        graph = graph.product(&Graph::from_weighted_edges(factor.vertices(), edges)?)?;
    }
    let model = largest.into_iter().fold(TotalVariation::new(&graph), TotalVariation::penalty);
    let model = args.noise.into_iter().fold(model, TotalVariation::noise);
    let model = args.tol.into_iter().fold(model, TotalVariation::tolerance);
    let model = weights.iter().fold(model, |model, weights| model.weights(weights));
    progress.stage("denoising");
    let y = input.signal.real()?;
    let result = if args.keep_observed { model.fill(y) } else { model.denoise(y) };
    progress.stage("writing");
    let x = match result {
        Ok(x) => x,
        Err(error) => return Ok(super::describe::failed(error, &input, &progress)),
    };

    let (mut summary, gamma) = (input.summary(), penalties.unwrap_or([x.penalty(); D]));
    let chosen = x.noise().map(|noise| format!(", chosen by Stein's risk estimate for noise of {noise:.3e}"));
    summary.line("gamma", gamma.iter().map(|gamma| format!("{gamma:.3e}")).join(",") + &chosen.unwrap_or_default());
    if x.gaps() > 0 {
        summary.line("filled", counted(x.gaps(), "gap"));
    }
    summary.line("method", "total variation by ADMM");
    let (gap, iterations) = (rounded_up(x.relative_gap(), 1), counted(x.iterations(), "iteration"));
    summary.line(
        "objective",
        format!("{:.6e}, within a duality gap of {gap} of itself after {iterations}", x.objective()),
    );
    summary.field("gamma", &gamma[..]);
    summary.field("noise", x.noise());
    summary.field("gaps", x.gaps());
    summary.field("method", "total variation");
    summary.field("converged", true);
    summary.field("iterations", x.iterations());
    summary.field("shift_applications", x.shift_applications());
    summary.field("objective", x.objective());
    summary.field("duality_gap", x.duality_gap());
    summary.field("relative_gap", x.relative_gap());
    summary.seconds(progress.seconds());
    super::write(x.into_signal(), summary, &input, args, common)
}
