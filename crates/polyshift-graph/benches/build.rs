//! The best of three times to build and check graphs on a million vertices.

use std::hint::black_box;
use std::time::Instant;

use polyshift_graph::{Graph, GraphError, random_points};

const N: usize = 1_000_000;

fn main() -> Result<(), GraphError> {
    let points = random_points(N, 2, 1)?;
    let lattice: Vec<f64> = (0..N).flat_map(|v| [(v / 1000) as f64, (v % 1000) as f64]).collect();
    let random = Graph::erdos_renyi(N, 1e-5, 1)?;
    time("circulant {1, 2, 5}", || Graph::circulant(N, &[1, 2, 5]))?;
    time("grid", || Graph::grid(1000, 1000))?;
    time("Erdős–Rényi, degree 10", || Graph::erdos_renyi(N, 1e-5, 1))?;
    time("Barabási–Albert, 5 links", || Graph::barabasi_albert(N, 5, 1))?;
    time("Hermitian check, 10⁷ entries", || random.matrix().check_hermitian())?;
    time("8 nearest in the plane", || Graph::nearest_neighbours(&points, 2, 8))?;
    time("8 nearest on a lattice", || Graph::nearest_neighbours(&lattice, 2, 8))?;
    time("radius, degree 10", || Graph::within_radius(&points, 2, 0.0018))
}

fn time<T>(name: &str, run: impl Fn() -> Result<T, GraphError>) -> Result<(), GraphError> {
    let mut best = f64::INFINITY;
    for _ in 0..3 {
        let start = Instant::now();
        black_box(run()?);
        best = best.min(start.elapsed().as_secs_f64());
    }
    println!("{name:30} {best:.3} s");
    Ok(())
}
