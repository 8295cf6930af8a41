use polyshift_precond::Weights;
use polyshift_shift::machine::{Format, Machine, Recurrence};

use crate::modulus::Modulus;
use crate::{SolveError, System};

/// All that makes up the left side of a system.
#[derive(Clone, Copy)]
pub(crate) struct Equations<'a> {
    pub(crate) h: &'a Recurrence,
    pub(crate) weights: Option<&'a Weights>,
    /// If methods are given the normal equations.
    pub(crate) modulus: Option<&'a Modulus>,
    /// Whether H is self-adjoint in another inner product than the usual one.
    pub(crate) distorted: bool,
}

impl<'a> Equations<'a> {
    /// The system on a machine, whose first vector is y once `load` has run.
    pub(crate) fn on<'m>(
        self,
        machine: &'m mut dyn Machine,
        format: Option<&Format>,
        load: impl FnOnce(&mut System<'_>) -> Result<(), SolveError>,
    ) -> Result<System<'m>, SolveError>
    where
        'a: 'm,
    {
        let mut system = System::new(machine, self.h, format, self.distorted)?;
        load(&mut system)?;
        system.add(self.weights)?;
        system.square(self.modulus)?;
        Ok(system)
    }
}
