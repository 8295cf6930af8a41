use super::Vector;
use crate::{MachineError, Precision, Values, ValuesMut};

/// Holds vectors and carries out steps on them. Only the first two methods are needed for one-hop solvers.
pub trait Machine {
    /// A new vector, with unspecified contents. Vectors are numbered from 0 in order of allocation.
    fn allocate(&mut self, precision: Precision) -> Result<Vector, MachineError>;

    /// Carries out one step.
    fn execute(&mut self, step: &Step<'_>) -> Result<(), MachineError>;

    /// Writes the real part of ⟨a, b⟩ over the whole graph, for each channel, to `sums`.
    fn dot(&mut self, _a: Vector, _b: Vector, _metric: Metric, _sums: &mut [f64]) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "sum over the whole graph" })
    }

    /// Whether a global sum costs no more than a step. If not, certified solvers leave it out of their loop.
    fn sums_are_cheap(&self) -> bool {
        false
    }

    /// Fills a vector from a signal, multiplying each channel by its [`Format::scales`](crate::Format::scales).
    fn load(&mut self, _out: Vector, _signal: Values<'_>) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "read a whole signal" })
    }

    /// The reverse of [`load`](Self::load). A value that is not finite is an error.
    fn store(&mut self, _vector: Vector, _signal: ValuesMut<'_>) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "write a whole signal" })
    }

    /// Copies out the values that this process holds, vertex by vertex, still multiplied by the format's scales.
    fn read(&mut self, _vector: Vector, _values: &mut [f64]) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "hand a whole vector to a preconditioner" })
    }

    /// The reverse of [`read`](Self::read).
    fn write(&mut self, _out: Vector, _values: &[f64]) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "take a whole vector from a preconditioner" })
    }

    /// Multiplies a complex vector by the imaginary unit.
    fn times_i(&mut self, _vector: Vector) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "apply complex coefficients" })
    }

    /// Fills a vector with the entries of a diagonal matrix, the same number for each vertex: one, or one for each
    /// channel or real. The vector then serves only as the `diagonal` of the methods below.
    fn load_diagonal(&mut self, _out: Vector, _entries: &[f64]) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "hold a diagonal matrix" })
    }

    /// Carries out `rest`, which has no shift, with c·diagonal·x added. Its output is not the diagonal.
    fn multiply(&mut self, _diagonal: Vector, _c_x: (f64, Vector), _rest: &Step<'_>) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "multiply by a diagonal matrix" })
    }

    /// Writes ⟨x, diagonal·x⟩ to `sums`, as [`dot`](Self::dot) does in the self-adjoint metric.
    fn quadratic_form(&mut self, _diagonal: Vector, _x: Vector, _sums: &mut [f64]) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "sum over the whole graph" })
    }

    /// The [`quadratic_form`](Self::quadratic_form) and the Euclidean ⟨x, x⟩, which a machine may take in one pass.
    fn form_and_square(&mut self, diagonal: Vector, x: Vector, sums: [&mut [f64]; 2]) -> Result<(), MachineError> {
        let [forms, squares] = sums;
        self.quadratic_form(diagonal, x, forms)?;
        self.dot(x, x, Metric::Euclidean, squares)
    }

    /// Carries out one sweep. The machine must have been [told](crate::Format::sweeping) that sweeps would come.
    ///
    /// A forward sweep returns ⟨p, g·q⟩ in the self-adjoint metric, summed over the channels, and any other 0.
    fn sweep(&mut self, _sweep: Sweep) -> Result<f64, MachineError> {
        Err(MachineError::Unsupported { operation: "make a Gauss–Seidel sweep" })
    }

    /// Carries out `rest`, which has no shift, with x(i)/(Σₖ wₖSₖ(i, i) + c) added at each vertex i. The `divisor` is
    /// the wₖ and then c. This is for machines that cannot be given a diagonal matrix, but know their own rows.
    fn divide(&mut self, _divisor: &[f64], _x: Vector, _rest: &Step<'_>) -> Result<(), MachineError> {
        Err(MachineError::Unsupported { operation: "divide by the diagonal of its shifts" })
    }
}

/// The inner product of a [`Machine::dot`]. The two differ only for random-walk Laplacians.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The usual one, in which tolerances are stated.
    Euclidean,
    /// The one in which the shifts are self-adjoint.
    SelfAdjoint,
}

/// out ← (Σₖ wₖSₖ)·source + Σⱼ cⱼvⱼ: one round of exchange between neighbours, and the arithmetic that goes with it.
///
/// Any of the vectors may be the same; all are read before `out` is written.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    out: Vector,
    shifted: Option<(&'a [f64], Vector)>,
    terms: &'a [(f64, Vector)],
}

impl<'a> Step<'a> {
    /// A step from its parts.
    pub fn new(out: Vector, shifted: Option<(&'a [f64], Vector)>, terms: &'a [(f64, Vector)]) -> Self {
        Self { out, shifted, terms }
    }

    /// The vector that is written.
    pub fn out(&self) -> Vector {
        self.out
    }

    /// The weights wₖ, one for each shift, and the source; `None` if the step involves no neighbours.
    pub fn shifted(&self) -> Option<(&'a [f64], Vector)> {
        self.shifted
    }

    /// The pairs (cⱼ, vⱼ).
    pub fn terms(&self) -> &'a [(f64, Vector)] {
        self.terms
    }
}

/// Half of a symmetric Gauss–Seidel iteration for H = g⁻¹ + slope·(L + E + U).
///
/// The machine cuts the rows of its only shift into [stages](crate::STAGES). L, E and U are the entries off the diagonal
/// that reach an earlier stage, the row's own and a later one. All vectors are distinct, and have one precision.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the formulas say what the fields are")]
pub enum Sweep {
    /// t ← g·(p − slope·Ut).
    Backward { g: Vector, slope: f64, p: Vector, t: Vector },
    /// t ← the signal that a Laplacian maps to zero, or 0 where g is, and p ← what a backward sweep turns into that t.
    Flat { g: Vector, slope: f64, p: Vector, t: Vector },
    /// q ← p + slope·(Lu + Et), or 0 where g is, and u ← t − g·q. No t stands for zero.
    Forward { g: Vector, slope: f64, p: Vector, t: Option<Vector>, u: Vector, q: Vector },
}
