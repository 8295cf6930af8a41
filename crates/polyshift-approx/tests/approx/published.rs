//! sup |1 − g·h| for degrees 0 to 4. The CPA, JPA(½, ½) and one-variable CIPA rows are printed in
//! the paper; the others were computed independently with SciPy.

use polyshift_approx::{ChebyshevSeries, Interpolation, Jacobi, Minimax, Strategy};

use crate::{H1, defect_of, form};

#[track_caller]
fn assert_row<const D: usize>(strategy: impl Strategy<D> + Copy + 'static, h: &str, row: [f64; 5]) {
    for (m, expected) in row.into_iter().enumerate() {
        let defect = defect_of(&strategy.degree(m), &form(h));
        for figure in [defect.attained(), defect.bound()] {
            assert_eq!(format!("{figure:.4}"), format!("{expected:.4}"), "degree {m}: {figure}");
        }
        assert!((0.0..1e-5).contains(&(defect.bound() - defect.attained())));
    }
}

#[test]
fn chebyshev_series() {
    let row = [1.0463, 0.5837, 0.2924, 0.1467, 0.0728];
    assert_row::<1>(ChebyshevSeries::new(), H1, row);
    assert_row::<1>(Jacobi::new(-0.5, -0.5).unwrap(), H1, row);
}

#[test]
fn jacobi_series() {
    assert_row::<1>(Jacobi::new(0.5, 0.5).unwrap(), H1, [0.7014, 0.5904, 0.3897, 0.2505, 0.1517]);
    assert_row::<1>(Jacobi::new(0.5, -0.5).unwrap(), H1, [0.7720, 0.5603, 0.3563, 0.2184, 0.1289]);
}

#[test]
fn interpolation() {
    let cipa = Interpolation::first_kind();
    assert_row::<1>(cipa, H1, [0.7500, 0.4497, 0.2342, 0.1186, 0.0595]);
    assert_row::<2>(cipa, "1 + t1 + t2", [0.6667, 0.2381, 0.0707, 0.0198, 0.0054]);
}

#[test]
fn minimax() {
    assert_row::<1>(Minimax::new(), H1, [0.6875, 0.4099, 0.2091, 0.1058, 0.0530]);
}
