//! Denoises a moving figure over space and time, and draws one frame of it.
//!
//! `cargo run --release --example denoise` generates a walking figure.
//!
//! `cargo run --release --example denoise -- dog.npy` runs the experiment of Cheng, Sun and Zheng (arXiv:2504.14341)
//! on a recording of points × frames × 3 coordinates, with y up.

mod figure;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use figure::{FRAMES, centred, frame, mesh, rms, snr, walker, with_noise};
use polyshift::plot::{Cloud, Figure};
use polyshift::prelude::*;

/// The standard deviation of the noise, as a part of the root mean square of the recording.
const NOISE: f64 = 0.2;
const SEED: u64 = 1;

fn main() -> ExitCode {
    let folder = Path::new("target");
    let outcome = match std::env::args_os().nth(1) {
        Some(path) => recorded(path.as_ref(), folder),
        None => generated(folder),
    };
    if let Err(error) = &outcome {
        eprintln!("error: {error}");
    }
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn generated(folder: &Path) -> Result<f64, Box<dyn Error>> {
    let scene = Scene::new(walker(), FRAMES)?;
    let denoised = scene.automatic("output SNR")?;
    scene.draw(&[("denoised", &denoised[..])], 2, &folder.join("denoise.png"))?;
    Ok(snr(&scene.clean, &denoised))
}

fn recorded(path: &Path, folder: &Path) -> Result<f64, Box<dyn Error>> {
    let array = polyshift::io::read_array(path)?;
    let &[_, frames @ (1..), 3] = array.shape() else {
        return Err(format!(
            "{} has the shape {:?}, not points × frames × 3",
            path.display(),
            array.shape()
        )
        .into());
    };
    let scene = Scene::new(array.real()?.as_chunks().0.to_vec(), frames)?;
    let paper = scene.as_in_the_paper()?;
    let automatic = scene.automatic("with the chosen filter, SNR")?;
    let results = [("h = 1 + t₁ + t₂", &paper[..]), ("chosen filter", &automatic[..])];
    scene.draw(&results, 1, &folder.join("denoise-recording.png"))?;
    Ok(snr(&scene.clean, &paper))
}

/// A recording before and after noise, and the two graphs that it lives on.
struct Scene {
    clean: Vec<[f64; 3]>,
    noisy: Vec<[f64; 3]>,
    mesh: Graph,
    time: Graph,
}

impl Scene {
    fn new(recording: Vec<[f64; 3]>, frames: usize) -> Result<Self, polyshift::Error> {
        let clean = centred(recording, frames);
        let sigma = NOISE * rms(&clean);
        let noisy = with_noise(&clean, sigma, SEED);
        let (mesh, time) = (mesh(&noisy, frames)?, Graph::path(frames)?);
        println!("{} points × {frames} frames, noise σ = {sigma:.4}", mesh.vertices());
        println!("input SNR {:.2} dB", snr(&clean, &noisy));
        Ok(Self { clean, noisy, mesh, time })
    }

    /// Normalized Laplacians and h = 1 + t₁ + t₂, inverted by CIPA of degree 1.
    fn as_in_the_paper(&self) -> Result<Vec<[f64; 3]>, polyshift::Error> {
        let shifts = product((self.mesh.normalized_laplacian(), self.time.normalized_laplacian()));
        let [s, t] = variables();
        let h = shifts.filter(1.0 + s + t);
        let cipa = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(1)))?;
        println!("{}", cipa.certificate());

        for (name, inverse) in [("CIPA", &cipa), ("OGDA", &h.inverse(GradientDescent::new())?)] {
            print!("{name}, dB after 1 to 5 iterations:");
            for iterations in 1..=5 {
                print!(" {:6.2}", snr(&self.clean, &inverse.iterate(&self.noisy, iterations)?));
            }
            println!();
        }
        let denoised = cipa.solve(&self.noisy)?;
        println!("{}", denoised.report());
        println!("output SNR {:.2} dB", snr(&self.clean, &denoised));
        Ok(denoised.into_signal())
    }

    /// Combinatorial Laplacians and an h that is chosen from the noisy data.
    fn automatic(&self, caption: &str) -> Result<Vec<[f64; 3]>, polyshift::Error> {
        let start = Instant::now();
        let denoised = Denoiser::new((&self.mesh, &self.time)).denoise(&self.noisy)?;
        let (h, seconds) = (denoised.filter().symbol(), start.elapsed().as_secs_f64());

        println!("h = {h}, chosen and solved in {seconds:.2} s");
        if let Some(choice) = denoised.choice() {
            println!("{choice}");
        }
        println!("{caption} {:.2} dB", snr(&self.clean, &denoised));
        Ok(denoised.into_signal())
    }

    fn draw(
        &self,
        results: &[(&str, &[[f64; 3]])],
        up: usize,
        path: &Path,
    ) -> Result<(), Box<dyn Error>> {
        let frames = self.time.vertices();
        // From the side of a figure that walks along x.
        let azimuth = if up == 1 { 10.0 } else { -80.0 };
        let cloud = |title: &str, recording: &[[f64; 3]]| {
            Cloud::new(title, frame(recording, frames, frames / 4).as_flattened(), 3)
                .up(up)
                .view(azimuth, 10.0)
        };
        let mut picture = Figure::new()
            .columns(if results.len() == 1 { 3 } else { 2 })
            .panel(cloud("clean", &self.clean));
        for (name, recording) in [("noisy", &self.noisy[..])].iter().chain(results) {
            picture = picture
                .panel(cloud(&format!("{name}, {:.1} dB", snr(&self.clean, recording)), recording));
        }
        path.parent().map(std::fs::create_dir_all).transpose()?;
        picture.save(path)?;
        println!("wrote {}", path.display());
        Ok(())
    }
}

#[test]
fn the_generated_figure_gains_ten_decibels() {
    let folder = tempfile::tempdir().unwrap();
    assert!(generated(folder.path()).unwrap() > 24.0);
    assert!(std::fs::read(folder.path().join("denoise.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn the_dog_comes_out_as_in_the_reference() {
    let data = std::env::var_os("POLYSHIFT_DATA").expect("POLYSHIFT_DATA names the data folder");
    let output =
        recorded(&Path::new(&data).join("dog.npy"), tempfile::tempdir().unwrap().path()).unwrap();
    assert!((output - 20.33).abs() < 0.1, "{output}");
}
