use std::fmt;
use std::sync::Arc;

use polyshift_poly::Cube;
use polyshift_shift::machine::{Machine, Vector};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::code::{Code, VERSION};
use super::recorder::Recorder;
use crate::NetError;

/// The steps that every [`Agent`](crate::Agent) of a network carries out: a filter or a solver, reduced to its
/// coefficients. It says nothing of the graph, and cloning is free.
///
/// It can be sent to devices in any serde format that keeps every bit of an `f64`, and is checked when it is read.
#[derive(Clone)]
pub struct Program {
    pub(super) code: Arc<Code>,
    rounds: usize,
    pub(super) fingerprint: u64,
}

impl Program {
    /// Records what `job` issues to a machine with this many shifts. The machine's first vector is the reading, and
    /// `job` returns the one that holds the result.
    #[doc(hidden)]
    pub fn record<E: From<NetError>>(
        shifts: usize,
        job: impl FnOnce(&mut dyn Machine) -> Result<Vector, E>,
    ) -> Result<Self, E> {
        let mut recorder = Recorder::default();
        let result = job(&mut recorder)?.index();
        let Recorder { registers, steps } = recorder;
        let version = if steps.iter().any(|step| step.division(shifts).is_some()) { VERSION } else { 1 };
        Ok(Self::checked(Code { version, shifts, bounds: Vec::new(), registers, result, steps })?)
    }

    /// Notes the cube that the steps were planned for. An agent whose own row shows that the spectrum leaves it then
    /// refuses to start.
    #[doc(hidden)]
    pub fn planned_for<const D: usize>(self, cube: &Cube<D>) -> Result<Self, NetError> {
        let bounds = cube.axes().iter().map(|axis| (axis.lower(), axis.upper())).collect();
        Self::checked(Code { bounds, ..Arc::unwrap_or_clone(self.code) })
    }

    /// The number of shifts.
    pub fn shifts(&self) -> usize {
        self.code.shifts
    }

    /// The exchanges between neighbours that it takes.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    fn checked(code: Code) -> Result<Self, NetError> {
        if !(1..=VERSION).contains(&code.version) {
            return Err(NetError::Version { found: code.version, supported: VERSION });
        }
        code.check().map_err(|fault| NetError::InvalidProgram { fault })?;
        let rounds = code.steps.iter().filter(|step| step.exchange(code.shifts).is_some()).count();
        Ok(Self { rounds, fingerprint: code.fingerprint(), code: Arc::new(code) })
    }
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

impl Serialize for Program {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.code.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Program {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::checked(Code::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Code { shifts, registers, .. } = *self.code;
        write!(f, "Program({shifts} shifts, {} rounds, {registers} registers)", self.rounds)
    }
}
