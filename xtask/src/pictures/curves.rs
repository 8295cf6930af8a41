//! Pictures of approximations, runs and spectra.

use anyhow::{Context, Result};
use itertools::Itertools;
use polyshift::approx::{Degree, Region, Target, defect};
use polyshift::graph::random_points;
use polyshift::plot::Curves;
use polyshift::poly::Chebyshev;
use polyshift::prelude::*;
use polyshift::solve::Solver;

use crate::paper::{cipa, circulant_on_cube, h1, uniform};

/// 1 − g·h₁ at degree 4.
pub(super) fn approximation() -> Result<Curves> {
    let panel = Curves::new("The error 1 − g·h₁ at degree 4").axes("t", "1 − g·h₁");
    for_each_strategy(panel, |strategy, target, h| {
        let g = strategy.approximate(target, Degree::Total(4))?;
        Ok((0..=200).map(|i| f64::from(i) / 100.0).map(|t| (t, 1.0 - g.evaluate([t]) * h.evaluate([t]))).collect())
    })
}

/// sup |1 − g·h₁| against the degree.
pub(super) fn decay() -> Result<Curves> {
    let panel = Curves::new("The largest error on [0, 2]").axes("degree M", "sup |1 − g·h₁|").log_y();
    for_each_strategy(panel, |strategy, target, h| {
        let error = |m: usize| {
            let g = strategy.approximate(target, Degree::Total(m))?;
            Ok((m as f64, defect(&g, h, &Region::from(*h.cube()))?.attained()))
        };
        (0..=30).map(error).collect()
    })
}

fn for_each_strategy(
    panel: Curves,
    curve: impl Fn(&dyn Strategy<1>, &Target<'_, 1>, &Chebyshev<1>) -> Result<Vec<(f64, f64)>>,
) -> Result<Curves> {
    let h = Chebyshev::from_polynomial(&h1(), &Cube::new([(0.0, 2.0)])?)?;
    let target = Target::reciprocal(&h, *h.cube())?;
    let strategies: [(_, &dyn Strategy<1>); 4] = [
        ("CPA", &ChebyshevSeries::new()),
        ("JPA(½, ½)", &Jacobi::new(0.5, 0.5)?),
        ("CIPA", &Interpolation::first_kind()),
        ("minimax", &Minimax::new()),
    ];
    strategies
        .into_iter()
        .try_fold(panel, |panel, (name, strategy)| Ok(panel.line(name, curve(strategy, &target, &h)?)))
}

/// A run of CIPA under its certificate.
pub(super) fn convergence() -> Result<Curves> {
    let h = circulant_on_cube()?.filter(h1());
    let inverse = h.inverse(QuasiNewton::new(cipa(2)))?;
    let x = inverse.solve(&h.apply(&uniform(1000))?)?;
    Ok(Curves::convergence(x.report(), inverse.certificate()).title("CIPA of degree 2 for h₁, on [0, 2]"))
}

/// Residual against work. Each point is a run of its own, so the count is measured and includes the final check.
pub(super) fn methods() -> Result<Curves> {
    const BUDGET: usize = 120;
    let [t] = variables();
    let graph = Graph::nearest_neighbours(&random_points(2000, 2, 1)?, 2, 5)?;
    let (h, y) = (graph.normalized_laplacian().filter(1.0 + 10.0 * t), uniform(2000));
    let solvers: [(_, &dyn Solver<1>); 4] = [
        ("OGDA", &GradientDescent::new()),
        ("CIPA, degree 4", &QuasiNewton::new(cipa(4))),
        ("Chebyshev acceleration", &ChebyshevAcceleration::new()),
        ("conjugate gradients", &ConjugateGradients::new()),
    ];
    let mut panel =
        Curves::new("1 + 10t on a 5-nearest-neighbour graph").axes("shift applications", "relative residual");
    for (name, solver) in solvers {
        let (inverse, mut points) = (h.inverse(solver)?, vec![(0.0, 1.0)]);
        for m in 1..=BUDGET {
            let x = inverse.iterate(&y, m)?;
            points.push((x.report().shift_applications() as f64, x.report().residual()));
            if x.report().converged() || x.report().shift_applications() >= BUDGET {
                break;
            }
        }
        panel = panel.line(name, points);
    }
    Ok(panel.log_y())
}

/// A joint spectrum inside its cube.
pub(super) fn spectrum() -> Result<Curves> {
    let shifts = Shifts::<2>::per_generator(&Graph::circulant(60, &[1, 7])?, ShiftKind::Normalized)?;
    let [s, t] = shifts.spectrum().cube().axes().map(|axis| [axis.lower(), axis.upper()]);
    let outline = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)].map(|(i, j)| (s[i], t[j]));
    let joint = shifts.with_joint_spectrum()?;
    let (points, _) = joint.spectrum().points().context("the joint spectrum is not listed")?;
    let panel = Curves::new("Generators 1 and 7 on 60 vertices").axes("eigenvalue of S₁", "eigenvalue of S₂");
    // Frequencies k and −k give the same point.
    let distinct = points.iter().unique_by(|point| point.map(|value| (value * 1e6).round() as i64));
    Ok(panel.dots("joint spectrum", distinct.map(|&[s, t]| (s, t))).dashed("cube", outline))
}
