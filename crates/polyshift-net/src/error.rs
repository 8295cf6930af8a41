use polyshift_shift::ShiftError;

/// Why agents could not be built or could not finish. Shifts are numbered from 1 and rounds from 0.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum NetError {
    #[error(transparent)]
    Shift(#[from] ShiftError),

    #[error("the program is not valid: {fault}; record it again")]
    #[non_exhaustive]
    InvalidProgram { fault: String },

    #[error("the result is too small for its floating-point type to hold its digits; rescale the filter or the signal")]
    Underflow,

    #[error(
        "the program has format version {found} but this build reads versions up to {supported}; record it with the \
         release that the agents run"
    )]
    #[non_exhaustive]
    Version { found: u32, supported: u32 },

    #[error("the program is for {expected} shifts but {found} were given; give each agent its row of every shift")]
    #[non_exhaustive]
    ShiftCount { found: usize, expected: usize },

    #[error("entry ({vertex}, {column}) of shift {shift} is not finite; correct the row")]
    #[non_exhaustive]
    EntryNotFinite { shift: usize, vertex: usize, column: usize },

    #[error(
        "shift {shift} has {entry} on its diagonal at vertex {vertex}, so its spectrum is not within the \
         [{lower}, {upper}] that the program was planned for; plan it again for these shifts"
    )]
    #[non_exhaustive]
    OutsideBounds { shift: usize, vertex: usize, entry: f64, lower: f64, upper: f64 },

    #[error("the reading of vertex {vertex} is empty or not finite; give it one finite value for each channel")]
    #[non_exhaustive]
    InvalidReading { vertex: usize },

    #[error("vertex {vertex} ignored a message from vertex {from} for round {round}: {reason}")]
    #[non_exhaustive]
    UnexpectedMessage { vertex: usize, from: usize, round: usize, reason: &'static str },

    #[error(
        "vertex {vertex} has heard nothing from its neighbour {neighbour} in {timeouts} timeouts, in round {round}; \
         repair the link, or take that vertex out of the graph and run again"
    )]
    #[non_exhaustive]
    DeadNeighbour { vertex: usize, neighbour: usize, round: usize, timeouts: usize },

    #[error("vertex {vertex} was stopped before it had its result; take it out of the graph and run again")]
    #[non_exhaustive]
    Stopped { vertex: usize },

    #[error(
        "the value at vertex {vertex} overflowed by round {round}; rescale the signal, or check that the program was \
         planned for these shifts"
    )]
    #[non_exhaustive]
    Overflow { vertex: usize, round: usize },

    #[error("the {setting} is {value}; it must be {allowed}")]
    #[non_exhaustive]
    Setting { setting: &'static str, value: f64, allowed: String },
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for NetError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}
