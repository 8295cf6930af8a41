//! Solving with the filters that were chosen.

use itertools::izip;
use polyshift_solve::{Report, SolveError};

use super::model::Group;
use crate::TaskError;
use crate::levels::Levels;
use crate::penalty::{Penalty, Term};
use crate::readings::Readings;
use crate::space::{Fitted, Space};
use crate::warning::excursions;

/// Off a chain, fills that leave the range of the readings by this part of it are reined in, unless they are at most this
/// part of the gaps. Among many gaps some will follow a steep rise, and a stiffer filter would cost all the others.
const REINED_IN: [f64; 2] = [0.1, 1e-3];
/// The strengths of the terms of order 1 that are tried for that, beside the root of that of the higher ones.
const REINS: [f64; 3] = [0.1, 1.0, 10.0];

/// A fit under a penalty, to weights and values.
pub(super) type Solver<'a> = &'a dyn Fn(&Penalty, [&[f64]; 2]) -> Fitted;

/// Fits every group, and leaves in each the penalty that was used.
pub(super) fn solve(
    space: &Space<'_>,
    y: &Readings,
    groups: &mut [Group],
    solver: Solver<'_>,
) -> Result<(Vec<f64>, Report), TaskError> {
    let (mut x, mut reports) = (vec![0.0; y.values.len()], Vec::new());
    for group in groups {
        let (own, report) = solve_group(space, &y.select(&group.channels), group, solver)?;
        for (vertex, values) in izip!(x.chunks_mut(y.lanes()), own.chunks(group.channels.len() * y.parts)) {
            for (channel, value) in izip!(&group.channels, values.chunks(y.parts)) {
                vertex[channel * y.parts..][..y.parts].copy_from_slice(value);
            }
        }
        reports.push(report);
    }
    Ok((x, reports.into_iter().reduce(Report::beside).expect("there is a channel")))
}

/// A square asks a vertex to undo its neighbour's curvature, and across a weak edge that takes a huge value. Hidden
/// readings seldom include the weakest vertex, so the result itself is checked.
fn solve_group(
    space: &Space<'_>,
    y: &Readings,
    group: &mut Group,
    solver: Solver<'_>,
) -> Result<(Vec<f64>, Report), SolveError> {
    let levels = group.levels.map(|time| Levels::of(space, time, y).completed(space)).transpose()?;
    let departures = levels.as_ref().map(|levels| y.less(levels));
    let fit = |penalty: &Penalty| {
        let solution = solver(penalty, [&y.weights, &departures.as_ref().unwrap_or(y).values])?;
        let (report, mut x) = (solution.report().clone(), solution.into_signal());
        izip!(&mut x, levels.iter().flatten()).for_each(|(x, level)| *x += level);
        Ok((x, report))
    };
    let may_stray = y.gaps(space) > 0 && group.may_stray;
    let is_sound = |outcome: &Result<(Vec<f64>, Report), SolveError>| match outcome {
        Ok((x, _)) => !may_stray || !strays(space, y, x),
        Err(error) => y.gaps(space) == 0 || !matches!(error, SolveError::NotConverged(_) | SolveError::Singular { .. }),
    };
    let (chosen, mut outcome) = (group.penalty.clone(), fit(&group.penalty));
    let higher = |term: &&Term| term.powers.iter().any(|&power| power > 1);
    for rein in REINS.map(Some).into_iter().chain([None]) {
        if is_sound(&outcome) || !chosen.0.iter().any(|term| higher(&term)) {
            break;
        }
        let kept = chosen.0.iter().filter(|term| rein.is_some() || !higher(term));
        group.penalty = Penalty(kept.cloned().collect());
        for mut term in space.plain(1, 0.0).0 {
            let shift = term.only_shift().expect("a plain term has one shift");
            let above: f64 = chosen.0.iter().filter(|own| own.powers[shift] > 1).map(|own| own.strength).sum();
            let own: f64 = chosen.0.iter().filter(|own| own.powers == term.powers).map(|own| own.strength).sum();
            term.strength = own + rein.unwrap_or(1.0) * above.min(above.sqrt());
            if term.strength > 0.0 {
                group.penalty = group.penalty.with(term);
            }
        }
        outcome = fit(&group.penalty);
    }
    outcome
}

fn strays(space: &Space<'_>, y: &Readings, x: &[f64]) -> bool {
    let is_outside = |(x, &weight, [least, largest]): (&f64, &f64, &[f64; 2])| {
        let margin = REINED_IN[0] * (largest - least) + 1e-9 * least.abs().max(largest.abs());
        weight == 0.0 && !(least - margin..=largest + margin).contains(x)
    };
    let ranges = y.ranges(space);
    let outside =
        space.sum(izip!(x, &y.weights, ranges.iter().cycle()).filter(|&real| is_outside(real)).count() as f64);
    outside > REINED_IN[1] * y.gaps(space) as f64 || !excursions(space, y, x).is_empty()
}
