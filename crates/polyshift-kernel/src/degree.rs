//! The degree of a vertex, in a form from which every entry of a Laplacian follows with a small relative error.

/// Brings the sum of any row into range. It is an even power of two, so that its square root is exact too.
pub(crate) const SHRINK: f64 = 1.0 / (1_u128 << 64) as f64;

/// The sum of the weights at a vertex, with and without its loop.
///
/// The two are summed apart, because d − w_ii and 1 − w_ii/d lose the light edges beside a heavy loop.
#[derive(Clone, Copy, Debug)]
pub struct Degree {
    links: f64,
    whole: f64,
    /// What both have been multiplied by: 1, unless the sum overflows.
    unit: f64,
}

impl Degree {
    /// From the (column, weight) pairs in the row of `vertex`.
    pub fn of(vertex: usize, row: impl Iterator<Item = (usize, f64)> + Clone) -> Self {
        let in_units = |unit: f64| {
            let add = |(links, loops), (column, weight): (usize, f64)| match column == vertex {
                true => (links, loops + unit * weight),
                false => (links + unit * weight, loops),
            };
            let (links, loops) = row.clone().fold((0.0, 0.0), add);
            Self { links, whole: links + loops, unit }
        };
        Some(in_units(1.0)).filter(|degree| degree.whole.is_finite()).unwrap_or_else(|| in_units(SHRINK))
    }

    /// That of a vertex with `edges` edges of weight 1, none of them a loop.
    #[inline]
    pub(crate) fn counted(edges: usize) -> Self {
        Self { links: edges as f64, whole: edges as f64, unit: 1.0 }
    }

    /// d − w_ii, the diagonal entry of D − W. It may be infinite.
    #[inline]
    pub fn links(self) -> f64 {
        self.links / self.unit
    }

    /// d, which may be infinite.
    #[inline]
    pub fn whole(self) -> f64 {
        self.whole / self.unit
    }

    /// `weight`/d.
    pub fn share(self, weight: f64) -> f64 {
        weight * self.unit / self.whole
    }

    /// 1 − w_ii/d, the diagonal entry of the two normalized Laplacians; 0 at an isolated vertex.
    pub fn share_of_links(self) -> f64 {
        if self.whole > 0.0 { self.links / self.whole } else { 0.0 }
    }

    /// d^(−½), which is always in range; 0 at an isolated vertex.
    pub fn inverse_root(self) -> f64 {
        if self.whole > 0.0 { self.unit.sqrt() / self.whole.sqrt() } else { 0.0 }
    }

    /// w/√(dᵢdⱼ), given the two inverse roots. The larger goes first, so that nothing underflows on the way and both
    /// ends of an edge round alike.
    #[inline]
    pub fn normalized(weight: f64, a: f64, b: f64) -> f64 {
        let (larger, smaller) = if a > b { (a, b) } else { (b, a) };
        weight * larger * smaller
    }
}
