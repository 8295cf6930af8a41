use polyshift_kernel::{Engine, Format, Reals, Sum};

use crate::{Family, ShiftError, Shifts, Signal};

impl Shifts<1> {
    /// S·x. The shifts of a larger family are applied as the filters of their variables.
    pub fn apply<X: Signal + ?Sized>(&self, x: &X) -> Result<X::Owned, ShiftError> {
        let values = x.values();
        let format = self.survey(&values, x.rows())?.widened().expecting_rounds(1);
        let mut image = Format::try_output(values.len())?;
        self.run(&format, |machine| {
            let mut engine = Engine::new(machine);
            let (input, out) = (engine.acquire(format.precision())?, engine.acquire(format.precision())?);
            engine.load(input, X::Value::reals(&values))?;
            engine.shift(out, &[1.0], input, Sum::zero())?;
            engine.store(out, X::Value::reals_mut(&mut image))
        })??;
        Ok(x.with_values(image))
    }
}
