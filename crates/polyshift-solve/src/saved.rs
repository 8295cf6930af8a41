use polyshift_poly::Cube;
use polyshift_shift::machine::{Family, Precision};
use serde::{Deserialize, Deserializer, Serialize};

use crate::filter::{Form, refusing};
use crate::methods::Recipe;
use crate::{Filtering, Inverse, Plan, Problem, SolveError, Solver, Symbol};

/// A plan as data, for any serde format: the filter, the cube, and the method with its coefficients.
///
/// It holds no graph, so it can be loaded onto any shifts whose spectrum lies in its cube. It holds no certificate
/// either: that is proven again on loading.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedPlan<const D: usize> {
    version: Version,
    name: String,
    filter: Form<D>,
    tolerance: Option<f64>,
    cube: Cube<D>,
    method: Recipe<D>,
}

/// First in the data, so that a newer format is reported as such, and not as some field that fails to parse.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(transparent)]
struct Version(u32);

/// Version 2 adds formulas, complex filters, preconditioners and directed shifts, and reads all of version 1 as it stands.
const VERSION: u32 = 2;

impl<'de> Deserialize<'de> for Version {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        match u32::deserialize(deserializer)? {
            version @ 1..=VERSION => Ok(Self(version)),
            other => Err(serde::de::Error::custom(format_args!(
                "this plan has format version {other}, and this release reads versions 1 to {VERSION}; update polyshift"
            ))),
        }
    }
}

impl<const D: usize, F: Family<D>> Inverse<D, F> {
    /// The plan, for saving. Any strategy's can be saved, but not a solver of your own.
    pub fn saved(&self) -> Result<SavedPlan<D>, SolveError> {
        let name = self.plan.name.clone();
        let recipe = self.plan.recipe.clone().filter(|_| self.plan.weights.is_none());
        let method = recipe.ok_or_else(|| SolveError::NotSavable { method: name.clone() })?;
        let (filter, tolerance) = (self.filter.symbol.form()?.clone(), self.filter.tolerance);
        Ok(SavedPlan { version: Version(VERSION), name, filter, tolerance, cube: self.cube, method })
    }
}

impl<const D: usize> SavedPlan<D> {
    /// The inverse on these shifts. It refuses if their bounds leave the plan's cube.
    pub fn load<F: Family<D>>(&self, shifts: &F) -> Result<Inverse<D, F>, SolveError> {
        struct Replay<'a, const D: usize>(&'a SavedPlan<D>);
        impl<const D: usize> Solver<D> for Replay<'_, D> {
            fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
                self.0.method.clone().plan(&self.0.name, problem)
            }

            fn serves_directed(&self) -> bool {
                true
            }
        }
        let mut filter = shifts.filter(&Symbol(Ok(self.filter.clone())));
        filter.tolerance = self.tolerance;
        filter.planned(Replay(self), Some(self.cube), 1, Precision::Double).and_then(refusing)
    }
}
