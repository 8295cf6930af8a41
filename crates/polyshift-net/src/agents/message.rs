use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// One real for each real channel, and two for each complex one.
pub(super) type Lanes = SmallVec<[f64; 2]>;

/// What one agent tells a neighbour. A transport may delay, reorder, duplicate or lose it, but must not alter it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Message {
    /// Stands for the program and the run, so that values from another are never taken for this one's.
    pub(super) tag: u32,
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) round: usize,
    pub(super) body: Body,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Body {
    /// The sender's value in this round.
    Value(Lanes),
    /// The sender lacks the receiver's value for this round.
    Request,
    /// The answer to a request: the sender is alive, but has not reached this round.
    NotYet,
}

impl Message {
    /// The vertex that sent it.
    pub fn sender(&self) -> usize {
        self.from
    }

    /// The neighbour to deliver it to.
    pub fn receiver(&self) -> usize {
        self.to
    }

    /// The round that it belongs to, from 0.
    pub fn round(&self) -> usize {
        self.round
    }
}
