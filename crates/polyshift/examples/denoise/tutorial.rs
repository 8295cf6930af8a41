//! The listings of the book's chapter on denoising.

// ANCHOR: record
mod figure;

use figure::{FRAMES, centred, frame, mesh, rms, snr, walker, with_noise};
use polyshift::plot::{Cloud, Figure};
use polyshift::prelude::*;

fn main() -> Result<(), polyshift::Error> {
    picture()?.save("walker.png")?;
    Ok(())
}

pub(crate) fn picture() -> Result<Figure, polyshift::Error> {
    let clean = centred(walker(), FRAMES);
    let sigma = 0.2 * rms(&clean);
    let noisy = with_noise(&clean, sigma, 1);
    println!("noisy: {:.1} dB, σ = {sigma:.2}", snr(&clean, &noisy));
    // ANCHOR_END: record

    // ANCHOR: denoise
    let (body, time) = (mesh(&noisy, FRAMES)?, Graph::path(FRAMES)?);
    let x = Denoiser::new((&body, &time)).denoise(&noisy)?;
    println!("denoised: {:.1} dB with h = {}", snr(&clean, &x), x.filter().symbol());
    if let Some(choice) = x.choice() {
        println!("{choice}");
    }
    // ANCHOR_END: denoise

    // ANCHOR: models
    let (model, [in_space, in_time]) = (Tikhonov::new((&body, &time)), x.penalties());
    let normalized = (body.normalized_laplacian(), time.normalized_laplacian());
    for (name, other) in [
        ("two squares", model.clone().penalties([in_space, in_time])),
        ("space alone", model.clone().penalties([in_space, 0.0])),
        ("time alone", model.clone().penalties([0.0, in_time])),
        ("the paper's filter", Tikhonov::new(normalized).order(1).penalties([1.0, 1.0])),
    ] {
        let other = snr(&clean, &other.denoise(&noisy)?);
        println!("{name}: {other:.1} dB");
        assert!(other < snr(&clean, &x));
    }
    // ANCHOR_END: models

    // ANCHOR: outage
    // Six sensors share a daily cycle, each at its own level, and the third is out for two days.
    let truth: Vec<f64> = (0..1440)
        .map(|i| f64::from(i / 240 % 2 * 10) + (0.26 * f64::from(i % 240)).sin())
        .collect();
    let mut y: Vec<f64> =
        truth.iter().zip(0..).map(|(x, i)| x + 0.2 * f64::from(i * i).sin()).collect();
    y[600..648].fill(f64::NAN);
    let filled = Denoiser::new((Graph::path(6)?, Graph::path(240)?)).denoise(&y)?;
    let error = (600..648).map(|i| (filled[i] - truth[i]).abs()).sum::<f64>() / 48.0;
    println!("{}", filled.validations()[0]);
    println!("mean error in the real gap: {error:.2}");
    // ANCHOR_END: outage

    // ANCHOR: draw
    let cloud = |title, recording: &[[f64; 3]]| {
        Cloud::new(title, frame(recording, FRAMES, FRAMES / 4).as_flattened(), 3).view(-75.0, 10.0)
    };
    Ok(Figure::new()
        .panel(cloud("Clean", &clean))
        .panel(cloud("Noisy", &noisy))
        .panel(cloud("Denoised", &x)))
}
// ANCHOR_END: draw
