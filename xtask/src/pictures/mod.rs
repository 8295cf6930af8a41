//! The book's pictures, all from generated data.

mod curves;
pub(crate) mod denoising;
#[rustfmt::skip]
#[path = "../../../crates/polyshift/examples/denoise/figure.rs"]
mod figure;
#[rustfmt::skip]
#[path = "../../../crates/polyshift/tests/book/recipes/mod.rs"]
mod recipes;
#[allow(dead_code, reason = "the example has a `main` of its own")]
#[rustfmt::skip]
#[path = "../../../crates/polyshift/examples/tasks.rs"]
mod tasks;

use anyhow::Result;
use polyshift::plot::Figure;

use crate::generated::{Options, with_palette};

pub(crate) fn run(options: &Options) -> Result<()> {
    let panels = [
        ("figures/approximation.svg", curves::approximation()?),
        ("figures/convergence.svg", curves::convergence()?),
        ("figures/decay.svg", curves::decay()?),
        ("figures/methods.svg", curves::methods()?),
        ("figures/spectrum.svg", curves::spectrum()?),
    ];
    let mut files = vec![("figures/denoise.png", with_palette(&denoising::frames()?.to_png()?)?)];
    files.push(("figures/tasks.svg", tasks::picture()?.to_svg()?.into_bytes()));
    for (name, panel) in panels {
        files.push((name, Figure::new().panel(panel).to_svg()?.into_bytes()));
    }
    for (name, picture) in recipes::ALL {
        files.push((name, picture()?.to_svg()?.into_bytes()));
    }
    files.extend(denoising::for_the_book()?);
    options.publish("figures", &files)
}
