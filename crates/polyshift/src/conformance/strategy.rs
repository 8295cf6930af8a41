use std::array;

use itertools::Itertools;

use super::{Violation, within};
use crate::approx::{ApproxError, Degree, Region, Strategy, Target};
use crate::poly::{Chebyshev, Cube, Polynomial, variables};

/// What doubling the degree must leave of the error. An error that falls like 1/M passes; one with a floor does not.
const SHRINKAGE: f64 = 0.8;
/// An error that need not fall further.
const NEGLIGIBLE: f64 = 1e-9;
/// Keeps the check quick for strategies that factor a matrix with a column for each term.
const MAX_TERMS: usize = 130;

/// Checks a strategy in `D` variables: `check_strategy::<1>(&Mine)`.
///
/// | Law | The strategy must |
/// | --- | --- |
/// | cube | answer on the target's cube |
/// | degree | use only terms that the degree [admits](Degree::admits) |
/// | repeatability | give the same coefficients when asked again |
/// | convergence | on a smooth target, lose a fifth of its error between the two highest of the degrees 1, 2, 4, 8 and 16 that it accepts, or be within 10⁻⁹ |
/// | acceptance | accept two of those degrees for at least one smooth target |
///
/// The targets are reciprocals and an exponential, on a cube inside [0, 2]ᴰ, on points in it, and on a cube of zero
/// width. A strategy may refuse any target or degree with an error.
pub fn check_strategy<const D: usize>(strategy: &impl Strategy<D>) -> Result<(), Violation> {
    const { assert!(D > 0, "a strategy needs at least one variable") };
    let (cube, flat, filters) = fixtures::<D>().expect("the built-in targets are valid");
    let reciprocal = |h, region| Target::reciprocal(h, region).expect("the built-in filters have no roots");
    let exponential = |t: [f64; D]| (-t.iter().zip(1..).map(|(t, k)| t / f64::from(k)).sum::<f64>() / 2.0).exp();
    let mut check = Check { strategy, refusal: None };

    let mut converged =
        check.convergence("a decaying exponential", &Target::function(&exponential, cube), [true; D])?;
    for Fixture { name, h, varies } in &filters {
        converged |= check.convergence(name, &reciprocal(h, Region::from(cube)), *varies)?;
    }

    let Fixture { name, h, .. } = &filters[0];
    let points = (0..9).map(|i| array::from_fn(|k| cube.axes()[k].at_unit(((i * (k + 1)) as f64).cos()))).collect();
    let constant = Chebyshev::constant(flat, 2.0);
    let targets = [
        (name.clone(), reciprocal(h, Region::from(cube))),
        (format!("{name} at 9 points"), reciprocal(h, Region::with_points(cube, points, 0.0))),
        ("1/2".to_owned(), reciprocal(&constant, Region::from(flat))),
    ];
    let uneven = Degree::PerAxis(array::from_fn(|k| if k == 0 { 3 } else { k % 2 }));
    for (name, target) in &targets {
        for degree in [Degree::PerAxis([0; D]), uneven, Degree::Total(0), Degree::Total(2)] {
            check.answer(name, target, degree)?;
        }
    }
    match check.refusal.filter(|_| !converged) {
        Some(refusal) => Err(Violation::new(strategy.name(), "acceptance", format!("it refuses {refusal}"))),
        None => Ok(()),
    }
}

struct Fixture<const D: usize> {
    name: String,
    h: Chebyshev<D>,
    varies: [bool; D],
}

/// The axes all differ, and none is [0, 2] or [−1, 1], so that mixing them up or assuming their ends shows.
fn fixtures<const D: usize>() -> Result<(Cube<D>, Cube<D>, Vec<Fixture<D>>), ApproxError> {
    let cube = Cube::new(array::from_fn(|k| (0.5 / (k + 1) as f64, 1.75)))?;
    let t = variables::<D>();
    let masks = [[true; D]].into_iter().chain((0..D).map(|axis| array::from_fn(|k| k == axis))).unique();
    let fixture = |varies: [bool; D]| {
        let h = (0..D).filter(|&k| varies[k]).fold(Polynomial::constant(3.0), |h, k| h + t[k]);
        Ok::<_, ApproxError>(Fixture { name: format!("1/({h})"), h: Chebyshev::from_polynomial(&h, &cube)?, varies })
    };
    Ok((cube, Cube::new([(1.0, 1.0); D])?, masks.map(fixture).try_collect()?))
}

struct Check<'a, const D: usize> {
    strategy: &'a dyn Strategy<D>,
    /// The first refusal, to show if there is nothing but refusals.
    refusal: Option<String>,
}

impl<const D: usize> Check<'_, D> {
    /// Whether the strategy accepted enough degrees to be judged.
    fn convergence(&mut self, name: &str, target: &Target<'_, D>, varies: [bool; D]) -> Result<bool, Violation> {
        let mut errors = Vec::new();
        for m in [1, 2, 4, 8, 16] {
            let degrees = varies.map(|varies| if varies { m } else { 0 });
            if m > 2 && degrees.iter().map(|m| m + 1).product::<usize>() > MAX_TERMS {
                break;
            }
            let degree = Degree::PerAxis(degrees);
            errors.extend(self.answer(name, target, degree)?.map(|g| (degree, target.error(&g).unwrap_or(f64::NAN))));
        }
        let [.., (low, before), (high, after)] = errors[..] else { return Ok(false) };
        if within(after, NEGLIGIBLE.max(SHRINKAGE * before)) {
            return Ok(true);
        }
        let cube = target.cube();
        let found = format!("its error for {name} on {cube} is {before:.2e} at {low} and still {after:.2e} at {high}");
        Err(Violation::new(self.strategy.name(), "convergence", found))
    }

    /// The strategy's answer, unless it refuses.
    fn answer(
        &mut self,
        name: &str,
        target: &Target<'_, D>,
        degree: Degree<D>,
    ) -> Result<Option<Chebyshev<D>>, Violation> {
        let (strategy, case) = (self.strategy, format!("{name} on {} at {degree}", target.cube()));
        let broken = |law, found: String| Err(Violation::new(strategy.name(), law, format!("for {case}, {found}")));
        let g = match strategy.approximate(target, degree) {
            Ok(g) => g,
            Err(error) => {
                self.refusal.get_or_insert(format!("{case}: {error}"));
                return Ok(None);
            }
        };
        if g.cube() != target.cube() {
            return broken("cube", format!("it answers on {}", g.cube()));
        }
        if let Some((index, coefficient)) = g.terms().find(|&(index, _)| !degree.admits(index)) {
            return broken("degree", format!("it has the term {index:?}, with coefficient {coefficient:.2e}"));
        }
        match strategy.approximate(target, degree) {
            Ok(again) if again.terms().eq(g.terms()) => Ok(Some(g)),
            Ok(again) => {
                broken("repeatability", format!("it gives {:?}, then {:?}", g.coefficients(), again.coefficients()))
            }
            Err(error) => broken("repeatability", format!("it answers once, then refuses: {error}")),
        }
    }
}
