use crate::{Outcome, printed};

#[allow(dead_code, reason = "its `main` saves the picture")]
#[rustfmt::skip]
#[path = "../../examples/denoise/tutorial.rs"]
mod example;

#[test]
fn the_chapter_runs() -> Outcome {
    assert!(example::picture()?.to_png()?.starts_with(b"\x89PNG"));
    printed("denoising");
    Ok(())
}
