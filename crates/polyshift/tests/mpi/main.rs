//! Real MPI processes over loopback TCP. Each test starts `mpirun` on itself, and runs its body in the ranks.
#![cfg(feature = "mpi")]

mod agreement;
mod denoising;
mod directed;
mod failures;
#[rustfmt::skip]
#[path = "../../examples/mpi_launch/mod.rs"]
mod launch;
mod partition;

use std::ops::Range;

use polyshift::net::mpi::rsmpi::topology::SimpleCommunicator as World;
use polyshift::net::mpi::{self, Communicator, Distributed};
use polyshift::prelude::*;

type Result<T = ()> = std::result::Result<T, polyshift::Error>;

/// Runs `body` in the ranks of one job for each of these sizes, and expects every rank to reach its end.
fn on_ranks(sizes: &[usize], body: impl Fn(&World) -> Result) {
    if launch::is_rank() {
        mpi::run(&body).unwrap();
        return println!("rank finished");
    }
    for &ranks in sizes {
        let output = launch::mpirun_test(ranks, 1, &test_name()).expect("Open MPI's mpirun is installed");
        assert!(output.status.success(), "{ranks} ranks: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(String::from_utf8_lossy(&output.stdout).matches("rank finished").count(), ranks);
    }
}

fn test_name() -> String {
    std::thread::current().name().expect("a test's thread has its name").into()
}

fn signal(len: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| 2.0 * random.f64() - 1.0).collect()
}

/// Weighted, in random order, with a loop, and with its last two vertices isolated.
fn mesh(vertices: usize) -> Graph {
    let near = Graph::gaussian_nearest_neighbours(&signal(2 * (vertices - 2)), 2, 4).unwrap();
    Graph::from_weighted_edges(vertices, near.edges().chain([(1, 1, 0.5)])).unwrap()
}

fn even_share(world: &World, vertices: usize) -> Range<usize> {
    let (rank, ranks) = (world.rank() as usize, world.size() as usize);
    vertices * rank / ranks..vertices * (rank + 1) / ranks
}

fn own_rows(world: &World, graph: &Graph, kind: ShiftKind) -> Result<Distributed> {
    Ok(Distributed::from_rows(world, kind, even_share(world, graph.vertices()), |v| graph.matrix().row(v))?)
}
