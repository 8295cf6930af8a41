use std::f64::consts::TAU;
use std::fs;

use itertools::{Itertools, iproduct};
use polyshift::Error;
use polyshift::plot::{Curves, Figure};
use polyshift::prelude::*;

use super::data::{error, noisy};
use super::exact::assert_close;

// ANCHOR: recipe
fn smooth(from: &str, to: &str, strength: f64) -> Result<(), Error> {
    use polyshift::io::{read_graph, read_signal};

    let mut mesh = [read_graph(from)?];
    let positions = read_signal(from, &mut mesh)?; // x, y and z are three channels
    let model = Tikhonov::new(mesh[0].graph()?).penalties([strength]);
    let smoothed = model.denoise(positions.real()?)?;
    Ok(positions.restore(smoothed.into_signal())?.write(to)?)
}
// ANCHOR_END: recipe

/// The vertices of a torus, around its hole and around its tube.
const SIDES: [usize; 2] = [40, 16];

fn vertex(i: usize, j: usize) -> usize {
    i % SIDES[0] * SIDES[1] + j % SIDES[1]
}

fn angles(i: usize, j: usize) -> [f64; 2] {
    [TAU * i as f64 / SIDES[0] as f64, TAU * j as f64 / SIDES[1] as f64]
}

pub(super) fn picture() -> Result<Figure, Error> {
    let all = || iproduct!(0..SIDES[0], 0..SIDES[1]);
    let torus = |[u, v]: [f64; 2]| [(2.5 + v.cos()) * u.cos(), (2.5 + v.cos()) * u.sin(), v.sin()];
    let clean = all().flat_map(|(i, j)| torus(angles(i, j))).collect_vec();
    let rough = noisy(&clean, 0.08, 4);
    let corners =
        |(i, j)| [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| vertex(i, j) + 1);
    let points = rough.chunks(3).map(|point| format!("v {}", point.iter().join(" ")));
    let faces = all().map(|face| format!("f {}", corners(face).iter().join(" ")));

    let folder = tempfile::tempdir().unwrap();
    let [from, to] = ["rough.obj", "smooth.obj"].map(|name| folder.path().join(name));
    fs::write(&from, points.chain(faces).join("\n")).unwrap();
    smooth(from.to_str().unwrap(), to.to_str().unwrap(), 2.0)?;
    let written = fs::read_to_string(to).unwrap();
    let points = written.lines().filter_map(|line| line.strip_prefix("v "));
    let smoothed: Vec<f64> =
        points.flat_map(str::split_whitespace).map(|x| x.parse().unwrap()).collect();

    // The result x must have x + 2L²x = y, and the faces of the mesh that was read.
    let laplacian = |x: &[f64]| {
        let row = |((i, j), c): ((usize, usize), usize)| {
            let around = [(i + 1, j), (i + SIDES[0] - 1, j), (i, j + 1), (i, j + SIDES[1] - 1)];
            around
                .iter()
                .map(|&(k, l)| x[3 * vertex(i, j) + c] - x[3 * vertex(k, l) + c])
                .sum::<f64>()
        };
        all().cartesian_product(0..3).map(row).collect_vec()
    };
    let back =
        smoothed.iter().zip(laplacian(&laplacian(&smoothed))).map(|(x, bend)| x + 2.0 * bend);
    assert_close(&back.collect_vec(), &rough, 1e-6);
    assert_eq!(written.lines().filter(|line| line.starts_with("f ")).count(), all().count());
    assert!(error(&smoothed, &clean) < 0.5 * error(&rough, &clean));

    Ok(Figure::new().panel(wires("Rough", &rough)).panel(wires("Smoothed", &smoothed)))
}

/// The edges that face an eye 55° above the torus.
fn wires(title: &str, positions: &[f64]) -> Curves {
    let (sin, cos) = 55_f64.to_radians().sin_cos();
    let seen = |(i, j)| {
        let ([u, v], point) = (angles(i, j), &positions[3 * vertex(i, j)..]);
        let is_visible = v.sin() * sin - v.cos() * u.sin() * cos > -0.05;
        (point[0], if is_visible { point[1] * sin + point[2] * cos } else { f64::NAN })
    };
    let gap = [(0.0, f64::NAN)];
    let tubes = (0..SIDES[0]).flat_map(|i| (0..=SIDES[1]).map(move |j| seen((i, j))).chain(gap));
    let rings = (0..SIDES[1]).flat_map(|j| (0..=SIDES[0]).map(move |i| seen((i, j))).chain(gap));
    Curves::new(title).line("", tubes.chain(rings)).y_range(-3.3, 3.3)
}
