//! h as a constant times a few factors 1 + Σ γₖtₖ, to within a bounded ratio.

use itertools::Itertools;
use polyshift_poly::Polynomial;

use crate::Matrix;

/// The highest degree in any variable.
const MAX_DEGREE: usize = 6;
/// Beyond this ratio between h and the product, the factors are no use.
const MAX_CONDITION: f64 = 1e4;
/// A factor that grows by less than this over the spectrum is not worth a solve.
const NEGLIGIBLE: f64 = 1.0;
/// A gap is held far less than the mean weight says, so a low power of t matters there. It gets factors of its own if it would at
/// this share of the mean.
const HOLD_IN_GAPS: f64 = 0.02;
const SAMPLES: f64 = 2000.0;

/// sign·H ≈ gain·Πⱼ(massⱼ + Σₖ slopesⱼₖ·Sₖ).
pub(crate) struct Factors<const D: usize> {
    pub(crate) gain: f64,
    pub(crate) slopes: Vec<[f64; D]>,
    /// The first so many factors, which make up the lowest power of t, share the weights. In the others a gap would cancel
    /// that power, so they keep a mass of 1 there.
    pub(crate) holding: usize,
    /// Whether the others feel the weights just so much that each is a polynomial in the first, which makes the product symmetric.
    /// Without that it is closer to H, if the first is inverted first, but conjugate gradients can stall on it.
    pub(crate) commutes: bool,
    /// An estimate of the condition number that is left, from samples. It is 1 if h has order 1.
    pub(crate) condition: f64,
    /// sign·h(0), and the size against which it and the weights are measured.
    pub(crate) constant: f64,
    pub(crate) unit: f64,
    tops: [f64; D],
}

impl<const D: usize> Factors<D> {
    /// The error says what h lacks.
    pub(crate) fn new(matrix: &Matrix<'_, D>, commutes: bool) -> Result<Self, &'static str> {
        const GROWING: &str = "an h that has one sign and grows with each variable, much as 1 + γ₁t₁ᵖ + γ₂t₂ᵖ does";
        let low = matrix.h().degrees().iter().all(|&degree| degree <= MAX_DEGREE);
        let h = matrix.polynomial().filter(|_| low).ok_or("h as a formula, of degree 6 at most in each variable")?;
        let sign = if matrix.range().center() < 0.0 && matrix.weights().is_none() { -1.0 } else { 1.0 };
        let terms = h.terms().map(|(powers, coefficient)| (powers, sign * coefficient)).collect_vec();
        let along = |axis: usize, power: usize| {
            let wanted: [usize; D] = std::array::from_fn(|k| if k == axis { power } else { 0 });
            terms.iter().find(|term| term.0 == wanted).map_or(0.0, |term| term.1)
        };
        let (constant, tops) = (along(0, 0), matrix.h().cube().axes().map(|axis| axis.magnitude()));
        if constant < 0.0 {
            return Err(GROWING);
        }
        if terms.iter().all(|term| term.0.iter().sum::<usize>() <= 1) {
            let slopes = std::array::from_fn(|axis| along(axis, 1));
            let exact = Self {
                gain: sign,
                slopes: vec![slopes],
                holding: 1,
                commutes,
                condition: 1.0,
                constant,
                unit: 1.0,
                tops,
            };
            return if slopes.iter().all(|&slope| slope >= 0.0) { Ok(exact) } else { Err(GROWING) };
        }

        let unit = constant + matrix.weights().map_or(0.0, |weights| weights.mean(matrix.range().upper()));
        if unit <= 0.0 {
            return Err(GROWING);
        }
        // Factors that commute would make far too much of a weight that is heavy, but not infinite.
        let least = matrix.weights().filter(|weights| weights.pins() || !commutes).map(|weights| weights.bounds()[0]);
        let hold = least.map_or(1.0, |least| ((constant + least) / unit).clamp(HOLD_IN_GAPS, 1.0));
        let by_axis: [Vec<f64>; D] = std::array::from_fn(|axis| {
            let sizes = [hold * unit].into_iter().chain((1..=MAX_DEGREE).map(|power| along(axis, power).abs()));
            let mut slopes = slopes_of(&sizes.collect_vec());
            let lowest = lowest_power(&slopes);
            slopes[..lowest].iter_mut().for_each(|slope| *slope *= hold.powf((lowest as f64).recip()));
            slopes.into_iter().filter(|slope| slope * tops[axis] > NEGLIGIBLE).collect()
        });
        let holding = by_axis.iter().map(|slopes| lowest_power(slopes)).filter(|&power| power > 0).min().unwrap_or(1);
        // A sum over the axes is near a power of one factor, and a product of them near a factor for each.
        let order = by_axis.iter().map(Vec::len).max().unwrap_or(0).max(1);
        let joint = (0..order).map(|j| by_axis.each_ref().map(|slopes| slopes.get(j).map_or(0.0, |&slope| slope)));
        let alone = |axis: usize| move |&slope: &f64| std::array::from_fn(|k| if k == axis { slope } else { 0.0 });
        let separate = (0..D).flat_map(|axis| by_axis[axis].iter().map(alone(axis)));
        let weighed = [joint.collect_vec(), separate.collect_vec()]
            .into_iter()
            .filter(|slopes| !slopes.is_empty())
            .map(|slopes| {
                let condition = condition(h, sign * (unit - constant), &slopes, tops);
                Self { gain: sign * unit, slopes, holding, commutes, condition, constant, unit, tops }
            });
        let effort = |factors: &Self| factors.condition.sqrt() * factors.slopes.len() as f64;
        let best = weighed.min_by(|a, b| effort(a).total_cmp(&effort(b)));
        best.filter(|best| best.condition <= MAX_CONDITION).ok_or(GROWING)
    }

    /// The diagonal of a factor at a vertex with this weight.
    #[inline]
    pub(crate) fn mass(&self, factor: usize, weight: f64) -> f64 {
        let first = |weight: f64| match (self.constant + weight) / self.unit {
            whole if self.holding == 1 || whole == 0.0 || whole == 1.0 => whole,
            whole => whole.powf((self.holding as f64).recip()),
        };
        match first(weight) {
            mass if factor < self.holding || mass == f64::INFINITY => mass,
            mass if self.commutes => 1.0 + self.steepness(factor) * (mass - first(0.0)),
            _ => 1.0,
        }
    }

    /// The largest weight over the mean one, as far as a factor feels it. Weights count as no more than the top of h.
    pub(crate) fn contrast(&self, h: &Matrix<'_, D>, factor: usize) -> f64 {
        let top = h.range().magnitude();
        let largest =
            h.weights().map_or(0.0, |weights| if weights.pins() { top } else { weights.bounds()[1].min(top) });
        (self.constant + largest) / self.unit * self.steepness(factor)
    }

    /// Of a factor over the first, at the top of the spectrum.
    pub(crate) fn steepness(&self, factor: usize) -> f64 {
        (self.rise(factor) / self.rise(0).max(f64::MIN_POSITIVE)).min(1.0)
    }

    /// A bound on a factor where there is no weight.
    pub(crate) fn size(&self, factor: usize) -> f64 {
        self.mass(factor, 0.0) + self.rise(factor)
    }

    fn rise(&self, factor: usize) -> f64 {
        self.slopes[factor].iter().zip(self.tops).map(|(slope, top)| slope * top).sum()
    }

    /// What each factor divides its solutions by, as its share of the gain's magnitude.
    pub(crate) fn divisor(&self) -> f64 {
        self.gain.abs().powf((self.slopes.len() as f64).recip())
    }
}

/// How many of the first slopes are equal.
fn lowest_power(slopes: &[f64]) -> usize {
    slopes.iter().take_while(|&&slope| slope == slopes[0]).count()
}

/// The γ of factors 1 + γt whose product has the same largest term as Σ sizesⱼ·tʲ for every t, from the steepest down.
/// They are the slopes of Newton's polygon.
fn slopes_of(sizes: &[f64]) -> Vec<f64> {
    let mut slopes = Vec::new();
    loop {
        let from = slopes.len();
        let slope = |to: usize| (to, (sizes[to].ln() - sizes[from].ln()) / (to - from) as f64);
        match (from + 1..sizes.len()).filter(|&to| sizes[to] > 0.0).map(slope).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((to, steepest)) => slopes.resize(to, steepest.exp()),
            None => return slopes,
        }
    }
}

/// The spread of (h + offset)/Π(1 + γ·t) on a grid that is geometric along each axis; infinite if it changes sign.
fn condition<const D: usize>(h: &Polynomial<D>, offset: f64, slopes: &[[f64; D]], tops: [f64; D]) -> f64 {
    let count = (SAMPLES.powf((D as f64).recip()) as usize).clamp(2, 48);
    let grid = (0..D).map(|axis| {
        let steepest = slopes.iter().map(|slopes| slopes[axis]).fold(0.0, f64::max);
        let span = (16.0 * steepest * tops[axis]).max(16.0);
        (0..count).map(move |at| tops[axis] * span.powf(-(at as f64) / (count - 1) as f64)).chain([0.0])
    });
    let ratios = grid.multi_cartesian_product().map(|t| {
        let factor = |slopes: &[f64; D]| 1.0 + (0..D).map(|k| slopes[k] * t[k]).sum::<f64>();
        slopes.iter().map(factor).fold(h.evaluate(std::array::from_fn(|k| t[k])) + offset, |ratio, by| ratio / by)
    });
    match ratios.minmax_by(f64::total_cmp).into_option() {
        Some((least, largest)) if least > 0.0 || largest < 0.0 => (largest / least).max(least / largest),
        _ => f64::INFINITY,
    }
}
