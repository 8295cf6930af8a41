//! Filling gaps, deblurring and splitting a signal into bands. It draws them in `tasks.svg`.

// ANCHOR: main
use polyshift::Error;
use polyshift::plot::{Curves, Figure};
use polyshift::prelude::*;

fn main() -> Result<(), Error> {
    Ok(picture()?.save("tasks.svg")?)
}

pub(crate) fn picture() -> Result<Figure, Error> {
    Ok(Figure::new().panel(gaps()?).panel(deblur()?).panel(bands()?))
}

/// Independent values with mean 0 and variance 1.
fn noise(count: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| 12.0_f64.sqrt() * (random.f64() - 0.5)).collect()
}

/// The root mean square of a − b.
fn error(a: &[f64], b: &[f64]) -> f64 {
    (a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
}

fn curve(signal: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    signal.iter().enumerate().map(|(vertex, &value)| (vertex as f64, value))
}
// ANCHOR_END: main

// ANCHOR: gaps
fn gaps() -> Result<Curves, Error> {
    let truth: Vec<f64> = (0..200).map(|hour| (f64::from(hour) / 12.0).sin()).collect();
    let mut y: Vec<f64> =
        truth.iter().zip(noise(200, 1)).map(|(x, noise)| x + 0.1 * noise).collect();
    y[85..105].fill(f64::NAN);

    let model = Tikhonov::new(Graph::path(200)?);
    let (smoothed, filled) = (model.denoise(&y)?, model.fill(&y)?);

    let in_gap = |x: &[f64]| error(&x[85..105], &truth[85..105]);
    println!("error in the gap: {:.2} smoothed, {:.2} filled", in_gap(&smoothed), in_gap(&filled));
    assert!(in_gap(&smoothed) < in_gap(&filled) && filled[..85] == y[..85]);
    Ok(Curves::new("A gap")
        .dots("readings", curve(&y))
        .line("denoise", curve(&smoothed))
        .dashed("fill", curve(&filled)))
}
// ANCHOR_END: gaps

// ANCHOR: wiener
fn deblur() -> Result<Curves, Error> {
    let shift = Graph::cycle(200)?.normalized_laplacian();
    let [t] = variables();
    let (colour, blur) =
        (shift.filter((1.0 - t / 2.0).pow(4)), shift.filter((1.0 - t / 2.0).pow(8)));
    let truth = colour.apply(&noise(200, 3))?; // its covariance is colour²
    let y: Vec<f64> =
        blur.apply(&truth)?.iter().zip(noise(200, 4)).map(|(x, noise)| x + 0.01 * noise).collect();

    let x = wiener(&blur, &(&colour * &colour), &shift.filter(0.01 * 0.01))?.apply(&y)?;

    println!("error: {:.3} blurred, {:.3} restored", error(&y, &truth), error(&x, &truth));
    assert!(error(&x, &truth) < error(&y, &truth) / 2.0);
    let curves = Curves::new("Deblurring").dots("truth", curve(&truth[..70]));
    Ok(curves.line("Wiener", curve(&x[..70])).dashed("observed", curve(&y[..70])))
}
// ANCHOR_END: wiener

// ANCHOR: bands
fn bands() -> Result<Curves, Error> {
    let wave =
        |k: f64| (0..200).map(move |i| (std::f64::consts::TAU * k * f64::from(i) / 200.0).sin());
    let y: Vec<f64> = wave(3.0).zip(wave(50.0)).map(|(slow, fast)| slow + 0.3 * fast).collect();

    let spectral = Spectral::new(Graph::cycle(200)?);
    let bank = Bank::new([
        spectral.low_pass(1.0, 0.5)?,
        spectral.band_pass(1.0, 3.0, 0.5)?,
        spectral.heat(20.0)?,
    ])?;
    let parts = bank.apply(&y)?;

    let left = error(&parts[0], &wave(3.0).collect::<Vec<_>>());
    println!("the low band is the slow wave to within {left:.0e}");
    assert!(left < 1e-3);
    let curves =
        Curves::new("Bands").line("low-pass", curve(&parts[0])).line("band-pass", curve(&parts[1]));
    Ok(curves.dashed("heat", curve(&parts[2])))
}
// ANCHOR_END: bands
