use std::fmt;
use std::sync::Arc;

use polyshift_kernel::{Engine, Format, MachineError, Precision, Sum, Sweep, Vector};
use polyshift_poly::Interval;
use polyshift_shift::Provenance;

use crate::Matrix;

/// G ≈ H⁻¹, ready to be applied. Cloning is free.
///
/// Nothing is assumed of it until [`within`](Self::within) says more: it may be unsymmetric, or itself an iteration.
/// Conjugate gradients then runs in its flexible form, and promises no count of iterations.
#[derive(Clone)]
pub struct NearInverse {
    start: Arc<Start>,
    fixed: bool,
    diagonal: Option<Arc<Vec<f64>>>,
    splitting: Option<Splitting>,
    range: Option<Interval>,
    provenance: Provenance,
    iterations: Option<usize>,
}

type Start = dyn Fn(&mut Engine<'_>, Signals) -> Result<Applier, MachineError> + Send + Sync;

/// G within one run, with whatever vectors and scratch space it took for that.
pub type Applier = Box<dyn FnMut(&mut Engine<'_>, Request) -> Result<(), MachineError>>;

/// The signals of one run.
#[derive(Clone, Copy, Debug)]
pub struct Signals {
    /// Reals at each vertex.
    pub lanes: usize,
    /// That of x and y.
    pub precision: Precision,
}

/// out ← scale·G·r + sum. `out` is not `r`, and may be in the sum.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the formula says what the fields are")]
pub struct Request {
    pub out: Vector,
    pub scale: f64,
    pub r: Vector,
    pub sum: Sum,
    /// The factor by which the residual has yet to fall. A G that iterates need go no further.
    pub reduction: f64,
}

/// H as the sum of a diagonal and the entries of one shift, for [`Sweep`]s.
#[derive(Clone, Debug)]
pub struct Splitting {
    /// The reciprocals of the diagonal of H.
    pub g: Arc<Vec<f64>>,
    /// What h multiplies the shift by.
    pub slope: f64,
}

impl NearInverse {
    /// From a function that writes G·r to its second argument, which starts at zero.
    ///
    /// Both slices hold the same number of reals for each of the [vertices](Matrix::vertices), vertex by vertex: one
    /// for a real channel and two for a complex one. Each channel comes in a scale of its own, so G must not mix them.
    pub fn new<const D: usize>(h: &Matrix<'_, D>, apply: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static) -> Self {
        let apply = Arc::new(apply);
        Self::in_place(h.vertices(), move |_| {
            let (apply, mut r) = (apply.clone(), Vec::new());
            move |values: &mut [f64], _| {
                values.clone_into(&mut r);
                values.fill(0.0);
                apply(&r, values);
            }
        })
    }

    /// Declares that G is a fixed linear map, self-adjoint as H is, and that `range` holds the eigenvalues of GH.
    ///
    /// The certificate then gives a count of iterations, as declared, and the methods that take no inner products can use G.
    pub fn within(self, range: Interval) -> Self {
        Self { range: Some(range), provenance: Provenance::Declared, ..self.fixed() }
    }

    /// The same for a G of this crate that commutes with H.
    pub(crate) fn commuting(self, range: Interval, provenance: Provenance) -> Self {
        Self { provenance, ..self.within(range) }
    }

    /// Whether G is known to commute with H.
    #[doc(hidden)]
    pub fn commutes(&self) -> bool {
        self.provenance != Provenance::Declared
    }

    /// Where the [`range`](Self::range) came from.
    #[doc(hidden)]
    pub fn provenance(&self) -> Provenance {
        self.provenance
    }

    /// The enclosure of the eigenvalues of GH, if one is known.
    pub fn range(&self) -> Option<Interval> {
        self.range
    }

    /// From steps of a machine. `start` is called once in each run.
    #[doc(hidden)]
    pub fn from_steps(
        start: impl Fn(&mut Engine<'_>, Signals) -> Result<Applier, MachineError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            start: Arc::new(start),
            fixed: false,
            diagonal: None,
            splitting: None,
            range: None,
            provenance: Provenance::Declared,
            iterations: None,
        }
    }

    /// From a function that turns r into G·r in place, given the [`Request::reduction`]. `start` makes it once in each
    /// run, from the reals at a vertex, so it can own scratch space.
    #[doc(hidden)]
    pub fn in_place<F: FnMut(&mut [f64], f64) + 'static>(
        vertices: usize,
        start: impl Fn(usize) -> F + Send + Sync + 'static,
    ) -> Self {
        Self::from_steps(move |_, Signals { lanes, precision }| {
            let (mut apply, mut values) = (start(lanes), Vec::new());
            Ok(Box::new(move |engine, Request { out, scale, r, sum, reduction }| {
                if values.is_empty() {
                    values = Format::output(vertices * lanes);
                }
                engine.read(r, &mut values)?;
                if vertices > 0 {
                    apply(&mut values, reduction);
                }
                if sum.is_zero() {
                    engine.write(out, &values)?;
                    return engine.set(out, scale * out);
                }
                let z = engine.acquire(precision)?;
                engine.write(z, &values)?;
                engine.set(out, scale * z + sum)?;
                engine.release(z)
            }))
        })
    }

    /// The diagonal matrix with these entries. On agents they are the reciprocals of a `divisor`, if one is given; see
    /// [`Engine::divide`].
    pub(crate) fn of_diagonal(entries: Arc<Vec<f64>>, divisor: Option<Vec<f64>>) -> Self {
        let diagonal = Some(entries.clone());
        let steps = Self::from_steps(move |engine, signals| {
            let g = engine.acquire(signals.precision)?;
            match (engine.load_diagonal(g, &entries), divisor.clone()) {
                (Err(MachineError::Unsupported { .. }), Some(divisor)) => {
                    engine.release(g)?;
                    Ok(Box::new(move |engine, Request { out, scale, r, sum, .. }| {
                        engine.divide(out, &divisor.iter().map(|term| term / scale).collect::<Vec<_>>(), r, sum)
                    }))
                }
                (Err(error), _) => Err(error),
                (Ok(()), _) => Ok(Box::new(move |engine, Request { out, scale, r, sum, .. }| {
                    engine.multiply_add(out, g, (scale, r), sum)
                })),
            }
        });
        Self { diagonal, ..steps.fixed() }
    }

    /// A forward sweep and a backward one.
    pub(crate) fn of_splitting(splitting: Splitting) -> Self {
        let Splitting { g: entries, slope } = splitting.clone();
        let steps = Self::from_steps(move |engine, Signals { precision, .. }| {
            let [g, u, q] = [(); 3].map(|()| engine.acquire(precision));
            let (g, u, q) = (g?, u?, q?);
            engine.load_diagonal(g, &entries)?;
            Ok(Box::new(move |engine, Request { out, scale, r, sum, .. }| {
                engine.sweep(Sweep::Forward { g, slope, p: r, t: None, u, q })?;
                engine.sweep(Sweep::Backward { g, slope, p: q, t: u })?;
                engine.set(out, scale * u + sum)
            }))
        });
        Self { splitting: Some(splitting), ..steps.fixed() }
    }

    /// What G sweeps over, if it is [`GaussSeidel`](crate::GaussSeidel)'s. The machine must then expect sweeps.
    #[doc(hidden)]
    pub fn splitting(&self) -> Option<&Splitting> {
        self.splitting.as_ref()
    }

    /// The entries of G, if it is [`Diagonal`](crate::Diagonal)'s.
    #[doc(hidden)]
    pub fn diagonal(&self) -> Option<&Arc<Vec<f64>>> {
        self.diagonal.as_ref()
    }

    /// Says that G is a fixed linear map, self-adjoint as H is, though no range is known.
    #[doc(hidden)]
    pub fn fixed(self) -> Self {
        Self { fixed: true, ..self }
    }

    /// Whether plain conjugate gradients may use it.
    #[doc(hidden)]
    pub fn is_fixed(&self) -> bool {
        self.fixed
    }

    /// Says that about so many iterations will do, so that the kernels prepare no more than pays.
    #[doc(hidden)]
    pub fn expecting(self, iterations: usize) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// The iterations given to [`expecting`](Self::expecting).
    #[doc(hidden)]
    pub fn expected_iterations(&self) -> Option<usize> {
        self.iterations
    }

    /// Makes G ready for one run.
    #[doc(hidden)]
    pub fn start(&self, engine: &mut Engine<'_>, signals: Signals) -> Result<Applier, MachineError> {
        (self.start)(engine, signals)
    }
}

impl fmt::Debug for NearInverse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NearInverse").field("range", &self.range).finish_non_exhaustive()
    }
}
