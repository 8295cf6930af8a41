//! Polynomials of the shifts, stage by stage as their formulas were written.

use std::sync::Arc;

use num_complex::Complex64;
use polyshift_poly::{Chebyshev, Circuit, Polynomial, Stage};
use smallvec::{SmallVec, smallvec};

use super::nested::Nested;
use super::{Engine, Idle, Sum, Vector, Work};
use crate::{MachineError, Precision};

/// A polynomial arranged for applying to vectors. Zero coefficients cost nothing, a part of degree one is a single step
/// however many shifts it has, and products and powers are applied factor by factor.
#[derive(Clone, Debug)]
pub struct Recurrence {
    pieces: Arc<[Piece]>,
    /// Each with the register that it writes. Here sources and addends are registers too, and register 0 is the input.
    stages: Arc<[(usize, Stage)]>,
    registers: usize,
}

#[derive(Debug)]
struct Piece {
    re: Nested,
    im: Option<Nested>,
}

/// A formula is applied as the user wrote it, so that residuals do not depend on any bounds.
impl<const D: usize> From<&Polynomial<D>> for Recurrence {
    fn from(polynomial: &Polynomial<D>) -> Self {
        let unusable = Self { pieces: Arc::default(), stages: Arc::default(), registers: 0 };
        Circuit::new(polynomial).map_or(unusable, |circuit| Self::of_circuit(&circuit, [1.0; D]))
    }
}

impl<const D: usize> From<&Chebyshev<D>> for Recurrence {
    fn from(form: &Chebyshev<D>) -> Self {
        let re = Nested::of_form(form);
        let whole = Stage { piece: 0, source: 0, addend: None };
        Self { pieces: [Piece { re, im: None }].into(), stages: [(0, whole)].into(), registers: 1 }
    }
}

impl Recurrence {
    /// Gives each value of the circuit a register until its last use. The `units` are its [own](Circuit::units), or ones.
    #[doc(hidden)]
    pub fn of_circuit<const D: usize>(circuit: &Circuit<D>, units: [f64; D]) -> Self {
        let piece = |terms: &[([usize; D], Complex64)]| {
            let part = |of: fn(&Complex64) -> f64| {
                Nested::of_powers(
                    terms.iter().map(|(powers, c)| (*powers, of(c))).filter(|term| term.1 != 0.0).collect(),
                    units,
                )
            };
            Piece { re: part(|c| c.re), im: terms.iter().any(|term| term.1.im != 0.0).then(|| part(|c| c.im)) }
        };
        let inputs = |stage: &Stage| [Some(stage.source), stage.addend.filter(|&addend| addend != stage.source)];
        let mut last_use = vec![0; circuit.stages().len()];
        for (at, stage) in circuit.stages().iter().enumerate() {
            inputs(stage).into_iter().flatten().for_each(|value| last_use[value] = at);
        }
        let (mut homes, mut free, mut stages, mut registers) = (vec![0], Vec::new(), Vec::new(), 1);
        for (at, stage) in circuit.stages().iter().enumerate() {
            let is_last = at + 1 == circuit.stages().len();
            let home = free.pop().or(is_last.then_some(0)).unwrap_or(registers);
            registers = registers.max(home + 1);
            homes.push(home);
            stages.push((
                home,
                Stage { source: homes[stage.source], addend: stage.addend.map(|at| homes[at]), ..*stage },
            ));
            let spent = inputs(stage).into_iter().flatten().filter(|&value| value > 0 && last_use[value] == at);
            free.extend(spent.map(|value| homes[value]));
        }
        Self { pieces: circuit.pieces().map(piece).collect(), stages: stages.into(), registers }
    }

    /// The work of one application.
    #[doc(hidden)]
    pub fn work(&self) -> Work {
        let mut idle = Idle::default();
        let mut engine = Engine::new(&mut idle);
        let applied = engine.input(Precision::Double).and_then(|x| engine.filter(x, 1.0, self, x, Sum::zero()));
        applied.map(|()| engine.work()).unwrap_or_default()
    }

    /// Whether some coefficient has an imaginary part.
    #[doc(hidden)]
    pub fn is_complex(&self) -> bool {
        self.pieces.iter().any(|piece| piece.im.is_some())
    }

    /// Whether it passes through products or powers, whose values may be far larger than the result.
    #[doc(hidden)]
    pub fn has_factors(&self) -> bool {
        self.stages.len() > 1
    }
}

impl Engine<'_> {
    /// out ← scale·p(S)·x + sum. Intermediate values have the precision of `x`, and `out` may be any of the inputs.
    pub fn filter(
        &mut self,
        out: Vector,
        scale: f64,
        p: &Recurrence,
        x: Vector,
        sum: impl Into<Sum>,
    ) -> Result<(), MachineError> {
        let unusable = MachineError::Misuse("a polynomial must have finite coefficients, and be within the limits");
        let ((_, last), earlier) = p.stages.split_last().ok_or(unusable)?;
        let (precision, mut registers): (_, SmallVec<[Vector; 8]>) = (self.precision(x)?, smallvec![x]);
        for _ in 1..p.registers {
            registers.push(self.acquire(precision)?);
        }
        let addend = |stage: &Stage| stage.addend.map_or(Sum::zero(), |addend| registers[addend].into());
        for (home, stage) in earlier {
            self.piece(registers[*home], 1.0, &p.pieces[stage.piece], registers[stage.source], addend(stage))?;
        }
        self.piece(out, scale, &p.pieces[last.piece], registers[last.source], sum.into() + scale * addend(last))?;
        registers[1..].iter().try_for_each(|&register| self.release(register))
    }

    fn piece(&mut self, out: Vector, scale: f64, piece: &Piece, x: Vector, sum: Sum) -> Result<(), MachineError> {
        let Some(im) = &piece.im else { return piece.re.apply(self, out, scale, x, sum) };
        let precision = self.precision(x)?;
        let turned = self.acquire(precision)?;
        im.apply(self, turned, scale, x, Sum::zero())?;
        self.times_i(turned)?;
        piece.re.apply(self, out, scale, x, sum + turned)?;
        self.release(turned)
    }
}
