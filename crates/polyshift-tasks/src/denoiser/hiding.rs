//! Hiding readings in the shapes of the real gaps.
//!
//! Each stretch of gaps along the axis of time is copied to another time, and often to another vertex. Stretches that
//! began at about the same time move together, so a power cut stays one. On a single irregular graph, a gap is copied as a ball of
//! its own depth.

use std::cmp::Reverse;
use std::collections::{HashMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

use fastrand::Rng;
use itertools::Itertools;

use crate::choice::sampled::Hidden;
use crate::choice::survey::Setting;
use crate::network::{Lines, Network};
use crate::readings::Readings;

/// The part of the readings that one fold hides, unless a single stretch is more.
const SHARE: f64 = 0.1;
/// A small signal is tried in several folds, up to about this many values in all.
const VALUES: usize = 16_000;
/// Long gaps get more folds, for so many independent stretches, as far as so many values allow.
const MORE: (f64, usize) = (40.0, 120_000);
const MAX_FOLDS: usize = 10;
/// So many of the longest stretches can be made sure of a copy.
const LONGEST: usize = 4;
/// The most copies of the gaps in one fold.
const MAX_COPIES: usize = 200;
/// Time is cut into so many periods, and the stretches that begin in one are copied together or not at all.
const PERIODS: usize = 128;
/// Stretches of this mean length, as seen from a gap, are long.
const LONG: f64 = 4.0;

/// Several copies of the readings, as channels, each with its own readings hidden.
pub(super) struct Folds {
    /// The original of each channel.
    pub(super) channels: Vec<usize>,
    pub(super) rest: Readings,
    pub(super) hidden: Vec<Hidden>,
    /// Whether the gaps come in long stretches, of which cross-validation on single readings says nothing.
    pub(super) are_long: bool,
    /// About how many stretches are hidden. The errors within one go together, so this is the size of the sample.
    pub(super) stretches: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// The longest gaps are always copied, since a filter that has not been tried on them can fail there by far.
    Choosing,
    /// Every gap has the same chance.
    Reporting,
}

struct Stretch {
    line: usize,
    start: usize,
    length: usize,
}

impl Folds {
    pub(super) fn new(setting: &Setting<'_>, y: &Readings, purpose: Purpose) -> Self {
        let seen = y.weights.iter().step_by(y.parts).map(|&weight| weight > 0.0).collect_vec();
        let lines = Lines::along(&setting.space.shape(), setting.time, y.channels);
        let (mut hidden, stretches) = (Vec::new(), stretches(&seen, lines));
        let mut lengths = [1, 2].map(|power| stretches.iter().map(|gap| (gap.length as f64).powi(power)).sum::<f64>());
        setting.space.family.add_up(&mut lengths);
        let (values, length) = (setting.space.vertices() * y.channels, (lengths[1] / lengths[0]).max(1.0));
        let (each, reals) = ((SHARE * (values as f64 - lengths[0]) / length).max(1.0), values * y.parts);
        let wanted = (VALUES / reals).max(((MORE.0 / each).ceil() as usize).min(MORE.1 / reals));
        let count = if lengths[0] > 0.0 { wanted.clamp(1, MAX_FOLDS) } else { 1 };

        let channels = (0..y.channels).cycle().take(count * y.channels).collect_vec();
        let (seed, assured) = if purpose == Purpose::Choosing { (setting.seed, LONGEST) } else { (!setting.seed, 0) };
        let (mut rest, mut random) = (y.select(&channels), Rng::with_seed(seed));
        for fold in 0..count {
            let mut left = seen.clone();
            match setting.space.networks() {
                [network] if !network.is_chain => hide_balls(&mut left, network, y.channels, &mut random),
                _ => hide_stretches(&mut left, (&stretches, assured), (lines, y.channels), &mut random),
            }
            spare_components(&mut left, &seen, setting.space.networks(), y.channels);
            for value in (0..seen.len()).filter(|&value| seen[value] && !left[value]) {
                let first = ((value / y.channels * count + fold) * y.channels + value % y.channels) * y.parts;
                for at in first..first + y.parts {
                    hidden.push((at, std::mem::take(&mut rest.values[at])));
                    rest.weights[at] = 0.0;
                }
            }
        }
        Self { channels, rest, hidden, are_long: length > LONG, stretches: count as f64 * each }
    }
}

/// The longest first.
fn stretches(seen: &[bool], lines: Lines) -> Vec<Stretch> {
    let mut all = Vec::new();
    for line in 0..lines.count() {
        let runs = (0..lines.length).chunk_by(|&index| seen[lines.at(line, index)]);
        for (_, mut run) in runs.into_iter().filter(|run| !run.0) {
            all.extend(run.next().map(|start| Stretch { line, start, length: 1 + run.count() }));
        }
    }
    all.sort_by_key(|gap| Reverse(gap.length));
    all
}

/// The first copy has the `assured` first stretches, if they are long and leave room for the others.
fn hide_stretches(
    left: &mut [bool],
    (stretches, assured): (&[Stretch], usize),
    (lines, channels): (Lines, usize),
    random: &mut Rng,
) {
    let (readings, gaps) =
        (left.iter().filter(|&&seen| seen).count(), stretches.iter().map(|gap| gap.length).sum::<usize>());
    let mut wanted = SHARE * readings as f64;
    for copy in 0..if stretches.is_empty() { 0 } else { MAX_COPIES } {
        // A copy falls on readings about as often as there are any.
        let chance = wanted / (gaps * readings) as f64 * left.len() as f64;
        let (delay, draw) = (random.usize(..lines.length), random.u64(..));
        let (across, stays) = (channels * random.usize(1..(lines.count() / channels).max(2)), random.bool());
        for (rank, &Stretch { line, start, length }) in stretches.iter().enumerate() {
            let (room, at_end) = (lines.length - length, start == 0 || start + length == lines.length);
            let mut hasher = DefaultHasher::new();
            (draw, start * PERIODS / lines.length, if room == 0 { line } else { 0 }).hash(&mut hasher);
            let is_assured =
                copy == 0 && rank < assured && length as f64 > LONG && wanted > 0.5 * SHARE * readings as f64;
            if !is_assured && hasher.finish() as f64 > chance.max(0.01) * u64::MAX as f64 {
                continue;
            }
            let line = if stays && !at_end && !is_assured { line } else { (line + across) % lines.count() };
            let places = (0..lines.length).map(|index| lines.at(line, index));
            // A stretch at an end is a forecast, and one inside is not. Each copy stays what it was.
            let places = match (at_end, start) {
                (true, 0) => places.filter(|&at| left[at]).take(length).collect_vec(),
                (true, _) => places.rev().filter(|&at| left[at]).take(length).collect_vec(),
                (false, _) => {
                    let moved = (start + delay) % lines.length;
                    let first = if (1..room).contains(&moved) { moved } else { 1 + moved % (room - 1) };
                    (first..first + length).map(|index| lines.at(line, index)).collect()
                }
            };
            wanted -= places.into_iter().filter(|&at| std::mem::take(&mut left[at])).count() as f64;
        }
        if wanted <= 0.2 * SHARE * readings as f64 {
            return;
        }
    }
}

fn hide_balls(left: &mut [bool], network: &Network, channels: usize, random: &mut Rng) {
    let size = network.links.len();
    for channel in 0..channels {
        let readings = (0..size).filter(|vertex| left[vertex * channels + channel]).collect_vec();
        let depths =
            distances(network, &readings, usize::MAX).into_values().filter(|&depth| depth > 0).sorted().collect_vec();
        let mut wanted = SHARE * readings.len() as f64;
        for _ in 0..if depths.is_empty() { 0 } else { size } {
            let (centre, depth) = (readings[random.usize(..readings.len())], depths[random.usize(..depths.len())]);
            // One more than a shallow gap's depth would hide a whole neighbourhood, and at a hub half of the graph.
            let ball = distances(network, &[centre], depth - 1).into_keys().collect_vec();
            let ball = if ball.len() > depths.len() { vec![centre] } else { ball };
            wanted -=
                ball.into_iter().filter(|vertex| std::mem::take(&mut left[vertex * channels + channel])).count() as f64;
            if wanted <= 0.0 {
                break;
            }
        }
    }
}

/// The hops from the nearest source to each vertex within a radius.
fn distances(network: &Network, sources: &[usize], radius: usize) -> HashMap<usize, usize> {
    let mut found: HashMap<usize, usize> = sources.iter().map(|&source| (source, 0)).collect();
    let mut waiting: VecDeque<_> = sources.iter().map(|&source| (source, 0)).collect();
    while let Some((vertex, hops)) = waiting.pop_front().filter(|next| next.1 < radius) {
        for &other in &network.links[vertex] {
            found.entry(other).or_insert_with(|| {
                waiting.push_back((other, hops + 1));
                hops + 1
            });
        }
    }
    found
}

/// Gives back all readings of a component that has lost them all.
fn spare_components(left: &mut [bool], seen: &[bool], networks: &[Network], channels: usize) {
    let mut firsts = vec![0];
    for network in networks {
        let size = network.links.len();
        firsts = itertools::iproduct!(firsts, &network.components).map(|(outer, first)| outer * size + first).collect();
    }
    let home = |at: usize| firsts.get(at / channels).unwrap_or(&0) * channels + at % channels;
    let mut held = vec![false; left.len()];
    (0..left.len()).for_each(|at| held[home(at)] |= left[at]);
    (0..left.len()).filter(|&at| !held[home(at)]).for_each(|at| left[at] = seen[at]);
}
