//! Which terms a filter should have. Each must pay for itself, since any term fits the noise a little.

use itertools::Itertools;

use crate::choice::search::Score;
use crate::choice::spectral::Spectral;
use crate::penalty::{Penalty, Term};
use crate::space::Space;

/// What a term must gain, in readings times the logarithm of the criterion: a fixed price, which noise alone seldom
/// pays, and one for each degree of freedom, which is about 0.015 dB. A cube costs more to solve with.
const PRICE: [f64; 2] = [3.0, 0.003];
const CUBE_PRICE: f64 = 0.02;
const MAX_TERMS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gaps {
    None,
    /// Each shift must then keep a term of its own, or a gap could be tied to nothing. A cube cannot bridge a long gap in
    /// `f64`.
    Some,
}

/// The best penalty, by adding and dropping terms one at a time.
pub(super) fn select(space: &Space<'_>, criterion: &Spectral<'_>, gaps: Gaps) -> (Penalty, Score) {
    let highest = if gaps == Gaps::None { 3 } else { 2 };
    let cost = |(penalty, score): &(Penalty, Score)| {
        let freedom = score.share * criterion.readings;
        let cubes =
            if penalty.0.iter().any(|term| term.powers.contains(&3)) { CUBE_PRICE * freedom + 1.0 } else { 0.0 };
        criterion.readings * score.value + penalty.0.len() as f64 * (PRICE[0] + PRICE[1] * freedom) + cubes
    };
    let cheaper = |a: &(Penalty, Score), b: &(Penalty, Score)| cost(a).total_cmp(&cost(b));
    let pruned = |mut best: (Penalty, Score)| loop {
        let without = |k: usize| Penalty([&best.0.0[..k], &best.0.0[k + 1..]].concat());
        let tied = |penalty: &Penalty| penalty.0.iter().filter_map(Term::only_shift).unique().count();
        let allowed = |rest: &Penalty| !rest.0.is_empty() && (gaps == Gaps::None || tied(rest) == tied(&best.0));
        let rests = (0..best.0.0.len()).map(without).filter(allowed).map(|rest| criterion.polished(rest));
        match rests.min_by(cheaper).filter(|rest| cost(rest) < cost(&best)) {
            Some(rest) => best = rest,
            None => return best,
        }
    };

    let starts =
        (1..=highest).map(|order| space.plain(order, 1.0)).filter(|plain| plain.0.len() == space.plain(1, 1.0).0.len());
    let mut best = pruned(starts.map(|plain| criterion.best(&plain)).min_by(cheaper).expect("order 1 is among them"));
    let candidates = candidates(space, highest);
    for _ in 0..MAX_TERMS {
        let absent = candidates.iter().filter(|term| best.0.0.iter().all(|own| own.powers != term.powers));
        let grown = absent.map(|term| criterion.polished(criterion.scan_term(&best.0, term))).min_by(cheaper);
        match grown.map(pruned).filter(|grown| cost(grown) < cost(&best) - 0.1) {
            Some(grown) => best = grown,
            None => break,
        }
    }
    best
}

/// Powers of one shift, and products of two. With two shifts, either may be squared in a product.
pub(super) fn candidates(space: &Space<'_>, highest: usize) -> Vec<Term> {
    let shifts = space.shifts();
    let pure = itertools::iproduct!(0..shifts, 1..=highest).map(|(k, power)| Term::pure(shifts, k, power, 1.0));
    let powers = 1..=if shifts == 2 { 2 } else { 1 };
    let products =
        itertools::iproduct!((0..shifts).array_combinations(), powers.clone(), powers).map(|([k, l], i, j)| {
            let mut term = Term::pure(shifts, k, i, 1.0);
            term.powers[l] = j;
            term
        });
    pure.chain(products).filter(|term| space.admits(term)).collect()
}
