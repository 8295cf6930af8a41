/// The communication of one rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    pub(super) messages: u64,
    pub(super) bytes: u64,
    pub(super) reductions: u64,
}

impl Traffic {
    /// Messages sent to neighbouring ranks.
    pub fn messages(&self) -> u64 {
        self.messages
    }

    /// The bytes in those messages.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Reductions over all ranks, those that only agree on sizes and errors included.
    pub fn reductions(&self) -> u64 {
        self.reductions
    }
}
