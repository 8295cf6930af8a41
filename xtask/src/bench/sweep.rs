//! The automatic choice against every forced one, on seeded random problems.

use std::fmt::Write;
use std::ops::Range;
use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;
use itertools::Itertools;
use polyshift::prelude::*;

use super::answer::{forced, in_child};
use super::families::{cloud, pixels, plane, reweighted};
use super::input::{Gaps, Input, Spec};
use super::report::{provenance, table, time};

/// The decimal logarithms of the fewest and the most values in a signal.
const SIZES: Range<f64> = 3.7..5.5;
const PATIENCE: Duration = Duration::from_secs(10);
/// What the automatic choice is meant to stay within in 19 problems of 20, and always.
const CLOSE: f64 = 1.5;
const FAR: f64 = 3.0;
const LISTED: usize = 12;

struct Outcome {
    /// Infinite if the automatic method gave no answer.
    ratio: f64,
    cells: Vec<String>,
}

/// Problem i is drawn from the seed `seed` + i, so that any one can be run again alone.
pub(super) fn run(count: u64, seed: u64, runs: u16) -> Result<String> {
    let outcomes: Vec<_> = (0..count).map(|index| race(seed.wrapping_add(index), runs)).try_collect()?;
    let within = |limit: f64| outcomes.iter().filter(|outcome| outcome.ratio <= limit).count();
    let mut text = String::new();
    writeln!(
        text,
        "Of {count} problems from seed {seed} on, the automatic choice is within {CLOSE}× of the fastest in {} ({:.1}%), and beyond {FAR}× in {}.\n",
        within(CLOSE),
        100.0 * within(CLOSE) as f64 / count as f64,
        outcomes.len() - within(FAR),
    )?;
    let worst = outcomes
        .iter()
        .sorted_by(|a, b| b.ratio.total_cmp(&a.ratio))
        .take(LISTED)
        .filter(|outcome| outcome.ratio > CLOSE);
    let title = "**The worst choices**, with milliseconds to a first answer.";
    table(
        &mut text,
        title,
        "Seed | Problem | Automatic | Fastest | Ratio",
        worst.map(|outcome| outcome.cells.clone()),
    )?;
    Ok(text + &provenance(&[])?)
}

fn race(seed: u64, runs: u16) -> Result<Outcome> {
    let ((description, input), folder) = (draw(seed)?, tempfile::tempdir()?);
    input.write(folder.path())?;
    let seconds = |method: &str, patience| in_child(folder.path(), method, patience).map(|run| run.0.timing.total());
    let again = |method: &str, least: f64| seconds(method, PATIENCE).map_or(least, |seconds| seconds.min(least));
    let (mut automatic, chosen, patience) = match in_child(folder.path(), "auto", PATIENCE) {
        // A method whose process takes longer than this cannot be the fastest.
        Ok((answer, elapsed)) => (answer.timing.total(), answer.timing.method, elapsed.mul_f64(1.1)),
        Err(error) => (f64::INFINITY, error.to_string(), PATIENCE / 4),
    };
    let rivals = forced().into_iter().filter_map(|method| Some((seconds(&method, patience).ok()?, method)));
    let mut fastest = rivals.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, String::new()));
    // A gap that matters is measured again, in turns, so that a slow spell of the machine does not fall on one side.
    if automatic.is_finite() && automatic > 1.2 * fastest.0 {
        for _ in 1..runs {
            (automatic, fastest.0) = (again("auto", automatic), again(&fastest.1, fastest.0));
        }
    }
    if automatic <= fastest.0 {
        fastest = (automatic, "auto".into());
    }
    let ratio = if automatic.is_finite() { automatic / fastest.0 } else { f64::INFINITY };
    let timed = |seconds: f64, method: &str| format!("{}, {method}", time(seconds));
    let cells = vec![
        seed.to_string(),
        description,
        timed(automatic, &chosen),
        timed(fastest.0, &fastest.1),
        format!("{ratio:.2}×"),
    ];
    eprintln!("{}", cells.join(" | "));
    Ok(Outcome { ratio, cells })
}

fn draw(seed: u64) -> Result<(String, Input)> {
    let mut random = Rng::with_seed(seed);
    let mut logarithmic = |range: Range<f64>| 10_f64.powf(range.start + (range.end - range.start) * random.f64());
    let (values, gamma, across, share) =
        (logarithmic(SIZES), logarithmic(-1.0..4.0), logarithmic(-1.0..2.0), logarithmic(-2.5..-0.1));
    let channels = [1, 1, 1, 3, 16][random.usize(..5)];
    let (n, frames) = (values as usize / channels, random.usize(8..300));
    let frames = frames.min(n / 30);
    let (family, mut graphs) = match random.usize(..12) {
        0 => ("power law", vec![Graph::barabasi_albert(n, random.usize(2..8), seed)?]),
        1 => ("tree", vec![Graph::barabasi_albert(n, 1, seed)?]),
        2 => ("Erdős–Rényi", vec![Graph::erdos_renyi(n, random.usize(3..16) as f64 / n as f64, seed)?]),
        3 | 4 => ("plane", vec![plane(n, random.usize(4..12), seed)?]),
        5 => ("cloud", vec![cloud(n, random.usize(3..7), seed)?]),
        6 => ("pixels", vec![pixels(n, seed)?]),
        7 => ("grid", vec![Graph::grid(n / frames, frames)?]),
        8 => ("circulant", vec![Graph::circulant(n, &[1, 2, 5][..random.usize(1..4)])?]),
        9 => ("path × path", vec![Graph::path(n / frames)?, Graph::path(frames)?]),
        10 => ("points × path", vec![plane(n / frames, 6, seed)?, Graph::path(frames)?]),
        _ => ("power law × cycle", vec![Graph::barabasi_albert(n / frames, 3, seed)?, Graph::cycle(frames)?]),
    };
    let decades = [0, 0, 0, 2, 4][random.usize(..5)];
    if decades > 0 {
        graphs[0] = reweighted(&graphs[0], decades.into(), &mut random)?;
    }
    let gaps = [None, None, None, None, Some(Gaps::Denoise), Some(Gaps::Fill)][random.usize(..6)];
    let (constant, normalized) = (u8::from(gaps.is_none()), random.usize(..4) == 0);
    // Squares are kept where a residual of 10⁻⁸ is above the rounding error.
    let mut term = |gamma: f64, variable: &str| match random.usize(..4) {
        0 if gaps != Some(Gaps::Fill) => format!(
            "{:.1e}*{variable}^2",
            gamma.min(if family.starts_with(['t', 'E']) || family.starts_with("power") { 1.0 } else { 1e3 })
        ),
        _ => format!("{gamma:.1e}*{variable}"),
    };
    let formula = match graphs.len() {
        1 => format!("{constant} + {}", term(gamma, "t")),
        _ => format!("{constant} + {} + {}", term(across, "t1"), term(gamma, "t2")),
    };
    let spec = if graphs.len() == 1 {
        Spec::of::<1>(formula.parse::<Polynomial<1>>()?)
    } else {
        Spec::of::<2>(formula.parse::<Polynomial<2>>()?)
    };

    let mut description = format!("{family} {}, `{formula}`", graphs.iter().map(Graph::vertices).join(" × "));
    let remarks = [
        (decades > 0).then(|| format!("weights over {decades} decades")),
        normalized.then(|| "normalized".into()),
        (channels > 1).then(|| format!("{channels} channels")),
        gaps.map(|gaps| format!("{gaps:?} with {:.1}% known", 100.0 * share).to_lowercase()),
    ];
    remarks.iter().flatten().try_for_each(|remark| write!(description, ", {remark}"))?;
    Ok((description, Spec { channels, gaps, normalized, ..spec }.on(&graphs, share, seed)))
}
