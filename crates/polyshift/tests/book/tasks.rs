use crate::{Outcome, printed};

#[allow(dead_code, reason = "its `main` saves the picture")]
#[rustfmt::skip]
#[path = "../../examples/tasks.rs"]
mod example;

#[test]
fn every_task_does_what_the_book_claims() -> Outcome {
    assert!(example::picture()?.to_svg()?.contains("Deblurring"));
    printed("tasks");
    Ok(())
}
