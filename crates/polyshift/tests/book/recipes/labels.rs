use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Cloud, Figure};
use polyshift::prelude::*;

use super::data::noise;
use super::exact::dense_solve;

// ANCHOR: recipe
fn classify(points: &[[f64; 2]], known: &[Option<u8>]) -> Result<Vec<u8>, Error> {
    let graph = Graph::nearest_neighbours(points.as_flattened(), 2, 6)?;
    let labelling = Tikhonov::new(&graph).order(1).label(known)?;
    Ok(labelling.labels().to_vec())
}
// ANCHOR_END: recipe

const POINTS: usize = 300;

pub(super) fn picture() -> Result<Figure, Error> {
    // Point i lies on spiral arm i mod 3. The arms meet in the middle.
    let (arm, jitter) = (|i: usize| (i % 3) as u8, noise(2 * POINTS, 2));
    let spiral = |i: usize| {
        let radius = 0.25 + i as f64 / 70.0;
        let angle = radius + std::f64::consts::TAU * f64::from(arm(i)) / 3.0;
        let [x, y] = [jitter[2 * i], jitter[2 * i + 1]].map(|noise| 0.09 * noise);
        [radius * angle.cos() + x, radius * angle.sin() + y]
    };
    let points = (0..POINTS).map(spiral).collect_vec();
    let known = (0..POINTS).map(|i| (i / 3 == 45).then(|| arm(i))).collect_vec();
    let labels = classify(&points, &known)?;

    // A score is 1 or 0 at a known point, and elsewhere the mean of its neighbours'.
    let graph = Graph::nearest_neighbours(points.as_flattened(), 2, 6)?;
    let ends = graph.edges().flat_map(|(i, j, _)| [(i, j), (j, i)]);
    let means =
        ends.filter(|&(i, _)| known[i].is_none()).flat_map(|(i, j)| [(i, i, 1.0), (i, j, -1.0)]);
    let matrix =
        means.chain(known.iter().positions(Option::is_some).map(|i| (i, i, 1.0))).collect_vec();
    let indicator = |class| known.iter().map(|&own| f64::from(own == Some(class))).collect_vec();
    let scores = [0, 1, 2].map(|class| dense_solve(&matrix, &indicator(class)));
    for (i, &label) in labels.iter().enumerate() {
        assert!(scores.iter().all(|other| other[i] <= scores[usize::from(label)][i] + 1e-7));
    }
    assert!((45..POINTS).all(|i| labels[i] == arm(i)));

    let right = (0..POINTS).filter(|&i| labels[i] == arm(i)).count();
    let given = known.iter().map(|label| label.map_or(f64::NAN, f64::from)).collect_vec();
    // The known points are drawn last, so that none is hidden.
    let order = (0..POINTS).sorted_by_key(|&i| known[i].is_some());
    let (places, given): (Vec<_>, Vec<_>) = order.map(|i| (points[i], given[i])).unzip();
    let found = labels.into_iter().map(f64::from).collect_vec();
    let title = format!("{right} of {POINTS} are right");
    Ok(Figure::new()
        .panel(Cloud::new("Three labels are known", places.as_flattened(), 2).values(&given))
        .panel(Cloud::new(title, points.as_flattened(), 2).values(&found)))
}
