// ANCHOR: preconditioner
use polyshift::precond::{Matrix, NearInverse, PrecondError, Preconditioner};

/// One sweep of Gauss and Seidel's iteration through the vertices, and one back.
pub struct Sweeps;

impl Preconditioner<1> for Sweeps {
    fn name(&self) -> String {
        "Gauss–Seidel".into()
    }

    fn prepare(&self, h: &Matrix<'_, 1>) -> Result<NearInverse, PrecondError> {
        let refusal = || PrecondError::not_applicable(self.name(), "h = a + b·t > 0, no diagonal");
        let fits = h.range().lower() > 0.0 && h.weights().is_none();
        let line = h.polynomial().filter(|h| fits && h.total_degree() <= 1).ok_or_else(refusal)?;
        let (shift, slope) = (h.shifts().ok_or_else(refusal)?, line.coefficient([1]));
        let rows = (0..h.vertices()).map(|i| shift.row(0, i)).collect::<Result<Vec<_>, _>>()?;
        let diagonal = h.diagonal();

        Ok(NearInverse::new(h, move |r, z| {
            let (n, lanes) = (rows.len(), r.len() / rows.len());
            for i in (0..n).chain((0..n).rev()) {
                for lane in 0..lanes {
                    let others = rows[i].iter().filter(|(j, _)| *j != i);
                    let pull: f64 = others.map(|(j, entry)| entry.re * z[j * lanes + lane]).sum();
                    z[i * lanes + lane] = (r[i * lanes + lane] - slope * pull) / diagonal[i];
                }
            }
        }))
    }
}
// ANCHOR_END: preconditioner

// ANCHOR: test
#[test]
fn sweeps_conform() -> Result<(), polyshift::Error> {
    use polyshift::conformance::{check_preconditioner, table};
    use polyshift::prelude::*;

    check_preconditioner(Sweeps)?;

    let [t] = variables();
    let h = Graph::barabasi_albert(1000, 2, 1)?.laplacian().filter(1.0 + t);
    let table = table(&h, [0], |_| ConjugateGradients::new().with(Sweeps))?;
    insta::assert_snapshot!(table, @"
    degree    bound  iterations  shift applications
         0     none          10                  11
    ");
    Ok(())
}
// ANCHOR_END: test
