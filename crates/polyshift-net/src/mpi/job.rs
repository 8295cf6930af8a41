use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};

use super::MpiError;
use super::world::World;

/// How long a rank that has failed waits for the others to end too.
const GRACE: Duration = Duration::from_secs(2);

/// Initialises MPI, runs `job` on the world communicator, and finalises MPI. It returns `Ok` on every rank or on none,
/// so results that are written afterwards are never partial.
///
/// If `job` fails on this rank and the others have not ended within two seconds, they are taken to be waiting for it:
/// the error is printed and the whole job is aborted with exit code 1. A panic aborts it at once.
pub fn run<R, E: Display + From<MpiError>>(job: impl FnOnce(&SimpleCommunicator) -> Result<R, E>) -> Result<R, E> {
    // The kernels have threads of their own, which never call MPI. `World` keeps to the level that is granted.
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).ok_or(MpiError::AlreadyInitialised)?;
    let world = World::new(&universe.world());
    let result = job(&universe.world());

    let (mut barrier, ended) = (world.communicator.immediate_barrier(), Instant::now());
    while let Err(pending) = barrier.test() {
        if let Err(error) = &result
            && ended.elapsed() > GRACE
        {
            // In one write, or the launcher's own notice of the abort may land in the middle of it.
            let _ = std::io::stderr().write_all(format!("error: on rank {}: {error}\n", world.rank).as_bytes());
            universe.world().abort(1);
        }
        barrier = pending;
        std::thread::sleep(Duration::from_millis(1));
    }
    world.agree(result)
}
