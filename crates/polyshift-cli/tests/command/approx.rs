use crate::Folder;

#[test]
fn errors_are_the_published_ones_and_lie_under_their_bounds() {
    let one = "--filter '(9/4 - t)(3 + t)' --cube 0:2 --method";
    // The first three rows are from arXiv 2504.14341; the others were computed with SciPy.
    for (flags, errors) in [
        (format!("{one} cpa"), [1.0463, 0.5837, 0.2924]),
        (format!("{one} jpa"), [0.7014, 0.5904, 0.3897]),
        (format!("{one} cipa"), [0.7500, 0.4497, 0.2342]),
        (format!("{one} jpa --alpha 0.5 --beta -0.5"), [0.7720, 0.5603, 0.3563]),
        (format!("{one} minimax"), [0.6875, 0.4099, 0.2091]),
        ("--filter '1 + t1 + t2' --cube 0:2,0:2".into(), [0.6667, 0.2381, 0.0707]),
    ] {
        for (degree, expected) in errors.into_iter().enumerate() {
            let json = Folder::new().ok(&format!("approx {flags} --degree {degree}"));
            let [error, bound] = ["error", "bound"].map(|key| json[key].as_f64().unwrap());
            assert!((error - expected).abs() < 6e-5 && (error..=error + 1e-5).contains(&bound), "{flags}: {json}");
        }
    }
}

#[test]
fn the_coefficients_interpolate_and_the_default_degree_is_the_least_under_a_quarter() {
    let json = Folder::new().ok("approx --filter '-t + 3' --cube -1:1");
    assert_eq!(json["degrees"], serde_json::json!([1]));
    let [c0, c1] = [0, 1].map(|n| json["coefficients"][n].as_f64().unwrap());
    for t in [-0.5_f64.sqrt(), 0.5_f64.sqrt()] {
        assert!(((c0 + c1 * t) * (3.0 - t) - 1.0).abs() < 1e-14);
    }
}

#[test]
fn a_failure_has_no_error_key() {
    for (flags, code, word) in [
        ("--filter 't - 1' --cube 0:2", 1, "vanishes"),
        ("--filter '1 + t2' --cube 0:2", 1, "t2"),
        ("--filter 't + i' --cube 0:2", 1, "real"),
        ("--filter '1 + t' --cube 0:2 --degree 1000000000", 1, "--degree"),
        ("--filter '1 + t' --cube 0:2 --method cg", 2, "minimax"),
        ("--filter 1 --cube 0:1,0:1,0:1,0:1,0:1", 2, "four"),
    ] {
        assert!(Folder::new().fails(&format!("approx {flags}"), code, &[word]).get("error").is_none());
    }
}
