//! From data to fractions of an axis, and where its ticks go.

use crate::PlotError;

/// The range of some finite values; empty when `low > high`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Span {
    pub(crate) const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        finite.fold(Self::EMPTY, |span, value| span.union(Self { low: value, high: value }))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// A range that the user fixed.
    pub(crate) fn checked(self, title: &str) -> Result<Self, PlotError> {
        let Self { low, high } = self;
        if low.is_finite() && high.is_finite() && low <= high {
            return Ok(self);
        }
        Err(PlotError::panel(title, format!("the range from {low} to {high} must be finite, with its lower end first")))
    }

    // Halving first keeps the widest spans finite.
    pub(crate) fn center(self) -> f64 {
        self.low / 2.0 + self.high / 2.0
    }

    pub(crate) fn radius(self) -> f64 {
        self.high / 2.0 - self.low / 2.0
    }

    pub(crate) fn around(centre: f64, radius: f64) -> Self {
        Self { low: (centre - radius).max(f64::MIN), high: (centre + radius).min(f64::MAX) }
    }

    pub(crate) fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// A span wide enough to divide by, even for no data or for constant data.
    pub(crate) fn open(self) -> Self {
        if self.low > self.high {
            Self { low: 0.0, high: 1.0 }
        } else if self.magnitude() < 1e-290 {
            Self::around(0.0, 1.0)
        } else if self.radius() <= 1e-12 * self.magnitude() {
            Self::around(self.center(), 0.1 * self.magnitude())
        } else {
            self
        }
    }

    /// With this share of the width added at each end.
    pub(crate) fn padded(self, share: f64) -> Self {
        let span = self.open();
        Self::around(span.center(), span.radius() * (1.0 + 2.0 * share))
    }

    pub(crate) fn fraction(self, value: f64) -> f64 {
        (value / 2.0 - self.low / 2.0) / self.radius()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Axis {
    /// Of the logarithms, on a logarithmic axis.
    span: Span,
    log: bool,
    whole: bool,
}

impl Axis {
    pub(crate) fn linear(span: Span) -> Self {
        Self { span: span.open(), log: false, whole: false }
    }

    pub(crate) fn logarithmic(exponents: Span) -> Self {
        Self { log: true, ..Self::linear(exponents) }
    }

    /// Keeps the ticks of a linear axis on whole numbers.
    pub(crate) fn whole(self, whole: bool) -> Self {
        Self { whole, ..self }
    }

    /// How far along the axis a value lies. On a logarithmic axis zero lies at the start, and less gives NaN.
    pub(crate) fn fraction(self, value: f64) -> f64 {
        match self.log {
            true if value == 0.0 => 0.0,
            true => self.span.fraction(value.log10()),
            false => self.span.fraction(value),
        }
    }

    /// About `most` ticks or fewer, as (fraction, label).
    pub(crate) fn ticks(self, most: usize) -> Vec<(f64, String)> {
        let ticks =
            if self.log { logarithmic_ticks(self.span, most) } else { round_ticks(self.span, most, self.whole) };
        let placed = ticks.into_iter().map(|(value, label)| (self.fraction(value), label.replace('-', "−")));
        placed.filter(|(fraction, _)| (-1e-9..=1.0 + 1e-9).contains(fraction)).collect()
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn round_ticks(span: Span, most: usize, whole: bool) -> Vec<(f64, String)> {
    let least = (span.radius() / most as f64 * 2.0).max(if whole { 1.0 } else { 0.0 });
    let power = 10.0_f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|m| m * power).find(|&step| step >= least).unwrap_or(10.0 * power);
    let exponent = |value: f64| (value.log10() + 1e-9).floor() as i32;
    let label = |value: f64| match value {
        0.0 => "0".into(),
        _ if (1e-3..1e6).contains(&span.magnitude()) => format!("{value:.*}", (-exponent(step)).max(0) as usize),
        _ => format!("{value:.*e}", (exponent(value.abs()) - exponent(step)).max(0) as usize),
    };
    let first = (span.low / step - 1e-9).ceil();
    let values = (0..=most).map(|k| (first + k as f64) * step).filter(|value| value.is_finite());
    values.map(|value| (value, label(value))).collect()
}

fn logarithmic_ticks(exponents: Span, most: usize) -> Vec<(f64, String)> {
    let Span { low, high } = exponents;
    if high - low < 0.8 {
        return round_ticks(Span::of([low, high].map(|e| 10.0_f64.powf(e))).open(), most, false);
    }
    if high - low < 2.2 {
        let values = (low.floor() as i32..=high as i32).flat_map(|e| [1, 2, 5].map(|m| format!("{m}e{e}")));
        let tick = |text: String| {
            let value: f64 = text.parse().ok().filter(|&value| value > 0.0)?;
            Some((value, if (1e-3..1e6).contains(&value) { value.to_string() } else { text }))
        };
        return values.filter_map(tick).collect();
    }
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    let label = |e: f64| "10".chars().chain((e as i32).to_string().chars().map(raised)).collect();
    let decades = round_ticks(exponents, most + 2, true).into_iter().map(|(e, _)| (10.0_f64.powf(e), label(e)));
    decades.filter(|&(value, _)| value > 0.0).collect()
}
