use polyshift::Error;
use polyshift::plot::{Figure, HeatMap};
use polyshift::prelude::*;

use super::data::{error, noisy, table};

// ANCHOR: recipe
fn clean_up(rows: usize, columns: usize, image: &[f64]) -> Result<(Vec<f64>, f64), Error> {
    let pixels = Graph::grid(rows, columns)?;
    let restored = TotalVariation::new(&pixels).denoise(image)?;

    let penalty = restored.penalty(); // the λ that was chosen
    Ok((restored.into_signal(), penalty))
}
// ANCHOR_END: recipe

const SIDE: usize = 36;

pub(super) fn picture() -> Result<Figure, Error> {
    let truth = table([SIDE; 2], |row, column| {
        let in_disk = (row - 23.0).hypot(column - 23.0) < 8.5;
        let in_box = (4.0..14.0).contains(&row) && (4.0..20.0).contains(&column);
        f64::from(in_disk) - f64::from(in_box)
    });
    let image = noisy(&truth, 0.25, 5);
    let (sharp, penalty) = clean_up(SIDE, SIDE, &image)?;

    // At the minimum, a level set has lost λ for each edge that leaves it.
    let (pixels, is_inside) = (Graph::grid(SIDE, SIDE)?, |at: usize| sharp[at] > 0.5);
    let cut = pixels.edges().filter(|&(i, j, _)| is_inside(i) != is_inside(j)).count();
    let lost: f64 =
        (0..SIDE * SIDE).filter(|&at| is_inside(at)).map(|at| image[at] - sharp[at]).sum();
    assert!((lost / (penalty * cut as f64) - 1.0).abs() < 1e-4, "{lost} over {cut} edges");
    let blurred = Tikhonov::new(&pixels).denoise(&image)?;
    assert!(error(&sharp, &truth) < 0.6 * error(&blurred, &truth));

    let map = |name: &str, x: &[f64]| {
        let title = format!("{name}: error {:.2}", error(x, &truth));
        HeatMap::new(title, x, SIDE).diverging().range(-1.5, 1.5)
    };
    let panels = [map("Noisy", &image), map("Tikhonov", &blurred), map("Total variation", &sharp)];
    Ok(panels.into_iter().fold(Figure::new(), Figure::panel))
}
