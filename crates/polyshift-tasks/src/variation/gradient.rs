use polyshift_graph::Graph;
use polyshift_poly::Complex;
use polyshift_shift::{Family, GraphShifts, Shift, Signal, Value};

use crate::TaskError;

/// Differences along the edges of a graph, and the way back to its vertices.
///
/// Edge (i, j) of weight w, with i < j, carries √w·(xⱼ − xᵢ). The divergence is the negative transpose, so the
/// combinatorial Laplacian is −div ∘ grad. Loops carry nothing, and are left out.
///
/// ```
/// use polyshift::prelude::*;
/// use polyshift::tasks::Gradient;
///
/// let gradient = Gradient::new(&Graph::path(3)?);
/// let slopes = gradient.apply(&[0.0, 1.0, 4.0])?;
/// assert_eq!(slopes, [1.0, 3.0]);
/// assert_eq!(gradient.divergence(&slopes)?, [1.0, 2.0, -3.0]);
/// # Ok::<(), polyshift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gradient {
    pub(super) laplacian: Shift,
    edges: Vec<(usize, usize, f64)>,
}

impl Gradient {
    /// For this graph.
    pub fn new(graph: &Graph) -> Self {
        let edges = graph.matrix().entries().filter(|(i, j, weight)| i < j && weight.re > 0.0);
        Self { laplacian: graph.laplacian(), edges: edges.map(|(i, j, weight)| (i, j, weight.re)).collect() }
    }

    /// Each edge as (i, j, weight), in the order of a gradient's values.
    pub fn edges(&self) -> &[(usize, usize, f64)] {
        &self.edges
    }

    /// The gradient, edge by edge, with the channels of an edge together.
    pub fn apply<X: Signal + ?Sized>(&self, x: &X) -> Result<Vec<X::Value>, TaskError> {
        Ok(self
            .differences(x)?
            .into_iter()
            .map(|(weight, step)| X::Value::from_complex(weight.sqrt() * step))
            .collect())
    }

    /// The divergence of values on the edges, vertex by vertex.
    pub fn divergence<T: Value>(&self, flow: &[T]) -> Result<Vec<T>, TaskError> {
        let (found, edges) = (flow.len(), self.edges.len());
        if !found.is_multiple_of(edges) || found < edges || !flow.iter().all(|value| value.to_complex().is_finite()) {
            return Err(TaskError::EdgeValues { found, edges });
        }
        let channels = found.checked_div(edges).unwrap_or(1);
        let mut sums = vec![Complex::ZERO; self.laplacian.vertices() * channels];
        for (&(i, j, weight), values) in self.edges.iter().zip(flow.chunks(channels)) {
            for (channel, value) in values.iter().enumerate() {
                sums[i * channels + channel] += weight.sqrt() * value.to_complex();
                sums[j * channels + channel] -= weight.sqrt() * value.to_complex();
            }
        }
        Ok(sums.into_iter().map(T::from_complex).collect())
    }

    /// Σ w·|xᵢ − xⱼ| over the edges and the channels.
    pub fn variation<X: Signal + ?Sized>(&self, x: &X) -> Result<f64, TaskError> {
        Ok(self.differences(x)?.into_iter().map(|(weight, step)| weight * step.norm()).sum())
    }

    fn differences<X: Signal + ?Sized>(&self, x: &X) -> Result<Vec<(f64, Complex<f64>)>, TaskError> {
        let values = x.values();
        let channels = self.laplacian.count_channels(&values, x.rows())?;
        let at = |vertex: usize, channel: usize| values[vertex * channels + channel].to_complex();
        Ok(itertools::iproduct!(&self.edges, 0..channels).map(|(&(i, j, w), c)| (w, at(j, c) - at(i, c))).collect())
    }
}
