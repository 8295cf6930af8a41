//! Directed shifts on ranks, against one process.

use polyshift::net::mpi::Split;
use polyshift::solve::Solver;

use super::agreement::assert_close;
use super::*;

#[test]
fn directed_shifts_agree_with_one_process() {
    on_ranks(&[1, 3], |world| {
        let (mut random, [z]) = (fastrand::Rng::with_seed(1), variables());
        let scattered = DirectedGraph::from_arcs(200, (0..600).map(|_| (random.usize(9..200), random.usize(..200))))?;
        // On the paths, a rank sends to one peer and hears from another, or has no vertex.
        for graph in [scattered.clone(), DirectedGraph::path(40)?, DirectedGraph::path(2)?] {
            let (y, own) = (signal(graph.vertices()), even_share(world, graph.vertices()));
            for (whole, h) in [(graph.transition(), 1.0 - 0.85 * z), (graph.laplacian(), 1.0 + z)] {
                let spread = Distributed::from_directed_rows(world, own.clone(), |v| whole.row(0, v).unwrap())?;
                assert_eq!(spread.spectrum().to_string(), whole.spectrum().to_string());
                let x = whole.filter(&h).inverse(Direct::new())?.solve(&y)?;
                for solver in
                    [&Planner::new() as &dyn Solver<1>, &Planner::new().one_hop(), &Gmres::new().with(Diagonal)]
                {
                    let part = spread.filter(&h).tolerance(1e-11).inverse(solver)?.solve(&y[own.clone()])?;
                    assert_close(&part, &x[own.clone()], 1e-8);
                    assert!(part.report().error_bound().is_some());
                }
                assert!(spread.filter(&h).inverse(ConjugateGradients::new()).is_err());
            }
        }

        let [s, t] = variables();
        let (h, y) = (1.0 + s + 0.5 * t, signal(1000));
        let directed = product((scattered.random_walk_laplacian(), Graph::path(5)?.laplacian()));
        for whole in [directed, product((DirectedGraph::cycle(5)?.laplacian(), mesh(200).laplacian()))] {
            let split = Split::new(world, &whole)?;
            let part = split.shifts().filter(&h).tolerance(1e-11).solve(&split.own_part(&y)?)?;
            assert_close(&part, &split.own_part(&whole.filter(&h).tolerance(1e-11).solve(&y)?)?, 1e-8);
        }
        Ok(())
    });
}
