use polyshift::graph::{MAX_ENTRIES, MAX_VERTICES};
use polyshift::net::{MAX_DELAY, MAX_STEPS};
use polyshift::plot::MAX_PANELS;
use polyshift::poly::limits::*;
use polyshift::shift::{MAX_DENSE_VERTICES, MAX_SPECTRUM_POINTS};
use polyshift::solve::{MAX_FACTOR_ENTRIES, MAX_ITERATIONS};
use polyshift::tasks::{MAX_BANDS, MAX_BASIS_VALUES, MAX_FOURIER_VERTICES, MAX_SCORES};

use crate::printed;

/// The page's table of limits, from the constants themselves.
#[test]
fn limits() {
    macro_rules! table {
        ($($what:literal: $constant:ident,)*) => {
            println!("| What | At most | Constant |\n| --- | ---: | --- |");
            $(println!("| {} | {} | `{}` |", $what, grouped($constant), stringify!($constant));)*
        };
    }
    table! {
        "Vertices of a graph": MAX_VERTICES,
        "Stored entries of a matrix; an edge takes two": MAX_ENTRIES,
        "Degree of a Chebyshev form in one variable": MAX_DEGREE,
        "Coefficients of a Chebyshev form": MAX_COEFFICIENTS,
        "Multiplications in one conversion or product of forms": MAX_MULTIPLICATIONS,
        "Bytes in a parsed formula": MAX_FORMULA_LENGTH,
        "Depth of nesting in a formula": MAX_FORMULA_NESTING,
        "Power of one variable in a formula": MAX_FORMULA_DEGREE,
        "Terms of an expanded formula": MAX_FORMULA_TERMS,
        "Operations in expanding a formula": MAX_FORMULA_WORK,
        "Vertices of a graph to diagonalize; half if it is complex": MAX_DENSE_VERTICES,
        "Joint eigenvalues listed": MAX_SPECTRUM_POINTS,
        "Iterations, unless `max_iterations` allows more": MAX_ITERATIONS,
        "Predicted entries in a direct solve's factors": MAX_FACTOR_ENTRIES,
        "Vertices times classes in a labelling": MAX_SCORES,
        "Bands of wavelets": MAX_BANDS,
        "Vertices of a factor in a whole Fourier basis": MAX_FOURIER_VERTICES,
        "Values held in the search for the lowest eigenvectors": MAX_BASIS_VALUES,
        "Steps in a program for agents": MAX_STEPS,
        "Ticks of delay in the agents' simulator": MAX_DELAY,
        "Panels in a figure": MAX_PANELS,
    }
    printed("limits");
}

fn grouped(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{}&nbsp;{:03}", grouped(number / 1000), number % 1000),
    }
}
