//! Connected components, and the check that a penalty which is blind to constants is held in place on each of them.

use polyshift_poly::variables;
use polyshift_shift::Shifts;
use polyshift_shift::machine::{Components, Family, Stored};

use super::{Filter, Filtering};
use crate::SolveError;

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// Which shifts h depends on.
    pub(super) fn used_shifts(&self) -> Result<[bool; D], SolveError> {
        let degrees = match self.symbol.polynomial() {
            Some(h) => h.degrees(),
            None => self.symbol.on(self.shifts.spectrum().cube())?.degrees(),
        };
        Ok(degrees.map(|degree| degree > 0))
    }

    /// `anchored` says whether the diagonal is above zero at a value of a signal with so many channels.
    pub(super) fn check_anchored(&self, channels: usize, anchored: impl Fn(usize) -> bool) -> Result<(), SolveError> {
        let shifts = &self.shifts;
        if !shifts.spectrum().holds_origin() || self.symbol.evaluate([0.0; D]) != 0.0 {
            return Ok(());
        }
        let used = self.used_shifts()?;
        if let Some(whole) = shifts.whole().filter(|whole| is_connected(whole, used)) {
            let is_loose =
                |&channel: &usize| !(0..whole.vertices()).any(|vertex| anchored(vertex * channels + channel));
            return (0..channels)
                .find(is_loose)
                .map_or(Ok(()), |channel| Err(SolveError::NoReadings { vertex: 0, channel }));
        }
        let components = shifts.block().map_or(Vec::new(), |block| representatives(block, used));
        let home = |at: usize| components[at / channels] * channels + at % channels;
        let mut held = vec![false; components.len() * channels];
        (0..held.len()).for_each(|at| held[home(at)] |= anchored(at));
        let loose = |held: &[bool]| (0..held.len()).find(|&at| !held[home(at)]);
        if shifts.whole().is_some() {
            return loose(&held)
                .map_or(Ok(()), |at| Err(SolveError::NoReadings { vertex: at / channels, channel: at % channels }));
        }

        // A rank sees only pieces of components. A Laplacian carries the word from one piece to the next.
        let any = |flag: bool| shifts.largest(f64::from(flag)) > 0.0;
        while any(loose(&held).is_some()) {
            let marks: Vec<f64> = (0..held.len()).map(|at| f64::from(held[home(at)])).collect();
            let mut spread = false;
            for (t, _) in variables::<D>().into_iter().zip(used).filter(|shift| shift.1) {
                let touched = shifts.filter(t).apply(&marks)?;
                for at in (0..marks.len()).filter(|&at| marks[at] == 0.0 && touched[at] != 0.0) {
                    (held[home(at)], spread) = (true, true);
                }
            }
            if !any(spread) {
                let channel = shifts.largest(loose(&held).map_or(0.0, |at| (at % channels) as f64));
                return Err(SolveError::Refused(format!(
                    "a connected component has no reading in channel {channel}, so nothing determines its values; give \
                     it a reading, or remove it"
                )));
            }
        }
        Ok(())
    }
}

/// The first vertex of each vertex's component.
///
/// Components are found along each axis, through the stored shifts that are `used`; those of a product are the products
/// of these.
pub(crate) fn representatives<const D: usize>(shifts: &Shifts<D>, used: [bool; D]) -> Vec<usize> {
    let of_axis = |(axis, &size): (usize, &usize)| {
        let mut components = Components::new(size);
        for stored in on_axis(shifts, used, axis) {
            let Some(firsts) = stored.components() else { return vec![0; size] };
            firsts.iter().enumerate().for_each(|(vertex, &first)| components.join(vertex, [first as usize]));
        }
        components.firsts()
    };
    let roots: Vec<Vec<u32>> = shifts.shape().iter().enumerate().map(of_axis).collect();
    let extend = |outer: Vec<usize>, axis: &Vec<u32>| {
        outer.iter().flat_map(|outer| axis.iter().map(move |&root| outer * axis.len() + root as usize)).collect()
    };
    roots.iter().fold(vec![0], extend)
}

/// Whether there is plainly one component: each axis has a connected shift among those that are `used`.
pub(super) fn is_connected<const D: usize>(shifts: &Shifts<D>, used: [bool; D]) -> bool {
    (0..shifts.shape().len()).all(|axis| on_axis(shifts, used, axis).any(|stored| stored.components().is_none()))
}

fn on_axis<const D: usize>(shifts: &Shifts<D>, used: [bool; D], axis: usize) -> impl Iterator<Item = &Stored> {
    let core = shifts.core();
    let actions = (0..D).filter(move |&shift| used[shift] && core.axis_of(shift) == axis).map(|k| &core.actions()[k]);
    actions.map(|action| action.stored().expect("only stored Laplacians have components that matter"))
}
