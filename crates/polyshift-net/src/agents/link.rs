//! What an agent remembers of one neighbour.
//!
//! Neither end of a link leaves a round without the other's value, so neither is ever more than one of their common
//! rounds ahead. Two values each way are therefore all that can be needed, whatever the transport does.

use super::message::{Body, Lanes};

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub(super) neighbour: usize,
    /// The neighbour's values that have not been used yet.
    inbox: [Option<Stamped>; 2],
    /// The latest two values sent, the older first, each with whether it is to go out (again).
    sent: [Option<(Stamped, bool)>; 2],
    request: Option<usize>,
    not_yet: Option<usize>,
    /// Timeouts since the neighbour last showed that it is alive.
    pub(super) silence: usize,
    /// Whether the link is in the agent's list of those with something to send.
    pub(super) listed: bool,
}

#[derive(Clone, Debug)]
struct Stamped {
    round: usize,
    value: Lanes,
}

impl Link {
    pub(super) fn new(neighbour: usize) -> Self {
        let (inbox, sent) = ([None, None], [None, None]);
        Self { neighbour, inbox, sent, request: None, not_yet: None, silence: 0, listed: false }
    }

    /// Enters a round that uses this link. False if another shift with the same edge has already done so.
    pub(super) fn offer(&mut self, round: usize, value: &[f64]) -> bool {
        if self.latest_round() == Some(round) {
            return false;
        }
        self.sent.swap(0, 1);
        self.sent[1] = Some((Stamped { round, value: Lanes::from_slice(value) }, true));
        true
    }

    /// Whether the agent, being in `round`, still lacks this neighbour's value.
    pub(super) fn awaits(&self, round: usize) -> bool {
        self.latest_round() == Some(round) && self.value(round).is_none()
    }

    pub(super) fn value(&self, round: usize) -> Option<&[f64]> {
        self.inbox.iter().flatten().find(|held| held.round == round).map(|held| &held.value[..])
    }

    /// Keeps a value for `round`, which is not before the agent's `current` one. False if there is no room, which no
    /// neighbour that runs the same program can cause.
    pub(super) fn accept(&mut self, round: usize, value: &Lanes, current: usize) -> bool {
        if self.value(round).is_some() {
            return true;
        }
        if round > current && self.inbox.iter().flatten().any(|held| held.round > current) {
            return false;
        }
        let spent = |at: &usize| self.inbox[*at].as_ref().is_some_and(|held| held.round < current);
        let empty = self.inbox.iter().position(Option::is_none);
        let free = empty.or_else(|| (0..2).find(spent)).map(|at| &mut self.inbox[at]);
        free.map(|free| *free = Some(Stamped { round, value: value.clone() })).is_some()
    }

    pub(super) fn request(&mut self, round: usize) {
        self.request = Some(round);
    }

    /// Answers a request. One for a round that the agent has not reached gets a sign of life. One for a past round that
    /// is no longer held is either a stale copy or from a vertex with other rows, and gets nothing.
    pub(super) fn answer(&mut self, round: usize, current: usize) {
        match self.sent.iter_mut().flatten().find(|(sent, _)| sent.round == round) {
            Some((_, due)) => *due = true,
            None if round > current => self.not_yet = Some(round),
            None => {}
        }
    }

    /// The next thing to send, with its round.
    pub(super) fn take_due(&mut self) -> Option<(usize, Body)> {
        if let Some((sent, due)) = self.sent.iter_mut().flatten().find(|(_, due)| *due) {
            *due = false;
            return Some((sent.round, Body::Value(sent.value.clone())));
        }
        let request = self.request.take().map(|round| (round, Body::Request));
        request.or_else(|| self.not_yet.take().map(|round| (round, Body::NotYet)))
    }

    /// Bytes held outside the link itself.
    pub(super) fn heap_bytes(&self) -> usize {
        let held = self.inbox.iter().flatten().chain(self.sent.iter().flatten().map(|(sent, _)| sent));
        held.filter(|held| held.value.spilled()).map(|held| held.value.capacity() * size_of::<f64>()).sum()
    }

    fn latest_round(&self) -> Option<usize> {
        self.sent[1].as_ref().map(|(sent, _)| sent.round)
    }
}
