//! A program as data.

use serde::{Deserialize, Serialize};

use crate::arithmetic::mix;

/// The most steps in a [`Program`](crate::Program).
pub const MAX_STEPS: usize = 1 << 20;
/// The first format with divisions. A program that has none is written in version 1, which older agents can read.
pub(super) const VERSION: u32 = 2;

/// The saved form. Register 0 starts as the agent's reading.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Code {
    pub(super) version: u32,
    pub(super) shifts: usize,
    /// The interval that each shift's spectrum must lie in; empty if the steps are right for any shifts.
    pub(super) bounds: Vec<(f64, f64)>,
    pub(super) registers: usize,
    pub(super) result: usize,
    pub(super) steps: Vec<Instruction>,
}

/// out ← (Σₖ wₖSₖ)·source + Σⱼ cⱼvⱼ, on registers.
///
/// With one more weight c, after those of the shifts, the first term is source(i)/(Σₖ wₖSₖ(i, i) + c) at each vertex i
/// instead, which takes no messages. So both versions have the same fields, as formats without field names need.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Instruction {
    pub(super) out: usize,
    pub(super) shifted: Option<(Vec<f64>, usize)>,
    pub(super) terms: Vec<(f64, usize)>,
}

impl Code {
    /// After this, running the steps cannot go out of range or read a register that was never written.
    pub(super) fn check(&self) -> Result<(), String> {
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
            if step.shifted.as_ref().is_some_and(|(weights, _)| weights.len() != shifts)
                && (self.version < VERSION || step.division(shifts).is_none())
            {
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
    pub(super) fn fingerprint(&self) -> u64 {
        let words = self.steps.iter().flat_map(|step| {
            let coefficients = step.coefficients().map(|coefficient| (coefficient as f32 + 0.0).to_bits().into());
            step.inputs().chain([step.out]).map(|register| register as u64).chain(coefficients)
        });
        words.fold(self.result as u64, mix)
    }
}

impl Instruction {
    /// The weights and the source, if the step is a round of messages.
    pub(super) fn exchange(&self, shifts: usize) -> Option<&(Vec<f64>, usize)> {
        self.shifted.as_ref().filter(|(weights, _)| weights.len() == shifts)
    }

    /// The weights and the source, if the step divides.
    pub(super) fn division(&self, shifts: usize) -> Option<&(Vec<f64>, usize)> {
        self.shifted.as_ref().filter(|(weights, _)| weights.len().checked_sub(1) == Some(shifts))
    }

    fn inputs(&self) -> impl Iterator<Item = usize> {
        self.shifted.iter().map(|shifted| shifted.1).chain(self.terms.iter().map(|term| term.1))
    }

    fn coefficients(&self) -> impl Iterator<Item = f64> {
        self.shifted.iter().flat_map(|shifted| &shifted.0).copied().chain(self.terms.iter().map(|term| term.0))
    }
}
