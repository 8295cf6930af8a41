//! Inverse filtering on a graph that no rank holds whole. Build it with `--features mpi` and start it with `mpirun`.

#[cfg(test)]
mod mpi_launch;

// ANCHOR: rows
use polyshift::net::mpi::{self, Communicator, Distributed};
use polyshift::prelude::*;

fn main() -> Result<(), polyshift::Error> {
    mpi::run(|world| {
        let (n, rank, ranks) = (100_000, world.rank() as usize, world.size() as usize);
        let owned = n * rank / ranks..n * (rank + 1) / ranks;
        let row = |v: usize| [1, 2, n - 2, n - 1].map(|step| ((v + step) % n, 1.0));
        let space = Distributed::from_rows(world, ShiftKind::Normalized, owned.clone(), row)?;
        let shifts = Distributed::product([space.into(), Graph::path(4)?.laplacian().into()])?;

        let [s, t] = variables();
        let y: Vec<f64> = (4 * owned.start..4 * owned.end).map(|i| (i as f64).sin()).collect();
        let x = shifts.filter(1.0 + s + t).inverse(Planner::new().one_hop())?.solve(&y)?;
        if rank == 0 {
            println!("{}", x.report());
        }
        Ok(())
    })
}
// ANCHOR_END: rows

#[test]
fn runs() {
    if mpi_launch::is_rank() {
        return main().unwrap();
    }
    assert!(mpi_launch::mpirun_test(2, 1, "runs").unwrap().status.success());
}
