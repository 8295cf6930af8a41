//! The values that neighbouring ranks hold for one another, and the entries of a shift that act on them.

use std::panic::{AssertUnwindSafe, catch_unwind};

use mpi::traits::{Communicator, Destination, Source};
use num_complex::Complex64;
use polyshift_graph::memory::check_room;
use polyshift_shift::ShiftError;

use super::rows::{Crossing, OwnRows};
use super::world::World;
use crate::arithmetic::add_multiple;

/// MPI counts the values of a message in an `i32`, and one of them is the signature.
const LONGEST_MESSAGE: usize = i32::MAX as usize - 1;

/// The mirror images of the crossings tell a rank which of its vertices each peer needs, and in a symmetric pattern
/// they are the crossings themselves. Both ranks list them in ascending order.
pub(super) struct Halo {
    pub(super) peers: Vec<Peer>,
    /// One for each crossing, in the same order.
    ghosts: Vec<Ghost>,
}

pub(super) struct Peer {
    rank: usize,
    /// This rank's vertices that the peer has an edge to.
    pub(super) sends: Vec<usize>,
    pub(super) receives: usize,
}

struct Ghost {
    row: usize,
    peer: usize,
    /// The column's place in what the peer sends.
    slot: usize,
    value: Complex64,
}

/// The two buffers for one peer.
pub(super) struct Mailbox {
    rank: usize,
    pub(super) outgoing: Vec<f64>,
    pub(super) incoming: Vec<f64>,
}

impl Halo {
    pub(super) fn new(rows: &OwnRows) -> Self {
        let mut columns: Vec<usize> = rows.crossings.iter().map(|crossing| crossing.column).collect();
        columns.sort_unstable();
        columns.dedup();
        let mirrors = rows.mirrors.as_ref().unwrap_or(&rows.crossings);
        let mut ranks: Vec<usize> =
            rows.crossings.iter().chain(mirrors).map(|crossing| rows.owner(crossing.column)).collect();
        ranks.sort_unstable();
        ranks.dedup();
        let before = |column: usize| columns.partition_point(|&other| other < column);
        let peer = |&rank: &usize| Peer {
            rank,
            sends: Vec::new(),
            receives: before(rows.starts[rank + 1]) - before(rows.starts[rank]),
        };
        let mut peers: Vec<Peer> = ranks.iter().map(peer).collect();
        let peer_of = |column: usize| ranks.partition_point(|&rank| rank < rows.owner(column));
        for &Crossing { row, column, .. } in mirrors {
            let sends = &mut peers[peer_of(column)].sends;
            sends.extend((sends.last() != Some(&row)).then_some(row));
        }
        let ghost = |&Crossing { row, column, value }: &Crossing| Ghost {
            row,
            peer: peer_of(column),
            slot: before(column) - before(rows.starts[rows.owner(column)]),
            value,
        };
        let ghosts = rows.crossings.iter().map(ghost).collect();
        Self { peers, ghosts }
    }

    /// Checks that `width` reals at each vertex fit in one message to and from each peer, and in memory.
    pub(super) fn check_width(&self, width: usize) -> Result<(), ShiftError> {
        let lengths = self.peers.iter().flat_map(|peer| [peer.sends.len(), peer.receives]);
        let lengths = lengths.map(|vertices| vertices.saturating_mul(width));
        if let Some(length) = lengths.clone().find(|&length| length > LONGEST_MESSAGE) {
            let (what, remedy) =
                ("the number of values in a message between two ranks", "solve fewer channels at a time");
            return Err(ShiftError::too_large(what, length, LONGEST_MESSAGE, remedy));
        }
        // The messages, the sums that are made of them, and the lists of their vertices.
        check_room::<f64>(3 * lengths.sum::<usize>()).map_err(ShiftError::from)
    }

    /// Buffers for `width` reals at each vertex, and `extra` more in each message.
    pub(super) fn mailboxes(&self, width: usize, extra: usize) -> Vec<Mailbox> {
        let buffer = |vertices: usize| vec![0.0; vertices * width + extra];
        let mailbox = |peer: &Peer| Mailbox {
            rank: peer.rank,
            outgoing: buffer(peer.sends.len()),
            incoming: buffer(peer.receives),
        };
        self.peers.iter().map(mailbox).collect()
    }

    /// A number for each own vertex, followed by the number at the far end of each crossing.
    pub(super) fn extended(&self, world: &World, mut own: Vec<f64>) -> Vec<f64> {
        let mut mailboxes = self.mailboxes(1, 0);
        for (mailbox, peer) in mailboxes.iter_mut().zip(&self.peers) {
            mailbox.outgoing = peer.sends.iter().map(|&row| own[row]).collect();
        }
        exchange(world, mailboxes.iter_mut(), || ());
        own.reserve_exact(self.ghosts.len());
        own.extend(self.ghosts.iter().map(|ghost| mailboxes[ghost.peer].incoming[ghost.slot]));
        own
    }

    /// Turns each weight into the shift's entry, given its row and the index of its crossing.
    pub(super) fn map_entries(&mut self, entry: impl Fn(usize, usize, Complex64) -> Complex64) {
        self.ghosts.iter_mut().enumerate().for_each(|(at, ghost)| ghost.value = entry(ghost.row, at, ghost.value));
    }

    /// The rows that have a crossing, in ascending order.
    pub(super) fn border(&self) -> Vec<usize> {
        self.ghosts.chunk_by(|a, b| a.row == b.row).map(|ghosts| ghosts[0].row).collect()
    }

    /// What the received values add to each row of the border, when the shift has this weight.
    pub(super) fn apply(&self, weight: f64, mailboxes: &[Mailbox], width: usize, sums: &mut [f64]) {
        sums.fill(0.0);
        for (ghosts, sum) in self.ghosts.chunk_by(|a, b| a.row == b.row).zip(sums.chunks_mut(width)) {
            for ghost in ghosts {
                add_multiple(sum, weight * ghost.value, &mailboxes[ghost.peer].incoming[ghost.slot * width..][..width]);
            }
        }
    }
}

/// Posts every receive and send, runs `meanwhile`, and then waits for them all.
pub(super) fn exchange<'a, R>(
    world: &World,
    mailboxes: impl Iterator<Item = &'a mut Mailbox>,
    meanwhile: impl FnOnce() -> R,
) -> R {
    mpi::request::scope(|scope| {
        let mut pending = Vec::new();
        for Mailbox { rank, outgoing, incoming } in mailboxes {
            world.count(|traffic| {
                traffic.messages += 1;
                traffic.bytes += size_of_val(&outgoing[..]) as u64;
            });
            let peer = world.communicator.process_at_rank(*rank as i32);
            pending.push(peer.immediate_receive_into(scope, &mut incoming[..]));
            pending.push(peer.immediate_send(scope, &outgoing[..]));
        }
        // Unwinding past a pending request kills this process alone, without a word to the others.
        let result = catch_unwind(AssertUnwindSafe(meanwhile)).unwrap_or_else(|_| world.abort_for_panic());
        pending.into_iter().for_each(|request| request.wait_without_status());
        result
    })
}
