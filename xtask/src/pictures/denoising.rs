//! The paper's denoising experiment, on the generated figure or a user's recording.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use itertools::{Itertools, iproduct};
use polyshift::plot::{Cloud, Figure, HeatMap};
use polyshift::prelude::*;
use rayon::prelude::*;

use super::figure::{FRAMES, centred, frame, mesh, rms, snr, walker, with_noise};
use crate::generated::{self, File, markdown};
use crate::paper::cipa;

/// Values of each penalty, from 0 to 2.
const SIDE: usize = 21;
const STEP: f64 = 2.0 / (SIDE - 1) as f64;
const FLOOR: f64 = -5.0;
const ITERATIONS: usize = 3;
/// The longest run in the table.
const LONGEST: usize = 20;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A .npy array of points × frames × 3 coordinates, whose picture goes to target/ and not into the book
    /// [default: a generated walking figure]
    file: Option<PathBuf>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let Some(path) = &options.file else {
        return generated::Options { check: false }.publish("denoising-figure", &for_the_book()?);
    };
    let (picture, _) = Experiment::read(path)?.compare()?;
    generated::write(&crate::root().join("target/denoising-snr.png"), &picture)
}

pub(super) fn for_the_book() -> Result<[File; 2]> {
    let (picture, table) = Experiment::new(walker(), FRAMES)?.compare()?;
    Ok([("figures/denoising-snr.png", picture), ("generated/denoising.md", table.into_bytes())])
}

/// One frame of the generated figure: clean, noisy, and denoised with a filter chosen from the noisy data.
pub(super) fn frames() -> Result<Figure> {
    let Experiment { clean, noisy, .. } = Experiment::new(walker(), FRAMES)?;
    let denoised = Denoiser::new((mesh(&noisy, FRAMES)?, Graph::path(FRAMES)?)).denoise(&noisy)?;
    let cloud = |title: String, recording: &[[f64; 3]]| {
        Cloud::new(title, frame(recording, FRAMES, FRAMES / 4).as_flattened(), 3).view(-75.0, 10.0)
    };
    Ok(Figure::new()
        .panel(cloud("Clean".into(), &clean))
        .panel(cloud(format!("Noisy: {:.1} dB", snr(&clean, &noisy)), &noisy))
        .panel(cloud(format!("Denoised: {:.1} dB", snr(&clean, &denoised)), &denoised)))
}

#[derive(Clone, Copy)]
enum Method {
    Ogda,
    Arma,
    Cipa,
}

const METHODS: [(&str, Method); 3] = [("OGDA", Method::Ogda), ("ARMA", Method::Arma), ("CIPA", Method::Cipa)];

struct Experiment {
    clean: Vec<[f64; 3]>,
    noisy: Vec<[f64; 3]>,
    shifts: Shifts<2>,
}

impl Experiment {
    fn read(path: &Path) -> Result<Self> {
        let array = polyshift::io::read_array(path)?;
        let &[(6..), frames @ (1..), 3] = array.shape() else {
            bail!("{} has shape {:?}; give points × frames × 3, with at least 6 points", path.display(), array.shape());
        };
        Self::new(array.real()?.as_chunks().0.to_vec(), frames)
            .with_context(|| format!("cannot use {}", path.display()))
    }

    fn new(recording: Vec<[f64; 3]>, frames: usize) -> Result<Self> {
        let clean = centred(recording, frames);
        let size = rms(&clean);
        ensure!(size.is_normal(), "the points' distance from their centroid is {size}, so no SNR can be measured");
        let noisy = with_noise(&clean, 0.2 * size, 1);
        let shifts =
            product((mesh(&noisy, frames)?.normalized_laplacian(), Graph::path(frames)?.normalized_laplacian()));
        Ok(Self { clean, noisy, shifts: shifts.with_cube(Cube::new([(0.0, 2.0); 2])?)? })
    }

    /// The SNR after m iterations, and the shift applications that they take.
    fn run(&self, method: Method, [gamma1, gamma2]: [f64; 2], m: usize) -> Result<(f64, usize)> {
        let [s, t] = variables();
        let h = self.shifts.filter(1.0 + gamma1 * s + gamma2 * t);
        let inverse = match method {
            Method::Ogda => h.inverse_unchecked(GradientDescent::new()),
            Method::Arma => h.inverse_unchecked(Arma::new()),
            Method::Cipa => h.inverse_unchecked(QuasiNewton::new(cipa(1))),
        }?;
        let x = inverse.iterate(&self.noisy, m)?;
        Ok((snr(&self.clean, &x), x.report().shift_applications()))
    }

    /// The three surfaces as a PNG file, and a table of what they show, which is also printed.
    fn compare(&self) -> Result<(Vec<u8>, String)> {
        let grid =
            iproduct!(0..SIDE, 0..SIDE).map(|(row, column)| [column, row].map(|k| k as f64 * STEP)).collect_vec();
        let surface =
            |method| grid.par_iter().map(|&gamma| Ok(self.run(method, gamma, ITERATIONS)?.0.max(FLOOR))).collect();
        let surfaces: Vec<Vec<f64>> =
            METHODS.iter().map(|&(_, method)| -> Result<_> { surface(method) }).try_collect()?;
        let best = |surface: &[f64]| surface.iter().copied().fold(FLOOR, f64::max);

        let (top, edges) = (best(&surfaces.concat()).ceil(), (-STEP / 2.0, 2.0 + STEP / 2.0));
        let mut figure = Figure::new().title(format!("SNR in dB after {ITERATIONS} iterations"));
        for ((name, _), surface) in METHODS.iter().zip(&surfaces) {
            let map = HeatMap::new(*name, surface, SIDE).axes("γ₁ (space)", "γ₂ (time)");
            figure = figure.panel(map.extent(edges, edges).range(FLOOR, top));
        }

        let input = snr(&self.clean, &self.noisy);
        let runs = |&(_, method)| (1..=LONGEST).map(|m| self.run(method, [1.0; 2], m)).collect::<Result<Vec<_>>>();
        let runs: Vec<_> = METHODS.iter().map(runs).try_collect()?;
        let goal = runs[Method::Cipa as usize][ITERATIONS - 1].0 - 0.1;
        let row = |label: &str, cell: &dyn Fn(usize) -> String| {
            [label.to_owned()].into_iter().chain((0..3).map(cell)).collect()
        };
        let share = |k: usize, test: &dyn Fn(f64) -> bool| {
            format!("{:.0}%", 100.0 * surfaces[k].iter().filter(|&&snr| test(snr)).count() as f64 / grid.len() as f64)
        };
        let reached = |k: usize, show: fn(usize, usize) -> usize| {
            let first = runs[k].iter().zip(1..).find(|(run, _)| run.0 >= goal);
            first.map_or("not reached".into(), |(run, m)| show(m, run.1).to_string())
        };
        let mut rows = vec![row("", &|k| METHODS[k].0.into())];
        for m in [1, ITERATIONS, LONGEST] {
            rows.push(row(&format!("SNR({m}) at γ₁ = γ₂ = 1, dB"), &|k| format!("{:.1}", runs[k][m - 1].0)));
        }
        rows.extend([
            row("Iterations there to within 0.1 dB of CIPA's SNR(3)", &|k| reached(k, |m, _| m)),
            row("Shift applications for those", &|k| reached(k, |_, cost| cost)),
            row("Best SNR(3) over all penalties, dB", &|k| format!("{:.1}", best(&surfaces[k]))),
            // The margin keeps γ = 0, which returns the input, from counting by a rounding error.
            row(&format!("Penalties where SNR(3) beats the input's {input:.1} dB"), &|k| {
                share(k, &|snr| snr > input + 1e-6)
            }),
            row("Penalties where SNR(3) is at the floor", &|k| share(k, &|snr| snr <= FLOOR)),
        ]);
        let table = markdown(&rows);
        println!("{table}");
        Ok((figure.to_png()?, table))
    }
}
