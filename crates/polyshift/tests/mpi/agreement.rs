//! Ranks against one process.

use polyshift::net::mpi::Split;
use polyshift::shift::Family;
use polyshift::shift::{Provenance, Value};
use polyshift::solve::Solver;

use super::*;

const KINDS: [ShiftKind; 4] =
    [ShiftKind::Adjacency, ShiftKind::Combinatorial, ShiftKind::Normalized, ShiftKind::RandomWalk];

#[test]
fn one_to_four_ranks_agree_with_one_process() {
    on_ranks(&[1, 2, 3, 4], |world| {
        every_kind_and_solver(world)?;
        products(world)?;
        other_values(world)?;
        shifts_on_one_axis(world)?;
        heavy_loops_and_extreme_weights(world)?;
        more_ranks_than_vertices(world)
    });
}

#[test]
fn the_diagonal_has_the_same_proof_and_answer_on_any_ranks() {
    on_ranks(&[1, 3], |world| {
        let [t] = variables();
        // The last leaves a rank empty, and the first is large enough for f32.
        for (graph, channels) in [(Graph::barabasi_albert(3000, 3, 1)?, 24), (mesh(50), 1), (Graph::path(2)?, 2)] {
            let (y, own) = (signal(graph.vertices() * channels), even_share(world, graph.vertices()));
            let own = own.start * channels..own.end * channels;
            for kind in [ShiftKind::Combinatorial, ShiftKind::RandomWalk] {
                let central = graph.shift(kind).filter(1.0 + 2.0 * t).tolerance(1e-12);
                let spread = own_rows(world, &graph, kind)?.filter(1.0 + 2.0 * t).tolerance(1e-12);
                let x = central.inverse(ConjugateGradients::new())?.solve(&y)?;
                for solver in [ConjugateGradients::new().with(Diagonal), ChebyshevAcceleration::new().with(Diagonal)] {
                    let inverse = spread.inverse(&solver)?;
                    assert_close(&inverse.solve(&y[own.clone()])?, &x[own.clone()], 1e-9);
                    let counts =
                        [inverse.certificate(), central.inverse(&solver)?.certificate()].map(|c| c.rounds(1e-8));
                    assert_eq!(counts[0], counts[1]);
                }
            }
        }
        Ok(())
    });
}

#[test]
fn blocks_weights_powers_and_complex_filters_agree_with_one_process() {
    on_ranks(&[1, 3], |world| {
        let ([s, t], shifts) = (variables(), product((mesh(60).laplacian(), Graph::path(12)?.laplacian())));
        let (split, y, h) = (Split::new(world, &shifts)?, signal(720), 1.0 + s + 50.0 * t);
        let (own, exact) = (split.own_part(&y)?, |x: &[f64]| split.own_part(x));
        let weights: Vec<f64> = y.iter().map(|y| y.abs()).collect();
        let [plain, weighted] = [
            shifts.filter(&h).tolerance(1e-12).solve(&y)?,
            (shifts.filter(&h) + diagonal(&weights)).tolerance(1e-12).solve(&y)?,
        ];
        let spread = split.shifts().filter(&h).tolerance(1e-11);
        for solver in
            [ConjugateGradients::new().with(Transform::new()), ConjugateGradients::new().with(Multilevel::new())]
        {
            assert_close(&spread.inverse(&solver)?.solve(&own)?, &exact(&plain)?, 1e-8);
            assert_close(
                &(&spread + diagonal(&exact(&weights)?)).inverse(&solver)?.solve(&own)?,
                &exact(&weighted)?,
                1e-8,
            );
        }

        let walk = (1.0 - t / 2.0).pow(200);
        assert_close(&split.shifts().filter(&walk).apply(&own)?, &exact(&shifts.filter(&walk).apply(&y)?)?, 1e-11);
        let (h, y) = (
            "1 + 1e4*i*t2".parse::<Polynomial<2, Complex<f64>>>()?,
            Vec::from_iter(y.iter().map(|&y| Complex::new(y, 0.5))),
        );
        let x = split.shifts().complex_filter(h.clone()).solve(&split.own_part(&y)?)?;
        assert_close(&x, &split.own_part(&shifts.complex_filter(h).solve(&y)?)?, 1e-6);
        Ok(())
    });
}

#[test]
fn each_rank_has_a_spanning_forest_of_its_own() {
    on_ranks(&[1, 3], |world| {
        let [t] = variables();
        for (graph, h) in [(mesh(200), 1.0 + 50.0 * t), (mesh(200), 1.0 + t * t), (Graph::path(2)?, 1.0 + t)] {
            let (shift, y) = (graph.laplacian(), signal(graph.vertices()));
            let (split, exact) = (Split::new(world, &shift)?, shift.filter(&h).inverse(Direct::new())?.solve(&y)?);
            let solver = ConjugateGradients::new().with(SpanningForest::new());
            let x = split.shifts().filter(&h).tolerance(1e-11).inverse(solver)?.solve(&split.own_part(&y)?)?;
            assert_close(&x, &split.own_part(&exact)?, 1e-8);
        }
        Ok(())
    });
}

/// On the path of three vertices, with the answers worked by hand.
fn heavy_loops_and_extreme_weights(world: &World) -> Result {
    let ([t], own) = (variables(), even_share(world, 3));
    let check = |loops: f64, edges: f64, kind, gain: f64, x: [f64; 3]| -> Result {
        let graph =
            Graph::from_weighted_edges(3, [(0, 0, loops), (1, 1, loops), (2, 2, loops), (0, 1, edges), (1, 2, edges)])?;
        let h = own_rows(world, &graph, kind)?.filter(1.0 + gain * t).tolerance(1e-12);
        assert_close(
            &h.inverse(ConjugateGradients::new())?.solve(&[24.0, 0.0, 0.0][own.clone()])?,
            &x[own.clone()],
            1e-9,
        );
        Ok(())
    };
    check(1e8, 1e-8, ShiftKind::Combinatorial, 1e8, [15.0, 6.0, 3.0])?;
    check(1e8, 1e-8, ShiftKind::Normalized, 1e16, [15.0, 6.0, 3.0])?;
    check(1e8, 1e-8, ShiftKind::RandomWalk, 1e16, [15.0, 6.0, 3.0])?;
    for weight in [1e308, 1e-320] {
        check(0.0, weight, ShiftKind::RandomWalk, 1.0, [14.0, 4.0, 2.0])?;
        check(0.0, weight, ShiftKind::Normalized, 1.0, [14.0, 32_f64.sqrt(), 2.0])?;
    }
    assert!(
        check(0.0, 1e308, ShiftKind::Combinatorial, 1e-308, [0.0; 3])
            .unwrap_err()
            .to_string()
            .contains("divide the weights")
    );
    Ok(())
}

#[track_caller]
pub(super) fn assert_close<T: Value>(found: &[T], expected: &[T], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let distances = found.iter().zip(expected).map(|(a, b)| (a.to_complex() - b.to_complex()).norm());
    distances.for_each(|distance| assert!(distance <= tolerance, "{distance:e}"));
}

/// The same iterates, and the same solution, on this rank's `part` of a signal.
fn compare<const D: usize, T: Value>(
    (whole, shifts): (&Shifts<D>, &Distributed<D>),
    h: &Polynomial<D>,
    solver: impl Solver<D>,
    y: &[T],
    part: impl Fn(&[T]) -> Vec<T>,
) -> Result {
    let (central, spread) = (whole.filter(h).tolerance(1e-12), shifts.filter(h).tolerance(1e-12));
    assert_close(&spread.apply(&part(y))?, &part(&central.apply(y)?), 1e-12);
    let (central, spread) = (central.inverse(&solver)?, spread.inverse(&solver)?);
    assert_eq!(spread.method(), central.method());
    assert_close(&spread.iterate(&part(y), 3)?, &part(&central.iterate(y, 3)?), 1e-12);
    assert_close(&spread.solve(&part(y))?, &part(&central.solve(y)?), 1e-10);
    Ok(())
}

fn compare_split<const D: usize, T: Value>(
    world: &World,
    whole: &Shifts<D>,
    h: &Polynomial<D>,
    y: &[T],
) -> Result<usize> {
    let split = Split::new(world, whole)?;
    // One process has methods that ranks lack, and so would choose differently.
    let planner = Planner::new().full_precision().polynomials_only();
    compare((whole, split.shifts()), h, planner, y, |y| split.own_part(y).unwrap())?;
    let gathered = split.gather(&split.own_part(y)?)?;
    assert_eq!(gathered.is_some(), world.rank() == 0);
    gathered.inspect(|gathered| assert_close(gathered, y, 0.0));
    Ok(split.axis())
}

fn every_kind_and_solver(world: &World) -> Result {
    let [t] = variables();
    let weighted = mesh(90);
    let unweighted = Graph::from_edges(90, weighted.edges().map(|(a, b, _)| (a, b)))?;
    for (graph, kind) in itertools::iproduct!([&weighted, &unweighted], KINDS) {
        let (whole, shift) = (graph.shift(kind), own_rows(world, graph, kind)?);
        assert_eq!(shift.spectrum().cube(), whole.spectrum().cube());
        assert_eq!(shift.spectrum().distortion(), whole.spectrum().distortion());
        assert_eq!((shift.spectrum().provenance(), shift.footprint()), (Provenance::Proven, whole.footprint()));

        // An isolated vertex may have any weight in the inner product, so it gets no signal.
        let mut y = signal(90);
        y[88..].fill(0.0);
        let (h, part) = (20.0 + t + 0.1 * t * t, |y: &[f64]| y[shift.owned()].to_vec());
        compare((&whole, &shift), &h, QuasiNewton::new(Interpolation::first_kind().degree(2)), &y, part)?;
        compare((&whole, &shift), &h, ConjugateGradients::new(), &y, part)?;
        if kind == ShiftKind::Normalized {
            compare((&whole, &shift), &h, ChebyshevAcceleration::new(), &y, part)?;
            compare((&whole, &shift), &h, Arma::new(), &y, part)?;
            compare((&whole, &shift), &h, Minres::new(), &y, part)?;
        }
    }
    Ok(())
}

fn products(world: &World) -> Result {
    let (graph, time, ring) = (mesh(40), Graph::path(5)?.laplacian(), Graph::cycle(3)?.normalized_laplacian());
    let [a, b, c] = variables();
    let h = 1.0 + a + 0.5 * b * b + 0.1 * a * b * c;
    let whole = product((time.clone(), graph.random_walk_laplacian(), ring.clone()));
    let space = own_rows(world, &graph, ShiftKind::RandomWalk)?;
    let shifts = Distributed::product([time.clone().into(), space.into(), ring.into()])?;
    assert_eq!((shifts.spectrum().cube(), shifts.footprint()), (whole.spectrum().cube(), whole.footprint()));
    let own = shifts.owned();
    let part = |y: &[f64]| y.chunks(40 * 6).flat_map(|frame| &frame[6 * own.start..6 * own.end]).copied().collect();
    compare((&whole, &shifts), &h, Planner::new().one_hop(), &signal(5 * 40 * 6), part)?;

    let [s, t] = variables();
    let (h, space) = (1.0 + s + 0.5 * t * t, graph.normalized_laplacian());
    assert_eq!(compare_split(world, &product((space.clone(), time.clone())), &h, &signal(200))?, 0);
    assert_eq!(compare_split(world, &product((time.clone(), space)), &h, &signal(600))?, 1);
    assert_eq!(compare_split(world, &product((time, Graph::cycle(64)?.laplacian())), &h, &signal(320))?, 1);
    Ok(())
}

fn other_values(world: &World) -> Result {
    let [t] = variables();
    // Only one edge is complex, so some ranks hold a real block of a complex shift.
    let weight = |i| if i == 11 { Complex::new(0.6, 0.8) } else { Complex::ONE };
    let ring = (0..12).flat_map(|i| [(i, (i + 1) % 12, weight(i)), ((i + 1) % 12, i, weight(i).conj())]);
    let magnetic = Shift::from_matrix(SparseMatrix::from_complex_entries(12, ring)?)?;
    let y: Vec<_> = signal(48).chunks(2).map(|parts| Complex::new(parts[0], parts[1])).collect();
    compare_split(world, &magnetic, &(3.0 + t), &y)?;
    let shift = Split::new(world, &magnetic)?.shifts().clone();
    assert!(shift.filter(3.0 + t).apply(&vec![1.0; shift.owned().len()]).is_err());

    let graph = mesh(50);
    let shift = own_rows(world, &graph, ShiftKind::Normalized)?;
    let y: Vec<f32> = signal(50).into_iter().map(|value| value as f32).collect();
    let central = graph.normalized_laplacian().filter(1.0 + t).solve(&y)?;
    assert_close(&shift.filter(1.0 + t).solve(&y[shift.owned()])?, &central[shift.owned()], 1e-4);
    Ok(())
}

fn shifts_on_one_axis(world: &World) -> Result {
    let whole = Shifts::<2>::per_generator(&Graph::circulant(60, &[1, 7])?, ShiftKind::Normalized)?;
    let [s, t] = variables();
    compare_split(world, &whole, &(1.0 + s + t + s * t), &signal(120)).map(drop)
}

fn more_ranks_than_vertices(world: &World) -> Result {
    let [t] = variables();
    for vertices in [1, 2, 3] {
        compare_split(world, &Graph::path(vertices)?.laplacian(), &(1.0 + t), &signal(2 * vertices))?;
    }
    let ([s, t], edge) = (variables(), Graph::path(2)?.laplacian());
    compare_split(world, &product((edge.clone(), edge)), &(1.0 + s + t), &signal(4)).map(drop)
}

#[test]
fn certified_solvers_talk_to_neighbours_alone() {
    on_ranks(&[4], |world| {
        let [t] = variables();
        let shift = own_rows(world, &Graph::path(40)?, ShiftKind::Normalized)?;
        let neighbours = if [0, 3].contains(&world.rank()) { 1 } else { 2 };
        let mut runs = Vec::new();
        for tolerance in [1e-2, 1e-12] {
            let inverse = shift.filter(1.0 + t).tolerance(tolerance).inverse(GradientDescent::new())?;
            let (before, x) = (shift.traffic(), inverse.solve(&signal(40)[shift.owned()])?);
            let (after, report) = (shift.traffic(), x.report());
            assert_eq!(Some(report.iterations()), inverse.certificate().iterations(tolerance));
            assert_eq!(report.global_sums(), 3, "the norms of y, of the last residual and of x");
            assert_eq!(after.messages() - before.messages(), neighbours * report.rounds() as u64);
            runs.push(after.reductions() - before.reductions());
        }
        assert_eq!(runs[0], runs[1]);

        let narrow = shift.with_cube(Cube::new([(0.0, 1.0)])?);
        assert_eq!(narrow.spectrum().provenance(), Provenance::Declared);
        assert!(shift.with_cube(Cube::new([(0.0, 3.0)])?).spectrum().provenance().is_guaranteed());
        Ok(())
    });
}

/// Most rows here have a column on the other rank.
#[test]
fn mixed_precision_keeps_the_digits_of_the_residual() {
    on_ranks(&[2], |world| {
        let (n, [t]) = (1 << 17, variables());
        let graph = Graph::circulant(n, &[1, n / 3])?;
        let shift = own_rows(world, &graph, ShiftKind::Normalized)?;
        let inverse = shift.filter(1.0 + t).tolerance(1e-12).inverse(Planner::new().one_hop())?;
        assert!(inverse.method().contains("f32"), "{}", inverse.method());
        let x = inverse.solve(&signal(n)[shift.owned()])?;
        assert_eq!(Some(x.report().iterations()), inverse.certificate().iterations(1e-12));
        let central = graph.normalized_laplacian().filter(1.0 + t).tolerance(1e-12).solve(&signal(n))?;
        assert_close(&x, &central[shift.owned()], 1e-10);
        Ok(())
    });
}
