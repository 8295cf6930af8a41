//! Graph filters run by one agent per vertex, or partitioned over MPI ranks.
//!
//! Both carry out the steps that a solver issues, and neither knows which solver that is. Here two agents are sent the
//! program for one product with a shift, and apply the Laplacian of the edge between them:
//!
//! ```
//! use polyshift_net::{Agent, Program};
//!
//! let program: Program = serde_json::from_str(
//!     r#"{"version": 1, "shifts": 1, "bounds": [], "registers": 1, "result": 0,
//!         "steps": [{"out": 0, "shifted": [[1.0], 0], "terms": []}]}"#,
//! )?;
//!
//! let mut left = Agent::new(&program, 0, &[[(0, 1.0), (1, -1.0)]], &[5.0])?;
//! let mut right = Agent::new(&program, 1, &[[(0, -1.0), (1, 1.0)]], &[3.0])?;
//! right.receive(&left.next_message().unwrap())?;
//! left.receive(&right.next_message().unwrap())?;
//! assert_eq!((left.result(), right.result()), (Some(vec![2.0]), Some(vec![-2.0])));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The `polyshift` crate records programs from filters and inverses. The `mpi` feature adds the module `mpi`.

mod agents;
mod arithmetic;
mod bounds;
mod error;
#[cfg(feature = "mpi")]
pub mod mpi;

pub use agents::{Agent, Cost, MAX_DELAY, MAX_STEPS, Message, Outcome, Program, Simulator};
pub use bounds::Bounds;
pub use error::NetError;
