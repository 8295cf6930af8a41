//! A seeded search for a wrong answer, a false bound, or a well-posed problem that the automatic method refuses.

mod dense;
mod directed;
mod formulas;
mod graphs;
mod problem;
mod trial;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};
use fastrand::Rng;
use polyshift::prelude::Complex;
use rayon::prelude::*;

use self::problem::Problem;
use self::trial::{Trial, Verdict};

const FAULTS_SHOWN: usize = 40;
/// A problem that takes longer is named, though that is no fault.
const SLOW: Duration = Duration::from_secs(1);
/// One seed in this many has directed shifts.
const DIRECTED_EVERY: u64 = 50;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The number of problems
    #[arg(long, default_value_t = 100_000)]
    problems: u64,
    /// The seed of the first problem; each later one has the next
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

pub(crate) fn run(&Options { problems, seed }: &Options) -> anyhow::Result<()> {
    let guarded = |seed| {
        let (start, outcome) = (Instant::now(), std::panic::catch_unwind(|| attempt(seed)));
        if start.elapsed() > SLOW {
            eprintln!("seed {seed} took {:.1?}", start.elapsed());
        }
        outcome.unwrap_or_else(|_| Err(anyhow!("a panic")))
    };
    let outcomes: Vec<_> =
        (seed..seed.saturating_add(problems)).into_par_iter().map(|seed| (seed, guarded(seed))).collect();
    let (mut counts, mut faults) = (BTreeMap::new(), 0);
    for (seed, outcome) in outcomes {
        match outcome {
            Ok(verdict) => *counts.entry(verdict).or_insert(0) += 1,
            Err(fault) => {
                faults += 1;
                if faults <= FAULTS_SHOWN {
                    println!("seed {seed}: {fault:#}\n");
                }
            }
        }
    }
    counts.iter().for_each(|(verdict, count)| println!("{count:>8}  {verdict:?}"));
    ensure!(faults == 0, "{faults} of {problems} problems show a fault; repeat one with --seed SEED --problems 1");
    Ok(())
}

fn attempt(seed: u64) -> anyhow::Result<Verdict> {
    let random = &mut Rng::with_seed(seed);
    match random.u8(..10) {
        0..6 if seed.is_multiple_of(DIRECTED_EVERY) => directed::attempt::<1>(random),
        6..9 if seed.is_multiple_of(DIRECTED_EVERY) => directed::attempt::<2>(random),
        _ if seed.is_multiple_of(DIRECTED_EVERY) => directed::attempt::<3>(random),
        0..6 => in_dimension::<1>(random),
        6..9 => in_dimension::<2>(random),
        _ => in_dimension::<3>(random),
    }
}

fn in_dimension<const D: usize>(random: &mut Rng) -> anyhow::Result<Verdict> {
    let problem = Problem::<D>::random(random)?;
    let complex = problem.shifts.is_complex() || problem.h.cast::<f64>().is_err();
    match random.u8(..8) {
        _ if complex => Trial::<D, Complex<f64>>::new(&problem, random).run(random),
        0 => Trial::<D, f32>::new(&problem, random).run(random),
        _ => Trial::<D, f64>::new(&problem, random).run(random),
    }
    .with_context(|| format!("{}\n ", problem.description))
}
