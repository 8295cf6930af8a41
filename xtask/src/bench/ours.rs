//! Our own side of the benchmark. It runs in a process of its own, so that peak memory can be read.

use std::time::Instant;

use anyhow::Result;
use polyshift::prelude::*;
use polyshift::shift::Family;
use polyshift::shift::machine::{Engine, LocalMachine, Precision, Reals};
use polyshift::solve::Solver;

use super::input::{Input, graphs};
use super::process::{Timing, least_time, peak_memory, reset_peak_memory, worst_residual};

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Ours {
    pub(super) timing: Timing,
    pub(super) first_solve: f64,
    pub(super) shift_applications: usize,
    /// The most memory that the process held, the graph and y included. Only Linux tells.
    pub(super) peak_bytes: Option<f64>,
    pub(super) signal_bytes: f64,
    pub(super) edges: f64,
    /// One fused step in `f32`, and the bytes that it cannot avoid moving.
    pub(super) step_seconds: f64,
    pub(super) step_bytes: f64,
}

pub(super) fn measure(input: Input, direct: bool) -> Result<Ours> {
    if input.spec.graphs == 1 { measure_on::<1>(input, direct) } else { measure_on::<2>(input, direct) }
}

fn measure_on<const D: usize>(Input { spec, rows, signal: y, .. }: Input, direct: bool) -> Result<Ours> {
    let edges = rows.iter().map(|rows| rows.1.len() as f64 / 2.0).sum();
    let peak_was_reset = reset_peak_memory();

    let start = Instant::now();
    let (shifts, h) = (spec.shifts::<D>(&graphs(rows)?), spec.h());
    let solver: &dyn Solver<D> = if direct { &Direct::new() } else { &Planner::new().channels(spec.channels) };
    let inverse = shifts.filter(&h).inverse(solver)?;
    let format = shifts.survey(&y, None)?;
    shifts.run(&format, |_| ())?;
    let setup = start.elapsed().as_secs_f64();

    let first_solve = least_time(1, || inverse.solve(&y))?;
    let solve = least_time(spec.repeats, || inverse.solve(&y))?;
    let peak_bytes = peak_memory().filter(|_| peak_was_reset);

    let x = inverse.solve(&y)?;
    let back = shifts.untuned().filter(&h).apply(&x)?;
    let timing =
        Timing { method: inverse.method().into(), setup, solve, residual: worst_residual(&y, &back, spec.channels) };

    // This machine runs each step by itself, as one pass through memory.
    let mut machine = LocalMachine::new(shifts.core(), &format)?;
    let step_seconds = rayon::scope(|_| {
        let mut engine = Engine::new(&mut machine);
        let [r, mut a, mut b] = [(); 3].map(|()| engine.acquire(Precision::Single).expect("memory for a vector"));
        [r, a, b].into_iter().try_for_each(|vector| engine.load(vector, Reals::reals(&y[..])))?;
        least_time(20, || {
            (a, b) = (b, a);
            engine.shift(a, &[0.1; D], b, r + 0.1 * b - 0.5 * a)
        })
    })?;
    // Three vectors are read and one is written. A stencil needs no indices, and any other graph two bytes an entry.
    let stencil = shifts.spectrum().provenance() == polyshift::shift::Provenance::Exact;
    let step_bytes = 16.0 * y.len() as f64 + if stencil { 0.0 } else { 4.0 * edges };
    let (shift_applications, signal_bytes) = (x.report().shift_applications(), 8.0 * y.len() as f64);
    Ok(Ours { timing, first_solve, shift_applications, peak_bytes, signal_bytes, edges, step_seconds, step_bytes })
}

/// Bytes per second in a ← a + b·c on vectors far larger than any cache: three reads and a write, like a step.
pub(super) fn memory_bandwidth() -> Result<f64> {
    use rayon::prelude::*;
    const LENGTH: usize = 1 << 25;
    const CHUNK: usize = 1 << 16;
    let [mut a, b, c] = [1.0_f64, 2.0, 3.0].map(|value| vec![value; LENGTH]);
    let seconds = least_time(10, || {
        (a.par_chunks_mut(CHUNK), b.par_chunks(CHUNK), c.par_chunks(CHUNK)).into_par_iter().for_each(|(a, b, c)| {
            itertools::izip!(a, b, c).for_each(|(a, b, c)| *a += b * c);
        });
        anyhow::Ok(std::hint::black_box(a[0]))
    })?;
    Ok(32.0 * LENGTH as f64 / seconds)
}
