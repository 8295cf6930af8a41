use itertools::Itertools;

use crate::dense::{self, edge_list, edges, laplacian, on_axes, path, sum, weights};
use crate::{Folder, assert_close, distance, rough, table};

const FILES: &str = "--signal y.csv --out x.csv";

#[test]
fn given_penalties_match_a_dense_solve_with_and_without_gaps() {
    let [s, t] = on_axes([laplacian(&weights(7, edges())), laplacian(&path(4))]);
    for ((order, s, t), gaps) in
        [(1, s.clone(), t.clone()), (2, &s * &s, &t * &t)].into_iter().cartesian_product([&[][..], &[5, 18]])
    {
        let (mut h, mut y, mut file) = (sum(1.0, &[(0.5, &s), (2.0, &t)]), rough(28), rough(28));
        for &gap in gaps {
            h[(gap, gap)] -= 1.0;
            (y[gap], file[gap]) = (0.0, f64::NAN);
        }
        let folder = Folder::new().with("g.txt", edge_list()).with("y.csv", table(&file, 4).replacen("NaN", "", 1));
        let json =
            folder.ok(&format!("denoise --graph g.txt path:4 --gamma 0.5,2 --order {order} --tol 1e-11 {FILES}"));
        assert!(
            json["gamma"] == serde_json::json!([0.5, 2.0]) && json["gaps"] == gaps.len() && json["choice"].is_null()
        );
        assert_close(&folder.numbers("x.csv"), &dense::solve(&h, &y), 1e-8);
    }
}

#[test]
fn chosen_penalties_remove_noise_and_are_the_ones_reported() {
    let clean = (0..200).map(|i| (f64::from(i) / 20.0).sin()).collect_vec();
    let noisy = clean.iter().zip(rough(200)).map(|(x, noise)| x + 0.3 * noise).collect_vec();
    let folder = Folder::new().with("y.csv", table(&noisy, 1));
    let l = laplacian(&path(200));
    for (flag, criterion) in [("", "GCV"), ("--noise 0.212", "SURE")] {
        let json = folder.ok(&format!("denoise --graph path:200 --order 2 {flag} {FILES}"));
        assert_eq!(json["choice"]["criterion"], criterion);
        let x = folder.numbers("x.csv");
        assert_close(&x, &dense::solve(&sum(1.0, &[(json["gamma"][0].as_f64().unwrap(), &(&l * &l))]), &noisy), 1e-6);
        assert!(distance(&x, &clean) < 0.5 * distance(&folder.numbers("y.csv"), &clean));
    }
}

#[test]
fn the_chosen_filter_can_be_given_to_solve() {
    let noisy =
        rough(600).into_iter().zip(0..).map(|(noise, i)| (f64::from(i % 60) / 9.0).sin() + 0.3 * noise).collect_vec();
    let folder = Folder::new().with("y.csv", table(&noisy, 60));
    let json = folder.ok(&format!("denoise --graph path:10 path:60 {FILES}"));
    assert!(json["gamma"].as_array().unwrap().len() == 2 && json["filters"][0]["own_levels"] == false);
    let (x, filter) = (folder.numbers("x.csv").iter().map(|x| x.re).collect_vec(), json["filter"].as_str().unwrap());
    folder.ok(&format!("solve --graph path:10 path:60 --filter '{filter}' --tol 1e-6 {FILES}"));
    assert_close(&folder.numbers("x.csv"), &x, 1e-5);
}

#[test]
fn weights_come_for_each_value_or_each_vertex() {
    let folder = Folder::new().with("y.csv", "8.0,8.0\n0.0,0.0\n100.0,100.0\n");
    for weights in ["3\n1\n0\n", "3.0,3.0\n1.0,1.0\n0.0,0.0\n"] {
        folder.write("w.csv", weights);
        let json = folder.ok(&format!("denoise --graph path:3 --order 1 --gamma 1 --weights w.csv {FILES}"));
        assert!(json["gaps"] == 2 && json["largest_error_bound"].as_f64().unwrap() < 1e-6);
        assert_close(&folder.numbers("x.csv"), &[48.0, 48.0, 24.0, 24.0, 24.0, 24.0].map(|x| x / 7.0), 1e-7);
    }
    folder.write("w.csv", "3\n-1\n0\n");
    folder.fails(&format!("denoise --graph path:3 --weights w.csv {FILES}"), 1, &["--weights", "-1"]);
}

#[test]
fn observed_values_can_be_kept() {
    let folder = Folder::new().with("y.csv", "0.1\nNaN\nNaN\n0.7\n0.3\n");
    folder.ok(&format!("denoise --graph path:5 --order 1 --keep-observed {FILES}"));
    let x = folder.numbers("x.csv");
    assert_eq!([x[0].re, x[3].re, x[4].re], [0.1, 0.7, 0.3]);
    assert_close(&x, &[0.1, 0.3, 0.5, 0.7, 0.3], 1e-7);
}

#[test]
fn a_component_without_readings_is_named_by_its_label() {
    let folder = Folder::new()
        .with("g.csv", "from,to\nBasel,Bern\nChur,Davos\n")
        .with("y.csv", "town,a,b\nDavos,1,NA\nChur,2,NA\nBasel,3,4\nBern,5,6\n");
    folder.fails(&format!("denoise --graph g.csv --gamma 1 {FILES}"), 1, &["\"Chur\"", "channel 2 of 2"]);
    folder.fails(&format!("denoise --graph g.csv --gamma 1,2 {FILES}"), 2, &["--gamma"]);
    folder.fails(&format!("denoise --graph g.csv --gamma -1 {FILES}"), 2, &["0 or more"]);
    folder.fails(&format!("denoise --graph g.csv --gamma 1 --noise 1 {FILES}"), 2, &["--noise"]);
    let folder = folder.with("y.csv", "1\n2\n4\n");
    folder.fails(&format!("denoise --graph path:3 --shift adjacency --order 1 {FILES}"), 1, &["--order 2"]);
}

#[test]
fn a_penalty_beyond_f64_is_refused_with_advice_that_can_be_followed() {
    let mut y = rough(400);
    y[100..200].fill(f64::NAN);
    let folder = Folder::new().with("y.csv", table(&y, 1));
    let json = folder.fails(&format!("denoise --graph path:400 --gamma 1e30 {FILES}"), 1, &["--gamma"]);
    let (help, message) = (folder.run("denoise --help").out, json["failure"]["message"].as_str().unwrap());
    let mut flags = message.split([' ', ',', ';']).filter(|word| word.starts_with("--"));
    assert!(flags.all(|flag| help.contains(flag)), "{message}");
}

#[test]
fn the_plot_uses_points_where_there_are_any() {
    let points = rough(40);
    let folder = Folder::new().with("p.csv", table(&points, 2)).with("y.csv", table(&rough(60), 3));
    let circles = |flags: &str| {
        folder.ok(&format!("denoise {flags} --out x.csv --plot p.svg"));
        let svg = folder.text("p.svg");
        assert!(svg.contains("observed") && svg.contains("denoised"));
        (svg.matches("<circle").count() >= 40, svg.matches("<image").count())
    };
    // The images are colour bars and heat maps.
    assert_eq!(circles("--graph knn:3:p.csv path:3 --gamma 1,1 --signal y.csv"), (true, 2));
    assert_eq!(circles("--graph path:20 path:3 --gamma 1,1 --signal y.csv --points p.csv"), (true, 2));
    assert_eq!(circles("--graph path:20 path:3 --gamma 1,1 --signal y.csv"), (false, 4));
    assert_eq!(circles("--graph knn:3:p.csv --gamma 0.01 --signal p.csv"), (true, 0));
    assert_eq!(circles("--graph path:20 --gamma 0.01 --signal y.csv --points signal"), (true, 0));
}
