//! Loops that dwarf the edges, and weights at the ends of the floating-point range, against answers worked by hand.

use super::*;

const FILES: &str = "--graph g.mtx --signal y.csv --out x.csv";

/// Three vertices, with (row, column, weight) below the diagonal or on it.
fn three(entries: &[(usize, usize, f64)], y: [f64; 3]) -> Folder {
    let lines = entries.iter().map(|(row, column, weight)| format!("{row} {column} {weight:e}\n")).join("");
    let matrix = format!("%%MatrixMarket matrix coordinate real symmetric\n3 3 {}\n{lines}", entries.len());
    Folder::new().with("g.mtx", matrix).with("y.csv", table(&y, 1))
}

fn triangle(weight: f64) -> Folder {
    three(&[(2, 1, weight), (3, 1, weight), (3, 2, weight)], [1.0, 2.0, 3.0])
}

#[test]
fn heavy_loops_leave_the_light_edges_their_digits() {
    for (own, edge) in [(1e8, 1e-8), (1.0, 1e-12), (1e8, 0.1), (1e150, 1e-100)] {
        let folder = three(&[(1, 1, own), (2, 2, own), (3, 3, own), (2, 1, edge), (3, 2, edge)], [1.0, 0.0, 0.0]);
        // Each filter is 1 + L on the plain path, the normalized ones up to edge/own.
        for (kind, gain) in [("combinatorial", 1.0 / edge), ("normalized", own / edge), ("random-walk", own / edge)] {
            for spectrum in ["bounds", "joint"] {
                folder.ok(&format!(
                    "solve {FILES} --shift {kind} --filter 1+{gain:e}*t --tol 1e-12 --spectrum {spectrum}"
                ));
                let apart = if kind == "combinatorial" { 0.0 } else { 4.0 * edge / own };
                assert_close(&folder.numbers("x.csv"), &[0.625, 0.25, 0.125], 1e-11 + apart);
            }
        }
    }
}

#[test]
fn a_laplacian_of_loops_alone_is_zero() {
    let folder = three(&[(1, 1, 0.1), (2, 2, 3.0), (3, 3, 7e9)], [2.0, 4.0, 6.0]);
    for kind in ["combinatorial", "normalized", "random-walk"] {
        folder.ok(&format!("solve {FILES} --shift {kind} --filter 2+1e9*t --spectrum joint"));
        assert_close(&folder.numbers("x.csv"), &[1.0, 2.0, 3.0], 1e-14);
    }
}

#[test]
fn normalized_laplacians_do_not_depend_on_the_scale() {
    for weight in [1e308, f64::MAX, 1e-308, 1e-320, 5e-324] {
        for kind in ["normalized", "random-walk"] {
            let folder = triangle(weight);
            folder.ok(&format!("solve {FILES} --shift {kind} --filter 1+t --tol 1e-12"));
            assert_close(&folder.numbers("x.csv"), &[1.6, 2.0, 2.4], 1e-11);
        }
        // On a path the degrees differ, and only the middle one overflows.
        let folder = three(&[(2, 1, weight), (3, 2, weight)], [12.0, 0.0, 0.0]);
        for method in ["auto", "cg", "direct"] {
            folder.ok(&format!("solve {FILES} --shift random-walk --filter 1+t --tol 1e-12 --method {method}"));
            assert_close(&folder.numbers("x.csv"), &[7.0, 2.0, 1.0], 1e-11);
        }
    }
}

#[test]
fn other_shifts_are_solved_where_their_spectrum_is_in_range() {
    for (weight, gain) in [(1e307, 1e-307), (1e-307, 1e307), (1e-309, 1e307)] {
        let folder = triangle(weight);
        folder.ok(&format!("solve {FILES} --filter 1+{gain:e}*t --tol 1e-12"));
        let swing = 1.0 / (1.0 + 3.0 * (weight * gain));
        assert_close(&folder.numbers("x.csv"), &[2.0 - swing, 2.0, 2.0 + swing], 1e-11);
    }
    for rest in ["", "--shift adjacency", "--spectrum joint", "--cube 0:1e308"] {
        triangle(1e308).fails(&format!("solve {FILES} --filter 1+1e-308*t {rest}"), 1, &["divide the weights"]);
    }
}
