//! The book's listings, one module for each page.
//!
//! A page includes the lines between a pair of anchors, and then the snapshot of what those lines printed. After a
//! change in the output, run with `INSTA_UPDATE=always` and read the pages again: their prose quotes the figures.

use std::cell::RefCell;

/// Stands in for the standard macro, so that a listing reads as a user would write it.
macro_rules! println {
    ($($argument:tt)*) => {{
        let line = format!($($argument)*);
        crate::PRINTED.with_borrow_mut(|lines| lines.push(line))
    }};
}

mod acceleration;
mod approximation;
mod certificate;
mod composing;
mod conventions;
mod convergence;
mod denoising;
mod directed;
mod files;
mod filters;
mod first_filter;
mod introduction;
mod methods;
mod preconditioners;
mod recipes;
mod shifts;
mod spectrum;
mod tasks;

thread_local! {
    static PRINTED: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

type Outcome = Result<(), polyshift::Error>;

/// Compares what was printed since the last call with the snapshot that the book shows.
fn printed(name: &str) {
    let text =
        format!("ANCHOR: printed\n{}\nANCHOR_END: printed", PRINTED.take().join("\n").trim_end());
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn every_recipe_is_right() {
    // A thread for each, so that one failure does not hide the others.
    std::thread::scope(|scope| {
        for (name, picture) in recipes::ALL {
            scope.spawn(move || picture().and_then(|figure| Ok(figure.to_svg()?)).expect(name));
        }
    });
}

fn norm(x: &[f64]) -> f64 {
    x.iter().map(|value| value * value).sum::<f64>().sqrt()
}

fn relative_error(x: &[f64], truth: &[f64]) -> f64 {
    norm(&itertools::zip_eq(x, truth).map(|(a, b)| a - b).collect::<Vec<_>>()) / norm(truth)
}
