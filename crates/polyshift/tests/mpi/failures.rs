//! What goes wrong on one rank must end the work of all.

use std::fmt::{Debug, Display};
use std::process::Command;

use polyshift::net::mpi::{MpiError, Split};
use polyshift::shift::{Operator, ShiftError};
use polyshift::solve::SolveError;
use polyshift_shift::machine::{Family, Format};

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
    let output = launch::mpirun_test(3, 1, &test_name()).unwrap();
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

/// Applies no shift, and panics instead if it is told to.
struct Faulty(bool);

impl Operator for Faulty {
    fn vertices(&self) -> usize {
        2
    }

    fn apply(&self, _: &[f64], _: &mut [f64]) {
        assert!(!self.0, "a fault in the user's shift");
    }
}

#[test]
fn a_panic_while_messages_travel_aborts_through_mpi() {
    if launch::is_rank() {
        let job = |world: &World| -> Result {
            let space = own_rows(world, &Graph::path(6)?, ShiftKind::Combinatorial)?;
            let faulty = Shift::from_operator(Faulty(world.rank() == 1), 0.0, 1.0)?;
            let [s, t] = variables();
            Ok(Distributed::product([space.into(), faulty.into()])?.filter(s + t).apply(&[1.0; 6]).map(drop)?)
        };
        return mpi::run(job).unwrap();
    }
    // The launcher passes on the code given to MPI_Abort; for a signal it would report 128 and more.
    let output = launch::mpirun_test(2, 1, &test_name()).unwrap();
    assert_eq!(output.status.code(), Some(101), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).contains("a fault in the user's shift"));
}

#[test]
fn a_message_too_long_for_mpi_is_refused_before_it_is_allocated() {
    on_ranks(&[2], |world| {
        let rungs = Graph::from_edges(4096, (0..2048).map(|v| (v, v + 2048)))?;
        let shift = own_rows(world, &rungs, ShiftKind::Adjacency)?;
        assert_says(shift.run(&Format::new::<f64>(vec![1.0; 1 << 20]), |_| ()), "two ranks is 2147483648");
        Ok(())
    });
}

#[test]
#[cfg(target_os = "linux")]
fn without_thread_support_no_thread_is_started() {
    if !launch::is_rank() {
        let output = launch::mpirun_test(2, 3, &test_name()).unwrap();
        return assert!(output.status.success(), "{output:?}");
    }
    let (universe, granted) = mpi::rsmpi::initialize_with_threading(mpi::rsmpi::Threading::Single).unwrap();
    assert_eq!(granted, mpi::rsmpi::Threading::Single);
    let threads = || std::fs::read_dir("/proc/self/task").unwrap().count();
    let (world, before, n) = (universe.world(), threads(), 200_000);
    let ring = |v: usize| [1, n - 1].map(|step| ((v + step) % n, 1.0));
    let shift = Distributed::from_rows(&world, ShiftKind::Combinatorial, even_share(&world, n), ring).unwrap();
    let [t] = variables();
    let x = shift.filter(2.0 + t).solve(&vec![1.0_f64; n / 2]).unwrap();
    assert!(x.iter().all(|x| (x - 0.5).abs() < 1e-6));
    assert_eq!(threads(), before);
}

#[test]
fn a_killed_rank_ends_the_job() {
    let errors = ends_the_job(|_| {
        Command::new("sh").args(["-c", &format!("kill -KILL {}", std::process::id())]).status().unwrap();
        unreachable!("the rank has been killed")
    });
    errors.inspect(|errors| assert!(errors.contains("signal 9"), "{errors}"));
}
