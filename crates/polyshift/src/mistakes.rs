//! Mistakes that the types rule out. Each has a twin that differs only by the remedy and runs, so that none can be
//! failing for some other reason. rustdoc compares the error codes only on a nightly toolchain.

/// A polynomial in two variables on three shifts.
///
/// ```compile_fail,E0277
/// # use polyshift::prelude::*;
/// # let shift = Graph::path(3)?.laplacian();
/// # let shifts = product([shift.clone(), shift.clone(), shift]);
/// let [s, t] = variables();
/// shifts.filter(1.0 + s + t);
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let shift = Graph::path(3)?.laplacian();
/// # let shifts = product([shift.clone(), shift.clone(), shift]);
/// let [s, t, _] = variables();
/// shifts.filter(1.0 + s + t);
/// # Ok::<(), polyshift::Error>(())
/// ```
struct TooFewVariables;

/// A cube with one axis for three shifts.
///
/// ```compile_fail,E0308
/// # use polyshift::prelude::*;
/// # let shift = Graph::path(3)?.laplacian();
/// # let shifts = product([shift.clone(), shift.clone(), shift]);
/// shifts.with_cube(Cube::new([(0.0, 4.0)])?)?;
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let shift = Graph::path(3)?.laplacian();
/// # let shifts = product([shift.clone(), shift.clone(), shift]);
/// shifts.with_cube(Cube::new([(0.0, 4.0); 3])?)?;
/// # Ok::<(), polyshift::Error>(())
/// ```
struct CubeOfAnotherDimension;

/// A strategy without a degree.
///
/// ```compile_fail,E0277
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// h.inverse(QuasiNewton::new(Interpolation::first_kind()))?;
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(2)))?;
/// # Ok::<(), polyshift::Error>(())
/// ```
struct StrategyWithoutDegree;

/// A strategy that is not wrapped in a solver.
///
/// ```compile_fail,E0277
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// h.inverse(Interpolation::first_kind().degree(2))?;
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(2)))?;
/// # Ok::<(), polyshift::Error>(())
/// ```
struct StrategyWithoutSolver;

/// A strategy whose parameters were never checked.
///
/// ```compile_fail,E0599
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// h.inverse(QuasiNewton::new(Jacobi::new(0.5, 0.5).degree(2)))?;
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// h.inverse(QuasiNewton::new(Jacobi::new(0.5, 0.5)?.degree(2)))?;
/// # Ok::<(), polyshift::Error>(())
/// ```
struct UncheckedParameters;

/// A filter on a graph, which does not say which shift is meant.
///
/// ```compile_fail,E0277
/// # use polyshift::prelude::*;
/// # let graph = Graph::path(3)?;
/// # let [t] = variables();
/// graph.filter(1.0 + t);
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let graph = Graph::path(3)?;
/// # let [t] = variables();
/// graph.laplacian().filter(1.0 + t);
/// # Ok::<(), polyshift::Error>(())
/// ```
struct GraphAsShift;

/// A graph as a factor of a product of shifts.
///
/// ```compile_fail,E0277
/// # use polyshift::prelude::*;
/// # let graph = Graph::path(3)?;
/// product((graph.laplacian(), graph));
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let graph = Graph::path(3)?;
/// product((graph.laplacian(), graph.laplacian()));
/// # Ok::<(), polyshift::Error>(())
/// ```
struct GraphAsFactor;

/// Shifts that nothing has shown to commute.
///
/// ```compile_fail,E0599
/// # use polyshift::prelude::*;
/// # let graph = Graph::path(3)?;
/// # let [s, t] = variables();
/// [graph.laplacian(), graph.laplacian()].filter(1.0 + s + t);
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let graph = Graph::path(3)?;
/// # let [s, t] = variables();
/// Shifts::commuting([graph.laplacian(), graph.laplacian()])?.filter(1.0 + s + t);
/// # Ok::<(), polyshift::Error>(())
/// ```
struct ShiftsThatMayNotCommute;

/// A signal of integers.
///
/// ```compile_fail,E0277
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// h.solve(&[1, 0, 0])?;
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// h.solve(&[1.0, 0.0, 0.0])?;
/// # Ok::<(), polyshift::Error>(())
/// ```
struct IntegerSignal;

/// An integer coefficient.
///
/// ```compile_fail,E0277
/// # use polyshift::prelude::*;
/// # let graph = Graph::path(3)?;
/// # let [t] = variables();
/// graph.laplacian().filter(1 + t);
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let graph = Graph::path(3)?;
/// # let [t] = variables();
/// graph.laplacian().filter(1.0 + t);
/// # Ok::<(), polyshift::Error>(())
/// ```
struct IntegerCoefficient;

/// A signal without its `&`.
///
/// ```compile_fail,E0308
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// # let y = vec![1.0, 0.0, 0.0];
/// h.solve(y)?;
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// ```
/// # use polyshift::prelude::*;
/// # let [t] = variables();
/// # let h = Graph::path(3)?.laplacian().filter(1.0 + t);
/// # let y = vec![1.0, 0.0, 0.0];
/// h.solve(&y)?;
/// # Ok::<(), polyshift::Error>(())
/// ```
struct SignalByValue;
