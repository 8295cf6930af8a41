use faer::{Mat, Side};
use itertools::Itertools;

use super::{Violation, noise, within};
use crate::poly::{Complex, variables};
use crate::shift::machine::{Engine, Family, Format, Metric, Reals};
use crate::shift::{ShiftError, Shifts};
use crate::solve::{Filter, Filtering};

/// Relative to the size of the shift. Far above rounding, and far below any slip in a formula.
const TOLERANCE: f64 = 1e-10;
const LANCZOS_STEPS: usize = 200;

/// Complex, so that one check serves real and Hermitian shifts.
type Vector = Vec<Complex<f64>>;

/// Checks a shift, or a family of them. It matters most for what you declared: the symmetry and bounds of
/// [`Shift::from_operator`](crate::shift::Shift::from_operator), and [`Shifts::assume_commuting`].
///
/// | Law | Every shift S must |
/// | --- | --- |
/// | finiteness | give finite values for a finite signal |
/// | repeatability | give the same values when applied again |
/// | linearity | satisfy S(u − 0.75v) = Su − 0.75Sv |
/// | symmetry | satisfy ⟨u, Sv⟩ = ⟨Su, v⟩; a random-walk Laplacian, with the degrees as weights |
/// | bounds | keep ⟨u, Su⟩/⟨u, u⟩ inside its interval of the cube, where 200 steps of Lanczos iteration seek out u |
/// | commutation | commute with the others |
///
/// The vectors are seeded noise, and equalities must hold to 10⁻¹⁰. No matrix is formed, so the graph may be large.
pub fn check_shifts<const D: usize>(shifts: &Shifts<D>) -> Result<(), Violation> {
    if shifts.vertices() == 0 {
        return Ok(());
    }
    let random = |seed| noise(seed).tuples().map(|(re, im)| Complex::new(re, im)).take(shifts.vertices()).collect_vec();
    let (u, v) = (random(1), random(2));
    let format = shifts.survey(&u, None).map_err(|error| Violation::new("the family", "finiteness", error))?;
    let probes = variables::<D>().into_iter().enumerate();
    let probes = probes.map(|(axis, t)| Probe { axis, shift: shifts.filter(t), format: &format }).collect_vec();
    for probe in &probes {
        probe.linearity(&u, &v)?;
        probe.symmetry(&u, &v)?;
        probe.bounds(&u)?;
    }
    probes.iter().enumerate().try_for_each(|(k, b)| probes[..k].iter().try_for_each(|a| a.commutation(b, &u)))
}

struct Probe<'a, const D: usize> {
    axis: usize,
    shift: Filter<D>,
    format: &'a Format,
}

impl<const D: usize> Probe<'_, D> {
    fn linearity(&self, u: &Vector, v: &Vector) -> Result<(), Violation> {
        let (su, sv) = (self.apply(u)?, self.apply(v)?);
        if let Some((vertex, gap)) = disagreement(&su, &self.apply(u)?, 0.0) {
            let found = format!("two applications to the same noise differ by {gap:.2e} at vertex {vertex}");
            return Err(self.broken("repeatability", found));
        }
        let (whole, parts) = (self.apply(&minus(u, 0.75, v))?, minus(&su, 0.75, &sv));
        disagreement(&whole, &parts, TOLERANCE * largest(&su)).map_or(Ok(()), |(vertex, gap)| {
            let found =
                format!("for noise u and v, S(u − 0.75v) and Su − 0.75Sv differ by {gap:.2e} at vertex {vertex}");
            Err(self.broken("linearity", found))
        })
    }

    fn symmetry(&self, u: &Vector, v: &Vector) -> Result<(), Violation> {
        let skew =
            |u: &Vector, v: &Vector| Ok((self.inner(u, &self.apply(v)?)? - self.inner(&self.apply(u)?, v)?).abs());
        if within(skew(u, v)?, TOLERANCE * self.norm(u)? * self.norm(&self.apply(v)?)?) {
            return Ok(());
        }
        // The skew is bilinear, so halving the support of u and then of v leads to one pair of entries.
        let (i, at_i) = narrow(u, |part| skew(part, v))?;
        let (j, at_j) = narrow(v, |part| skew(&at_i, part))?;
        let (forth, back) = (self.apply(&at_j)?[i] / v[j], self.apply(&at_i)?[j] / u[i]);
        let show = |z: Complex<f64>| {
            if z.im.abs() <= TOLERANCE * z.norm() { format!("{}", z.re as f32 + 0.0) } else { format!("{z:.7}") }
        };
        Err(self.broken("symmetry", format!("S[{i}, {j}] = {} but S[{j}, {i}] = {}", show(forth), show(back))))
    }

    /// Every Ritz value is a Rayleigh quotient, so one outside the interval refutes it.
    fn bounds(&self, start: &Vector) -> Result<(), Violation> {
        let (mut current, mut next, mut beta) = (vec![Complex::ZERO; start.len()], start.clone(), self.norm(start)?);
        let (mut alphas, mut betas, mut size) = (Vec::new(), Vec::new(), 0.0_f64);
        while alphas.len() < LANCZOS_STEPS.min(2 * start.len()) && beta > 1e-7 * size {
            let previous = std::mem::replace(&mut current, next.iter().map(|z| z / beta).collect());
            next = minus(&self.apply(&current)?, beta, &previous);
            let alpha = self.inner(&current, &next)?;
            next = minus(&next, alpha, &current);
            beta = self.norm(&next)?;
            size = size.max(alpha.hypot(beta));
            alphas.push(alpha);
            betas.push(beta);
        }
        let entry = |i: usize, j: usize| [alphas[i], betas[i.min(j)], 0.0][i.abs_diff(j).min(2)];
        let ritz = Mat::from_fn(alphas.len(), alphas.len(), entry).self_adjoint_eigenvalues(Side::Lower);
        let ritz = ritz.map_err(|_| self.broken("finiteness", "Lanczos iteration overflows".into()))?;
        let interval = self.shift.shifts().spectrum().cube().axes()[self.axis];
        let excess = |value: &f64| (interval.lower() - value).max(value - interval.upper());
        match ritz.into_iter().max_by(|a, b| excess(a).total_cmp(&excess(b))) {
            Some(value) if !within(excess(&value), TOLERANCE * size) => {
                Err(self.broken("bounds", format!("its spectrum reaches {}, outside {interval}", value as f32)))
            }
            _ => Ok(()),
        }
    }

    fn commutation(&self, other: &Self, u: &Vector) -> Result<(), Violation> {
        let (au, bu) = (self.apply(u)?, other.apply(u)?);
        let tolerance = TOLERANCE * largest(&au) * largest(&bu);
        disagreement(&self.apply(&bu)?, &other.apply(&au)?, tolerance).map_or(Ok(()), |(vertex, gap)| {
            let (a, b) = (self.axis + 1, other.axis + 1);
            let found = format!("for noise u, S{a}·S{b}·u and S{b}·S{a}·u differ by {gap:.2e} at vertex {vertex}");
            Err(self.broken("commutation", found))
        })
    }

    fn apply(&self, u: &Vector) -> Result<Vector, Violation> {
        self.shift.apply(u).map_err(|error| self.broken("finiteness", format!("on a finite signal, {error}")))
    }

    /// The real part of the inner product that solvers use, in which the shift claims to be self-adjoint.
    fn inner(&self, u: &Vector, v: &Vector) -> Result<f64, Violation> {
        let product = self.shift.shifts().run(self.format, |machine| {
            let (mut engine, mut sum) = (Engine::new(machine), [0.0]);
            let (a, b) = (engine.acquire(self.format.precision())?, engine.acquire(self.format.precision())?);
            engine.load(a, Reals::reals(u))?;
            engine.load(b, Reals::reals(v))?;
            engine.dot(a, b, Metric::SelfAdjoint, &mut sum)?;
            Ok::<_, ShiftError>(sum[0])
        });
        product.flatten().map_err(|error| self.broken("finiteness", error.to_string()))
    }

    fn norm(&self, u: &Vector) -> Result<f64, Violation> {
        self.inner(u, u).map(f64::sqrt)
    }

    fn broken(&self, law: &'static str, found: String) -> Violation {
        Violation::new(if D == 1 { "the shift".into() } else { format!("shift {}", self.axis + 1) }, law, found)
    }
}

/// Keeps the half of `u` that scores higher until one vertex is left, and returns it with what is left of `u`.
fn narrow(u: &Vector, score: impl Fn(&Vector) -> Result<f64, Violation>) -> Result<(usize, Vector), Violation> {
    let part = |from, to| (0..u.len()).map(|i| if from <= i && i < to { u[i] } else { Complex::ZERO }).collect_vec();
    let (mut from, mut to) = (0, u.len());
    while to - from > 1 {
        let middle = from.midpoint(to);
        if score(&part(from, middle))? >= score(&part(middle, to))? { to = middle } else { from = middle }
    }
    Ok((from, part(from, to)))
}

/// u − c·v.
fn minus(u: &Vector, c: f64, v: &Vector) -> Vector {
    u.iter().zip(v).map(|(u, v)| u - c * v).collect()
}

fn largest(u: &Vector) -> f64 {
    u.iter().map(|z| z.norm()).fold(0.0, f64::max)
}

/// The vertex where two vectors differ most, if that is by more than the tolerance.
fn disagreement(u: &Vector, v: &Vector, tolerance: f64) -> Option<(usize, f64)> {
    let gaps = u.iter().zip(v).map(|(u, v)| (u - v).norm()).enumerate();
    gaps.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, gap)| !within(gap, tolerance))
}
