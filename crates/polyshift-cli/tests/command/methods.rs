//! The flags that choose and steer a solver.

use crate::dense::{self, circulant, edge_list, edges, laplacian, shift, sum, weights};
use crate::{Folder, assert_close, distance, rough, table};

const SOLVE: &str = "solve --graph g.txt --filter '1 + t/2' --signal y.csv --out x.csv";

fn folder() -> Folder {
    Folder::new().with("g.txt", edge_list()).with("y.csv", table(&rough(21), 3))
}

fn filter() -> dense::Dense {
    sum(1.0, &[(0.5, &laplacian(&weights(7, edges())))])
}

#[test]
fn every_method_reports_its_true_residual_and_an_error_bound_that_holds() {
    let folder = folder().with("y.csv", table(&rough(7), 1));
    for (flags, name) in [
        ("auto --precision f64", ""),
        ("auto --spectrum estimate", ""),
        ("cipa", "CIPA"),
        ("CPA --degree 3", "CPA, degree 3"),
        ("jpa --alpha -0.5 --beta 0.25", "JPA"),
        ("minimax --spectrum joint", "minimax"),
        ("cipa --cube -1:20", "CIPA"),
        ("ogda", "gradient descent"),
        ("chebyshev", "Chebyshev"),
        ("chebyshev --degree 2", "degree 2"),
        ("cg", "conjugate gradients"),
        ("cg --degree 2", "degree 2"),
        ("minres", "MINRES"),
        ("direct", "direct"),
    ] {
        let json = folder.ok(&format!("{SOLVE} --tol 1e-6 --method {flags}"));
        assert!(json["algorithm"].as_str().unwrap().contains(name) && json["converged"] == true, "{json}");
        let x = folder.numbers("x.csv");
        let residual = distance(&dense::apply(&filter(), &x), &rough(7));
        assert!(residual <= 1e-6 && (residual - json["residual"].as_f64().unwrap()).abs() < 1e-14, "{json}");
        assert_close(&x, &dense::solve(&filter(), &rough(7)), json["error_bound"].as_f64().unwrap());
    }
}

#[test]
fn fixed_runs_repeat_the_published_errors() {
    let x = rough(200 * 20);
    let s = shift(&circulant(200, &[1, 2, 5]), "normalized");
    let y: Vec<f64> = dense::apply(&sum(6.75, &[(-0.75, &s), (-1.0, &(&s * &s))]), &x).iter().map(|y| y.re).collect();
    let folder = Folder::new().with("y.csv", table(&y, 20));
    // Mean errors after three iterations, from arXiv 2504.14341, which averages over more and longer signals.
    let published = [
        ("cipa --degree 1 --cube 0:2", 0.0349),
        ("jpa --degree 1 --cube 0:2", 0.0390),
        ("ogda", 0.0349),
        ("arma", 0.1423),
    ];
    for (method, error) in published {
        let json = folder.ok(&format!(
            "solve --graph circulant:200:1,2,5 --shift normalized --filter '(9/4 - t)(3 + t)' --signal y.csv \
             --out x.csv --iterations 3 --method {method}"
        ));
        assert!(json["iterations"] == 3 && json["converged"] == false && json.get("failure").is_none());
        let found = distance(&folder.numbers("x.csv"), &x);
        assert!((found / error - 1.0).abs() < 0.1, "{method}: {found}");
    }
}

#[test]
fn a_fixed_run_goes_on_past_the_tolerance() {
    let json = folder().ok(&format!("{SOLVE} --method cipa --iterations 40"));
    assert!(json["iterations"] == 40 && json["converged"] == true && json["method"] == "cipa");
}

#[test]
fn a_run_that_misses_its_tolerance_is_reported_and_drawn_but_not_written() {
    let folder = folder();
    let json =
        folder.fails(&format!("{SOLVE} --method ogda --max-iterations 2 --plot p.svg"), 1, &["--max-iterations"]);
    assert!(json["converged"] == false && json["iterations"] == 2 && json["residual"].as_f64().unwrap() > 1e-3);
    assert!(folder.text("p.svg").contains("proven bound"));
    folder.fails(&format!("{SOLVE} --tol 1e-30"), 1, &["--tol"]);
    folder.fails(&format!("{SOLVE} --method arma"), 1, &["unstable", "--method cipa or --method auto"]);
}

#[test]
fn the_choice_is_explained_on_request() {
    let folder = folder();
    assert!(folder.run(&format!("{SOLVE} --explain")).out.contains("(chosen)"));
    assert!(!folder.run(SOLVE).out.contains("(chosen)"));
    assert_eq!(folder.ok(&format!("{SOLVE} --spectrum estimate"))["certificate"]["guaranteed"], false);
}

#[test]
fn the_joint_spectrum_lets_minimax_step_over_a_root() {
    let folder = Folder::new().with("y.csv", "1\n0\n0\n");
    folder.ok("solve --graph path:3 --filter 't - 2' --method minimax --spectrum joint --signal y.csv --out x.csv");
    assert_close(&folder.numbers("x.csv"), &[-0.5, -0.5, 0.5], 1e-7);
}

#[test]
fn no_default_degree_is_taken_that_would_barely_converge() {
    let line = "solve --graph g.txt --filter '1e-9 + t' --method cipa --signal y.csv --out x.csv";
    folder().fails(line, 1, &["--degree", "--method auto"]);
}

#[test]
fn each_preconditioner_can_be_asked_for() {
    let folder = Folder::new().with("y.csv", "1\n0\n0\n");
    let solve = "solve --graph path:3 --filter 1+t --signal y.csv --out x.csv";
    for (name, method) in [
        ("diagonal", "chebyshev"),
        ("diagonal", "auto"),
        ("gauss-seidel", "auto"),
        ("spanning-forest", "auto"),
        ("transform", "cg"),
        ("multilevel", "auto"),
        ("none", "auto"),
    ] {
        let json = folder.ok(&format!("{solve} --precondition {name} --method {method}"));
        assert_eq!(json["algorithm"].as_str().unwrap().to_lowercase().replace(' ', "-").contains(name), name != "none");
        assert_close(&folder.numbers("x.csv"), &[0.625, 0.25, 0.125], 1e-7);
    }
    folder.fails(&format!("{solve} --precondition diagonal --method cipa"), 2, &["--precondition"]);
}
