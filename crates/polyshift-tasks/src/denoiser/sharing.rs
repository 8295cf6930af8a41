//! Which channels share a filter. Sharing is the rule, since more readings choose better; units have no say in it.

use itertools::Itertools;

use super::terms::{Gaps, select};
use crate::choice::spectral::{Rule, Spectral};
use crate::space::Space;
use crate::spectrum::Spectrum;

/// What a channel must gain to leave, in readings times the logarithm of the criterion: a fixed price, and one for each
/// degree of freedom, which is about 0.5 dB.
const PRICE: [f64; 2] = [10.0, 0.12];
/// Beyond so many channels, those that leave are only sorted by the strength that they want, in steps of this ratio.
pub(super) const FEW: usize = 8;
const STRENGTH_STEP: f64 = 8.0;

/// For each of these channels, the standard deviation of its noise under a plain filter that they share.
pub(super) fn noises(space: &Space<'_>, spectrum: &Spectrum, channels: &[usize], strongest: f64) -> Vec<f64> {
    let mut noises = vec![1.0; channels.len()];
    for _ in 0..if channels.len() > 1 { 2 } else { 0 } {
        let pooled = Spectral::new(spectrum, &factors(channels, &noises), Rule::GuardedGcv, strongest);
        let (penalty, _) = pooled.best(&space.plain(2, 1.0));
        let own = |&channel: &usize| {
            Spectral::new(spectrum, &[(channel, 1.0)], Rule::Gcv, strongest).at(&penalty, false).noise
        };
        noises = channels.iter().map(own).collect();
        let largest = noises.iter().copied().fold(0.0, f64::max);
        noises.iter_mut().for_each(|noise| *noise = (*noise / largest).max(1e-9));
    }
    noises
}

/// The factors that bring each channel's noise to the same energy.
pub(super) fn factors(channels: &[usize], noises: &[f64]) -> Vec<(usize, f64)> {
    channels.iter().zip(noises).map(|(&channel, noise)| (channel, noise.powi(-2))).collect()
}

/// The channels in groups, in the order of their first members.
pub(super) fn groups(space: &Space<'_>, spectrum: &Spectrum, strongest: f64) -> Vec<Vec<usize>> {
    let all = (0..spectrum.energies.len()).collect_vec();
    if all.len() == 1 {
        return vec![all];
    }
    let factors = factors(&all, &noises(space, spectrum, &all, strongest));
    let (shared, _) = select(space, &Spectral::new(spectrum, &factors, Rule::GuardedGcv, strongest), Gaps::Some);
    let wish = |channel: usize| {
        let own = Spectral::new(spectrum, &[(channel, 1.0)], Rule::GuardedGcv, strongest);
        let (key, best) = if all.len() <= FEW {
            (channel as i32, select(space, &own, Gaps::Some).1)
        } else {
            let scores = (-12..=12).map(|step| (step, own.at(&shared.scaled(STRENGTH_STEP.powi(step)), false)));
            scores.min_by(|a, b| a.1.value.total_cmp(&b.1.value)).expect("there are steps")
        };
        let gain = own.readings * (own.at(&shared, false).value - best.value);
        (gain > PRICE[0] + PRICE[1] * best.share * own.readings).then_some(key)
    };
    all.iter().copied().into_group_map_by(|&channel| wish(channel)).into_values().sorted().collect()
}
