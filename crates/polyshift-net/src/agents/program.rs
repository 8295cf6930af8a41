use std::fmt;
use std::sync::Arc;

use polyshift_poly::Cube;
use polyshift_shift::machine::{Machine, Vector};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::recorder::Recorder;
use crate::NetError;
use crate::arithmetic::mix;

/// The most steps in a [`Program`].
pub const MAX_STEPS: usize = 1 << 20;
const VERSION: u32 = 1;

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

/// The saved form. Register 0 starts as the agent's reading.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Code {
    version: u32,
    pub(super) shifts: usize,
    /// The interval that each shift's spectrum must lie in; empty if the steps are right for any shifts.
    pub(super) bounds: Vec<(f64, f64)>,
    pub(super) registers: usize,
    pub(super) result: usize,
    pub(super) steps: Vec<Instruction>,
}

/// out ← (Σₖ wₖSₖ)·source + Σⱼ cⱼvⱼ, on registers.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Instruction {
    pub(super) out: usize,
    pub(super) shifted: Option<(Vec<f64>, usize)>,
    pub(super) terms: Vec<(f64, usize)>,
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
        Ok(Self::checked(Code { version: VERSION, shifts, bounds: Vec::new(), registers, result, steps })?)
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
        if code.version != VERSION {
            return Err(NetError::Version { found: code.version, supported: VERSION });
        }
        code.check().map_err(|fault| NetError::InvalidProgram { fault })?;
        let rounds = code.steps.iter().filter(|step| step.shifted.is_some()).count();
        Ok(Self { rounds, fingerprint: code.fingerprint(), code: Arc::new(code) })
    }
}

impl Code {
    /// After this, running the steps cannot go out of range or read a register that was never written.
    fn check(&self) -> Result<(), String> {
        let Self { shifts, registers, result, .. } = *self;
        if shifts == 0 || self.steps.len() > MAX_STEPS || !(1..=MAX_STEPS).contains(&registers) {
            return Err(format!("it has {shifts} shifts, {registers} registers and {} steps", self.steps.len()));
        }
        let ordered = |&(lower, upper): &(f64, f64)| lower.is_finite() && upper.is_finite() && lower <= upper;
        if ![0, shifts].contains(&self.bounds.len()) || !self.bounds.iter().all(ordered) {
            return Err(format!("its bounds are not {shifts} intervals"));
        }
        let mut written = vec![false; registers];
        written[0] = true;
        for (at, step) in self.steps.iter().enumerate() {
            if step.shifted.as_ref().is_some_and(|(weights, _)| weights.len() != shifts) {
                return Err(format!("step {at} does not have {shifts} weights"));
            }
            if let Some(coefficient) = step.coefficients().find(|coefficient| !coefficient.is_finite()) {
                return Err(format!("step {at} has the coefficient {coefficient}"));
            }
            if let Some(register) = step.inputs().find(|&register| written.get(register) != Some(&true)) {
                return Err(format!("step {at} reads register {register}, which holds nothing"));
            }
            *written.get_mut(step.out).ok_or_else(|| format!("step {at} writes to no register"))? = true;
        }
        if written.get(result) == Some(&true) { Ok(()) } else { Err(format!("result {result} is never written")) }
    }

    /// The same on every platform. Coefficients count only as `f32`, since a text format may move their last digit.
    fn fingerprint(&self) -> u64 {
        let words = self.steps.iter().flat_map(|step| {
            let coefficients = step.coefficients().map(|coefficient| (coefficient as f32 + 0.0).to_bits().into());
            step.inputs().chain([step.out]).map(|register| register as u64).chain(coefficients)
        });
        words.fold(self.result as u64, mix)
    }
}

impl Instruction {
    fn inputs(&self) -> impl Iterator<Item = usize> {
        self.shifted.iter().map(|shifted| shifted.1).chain(self.terms.iter().map(|term| term.1))
    }

    fn coefficients(&self) -> impl Iterator<Item = f64> {
        self.shifted.iter().flat_map(|shifted| &shifted.0).copied().chain(self.terms.iter().map(|term| term.0))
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
