//! A walking figure, Gaussian noise and the signal-to-noise ratio.
//!
//! A recording lists every frame of its first point, then every frame of the second, and so on.

use std::f64::consts::{PI, TAU};

use polyshift::prelude::*;

/// The points on the walking figure.
pub(crate) const POINTS: usize = 1500;
/// The frames of its recording: one stride with each leg.
pub(crate) const FRAMES: usize = 60;

/// A person who walks on the spot, facing along x with z up, in centimetres.
pub(crate) fn walker() -> Vec<[f64; 3]> {
    let poses: Vec<_> = (0..FRAMES).map(|frame| pose(TAU * frame as f64 / FRAMES as f64)).collect();
    let total: f64 = poses[0].iter().map(Limb::area).sum();
    let mut recording = Vec::with_capacity(POINTS * FRAMES);
    for point in 0..POINTS {
        // Points are spread evenly over the skin, on a spiral that turns by the golden angle.
        let (mut limb, mut area) = (0, total * (point as f64 + 0.5) / POINTS as f64);
        while area > poses[0][limb].area() {
            area -= poses[0][limb].area();
            limb += 1;
        }
        let (along, around) =
            (area / poses[0][limb].area(), point as f64 * PI * (3.0 - 5.0_f64.sqrt()));
        recording.extend(poses.iter().map(|pose| pose[limb].skin(along, around)));
    }
    recording
}

/// A rounded cylinder from a joint, at an angle forwards from straight down.
struct Limb {
    joint: [f64; 3],
    angle: f64,
    length: f64,
    radius: f64,
}

impl Limb {
    fn area(&self) -> f64 {
        self.length * self.radius
    }

    fn at(&self, down: f64, forwards: f64, sideways: f64) -> [f64; 3] {
        let ([x, y, z], (sin, cos)) = (self.joint, self.angle.sin_cos());
        [x + down * sin + forwards * cos, y + sideways, z - down * cos + forwards * sin]
    }

    fn skin(&self, along: f64, around: f64) -> [f64; 3] {
        let from_end = (self.length * along.min(1.0 - along) / self.radius).min(1.0);
        let radius = self.radius * (from_end * (2.0 - from_end)).sqrt();
        self.at(self.length * along, radius * around.cos(), radius * around.sin())
    }

    fn then(&self, bend: f64, length: f64, radius: f64) -> Self {
        Self {
            joint: self.at(self.length - radius, 0.0, 0.0),
            angle: self.angle + bend,
            length,
            radius,
        }
    }
}

fn pose(phase: f64) -> Vec<Limb> {
    let hips = 92.0 + 2.0 * (2.0 * phase).cos();
    let trunk =
        Limb { joint: [0.0, 0.0, hips - 6.0], angle: PI - 0.06, length: 64.0, radius: 12.0 };
    let head =
        Limb { joint: trunk.at(66.0, 0.0, 0.0), angle: PI - 0.1, length: 24.0, radius: 11.0 };
    let mut limbs = vec![trunk, head];
    for (side, phase) in [(1.0, phase), (-1.0, phase + PI)] {
        let thigh = Limb {
            joint: [0.0, 8.0 * side, hips],
            angle: 0.1 + 0.48 * phase.sin(),
            length: 50.0,
            radius: 7.0,
        };
        let shin = thigh.then(-0.45 - 0.4 * (phase + 0.7).cos(), 48.0, 5.0);
        let foot = shin.then(PI / 2.0, 22.0, 3.5);
        let arm = Limb {
            joint: [3.0, 17.0 * side, hips + 52.0],
            angle: -0.7 * phase.sin(),
            length: 34.0,
            radius: 4.5,
        };
        let forearm = arm.then(0.6 - 0.3 * phase.sin(), 38.0, 3.5);
        limbs.extend([thigh, shin, foot, arm, forearm]);
    }
    limbs
}

/// Subtracts each frame's centroid.
pub(crate) fn centred(mut recording: Vec<[f64; 3]>, frames: usize) -> Vec<[f64; 3]> {
    for first in 0..frames {
        let centroid = mean(&frame(&recording, frames, first));
        for point in recording[first..].iter_mut().step_by(frames) {
            *point = [0, 1, 2].map(|axis| point[axis] - centroid[axis]);
        }
    }
    recording
}

/// Where every point is in one frame.
pub(crate) fn frame(recording: &[[f64; 3]], frames: usize, frame: usize) -> Vec<[f64; 3]> {
    recording[frame..].iter().step_by(frames).copied().collect()
}

/// Joins each point to the five that are nearest to it on average over the frames.
pub(crate) fn mesh(recording: &[[f64; 3]], frames: usize) -> Result<Graph, polyshift::Error> {
    let positions: Vec<[f64; 3]> = recording.chunks(frames).map(mean).collect();
    Ok(Graph::nearest_neighbours(positions.as_flattened(), 3, 5)?)
}

fn mean(points: &[[f64; 3]]) -> [f64; 3] {
    [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64)
}

/// The root mean square of all coordinates.
pub(crate) fn rms(recording: &[[f64; 3]]) -> f64 {
    let values = recording.as_flattened();
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// Adds Gaussian noise of standard deviation `sigma` to every coordinate.
pub(crate) fn with_noise(recording: &[[f64; 3]], sigma: f64, seed: u64) -> Vec<[f64; 3]> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut gaussian = || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
    recording.iter().map(|point| point.map(|value| value + sigma * gaussian())).collect()
}

/// 20·log₁₀(‖clean‖ / ‖estimate − clean‖), in dB.
pub(crate) fn snr(clean: &[[f64; 3]], estimate: &[[f64; 3]]) -> f64 {
    let errors: Vec<_> =
        clean.iter().zip(estimate).map(|(a, b)| [0, 1, 2].map(|axis| b[axis] - a[axis])).collect();
    20.0 * (rms(clean) / rms(&errors)).log10()
}
