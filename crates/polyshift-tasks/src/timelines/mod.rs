//! A preconditioner for W + P on sites that are followed through time.
//!
//! Along a path, every polynomial is banded, so a system that does not couple the sites is solved exactly at little cost.
//! G adds up two such inverses:
//!
//! | Basis across the sites | What is dropped | Exact for |
//! | --- | --- | --- |
//! | The sites themselves | The entries of P between sites | One site's outage, and a weak penalty |
//! | The eigenvectors | The differences in W between sites | A time when all are out, and a strong penalty |
//!
//! A value with the weight w and the diagonal entry p in P yields to its neighbours by the part s = p/(p + w). The second
//! inverse is multiplied by s on both sides, and takes about the mean of s·w for its weight at each time. So it moves the gaps
//! together without pulling at the readings that hold firm.

mod bands;

use std::sync::{Arc, Mutex, PoisonError};

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use itertools::{Itertools, iproduct, izip};
use polyshift_precond::{Matrix, NearInverse, PrecondError, Preconditioner};
use polyshift_shift::Shift;

use self::bands::{Band, Bands, MAX_POWER};
use crate::network::Lines;

/// Beyond so many sites, their eigenvectors cost more than they save.
const DENSE_UP_TO: usize = 700;

/// The part that depends on the shifts alone. Cloning is free.
#[derive(Clone)]
pub(crate) struct Timelines(Arc<Layout>);

struct Layout {
    time: usize,
    /// Of the shift in time.
    powers: Vec<Band>,
    /// Each site's vertex at the first time, and the step to the next.
    firsts: Vec<usize>,
    step: usize,
    /// For each shift and site, the diagonal entry and the norm of the row. They are 1 for time.
    rows: Vec<Vec<[f64; 2]>>,
    modes: Option<Modes>,
}

struct Modes {
    /// One after another.
    vectors: Vec<f64>,
    /// Laid out like [`Layout::rows`].
    values: Vec<Vec<[f64; 2]>>,
}

impl Timelines {
    /// For a product of real symmetric shifts; `None` unless the one of `time` is a path.
    pub(crate) fn new(factors: &[Shift], time: usize) -> Option<Self> {
        let shape = factors.iter().map(Shift::vertices).collect_vec();
        let lines = Lines::along(&shape, time, 1);
        let path = rows(&factors[time])?.into_iter().enumerate().map(|(t, row)| {
            let entry = |d: usize| row.iter().find(|entry| entry.0 + d == t).map_or(0.0, |entry| entry.1);
            row.iter().all(|entry| entry.0.abs_diff(t) <= 1).then(|| std::array::from_fn(entry))
        });
        let powers = bands::powers(&path.collect::<Option<_>>()?);

        let firsts = (0..lines.count()).map(|site| lines.at(site, 0)).collect_vec();
        let index = |axis: usize, vertex: usize| vertex / shape[axis + 1..].iter().product::<usize>() % shape[axis];
        let spread = |axis: usize, own: &[[f64; 2]]| firsts.iter().map(|&first| own[index(axis, first)]).collect_vec();
        let mut sizes = vec![vec![[1.0; 2]; firsts.len()]; shape.len()];
        let mut modes = (2..=DENSE_UP_TO)
            .contains(&firsts.len())
            .then(|| Modes { vectors: vec![1.0; firsts.len().pow(2)], values: sizes.clone() });
        for axis in (0..shape.len()).filter(|&axis| axis != time) {
            let size = |(site, row): (usize, Vec<(usize, f64)>)| {
                let own = row.iter().find(|entry| entry.0 == site).map_or(0.0, |entry| entry.1);
                [own, row.iter().fold(0.0, |norm: f64, entry| norm.hypot(entry.1))]
            };
            sizes[axis] = spread(axis, &rows(&factors[axis])?.into_iter().enumerate().map(size).collect_vec());
            if let Some(modes) = &mut modes {
                let (values, vectors) = factors[axis].dense_eigenpairs().ok()?;
                modes.values[axis] = spread(axis, &values.iter().map(|value| [value.abs(); 2]).collect_vec());
                let indices = firsts.iter().map(|&first| index(axis, first)).collect_vec();
                izip!(&mut modes.vectors, iproduct!(&indices, &indices))
                    .for_each(|(entry, (mode, site))| *entry *= vectors[mode * shape[axis] + site]);
            }
        }
        Some(Self(Arc::new(Layout { time, powers, firsts, step: lines.step, rows: sizes, modes })))
    }
}

impl<const D: usize> Preconditioner<D> for Timelines {
    fn name(&self) -> String {
        "timeline".into()
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        let layout = self.0.clone();
        let (Some(penalty), Some(weights)) =
            (h.polynomial().filter(|h| h.degrees()[layout.time] <= MAX_POWER), h.weights())
        else {
            return Err(PrecondError::not_applicable("timeline", "weights, and at most a cube of the shift in time"));
        };
        let terms = penalty.terms().map(|(powers, c)| (powers.to_vec(), c)).collect_vec();
        let systems = layout.factorize(&terms, weights.values(), weights.channels());
        let scratch = Mutex::new([(); 3].map(|()| vec![0.0; h.vertices()]));
        Ok(NearInverse::new(h, move |r, z| {
            layout.apply(&systems, r, z, &mut scratch.lock().unwrap_or_else(PoisonError::into_inner));
        }))
    }
}

/// For one channel.
struct Systems {
    /// Of the sites.
    own: Bands,
    /// Of the eigenvectors, and the yield of each value.
    shared: Option<(Bands, Vec<f64>)>,
}

impl Layout {
    fn factorize(&self, terms: &[(Vec<usize>, f64)], weights: &[f64], channels: usize) -> Vec<Systems> {
        let (sites, width) = (self.firsts.len(), terms.iter().map(|term| term.0[self.time]).max().unwrap_or(0));
        let coefficients = |sizes: &[Vec<[f64; 2]>]| {
            let mut sums = vec![vec![0.0; sites]; width + 1];
            for ((powers, c), site) in iproduct!(terms, 0..sites) {
                // The diagonal of a square is the square of the row's norm. For a cube, that is a fair guess.
                let factors = izip!(powers, sizes).map(|(&p, size)| size[site][usize::from(p > 1)].powi(p as i32));
                sums[powers[self.time]][site] += c * factors.product::<f64>();
            }
            sums
        };
        let (of_sites, of_modes) = (coefficients(&self.rows), self.modes.as_ref().map(|m| coefficients(&m.values)));
        let systems = |channel: usize| {
            let mut own = vec![0.0; weights.len() / channels];
            self.gather(weights, [channel, channels], &mut own);
            let shared = of_modes.as_ref().map(|coefficients| {
                let (mut yields, mut means) = (vec![0.0; own.len()], vec![0.0; own.len()]);
                for (t, yields, means, own) in
                    izip!(0.., yields.chunks_mut(sites), means.chunks_mut(sites), own.chunks(sites))
                {
                    for (power, coefficients) in izip!(&self.powers, &of_sites) {
                        izip!(&mut *yields, coefficients).for_each(|(p, c)| *p += c * power[t][0]);
                    }
                    izip!(&mut *yields, own).for_each(|(p, w)| *p /= (*p + w).max(f64::MIN_POSITIVE));
                    means.fill(shared_weight(yields, own));
                }
                (Bands::new(&self.powers, coefficients, means), yields)
            });
            Systems { own: Bands::new(&self.powers, &of_sites, own), shared }
        };
        (0..channels).map(systems).collect()
    }

    fn apply(&self, systems: &[Systems], r: &[f64], z: &mut [f64], [own, shared, turned]: &mut [Vec<f64>; 3]) {
        let (sites, length, lanes) = (self.firsts.len(), self.powers[0].len(), r.len() / own.len());
        let turn = |out: &mut [f64], basis: MatRef<'_, f64>, x: &[f64]| {
            let out = MatMut::from_column_major_slice_mut(out, sites, length);
            matmul(out, Accum::Replace, basis, MatRef::from_column_major_slice(x, sites, length), 1.0, Par::Seq);
        };
        for lane in 0..lanes {
            let systems = &systems[lane * systems.len() / lanes];
            self.gather(r, [lane, lanes], own);
            if let Some((modes, (bands, yields))) = self.modes.as_ref().zip(systems.shared.as_ref()) {
                let basis = MatRef::from_column_major_slice(&modes.vectors, sites, sites);
                izip!(&mut *shared, &*own, yields).for_each(|(out, r, s)| *out = s * r);
                systems.own.solve(own);
                turn(turned, basis.transpose(), shared);
                bands.solve(turned);
                turn(shared, basis, turned);
                izip!(&mut *own, &*shared, yields).for_each(|(out, z, s)| *out += s * z);
            } else {
                systems.own.solve(own);
            }
            self.each(|at, vertex| z[vertex * lanes + lane] = own[at]);
        }
    }

    /// One lane of a signal, time by time.
    fn gather(&self, signal: &[f64], [lane, lanes]: [usize; 2], out: &mut [f64]) {
        self.each(|at, vertex| out[at] = signal[vertex * lanes + lane]);
    }

    /// Calls `visit(place when taken time by time, vertex)`, in tiles that stay in the cache.
    fn each(&self, mut visit: impl FnMut(usize, usize)) {
        let (sites, length) = (self.firsts.len(), self.powers[0].len());
        for start in (0..length).step_by(32) {
            for (site, first) in self.firsts.iter().enumerate() {
                (start..length.min(start + 32)).for_each(|t| visit(t * sites + site, first + t * self.step));
            }
        }
    }
}

/// The mean of s·w at one time. Where few sites work and they hold firm, that overstates how much they resist a slow
/// change of all the others.
fn shared_weight(yields: &[f64], weights: &[f64]) -> f64 {
    let add = |[held, total, working]: [f64; 3], (s, &w): (&f64, &f64)| {
        [held + s * w, total + w, working + f64::from(w > 0.0)]
    };
    let [held, total, working] = izip!(yields, weights).fold([0.0; 3], add).map(|sum| sum / weights.len() as f64);
    held * (working + (1.0 - working) * held / total.max(f64::MIN_POSITIVE))
}

/// `None` for a matrix-free shift.
fn rows(shift: &Shift) -> Option<Vec<Vec<(usize, f64)>>> {
    let row = |vertex: usize| Some(shift.row(0, vertex).ok()?.into_iter().map(|(to, entry)| (to, entry.re)).collect());
    (0..shift.vertices()).map(row).collect()
}
