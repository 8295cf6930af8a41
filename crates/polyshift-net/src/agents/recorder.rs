use polyshift_shift::ShiftError;
use polyshift_shift::machine::{Machine, MachineError, Precision, Step, Vector};

use super::code::{Instruction, MAX_STEPS};

/// A machine that writes its steps down. It takes no sums, so whatever it records is one-hop.
#[derive(Default)]
pub(super) struct Recorder {
    pub(super) registers: usize,
    pub(super) steps: Vec<Instruction>,
}

impl Machine for Recorder {
    fn allocate(&mut self, _: Precision) -> Result<Vector, MachineError> {
        self.registers += 1;
        Ok(Vector::new(self.registers - 1))
    }

    fn execute(&mut self, step: &Step<'_>) -> Result<(), MachineError> {
        if self.steps.len() == MAX_STEPS {
            let remedy = "use a faster method or a looser tolerance";
            return Err(
                ShiftError::too_large("the length of the program so far", MAX_STEPS + 1, MAX_STEPS, remedy).into()
            );
        }
        self.steps.push(Instruction {
            out: step.out().index(),
            shifted: step.shifted().map(|(weights, source)| (weights.to_vec(), source.index())),
            terms: step.terms().iter().map(|&(coefficient, vector)| (coefficient, vector.index())).collect(),
        });
        Ok(())
    }

    fn divide(&mut self, divisor: &[f64], x: Vector, rest: &Step<'_>) -> Result<(), MachineError> {
        self.execute(&Step::new(rest.out(), Some((divisor, x)), rest.terms()))
    }
}
