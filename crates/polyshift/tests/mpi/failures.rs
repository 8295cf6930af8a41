//! What goes wrong on one rank must end the work of all.

use std::fmt::{Debug, Display};
use std::process::Command;

use polyshift::net::mpi::{MpiError, Split};
use polyshift::shift::ShiftError;
use polyshift::solve::SolveError;

use super::*;

/// The exit code of `mpirun` when it ends a job that has outlasted its timeout.
const TIMED_OUT: i32 = 110;

#[track_caller]
fn assert_says(result: std::result::Result<impl Debug, impl Display>, words: &str) {
    let message = result.map_err(|error| error.to_string()).unwrap_err();
    assert!(message.contains(words), "{message}");
}

#[test]
fn bad_input_on_one_rank_is_an_error_on_all() {
    on_ranks(&[3], |world| {
        bad_rows(world)?;
        bad_signals(world)
    });
}

fn bad_rows(world: &World) -> Result {
    let (path, odd) = (Graph::path(9)?, world.rank() == 1);
    let with_extra = |extra: (usize, f64)| {
        let row = |v| path.matrix().row(v).chain((v == 3).then_some(extra));
        Distributed::from_rows(world, ShiftKind::Combinatorial, even_share(world, 9), row)
    };
    assert_says(with_extra((9, 1.0)), "entry (3, 9) is 1; the column is out of range");
    assert_says(with_extra((4, f64::NAN)), "entry (3, 4) is NaN");
    assert_says(with_extra((8, -1.0)), "not negative");
    assert_says(with_extra((5, 1.0)), "entry (3, 5) is 1 but entry (5, 3) is 0");
    assert_says(with_extra((8, 1.0)), "entry (3, 8) is 1 but entry (8, 3) is 0");
    assert_says(with_extra((2, 1.0)), "not symmetric");
    assert_eq!(matches!(with_extra((9, 1.0)), Err(MpiError::OnRank { rank: 1, .. })), !odd);
    with_extra((2, 1e-14))?;

    let owning = |owned| Distributed::from_rows(world, ShiftKind::Adjacency, owned, |v| path.matrix().row(v));
    assert_says(owning(if odd { 2..6 } else { even_share(world, 9) }), "rank 1 owns the rows 2..6");
    assert_says(owning(0..0), "at least one vertex");
    assert_says(own_rows(world, &path, if odd { ShiftKind::Adjacency } else { ShiftKind::Normalized }), "kind");

    let other = if odd { Graph::cycle(9)? } else { path.clone() }.laplacian();
    let shift = own_rows(world, &path, ShiftKind::Normalized)?;
    assert_says(Split::new(world, &other), "differ in their graphs");
    assert_says(Distributed::product([shift.clone().into(), other.into()]), "differ in the factors");
    assert_says(Distributed::product([shift.clone().into(), shift.into()]), "2 factors");
    Ok(())
}

fn bad_signals(world: &World) -> Result {
    let [t] = variables();
    let shift = own_rows(world, &Graph::path(9)?, ShiftKind::Normalized)?;
    let (h, odd) = (shift.filter(1.0 + t), world.rank() == 1);
    let unless_odd = |signal: &'static [f64]| if odd { signal } else { &[1.0; 3] };
    assert_says(h.solve(unless_odd(&[1.0, f64::NAN, 1.0])), "NaN");
    assert_says(h.solve(unless_odd(&[1.0; 4])), "4 values");
    assert_says(h.solve(unless_odd(&[1.0; 6])), "number of channels");
    assert_says(if odd { h.apply(&[1.0_f32; 3]).map(drop) } else { h.apply(&[1.0; 3]).map(drop) }, "type");
    let overflow = shift.filter(1e10 + t).apply(unless_odd(&[1.0, 1e300, 1.0]));
    assert!(matches!(overflow, Err(SolveError::Shift(ShiftError::Overflow))));

    let descent = h.inverse(GradientDescent::new())?;
    assert_says(descent.iterate(&[1.0; 3], if odd { 5 } else { 4 }), "iterations");
    assert!(h.inverse(Direct::new()).is_err());
    h.solve(&[1.0; 3])?;
    Ok(())
}

/// Rank 1 does `mishap` while the others start a solve. Returns the job's standard error, after checking that it
/// failed by itself and that no rank went on to its output.
fn ends_the_job(mishap: impl Fn(&Distributed) -> Result) -> Option<String> {
    if launch::is_rank() {
        let job = |world: &World| -> Result {
            let ([t], shift) = (variables(), own_rows(world, &Graph::path(9)?, ShiftKind::Normalized)?);
            if world.rank() == 1 {
                return mishap(&shift);
            }
            Ok(shift.filter(1.0 + t).inverse(GradientDescent::new())?.iterate(&[1.0; 3], 9).map(drop)?)
        };
        mpi::run(job).unwrap();
        println!("rank finished");
        return None;
    }
    let output = launch::mpirun_test(3, &test_name()).output().unwrap();
    assert!(![Some(0), Some(TIMED_OUT)].contains(&output.status.code()), "{output:?}");
    assert!(!String::from_utf8_lossy(&output.stdout).contains("rank finished"));
    Some(String::from_utf8_lossy(&output.stderr).into())
}

#[test]
fn an_error_of_one_rank_alone_ends_the_job() {
    let errors = ends_the_job(|_| Ok(Graph::path(0).map(drop)?));
    errors.inspect(|errors| assert!(errors.contains("on rank 1: a graph or matrix needs"), "{errors}"));
}

#[test]
fn another_filter_on_one_rank_ends_the_job() {
    let [t] = variables();
    let other = |shift: &Distributed| shift.filter(2.0 + t).inverse(GradientDescent::new())?.iterate(&[1.0; 3], 9);
    let errors = ends_the_job(|shift| Ok(other(shift).map(drop)?));
    errors.inspect(|errors| assert!(errors.contains("differ in their filter"), "{errors}"));
}

#[test]
fn a_panic_ends_the_job() {
    let errors = ends_the_job(|_| panic!("a fault in the user's code"));
    errors.inspect(|errors| assert!(errors.contains("a fault in the user's code"), "{errors}"));
}

#[test]
fn a_killed_rank_ends_the_job() {
    let errors = ends_the_job(|_| {
        Command::new("sh").args(["-c", &format!("kill -KILL {}", std::process::id())]).status().unwrap();
        unreachable!("the rank has been killed")
    });
    errors.inspect(|errors| assert!(errors.contains("signal 9"), "{errors}"));
}
