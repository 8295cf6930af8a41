use itertools::Itertools;

use super::noise;
use crate::poly::Complex;
use crate::solve::{Filter, SolveError, Solver};

/// What `solver(degree)` promises and spends on the filter `h`, one line for each degree, for a snapshot test.
///
/// The bound is the certificate's contraction. The counts are those of one solve to the filter's tolerance, with fixed
/// noise as y and the final check of the residual included. The text holds counts and rounded bounds only, so the last
/// bits of the arithmetic do not show in it. For a solver with no degree, pass `[0]` and ignore the argument.
///
/// ```
/// use polyshift::prelude::*;
///
/// let [t] = variables();
/// let shift = Graph::circulant(1000, &[1, 2, 5])?.normalized_laplacian();
/// let h = shift.with_cube(Cube::new([(0.0, 2.0)])?)?.filter((2.25 - t) * (3.0 + t));
/// let table = polyshift::conformance::table(&h, 0..=1, |m| QuasiNewton::new(ChebyshevSeries::new().degree(m)))?;
/// insta::assert_snapshot!(table, @r"
/// degree    bound  iterations  shift applications
///      0   1.0463     refused
///      1   0.5837          30                  90
/// ");
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// # Errors
/// If planning or solving fails. A plan that is not sure to converge is no error: its line says `refused`.
pub fn table<const D: usize, S: Solver<D>>(
    h: &Filter<D>,
    degrees: impl IntoIterator<Item = usize>,
    mut solver: impl FnMut(usize) -> S,
) -> Result<String, SolveError> {
    let y = noise(0).take(h.shifts().vertices()).collect_vec();
    let mut lines = vec!["degree    bound  iterations  shift applications".to_owned()];
    for degree in degrees {
        let inverse = h.inverse_unchecked(solver(degree))?;
        let report = if h.shifts().is_complex() {
            inverse.solve(&y.iter().map(Complex::from).collect::<Vec<Complex<f64>>>()).map(|x| x.report().clone())
        } else {
            inverse.solve(&y).map(|x| x.report().clone())
        };
        let counts = match report {
            Ok(report) => format!("{:>10}  {:>18}", report.iterations(), report.shift_applications()),
            Err(SolveError::NotContracting { .. } | SolveError::Unstable { .. }) => format!("{:>10}", "refused"),
            Err(error) => return Err(error),
        };
        let bound = match inverse.certificate().contraction() {
            None => "none".to_owned(),
            Some(..1e-10) => "<1e-10".to_owned(),
            Some(bound @ 1e-3..1e2) => format!("{bound:.4}"),
            Some(bound) => format!("{bound:.1e}"),
        };
        lines.push(format!("{degree:>6}  {bound:>7}  {counts}"));
    }
    Ok(lines.join("\n"))
}
