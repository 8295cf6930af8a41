//! Every built-in strategy, solver and shift goes through the conformance kit.

use std::fmt::Write;

use polyshift::Error;
use polyshift::conformance::{check_preconditioner, check_shifts, check_solver, check_strategy, table};
use polyshift::graph::random_points;
use polyshift::prelude::*;
use polyshift::solve::Solver;

fn h1() -> Result<Filter<1>, Error> {
    let [t] = variables();
    let shift = Graph::circulant(1000, &[1, 2, 5])?.normalized_laplacian();
    Ok(shift.with_cube(Cube::new([(0.0, 2.0)])?)?.filter((2.25 - t) * (3.0 + t)))
}

fn tikhonov() -> Result<Filter<2>, Error> {
    let [s, t] = variables();
    Ok(product((Graph::cycle(20)?.normalized_laplacian(), Graph::path(9)?.normalized_laplacian())).filter(1.0 + s + t))
}

fn cipa<const D: usize>(degree: usize) -> polyshift::approx::Approximator<D> {
    Interpolation::first_kind().degree(degree)
}

/// Checks a strategy in one and two variables, and tabulates it.
fn strategy(one: impl Strategy<1> + Clone + 'static, two: impl Strategy<2> + Clone + 'static) -> Result<String, Error> {
    check_strategy(&one)?;
    check_strategy(&two)?;
    let first = table(&h1()?, 0..=4, |m| QuasiNewton::new(one.clone().degree(m)))?;
    let second = table(&tikhonov()?, 0..=2, |m| QuasiNewton::new(two.clone().degree(m)))?;
    Ok(format!("{}, h1\n{first}\n{}, 1 + t1 + t2\n{second}\n", one.name(), two.name()))
}

#[test]
fn strategies() -> Result<(), Error> {
    let nodes = || (0..=16).map(|j| 1.0 - (0.1 + 0.18 * f64::from(j)).cos()).collect();
    let tables = [
        strategy(ChebyshevSeries::new(), ChebyshevSeries::new())?,
        strategy(Jackson::new(), Jackson::new())?,
        strategy(Jacobi::new(0.5, 0.5)?, Jacobi::per_axis([(0.5, -0.5), (0.0, 0.0)])?)?,
        strategy(Interpolation::first_kind(), Interpolation::first_kind())?,
        strategy(Interpolation::second_kind(), Interpolation::second_kind())?,
        strategy(Interpolation::at_nodes([nodes()])?, Interpolation::at_nodes([nodes(), nodes()])?)?,
        strategy(Minimax::new(), Minimax::new())?,
    ];
    insta::assert_snapshot!(tables.join("\n"));
    Ok(())
}

#[test]
fn strategies_in_more_variables() -> Result<(), Error> {
    check_strategy::<3>(&Jacobi::new(0.5, -0.5)?)?;
    check_strategy::<3>(&Jackson::new())?;
    Ok(check_strategy::<4>(&Interpolation::first_kind())?)
}

fn solvers<const D: usize>(h: &Filter<D>) -> Result<String, Error> {
    type Make<const D: usize> = fn(usize) -> Box<dyn Solver<D>>;
    let solvers: [(&str, &[usize], Make<D>); 11] = [
        ("quasi-Newton", &[1, 2, 4], |m| Box::new(QuasiNewton::new(cipa(m)))),
        ("gradient descent", &[0], |_| Box::new(GradientDescent::new())),
        ("ARMA", &[0], |_| Box::new(Arma::new())),
        ("Chebyshev acceleration", &[0], |_| Box::new(ChebyshevAcceleration::new())),
        ("preconditioned acceleration", &[1, 2, 4], |m| Box::new(ChebyshevAcceleration::preconditioned(cipa(m)))),
        ("conjugate gradients", &[0], |_| Box::new(ConjugateGradients::new())),
        ("preconditioned conjugate gradients", &[1, 2, 4], |m| Box::new(ConjugateGradients::preconditioned(cipa(m)))),
        ("MINRES", &[0], |_| Box::new(Minres::new())),
        ("direct", &[0], |_| Box::new(Direct::new())),
        ("planner", &[0], |_| Box::new(Planner::new())),
        ("one-hop planner", &[0], |_| Box::new(Planner::new().one_hop())),
    ];
    let mut tables = String::new();
    for (name, degrees, solver) in solvers {
        check_solver(&solver(2))?;
        writeln!(tables, "{name}\n{}\n", table(h, degrees.iter().copied(), solver)?).unwrap();
    }
    Ok(tables)
}

#[test]
fn solvers_for_one_shift() -> Result<(), Error> {
    insta::assert_snapshot!(solvers(&h1()?)?);
    Ok(())
}

#[test]
fn solvers_for_two_shifts() -> Result<(), Error> {
    insta::assert_snapshot!(solvers(&tikhonov()?)?);
    Ok(())
}

fn family<const D: usize>(name: &str, shifts: &Shifts<D>) -> Result<String, Error> {
    check_shifts(shifts)?;
    check_shifts(&shifts.untuned())?;
    let h = variables::<D>().into_iter().fold(Polynomial::constant(8.0), |h, t| h + t);
    Ok(format!("{name}\n{}\n", table(&shifts.filter(h), [1, 3], |m| QuasiNewton::new(cipa(m)))?))
}

#[test]
fn shifts() -> Result<(), Error> {
    let graph = Graph::gaussian_nearest_neighbours(&random_points(200, 2, 7)?, 2, 4)?;
    let (circulant, path) = (Graph::circulant(60, &[1, 7])?, Graph::path(7)?);
    let phase = Complex::new(0.6, 0.8);
    let arcs = (0..30).flat_map(|i| [(i, (i + 1) % 30, phase), ((i + 1) % 30, i, phase.conj())]);
    let (one, seven) = (Graph::circulant(60, &[1])?.adjacency(), Graph::circulant(60, &[7])?.laplacian());
    let tables = [
        family("adjacency", &graph.adjacency())?,
        family("combinatorial", &graph.laplacian())?,
        family("normalized", &graph.normalized_laplacian())?,
        family("random walk", &graph.random_walk_laplacian())?,
        family("estimated bounds", &graph.laplacian().with_estimated_bounds()?)?,
        family("joint spectrum", &graph.laplacian().with_joint_spectrum()?)?,
        family("no edges", &Graph::from_edges(3, [])?.laplacian())?,
        family("Hermitian matrix", &Shift::from_matrix(SparseMatrix::from_complex_entries(30, arcs)?)?)?,
        family("product", &product((graph.random_walk_laplacian(), path.laplacian(), path.adjacency())))?,
        family("per generator", &Shifts::<2>::per_generator(&circulant, ShiftKind::Normalized)?)?,
        family("checked to commute", &Shifts::commuting([one, seven])?)?,
    ];
    insta::assert_snapshot!(tables.join("\n"));
    Ok(())
}

#[test]
fn preconditioners() -> Result<(), Error> {
    let ([s, t], mesh) = (variables(), Graph::barabasi_albert(60, 2, 1)?);
    let h = product((mesh.laplacian(), Graph::path(30)?.laplacian())).filter(1.0 + s + 100.0 * t);
    let all: [std::sync::Arc<dyn polyshift::precond::Preconditioner<2>>; 3] =
        [std::sync::Arc::new(Diagonal), std::sync::Arc::new(Transform::new()), std::sync::Arc::new(Multilevel::new())];
    let mut tables = Vec::new();
    for g in all {
        check_preconditioner(g.clone())?;
        tables.push(format!("{}\n{}", g.name(), table(&h, [0], |_| ConjugateGradients::new().with(g.clone()))?));
    }
    check_preconditioner::<1>(GaussSeidel::new())?;
    let (h, sweeps) = (mesh.laplacian().filter(1.0 + variables::<1>()[0]), GaussSeidel::new());
    tables.push(format!("Gauss-Seidel\n{}", table(&h, [0], |_| ConjugateGradients::new().with(sweeps))?));
    check_preconditioner::<1>(SpanningForest::new())?;
    tables.push(format!(
        "spanning forest\n{}",
        table(&h, [0], |_| ConjugateGradients::new().with(SpanningForest::new()))?
    ));
    insta::assert_snapshot!(tables.join("\n"));
    Ok(())
}
