//! One state machine for each vertex, the program that they share, and a simulated network.

mod agent;
mod arcs;
mod code;
mod cost;
mod link;
mod message;
mod program;
mod recorder;
mod rows;
mod simulator;

pub use agent::Agent;
pub use code::MAX_STEPS;
pub use cost::Cost;
pub use message::Message;
pub use program::Program;
pub use simulator::{MAX_DELAY, Outcome, Simulator};
