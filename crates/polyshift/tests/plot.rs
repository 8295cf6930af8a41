//! Figures, checked by reading their marks and pixels back.

use std::fs;

use itertools::Itertools;
use polyshift::approx::Target;
use polyshift::plot::{Cloud, Curves, Figure, HeatMap, PlotError, approximation_error, check_output};
use polyshift::poly::Chebyshev;
use polyshift::prelude::*;
use tiny_skia::Pixmap;

const FIRST: &str = "#0072b2";
const SECOND: &str = "#d55e00";

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap()
}

/// The lines of one colour, a legend's sample first.
fn lines(svg: &str, colour: &str) -> Vec<Vec<(f64, f64)>> {
    let elements = svg.lines().filter(|line| line.starts_with("<polyline") && line.contains(colour));
    let points = |line| attribute(line, "points").split([' ', ',']).map(|n| n.parse::<f64>().unwrap()).tuples();
    elements.map(|line| points(line).collect()).collect()
}

fn circles(svg: &str) -> Vec<[f64; 2]> {
    let elements = svg.lines().filter(|line| line.starts_with("<circle"));
    elements.map(|line| ["cx", "cy"].map(|name| attribute(line, name).parse().unwrap())).collect()
}

fn svg(panel: impl Into<polyshift::plot::Panel>) -> String {
    Figure::new().panel(panel).to_svg().unwrap()
}

fn error_panel<const D: usize>(h: Polynomial<D>) -> polyshift::plot::Panel {
    let cube = Cube::new([(0.0, 2.0); D]).unwrap();
    let h = Chebyshev::from_polynomial(&h, &cube).unwrap();
    let target = Target::reciprocal(&h, cube).unwrap();
    approximation_error("CIPA", &target, &Interpolation::first_kind().degree(3).approximate(&target).unwrap())
}

fn convergence() -> Curves {
    let [t] = variables();
    let h = Graph::path(100).unwrap().laplacian().filter(1.0 + t);
    let inverse = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(1))).unwrap();
    let y: Vec<f64> = (0..100).map(|i| f64::from(i * i).sin()).collect();
    Curves::convergence(inverse.solve(&y).unwrap().report(), inverse.certificate())
}

#[test]
fn every_panel_saves_the_same_bytes_each_time_on_an_opaque_background() {
    let helix: Vec<f64> = (0..400).map(|i| f64::from(i) / 20.0).flat_map(|a| [a.cos(), a.sin(), a / 8.0]).collect();
    let spiral: Vec<f64> =
        (0..200).map(f64::from).flat_map(|a| [a.sqrt() * (2.4 * a).cos(), (2.4 * a).sin() * 9.0]).collect();
    let values: Vec<f64> = (0..200).map(|i| if i % 17 == 0 { f64::NAN } else { f64::from(i) }).collect();
    let figure = || {
        let ([t], [a, b], [p, q, r]) = (variables(), variables(), variables());
        Figure::new()
            .title("Every kind of panel")
            .panel(convergence())
            .panel(error_panel(1.0 + t))
            .panel(error_panel(1.0 + a + b))
            .panel(error_panel(1.0 + p + q * r))
            .panel(HeatMap::new("Table", &values, 20).axes("hour", "station").range(0.0, 150.0))
            .panel(Cloud::new("Helix", &helix, 3))
            .panel(Cloud::new("Signal", &spiral, 2).values(&values))
            .panel(Curves::new("Zero").log_y().line("r", [(0.0, 1.0), (1.0, 1e-9), (2.0, 0.0)]))
            .panel(
                Curves::new("Seconds")
                    .log_x()
                    .log_y()
                    .dots("a", [(1e3, 0.2), (1e6, 9.0)])
                    .dashed("b", [(1e3, 1.0), (1e5, 1.0)]),
            )
    };
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    figure().save(folder.join("panels.svg")).unwrap();
    figure().save(folder.join("panels.PNG")).unwrap();
    assert!(fs::read_to_string(folder.join("panels.svg")).unwrap() == figure().to_svg().unwrap());
    let png = fs::read(folder.join("panels.PNG")).unwrap();
    assert!(png == figure().to_png().unwrap());
    let image = Pixmap::decode_png(&png).unwrap();
    assert!(image.pixels().iter().all(|pixel| pixel.alpha() == 255));
    assert_eq!(image.pixel(0, 0).unwrap().red(), 255);
}

#[test]
fn the_history_stays_under_its_certificate() {
    let svg = svg(convergence());
    let (history, bound) = (&lines(&svg, FIRST)[1], &lines(&svg, SECOND)[1]);
    assert!(svg.contains("proven bound") && history.len() > 2);
    for (x, y) in history {
        assert!(*y >= bound.iter().find(|point| point.0 == *x).unwrap().1);
    }
}

#[test]
fn the_error_of_interpolation_changes_sign_at_each_node() {
    let [t] = variables();
    let curve = lines(&svg(error_panel(1.0 + t)), FIRST).remove(0);
    let (top, bottom) = curve.iter().map(|point| point.1).minmax().into_option().unwrap();
    assert_eq!(curve.iter().map(|point| point.1 > (top + bottom) / 2.0).dedup().count(), 5);
}

#[test]
fn text_stays_text() {
    let svg = svg(Curves::new("<b>R&D</b>\u{0}").line("]]><i>", [(0.0, 1.0)]));
    assert!(svg.contains("&lt;b&gt;R&amp;D&lt;/b&gt; <") && !svg.contains("<i>") && !svg.contains('\0'));
}

#[test]
fn gaps_break_a_line_and_a_fixed_range_cuts_it() {
    let curve = |ys: &[f64]| Curves::new("").line("", ys.iter().enumerate().map(|(i, &y)| (i as f64, y)));
    assert_eq!(lines(&svg(curve(&[1.0, 2.0, f64::NAN, 3.0, 4.0])), FIRST).len(), 2);
    assert_eq!(lines(&svg(curve(&[1.0, 2.0, -1.0, 3.0, 4.0]).log_y()), FIRST).len(), 2);
    let cut = lines(&svg(curve(&[1.0, 1e9, 1.0]).y_range(0.0, 2.0)), FIRST);
    assert!(cut.len() == 2 && cut.concat().iter().all(|point| point.1 > 0.0));
    let zero = svg(curve(&[1.0, 1e-3, 0.0]).log_y());
    assert!(zero.contains("0 is drawn on the edge") && lines(&zero, FIRST)[0].len() == 3);
}

#[test]
fn awkward_values_stay_on_the_page() {
    let awkward =
        [0.0, 1.0, 1.0 + 1e-15, 1.0 + 1e-9, -3.0, 5e-324, 1e-300, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for (a, b) in awkward.into_iter().cartesian_product(awkward) {
        let curves = Curves::new("").line("", [(a, b), (b, a)]);
        let mut figure = Figure::new().panel(curves.clone()).panel(curves.log_x().log_y());
        figure = figure.panel(Cloud::new("", &[a, b, b, b], 2).values(&[a, b]));
        figure = figure.panel(Cloud::new("", &[a, b, a, b, b, a], 3));
        if a.to_bits() == b.to_bits() || a == -b {
            figure = figure.panel(HeatMap::new("", &[a, b], 1).diverging());
        }
        let svg = figure.to_svg().unwrap();
        let marks = svg.lines().filter(|line| !line.starts_with("<image")).join("\n");
        assert!(!marks.contains("NaN") && !marks.contains("inf"), "{a} and {b}");
        assert!(circles(&svg).concat().iter().all(|at| (0.0..1200.0).contains(at)), "{a} and {b}");
    }
}

#[test]
fn a_million_points_make_a_small_file_that_keeps_a_spike() {
    let spike = svg(Curves::new("").line("", (0..1_000_000).map(|i| (f64::from(i), f64::from(i == 654_321)))));
    let (top, bottom) = lines(&spike, FIRST)[0].iter().map(|point| point.1).minmax().into_option().unwrap();
    assert!(bottom - top > 250.0 && spike.len() < 100_000);

    let ring: Vec<f64> = (0..200_000).map(f64::from).flat_map(|a| [a.cos() * (2.0 + a / 2e6), a.sin()]).collect();
    assert!(svg(Cloud::new("", &ring, 2)).len() < 500_000);
    assert!(svg(HeatMap::new("", &ring, 2)).len() < 500_000);
    assert!(svg(Curves::new("").line("", ring.iter().copied().tuples())).len() < 500_000);
}

#[test]
fn clouds_share_axes_of_equal_scale() {
    let figure = Figure::new().panel(Cloud::new("", &[0.0, 0.0, 1.0, 1.0], 2));
    let at = circles(&figure.panel(Cloud::new("", &[0.0, 0.0, 10.0, 0.0], 2)).to_svg().unwrap());
    let unit = (at[3][0] - at[2][0]) / 10.0;
    assert!((at[1][0] - at[0][0] - unit).abs() < 0.2 && (at[0][1] - at[1][1] - unit).abs() < 0.2);
}

#[test]
fn a_heat_map_has_row_zero_at_the_bottom_and_honours_its_range() {
    let map = HeatMap::new("", &[-5.0, 0.0, 1.0, f64::NAN], 2).range(0.0, 1.0);
    let image = Pixmap::decode_png(&Figure::new().panel(map).to_png().unwrap()).unwrap();
    let colour = |x, y| image.pixel(x, y).map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).unwrap();
    let (darkest, brightest, grey) = ([0x44, 0x01, 0x54], [0xfd, 0xe7, 0x25], [0xbd; 3]);
    assert_eq!(
        [colour(300, 600), colour(900, 600), colour(300, 200), colour(900, 200)],
        [darkest, darkest, brightest, grey]
    );
}

#[test]
fn a_failure_names_its_cause_and_leaves_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.svg");
    fs::write(&path, "old").unwrap();
    for (figure, cause) in [
        (Figure::new(), "0 panels"),
        (Figure::new().panel(HeatMap::new("", &[1.0; 5], 2)), "5 values do not fill rows of 2"),
        (Figure::new().panel(HeatMap::new("", &[1.0], 0)), "rows of 0"),
        (Figure::new().panel(HeatMap::new("", &[1.0], 1).range(2.0, 1.0)), "from 2 to 1"),
        (Figure::new().panel(Cloud::new("", &[1.0; 4], 4)), "4 coordinates"),
        (Figure::new().panel(Cloud::new("", &[1.0; 4], 2).values(&[1.0])), "1 values for 2 points"),
        (Figure::new().panel(Curves::new("").log_y().y_range(0.0, 1.0)), "cannot start at 0"),
    ] {
        let message = figure.save(&path).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(matches!(check_output(folder.path().join("a.jpg")), Err(PlotError::Format { .. })));
    assert!(matches!(check_output(folder.path().join("no/a.svg")), Err(PlotError::Write { .. })));
    check_output(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_response_over_two_shifts_is_the_map_of_its_values() {
    let [s, t] = variables();
    let path = Graph::path(9).unwrap().laplacian();
    let h =
        product((&path, &path)).with_cube(Cube::new([(0.0, 4.0), (0.0, 8.0)]).unwrap()).unwrap().filter(s + 3.0 * t);
    let values = itertools::iproduct!(0..120, 0..120).map(|(row, column)| f64::from(4 * column + 24 * row) / 119.0);
    let expected = HeatMap::new("h", &values.collect_vec(), 120).axes("t1", "t2").extent((0.0, 4.0), (0.0, 8.0));
    let [found, expected] = [HeatMap::response("h", &h).unwrap(), expected]
        .map(|map| Pixmap::decode_png(&Figure::new().panel(map).to_png().unwrap()).unwrap());
    assert!(found.data().iter().zip_eq(expected.data()).all(|(a, b)| a.abs_diff(*b) <= 2));
}
