/// What one agent has spent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub(super) rounds: usize,
    pub(super) messages: usize,
    pub(super) multiply_adds: usize,
    pub(super) bytes: usize,
}

impl Cost {
    /// Exchanges with neighbours.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// Messages sent, requests and repeats included.
    pub fn messages(&self) -> usize {
        self.messages
    }

    /// Real multiplications of a value by a coefficient, each with its addition.
    pub fn multiply_adds(&self) -> usize {
        self.multiply_adds
    }

    /// The memory of the agent's state, without the program. It stops growing after two rounds on each link.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn larger(self, other: Self) -> Self {
        Self {
            rounds: self.rounds.max(other.rounds),
            messages: self.messages.max(other.messages),
            multiply_adds: self.multiply_adds.max(other.multiply_adds),
            bytes: self.bytes.max(other.bytes),
        }
    }
}
