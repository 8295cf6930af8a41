//! Random problems with at least one shift that is not Hermitian.

use anyhow::{Context, ensure};
use fastrand::Rng;
use itertools::{Itertools, iproduct};
use polyshift::prelude::*;
use polyshift::solve::Solver;
use qd::Quad;

use super::dense::{Dense, distance, norm, number};
use super::formulas::Formula;
use super::graphs::{Factor, factor, on_axis};
use super::problem::{Problem, channel};
use super::trial::{Trial, Verdict};

pub(super) fn attempt<const D: usize>(random: &mut Rng) -> anyhow::Result<Verdict> {
    let problem = problem::<D>(random)?;
    let degree = random.usize(..12) / D;
    let (solver, automatic): (Box<dyn Solver<D>>, _) = match random.u8(..14) {
        0 => (Box::new(QuasiNewton::new(Interpolation::first_kind().degree(degree))), false),
        1 => (Box::new(QuasiNewton::new(ChebyshevSeries::new().total_degree(degree))), false),
        2 => (Box::new(QuasiNewton::new(Minimax::new().degree(degree / D))), false),
        3 | 4 => (Box::new(Planner::new().one_hop()), false),
        5 => (Box::new(BiCgStab::new()), false),
        6 => (Box::new(BiCgStab::new().with(Diagonal)), false),
        7 => (Box::new(Gmres::new()), false),
        8 => (Box::new(Direct::new()), false),
        _ => (Box::new(Planner::new()), true),
    };
    let verdict = check_certificate(&problem, &solver, random).and_then(|()| match random.u8(..8) {
        _ if problem.shifts.is_complex() || problem.h.cast::<f64>().is_err() => {
            Trial::<D, Complex<f64>>::new(&problem, random).run_with(solver, automatic, random)
        }
        0 => Trial::<D, f32>::new(&problem, random).run_with(solver, automatic, random),
        _ => Trial::<D, f64>::new(&problem, random).run_with(solver, automatic, random),
    });
    verdict.with_context(|| format!("{}\n ", problem.description))
}

/// The first iterations are where a matrix that is not normal outgrows its eigenvalues, most of all from a pulse.
fn check_certificate<const D: usize>(
    problem: &Problem<D>,
    solver: &dyn Solver<D>,
    random: &mut Rng,
) -> anyhow::Result<()> {
    let Ok(inverse) = problem.shifts.complex_filter(problem.h.clone()).inverse_unchecked(solver) else { return Ok(()) };
    let (size, flat) = (problem.matrix.size, random.bool());
    let pulse = random.usize(..size);
    let y = (0..size).map(|at| Complex::from(f64::from(flat || at == pulse))).collect_vec();
    for (steps, bound) in [1, 2, 5].into_iter().filter_map(|m| Some((m, inverse.certificate().bound_after(m)?))) {
        let Ok(x) = inverse.iterate(&y, steps) else { continue };
        let (x, y) = (channel(&x, 1, 0, 0), channel(&y, 1, 0, 0));
        let residual = distance(&problem.matrix.apply(&x), &y) / norm(&y);
        let rounding = 1e-12 * (1.0 + problem.noise * norm(&x));
        ensure!(
            residual <= bound + rounding,
            "{steps} steps leave {residual:e}, against {bound:e}: {}",
            inverse.certificate()
        );
    }
    Ok(())
}

fn problem<const D: usize>(random: &mut Rng) -> Result<Problem<D>, polyshift::Error> {
    let (most, surely) = ([if random.u8(..10) == 0 { 30 } else { 10 }, 4, 3][D - 1], random.usize(..D));
    let choose =
        |axis| if axis == surely || random.bool() { directed(random, most) } else { factor(random, most, false) };
    let factors: Vec<_> = (0..D).map(choose).try_collect()?;
    let laplacians = factors.iter().map(|factor| factor.is_laplacian).collect_vec();
    let complex = random.u8(..6) == 0;
    let formula = if random.u8(..3) == 0 {
        // Resolvents, with the root anywhere from well inside the disk to just outside it and beyond.
        let gain = |random: &mut Rng| [1.0 - 0.1_f64.powf(4.0 * random.f64()), 4.0 * random.f64()][random.usize(..2)];
        let mut part =
            |axis| Formula::Linear(1.0.into(), (gain(random) * if laplacians[axis] { 9.0 } else { -1.0 }).into(), axis);
        Formula::Sum((0..D).map(&mut part).collect())
    } else {
        Formula::random(random, &laplacians, complex)
    };
    let h = formula.polynomial(std::array::from_fn(|k| factors[k].unit));
    let matrix = formula.matrix(&(0..D).map(|axis| on_axis(&factors, axis)).collect_vec());
    Ok(Problem {
        is_strained: false,
        description: format!("h = {h}\n  {}", factors.iter().map(|factor| &factor.description).join("\n  ")),
        shifts: product::<D>(std::array::from_fn::<_, D, _>(|k| &factors[k].shift)),
        // The norm in which the shifts are small is within √n of the Euclidean one.
        noise: formula.size(&laplacians).max(norm(&matrix.entries)) * (formula.length() * matrix.size as f64).sqrt(),
        weights: None,
        inverse: matrix.inverse(),
        h,
        matrix,
        exponent: 0,
    })
}

fn directed(random: &mut Rng, most_vertices: usize) -> Result<Factor, polyshift::Error> {
    let n = random.usize(2..=most_vertices);
    let shape = ["a path", "a circulant", "an inward star", "an outward star", "an acyclic graph", "a random graph"]
        [random.usize(..6)];
    let (loops, decades, step) = (random.u8(..4) == 0, [0.0, 0.0, 1.0, 6.0][random.usize(..4)], random.usize(..n));
    let mut arcs = Vec::new();
    for (i, j) in iproduct!(0..n, 0..n) {
        let present = match shape {
            _ if i == j => loops && random.bool(),
            "a path" => j == i + 1,
            "a circulant" => j == (i + 1) % n || j == (i + step) % n,
            "an inward star" => j == 0,
            "an outward star" => i == 0,
            "an acyclic graph" => i < j && random.bool(),
            _ => random.u8(..3) == 0,
        };
        arcs.extend(present.then(|| (i, j, 10.0_f64.powf(decades * (random.f64() - 0.5)))));
    }
    let graph = DirectedGraph::from_weighted_arcs(n, arcs.iter().copied())?;
    let kind =
        ["adjacency", "signed", "complex", "transition", "transition", "Laplacian", "random walk"][random.usize(..7)];
    let mut turn = || match kind {
        "signed" => Complex::from(if random.bool() { 1.0 } else { -1.0 }),
        "complex" => Complex::cis(6.3 * random.f64()),
        _ => Complex::ONE,
    };
    let entries = arcs.iter().map(|&(i, j, weight)| (i, j, weight * turn())).collect_vec();
    let mut w = Dense::scalar(n, number(0.0));
    entries.iter().for_each(|&(i, j, weight)| w.entries[i * n + j] = number(weight));

    let sum =
        |i: usize, skipped: usize| (0..n).filter(|&j| j != skipped).fold(Quad::ZERO, |sum, j| sum + w.at(i, j).re);
    let share = |weight: Quad, i: usize| if weight == Quad::ZERO { number(0.0) } else { (weight / sum(i, n)).into() };
    let laplacian = |i: usize, j: usize| if i == j { sum(i, i) } else { -w.at(i, j).re };
    let (shift, matrix) = match kind {
        "transition" => (graph.transition(), Dense::from_fn(n, |i, j| share(w.at(j, i).re, j))),
        "Laplacian" => (graph.laplacian(), Dense::from_fn(n, |i, j| laplacian(i, j).into())),
        "random walk" => (graph.random_walk_laplacian(), Dense::from_fn(n, |i, j| share(laplacian(i, j), i))),
        _ => (Shift::from_directed_matrix(SparseMatrix::from_complex_entries(n, entries.iter().copied())?), w.clone()),
    };
    let row_sum = |i: usize| (0..n).map(|j| matrix.at(i, j)).map(|entry| entry.re.0.hypot(entry.im.0)).sum::<f64>();
    let reach = if kind == "transition" { 1.0 } else { (0..n).map(row_sum).fold(0.0, f64::max) };
    let unit = if reach > 0.0 { reach.log2().ceil().exp2() } else { 1.0 };
    Ok(Factor {
        description: format!("{kind} of {shape} on {n} vertices, arcs {entries:?}"),
        shift,
        dense: Dense::from_fn(n, |i, j| matrix.at(i, j) * number(unit.recip())),
        unit,
        is_laplacian: matches!(kind, "Laplacian" | "random walk"),
    })
}
