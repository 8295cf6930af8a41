//! Our first answer to a problem, in a process of its own so that no memory or table is warm.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use polyshift::precond::internal::BuiltIn;
use polyshift::prelude::*;
use polyshift::solve::Solver;

use super::input::{Gaps, Input, graphs};
use super::process::{TOLERANCE, Timing, peak_memory, reset_peak_memory, worst_residual};

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Answer {
    /// Planning counts as set-up, but where there is a mask, which plans as it solves.
    pub(super) timing: Timing,
    pub(super) iterations: usize,
    pub(super) peak_bytes: Option<f64>,
}

/// What can be asked for in place of "auto".
pub(super) fn forced() -> Vec<String> {
    let preconditioners = BuiltIn::ALL.iter().map(|g| g.preconditioner::<1>().name());
    ["cg", "one-hop", "direct"].map(String::from).into_iter().chain(preconditioners).collect()
}

/// The answer, with the time that its whole process took. It is an error if that is more than `patience`.
pub(super) fn in_child(folder: &Path, method: &str, patience: Duration) -> Result<(Answer, Duration)> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["bench", "--method", method, "--answer"]).arg(folder).stdout(Stdio::piped()).stderr(Stdio::piped());
    let (start, mut child) = (Instant::now(), command.spawn()?);
    while child.try_wait()?.is_none() {
        if start.elapsed() > patience {
            child.kill().and_then(|()| child.wait())?;
            bail!("no answer within {patience:.1?}");
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let (elapsed, output) = (start.elapsed(), child.wait_with_output()?);
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or("it was killed")
    );
    let answer: Answer = serde_json::from_slice(&output.stdout)?;
    ensure!(answer.timing.residual <= 1.01 * TOLERANCE, "the residual is {:e}", answer.timing.residual);
    Ok((answer, elapsed))
}

pub(super) fn measure(input: Input, method: &str) -> Result<Answer> {
    if input.spec.graphs == 1 { measure_on::<1>(input, method) } else { measure_on::<2>(input, method) }
}

fn measure_on<const D: usize>(Input { spec, rows, signal: y, known }: Input, method: &str) -> Result<Answer> {
    let graphs = graphs(rows)?;
    let known = known.iter().flat_map(|&flag| std::iter::repeat_n(flag, spec.channels)).collect_vec();
    let g = BuiltIn::ALL.iter().map(|g| g.preconditioner::<D>()).find(|g| g.name() == method);
    let (peak_was_reset, start, mut setup) = (reset_peak_memory(), Instant::now(), 0.0);

    let h = spec.shifts::<D>(&graphs).filter(spec.h());
    let x = if let Some(gaps) = spec.gaps {
        let masked = h.masked(&known)?;
        let masked =
            if method == "auto" { masked } else { masked.with(g.context("there is no such method for a mask")?) };
        if gaps == Gaps::Fill { masked.fill(&y) } else { masked.denoise(&y) }
    } else {
        let planner = Planner::new().channels(spec.channels);
        let solver: Box<dyn Solver<D>> = match method {
            "auto" => Box::new(planner),
            "one-hop" => Box::new(planner.one_hop()),
            "cg" => Box::new(ConjugateGradients::new()),
            "direct" => Box::new(Direct::new()),
            _ => Box::new(ConjugateGradients::new().with(g.context("there is no such method")?)),
        };
        let inverse = h.inverse(&*solver)?;
        setup = start.elapsed().as_secs_f64();
        inverse.solve(&y)
    }?;
    let (solve, peak_bytes) = (start.elapsed().as_secs_f64() - setup, peak_memory().filter(|_| peak_was_reset));

    let plain = h.shifts().untuned().filter(spec.h());
    let select = |seen: &[f64], unseen: &[f64]| {
        itertools::izip!(&known, seen, unseen).map(|(&flag, &a, &b)| if flag { a } else { b }).collect_vec()
    };
    let (image, zeros) = (plain.apply(&x)?, vec![0.0; known.len()]);
    let (load, image) = match spec.gaps {
        None => (y, image),
        Some(Gaps::Denoise) => (select(&y, &zeros), select(&x, &zeros).iter().zip(image).map(|(a, b)| a + b).collect()),
        Some(Gaps::Fill) => {
            ensure!(select(&y, &x) == x[..], "a known value has changed");
            (select(&zeros, &plain.apply(&select(&y, &zeros))?), select(&zeros, &(-&plain).apply(&select(&zeros, &x))?))
        }
    };
    let timing = Timing {
        method: x.report().method().into(),
        setup,
        solve,
        residual: worst_residual(&load, &image, spec.channels),
    };
    Ok(Answer { timing, iterations: x.report().iterations(), peak_bytes })
}
