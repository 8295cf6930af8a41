use polyshift::net::mpi::Partition;

use super::*;

#[test]
fn a_shuffled_grid_is_cut_nearly_as_well_as_by_hand() {
    let mut names: Vec<usize> = (0..64 * 64).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut names);
    let edges = || Graph::grid(64, 64).unwrap().edges().map(|(a, b, _)| (names[a], names[b])).collect::<Vec<_>>();
    let graph = Graph::from_edges(names.len(), edges()).unwrap();
    for (parts, straight_cuts) in [(1, 0), (2, 64), (4, 128), (16, 384)] {
        let partition = Partition::new(&graph, parts).unwrap();
        assert!(2 * partition.cut() <= 3 * straight_cuts && partition.balance() <= 1.05, "{partition}");

        let part = |v: usize| (0..parts).find(|&k| partition.range(k).contains(&(partition.positions()[v] as usize)));
        assert_eq!(partition.cut(), edges().into_iter().filter(|&(a, b)| part(a) != part(b)).count());
        assert!(partition.order().iter().zip(0..).all(|(&vertex, at)| partition.positions()[vertex as usize] == at));
    }
}

#[test]
fn awkward_graphs_are_divided_too() {
    let star = Graph::from_edges(200, (1..200).map(|leaf| (0, leaf))).unwrap();
    let loops = Graph::from_edges(200, (0..200).map(|v| (v, v))).unwrap();
    for (graph, parts) in itertools::iproduct!([star, loops, mesh(200)], [2, 3, 10, 50]) {
        let partition = Partition::new(&graph, parts).unwrap();
        assert!(partition.range(parts - 1).end == 200 && partition.balance() <= 1.15, "{partition}");
    }
    let edge = Graph::path(2).unwrap();
    assert_eq!(Partition::new(&edge, 5).unwrap().cut(), 1);
    assert!(Partition::new(&edge, 0).is_err() && Partition::new(&edge, usize::MAX).is_err());
}
