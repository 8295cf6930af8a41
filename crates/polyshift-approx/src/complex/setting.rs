//! The ways to choose one disk for each shift that is not normal.

use itertools::Itertools;
use polyshift_poly::{Disk, Locus, Norm};

/// Many directed factors have more combinations than are worth trying. The smallest disks come first.
const MAX_SETTINGS: usize = 81;

pub(super) struct Setting {
    /// `None` for a normal shift.
    pub(super) disks: Vec<Option<Disk>>,
    /// The price of passing to the Euclidean norm.
    pub(super) constant: f64,
    /// Whether several disks act on the same vertices, where von Neumann's inequality can fail.
    entangled: bool,
}

impl Setting {
    pub(super) fn all(loci: &[Locus], shared: bool) -> Vec<Self> {
        let entangled = shared && loci.iter().filter(|locus| matches!(locus, Locus::Disks(_))).count() > 1;
        let choices = |locus: &Locus| {
            let Locus::Disks(disks) = locus else { return vec![None] };
            let is_outdone = |disk: &Disk| {
                let better = |other: &Disk| other.constant() < disk.constant() && other.radius() <= disk.radius();
                !entangled && disks.iter().any(|other| other.center() == disk.center() && better(other))
            };
            let kept = disks.iter().filter(|disk| !is_outdone(disk));
            kept.sorted_by(|a, b| a.radius().total_cmp(&b.radius())).copied().map(Some).collect()
        };
        // Weights belong to one shift, so shifts on the same vertices can share only a plain norm.
        let share_a_norm = |disks: &[Option<Disk>]| {
            disks.iter().flatten().map(Disk::norm).all_equal_value().is_ok_and(|norm| norm != Norm::Weighted)
        };
        let setting = |disks: Vec<Option<Disk>>| {
            let constants = disks.iter().flatten().map(Disk::constant);
            let constant = if entangled { constants.fold(1.0, f64::max) } else { constants.product() };
            Self { constant: constant * (1.0 + loci.len() as f64 * f64::EPSILON), disks, entangled }
        };
        let combinations = loci.iter().map(choices).multi_cartesian_product().take(1 << 16);
        combinations.filter(|disks| !entangled || share_a_norm(disks)).take(MAX_SETTINGS).map(setting).collect()
    }

    /// Whether a polynomial's values on the circle bound its norm at this shift. Otherwise only its coefficients do.
    pub(super) fn has_values_bound(&self, axis: usize) -> bool {
        self.disks[axis].is_none_or(|disk| !self.entangled && matches!(disk.norm(), Norm::Two | Norm::Weighted))
    }
}
