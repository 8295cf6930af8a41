//! The experiments behind the paper's tables, with the values that they should give. `cargo xtask tables` prints them.

use polyshift::Error;
use polyshift::approx::{Approximator, Region, Target, defect};
use polyshift::poly::Chebyshev;
use polyshift::prelude::*;
use polyshift::solve::Solver;

const TRIALS: usize = 1000;

pub(crate) struct Row {
    pub(crate) method: &'static str,
    pub(crate) source: Source,
    pub(crate) reference: [f64; 5],
    pub(crate) ours: [f64; 5],
}

/// Where a row's reference values come from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Paper,
    /// An independent computation, for methods that the paper leaves out.
    SciPy,
}

pub(crate) fn h1() -> Polynomial<1> {
    let [t] = variables();
    (2.25 - t) * (3.0 + t)
}

/// The paper's shift, with the exact ends of its spectrum.
pub(crate) fn circulant() -> Result<Shift, Error> {
    Ok(Graph::circulant(1000, &[1, 2, 5])?.normalized_laplacian())
}

/// The same shift with the bounds that hold for any normalized Laplacian.
pub(crate) fn circulant_on_cube() -> Result<Shift, Error> {
    Ok(circulant()?.with_cube(Cube::new([(0.0, 2.0)])?)?)
}

pub(crate) fn cipa<const D: usize>(degree: usize) -> Approximator<D> {
    Interpolation::first_kind().degree(degree)
}

/// Values uniform in [−1, 1].
pub(crate) fn uniform(count: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(2504);
    (0..count).map(|_| 2.0 * random.f64() - 1.0).collect()
}

/// The first table: sup |1 − g·h| on [0, 2]ᴰ for degrees 0 to 4.
pub(crate) fn approximation_errors() -> Result<Vec<Row>, Error> {
    use Source::{Paper, SciPy};
    let [s, t] = variables();
    let rows = [
        ("CPA", Paper, [1.0463, 0.5837, 0.2924, 0.1467, 0.0728], sup_errors(&h1(), ChebyshevSeries::new())?),
        ("JPA(½, ½)", Paper, [0.7014, 0.5904, 0.3897, 0.2505, 0.1517], sup_errors(&h1(), Jacobi::new(0.5, 0.5)?)?),
        ("CIPA", Paper, [0.7500, 0.4497, 0.2342, 0.1186, 0.0595], sup_errors(&h1(), Interpolation::first_kind())?),
        ("JPA(½, −½)", SciPy, [0.7720, 0.5603, 0.3563, 0.2184, 0.1289], sup_errors(&h1(), Jacobi::new(0.5, -0.5)?)?),
        ("Minimax", SciPy, [0.6875, 0.4099, 0.2091, 0.1058, 0.0530], sup_errors(&h1(), Minimax::new())?),
        (
            "CIPA for 1 + t₁ + t₂",
            SciPy,
            [0.6667, 0.2381, 0.0707, 0.0198, 0.0054],
            sup_errors(&(1.0 + s + t), Interpolation::first_kind())?,
        ),
    ];
    Ok(rows.map(|(method, source, reference, ours)| Row { method, source, reference, ours }).into())
}

fn sup_errors<const D: usize>(
    h: &Polynomial<D>,
    strategy: impl Strategy<D> + Clone + 'static,
) -> Result<[f64; 5], Error> {
    let cube = Cube::new([(0.0, 2.0); D])?;
    let h = Chebyshev::from_polynomial(h, &cube)?;
    let mut errors = [0.0; 5];
    for (degree, error) in errors.iter_mut().enumerate() {
        let g = strategy.clone().degree(degree).approximate(&Target::reciprocal(&h, cube)?)?;
        *error = defect(&g, &h, &Region::from(cube))?.attained();
    }
    Ok(errors)
}

/// The second table: the mean relative error after 1 to 5 iterations, with polynomials of degree 1.
pub(crate) fn iteration_errors() -> Result<Vec<Row>, Error> {
    use Source::{Paper, SciPy};
    let (exact, cube) = (circulant()?, circulant_on_cube()?);
    let on_cube = |g| mean_errors(&cube, QuasiNewton::new(g));
    let minimax = mean_errors(&exact.with_joint_spectrum()?, QuasiNewton::new(Minimax::new().degree(1)))?;
    let rows = [
        ("CPA", Paper, [0.4494, 0.2191, 0.1103, 0.0566, 0.0295], on_cube(ChebyshevSeries::new().degree(1))?),
        ("JPA(½, ½)", Paper, [0.2056, 0.0769, 0.0390, 0.0213, 0.0119], on_cube(Jacobi::new(0.5, 0.5)?.degree(1))?),
        ("CIPA", Paper, [0.2994, 0.1010, 0.0349, 0.0122, 0.0043], on_cube(cipa(1))?),
        ("OGDA", Paper, [0.2350, 0.0856, 0.0349, 0.0147, 0.0063], mean_errors(&exact, GradientDescent::new())?),
        ("ARMA", Paper, [0.3259, 0.2583, 0.1423, 0.1098, 0.0718], mean_errors(&exact, Arma::new())?),
        ("JPA(½, −½)", SciPy, [0.1624, 0.0297, 0.0056, 0.0011, 0.0002], on_cube(Jacobi::new(0.5, -0.5)?.degree(1))?),
        ("Minimax on the spectrum", SciPy, [0.1544, 0.0266, 0.0047, 0.0008, 0.0002], minimax),
    ];
    Ok(rows.map(|(method, source, reference, ours)| Row { method, source, reference, ours }).into())
}

/// Each trial is a channel.
pub(crate) fn mean_errors(shift: &Shift, solver: impl Solver<1>) -> Result<[f64; 5], Error> {
    let (h, x) = (shift.filter(h1()), uniform(shift.vertices() * TRIALS));
    let (inverse, y) = (h.inverse_unchecked(solver)?, h.apply(&x)?);
    let mut means = [0.0; 5];
    for (mean, m) in means.iter_mut().zip(1..) {
        let mut squares = [(0.0, 0.0); TRIALS];
        for (at, (iterate, x)) in inverse.iterate(&y, m)?.iter().zip(&x).enumerate() {
            squares[at % TRIALS].0 += (iterate - x).powi(2);
            squares[at % TRIALS].1 += x * x;
        }
        *mean = squares.iter().map(|(error, size)| (error / size).sqrt()).sum::<f64>() / TRIALS as f64;
    }
    Ok(means)
}

/// Shift applications to a residual of 10⁻⁸ for the second table's problem, the final check included.
pub(crate) fn costs() -> Result<Vec<(&'static str, usize)>, Error> {
    let (exact, cube) = (circulant()?.filter(h1()), circulant_on_cube()?.filter(h1()));
    let y = exact.apply(&uniform(1000))?;
    let cost =
        |h: &Filter<1>, solver: &dyn Solver<1>| h.inverse(solver)?.solve(&y).map(|x| x.report().shift_applications());
    let once = QuasiNewton::new(Interpolation::first_kind().tolerance(1e-8));
    Ok(vec![
        ("CPA, degree 1", cost(&cube, &QuasiNewton::new(ChebyshevSeries::new().degree(1)))?),
        ("JPA(½, ½), degree 1", cost(&cube, &QuasiNewton::new(Jacobi::new(0.5, 0.5)?.degree(1)))?),
        ("ARMA", cost(&exact, &Arma::new())?),
        ("OGDA on [0, 2]", cost(&cube, &GradientDescent::new())?),
        ("CIPA, degree 1", cost(&cube, &QuasiNewton::new(cipa(1)))?),
        ("OGDA on the exact interval", cost(&exact, &GradientDescent::new())?),
        ("CIPA, degree 4", cost(&cube, &QuasiNewton::new(cipa(4)))?),
        ("JPA(½, −½), degree 1", cost(&cube, &QuasiNewton::new(Jacobi::new(0.5, -0.5)?.degree(1)))?),
        ("CIPA, degree 1, on the exact interval", cost(&exact, &QuasiNewton::new(cipa(1)))?),
        ("One interpolant on [0, 2]", cost(&cube, &once)?),
        ("Conjugate gradients", cost(&exact, &ConjugateGradients::new())?),
        ("One interpolant on the exact interval", cost(&exact, &once)?),
    ])
}
