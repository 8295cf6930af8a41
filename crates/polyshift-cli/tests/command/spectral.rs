//! `wavelets`, `spectrum`, total variation and functions, against closed forms on paths.

use std::f64::consts::PI;

use itertools::Itertools;

use crate::{C, Folder, assert_close, rough, table};

fn eigenvalue(n: usize, k: usize) -> f64 {
    2.0 - 2.0 * (PI * k as f64 / n as f64).cos()
}

fn cosine(n: usize, k: usize) -> Vec<f64> {
    let norm = (if k == 0 { 1.0 } else { 2.0 } / n as f64).sqrt();
    (0..n).map(|i| norm * (PI * k as f64 * (i as f64 + 0.5) / n as f64).cos()).collect()
}

fn on_path(y: &[f64], f: impl Fn(f64) -> f64) -> Vec<f64> {
    let n = y.len();
    let part = |k: usize| f(eigenvalue(n, k)) * cosine(n, k).iter().zip(y).map(|(v, y)| v * y).sum::<f64>();
    (0..n).fold(vec![0.0; n], |sum, k| sum.iter().zip(cosine(n, k)).map(|(sum, v)| sum + part(k) * v).collect())
}

#[test]
fn apply_takes_functions() {
    let y = rough(24);
    let folder = Folder::new().with("y.csv", table(&y, 1));
    let line =
        |filter: &str| format!("apply --graph path:24 --filter '{filter}' --signal y.csv --out x.csv --plot p.svg");
    let filters = ["exp(-2*t)", "t^0.5", "t/(1 + t^2)", "log(1 + t)"];
    let responses: [fn(f64) -> f64; 4] = [|t| (-2.0 * t).exp(), f64::sqrt, |t| t / (1.0 + t * t), f64::ln_1p];
    for (filter, response) in filters.into_iter().zip(responses) {
        folder.ok(&line(filter));
        assert_close(&folder.numbers("x.csv"), &on_path(&y, response), 1e-8);
    }
    folder.fails(&line("t^-0.5"), 1, &["component of vertex 0, in channel 1"]);
    folder.fails(&line("sqrt(1 - t)"), 1, &["NaN"]);
    folder.fails(&line("tan(t)"), 1, &["unknown name `tan`"]);
}

#[test]
fn a_laplacian_system_is_solved_or_its_component_named() {
    let folder = Folder::new().with("g.csv", "from,to\na,b\nc,d\n").with("y.csv", "id,y\na,1\nb,-1\nc,2\nd,-2\n");
    let line = "solve --graph g.csv --filter t --signal y.csv --out x.csv";
    folder.ok(&line.replace("x.csv", "x.npy"));
    assert_close(&folder.numbers("x.npy"), &[0.5, -0.5, 1.0, -1.0], 1e-8);
    folder.with("y.csv", "id,y\na,1\nb,-1\nc,2\nd,2\n").fails(line, 1, &["component of vertex \"c\""]);
}

#[test]
fn wavelets_gain_an_axis_and_come_back() {
    let y = rough(60);
    let folder = Folder::new().with("y.csv", table(&y, 2));
    for (flags, out) in
        [("--family meyer", "c.csv"), ("--family mexican-hat", "c.npy"), ("--family itersine --adapted", "c.npy")]
    {
        let json =
            folder.ok(&format!("wavelets --graph path:30 {flags} --bands 4 --signal y.csv --out {out} --plot p.svg"));
        let energy = folder.numbers(out).iter().map(C::norm_sqr).sum::<f64>() / y.iter().map(|y| y * y).sum::<f64>();
        assert!(
            (json["frame_bounds"][0].as_f64().unwrap()..json["frame_bounds"][1].as_f64().unwrap()).contains(&energy)
        );
        folder.ok(&format!("wavelets --graph path:30 {flags} --bands 4 --inverse --signal {out} --out x.csv"));
        assert_close(&folder.numbers("x.csv"), &y, 1e-8);
    }
    assert!(String::from_utf8_lossy(&folder.bytes("c.npy")).replace(' ', "").contains("(30,2,4"));
    folder.fails("wavelets --graph path:30 --bands 3 --inverse --signal c.npy --out x.csv", 1, &["not 3 bands"]);

    let product = "wavelets --graph path:30 --graph path:2 --family heat --bands 2";
    folder.ok(&format!("{product} --signal y.csv --out c.csv"));
    let sums = folder.numbers("c.csv").chunks(2).map(|bands| bands[0] + bands[1]).collect_vec();
    assert_close(&sums, &y, 1e-7);
    folder.ok(&format!("{product} --inverse --signal c.csv --out x.csv"));
    assert_close(&folder.numbers("x.csv"), &y, 1e-8);
}

#[test]
fn labels_and_names_survive_the_wavelets() {
    let folder = Folder::new().with("g.csv", "from,to\na,b\nb,c\n").with("y.csv", "id,heat\nc,3\na,1\nb,2\n");
    folder.ok("wavelets --graph g.csv --bands 2 --signal y.csv --out c.csv");
    assert!(folder.text("c.csv").starts_with("id,heat_band0,heat_band1\nc,"));
    folder.ok("wavelets --graph g.csv --bands 2 --inverse --signal c.csv --out x.csv");
    let text = folder.text("x.csv");
    let rows = text.lines().skip(1).map(|row| format!("{} {:.6}", &row[..1], row[2..].parse::<f64>().unwrap()));
    assert_eq!(
        (text.lines().next(), rows.collect_vec().join(" ")),
        (Some("id,heat"), "c 3.000000 a 1.000000 b 2.000000".into())
    );
    folder.ok("spectrum --graph g.csv --lowest 1 --out v.csv");
    assert!(folder.text("v.csv").starts_with("vertex,v0\na,0.57735"));
}

#[test]
fn spectrum_gives_the_lowest_pairs_or_the_density() {
    let folder = Folder::new();
    let json = folder.ok("spectrum --graph path:500 --lowest 3 --out v.npy --plot p.svg");
    let values = json["eigenvalues"].as_array().unwrap().iter().map(|value| C::from(value.as_f64().unwrap()));
    assert_close(&values.collect_vec(), &[0, 1, 2].map(|k| eigenvalue(500, k)), 1e-9);
    let vectors = [0, 1, 2].map(|k| cosine(500, k));
    assert_close(&folder.numbers("v.npy"), &(0..1500).map(|at| vectors[at % 3][at / 3]).collect_vec(), 1e-6);

    let json = folder.ok("spectrum --graph path:500 --plot p.svg");
    let counts = json["density"]["counts"].as_array().unwrap().iter().map(|count| count.as_f64().unwrap());
    assert!((counts.take(25).sum::<f64>() - 250.0).abs() < 8.0);
    folder.fails("spectrum --graph path:5 --lowest 6 --out x.csv", 1, &["no more than the vertices"]);
    folder.fails("spectrum --graph path:5 --lowest 0", 2, &["--lowest"]);
}

#[test]
fn total_variation_keeps_a_step() {
    let folder = Folder::new().with("y.csv", "0.1\n-0.1\n3.1\n2.9\n");
    let json =
        folder.ok("denoise --total-variation --gamma 0.5 --graph path:4 --signal y.csv --out x.csv --plot p.svg");
    assert_close(&folder.numbers("x.csv"), &[0.25, 0.25, 2.75, 2.75], 1e-9);
    assert!(json["duality_gap"].as_f64().unwrap() < 1e-7 && json["gamma"][0] == 0.5);

    // Only the second graph is penalised, so each row shrinks by itself.
    folder.write("y.csv", "0,4\n8,2\n");
    folder.ok("denoise --total-variation --gamma 0,1 --graph path:2 --graph path:2 --signal y.csv --out x.csv");
    assert_close(&folder.numbers("x.csv"), &[1.0, 3.0, 7.0, 3.0], 1e-9);
    folder.fails("denoise --total-variation --order 1 --graph path:4 --signal y.csv --out x.csv", 2, &["--order"]);
}
