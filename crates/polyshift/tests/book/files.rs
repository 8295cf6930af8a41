use crate::{Outcome, printed};

#[test]
fn the_same_files_from_rust() -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let roads = "from,to\nBasel,Bern\nBasel,Zurich\nBern,Zurich\nZurich,Chur\n";
    std::fs::write(folder.join("roads.csv"), roads).unwrap();
    let y = "town,level\nZurich,16.0\nChur,-5.0\nBern,-4.0\nBasel,3.0\n";
    std::fs::write(folder.join("y.csv"), y).unwrap();
    solve_in(folder)?;
    printed("files");
    let back = polyshift::io::read_array(folder.join("back.csv"))?;
    assert!(crate::relative_error(back.real()?, &[4.0, 1.0, 2.0, 3.0]) < 1e-7);
    Ok(())
}

// ANCHOR: solve
use polyshift::prelude::*;

fn solve_in(folder: &std::path::Path) -> Result<(), polyshift::Error> {
    let mut graphs = [polyshift::io::read_graph(folder.join("roads.csv"))?];
    let y = polyshift::io::read_signal(folder.join("y.csv"), &mut graphs)?;

    let [t] = variables();
    let x = graphs[0].graph()?.laplacian().filter(1.0 + 2.0 * t).solve(y.real()?)?;

    for (vertex, level) in x.iter().enumerate() {
        println!("{:6} {level:.4}", graphs[0].label(vertex));
    }
    Ok(y.restore(x.into_signal())?.write(folder.join("back.csv"))?)
}
// ANCHOR_END: solve
