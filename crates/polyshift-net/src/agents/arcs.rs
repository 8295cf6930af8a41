//! What an agent on a directed graph remembers, in place of its two-way links.
//!
//! Values travel one way, and nothing holds a sender back: a source is through all its rounds at once. So a receiver
//! keeps every value that comes early, and a sender keeps all its own, in case one is asked for again.

use std::collections::{BTreeMap, VecDeque};

use super::message::{Body, Lanes};

#[derive(Clone, Debug)]
pub(super) struct Arcs {
    /// The vertices whose row of a shift holds this one, as (vertex, shift), in order.
    listeners: Box<[(usize, usize)]>,
    /// This agent's value in each round that it has entered.
    history: Vec<Lanes>,
    /// Values that have not been used yet, by round and link.
    inbox: BTreeMap<(usize, usize), Lanes>,
    /// The links that the current round needs, in order.
    needed: Vec<usize>,
    /// Receivers, rounds and bodies.
    outbox: VecDeque<(usize, usize, Body)>,
}

impl Arcs {
    pub(super) fn new(vertex: usize, listeners: &[impl AsRef<[usize]>]) -> Self {
        let by_shift =
            listeners.iter().zip(0..).flat_map(|(all, shift)| all.as_ref().iter().map(move |&to| (to, shift)));
        let mut listeners: Vec<_> = by_shift.filter(|listener| listener.0 != vertex).collect();
        listeners.sort_unstable();
        Self {
            listeners: listeners.into(),
            history: Vec::new(),
            inbox: BTreeMap::new(),
            needed: Vec::new(),
            outbox: VecDeque::new(),
        }
    }

    /// Enters the next round, and sends `value` along the arcs of the shifts that have a weight. Returns how many of the
    /// `needed` values have yet to come.
    pub(super) fn enter(&mut self, weights: &[f64], value: &[f64], needed: impl Iterator<Item = usize>) -> usize {
        let round = self.history.len();
        self.history.push(value.into());
        for shifts in
            self.listeners.chunk_by(|a, b| a.0 == b.0).filter(|all| all.iter().any(|own| weights[own.1] != 0.0))
        {
            self.outbox.push_back((shifts[0].0, round, Body::Value(value.into())));
        }
        self.inbox = self.inbox.split_off(&(round, 0));
        self.needed = needed.collect();
        self.needed.sort_unstable();
        self.needed.dedup();
        self.needed.iter().filter(|&&link| self.value(round, link).is_none()).count()
    }

    /// Whether the agent, being in `round`, still lacks this link's value.
    pub(super) fn awaits(&self, round: usize, link: usize) -> bool {
        round + 1 == self.history.len() && self.needed.binary_search(&link).is_ok() && self.value(round, link).is_none()
    }

    pub(super) fn value(&self, round: usize, link: usize) -> Option<&[f64]> {
        self.inbox.get(&(round, link)).map(|value| &value[..])
    }

    pub(super) fn accept(&mut self, round: usize, link: usize, value: &Lanes) {
        self.inbox.entry((round, link)).or_insert_with(|| value.clone());
    }

    pub(super) fn request(&mut self, from: usize, round: usize) {
        self.outbox.push_back((from, round, Body::Request));
    }

    /// False if the request comes from no listener.
    pub(super) fn answer(&mut self, listener: usize, round: usize) -> bool {
        let known = self.listeners.binary_search_by_key(&listener, |known| known.0).is_ok();
        let body = self.history.get(round).cloned().map_or(Body::NotYet, Body::Value);
        self.outbox.extend(known.then_some((listener, round, body)));
        known
    }

    pub(super) fn take_due(&mut self) -> Option<(usize, usize, Body)> {
        self.outbox.pop_front()
    }

    pub(super) fn bytes(&self) -> usize {
        let spilled = self.history.iter().chain(self.inbox.values()).filter(|value| value.spilled());
        let tables = size_of_val(&*self.listeners) + size_of_val(&*self.history) + size_of_val(&*self.needed);
        let queues = self.inbox.len() * size_of::<((usize, usize), Lanes)>()
            + self.outbox.capacity() * size_of::<(usize, usize, Body)>();
        size_of::<Self>() + tables + queues + spilled.map(|value| size_of_val(&value[..])).sum::<usize>()
    }
}
