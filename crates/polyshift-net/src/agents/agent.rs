use std::marker::PhantomData;

use num_complex::Complex64;
use polyshift_shift::Value;

use super::arcs::Arcs;
use super::link::Link;
use super::message::Body;
use super::rows::Rows;
use super::{Cost, Message, Program};
use crate::NetError;
use crate::arithmetic::{add_multiple, mix};

pub(super) const PATIENCE: usize = 50;

/// The state machine of one vertex: Algorithm III.1 of the paper, for any [`Program`]. It holds its own row of each
/// shift and its own reading, computes in `f64`, and does no input or output itself.
///
/// Drive it with any transport:
///
/// 1. Send whatever [`next_message`](Self::next_message) yields, at the start and after each of the calls below.
/// 2. Pass each message that arrives to [`receive`](Self::receive).
/// 3. Call [`timeout`](Self::timeout) whenever a round has lasted longer than a message takes to go and return.
///
/// Once it has its [`result`](Self::result), keep it answering for as long as its neighbours' patience lasts: they may
/// still have to ask for a value that was lost.
#[derive(Clone, Debug)]
pub struct Agent<T = f64> {
    program: Program,
    tag: u32,
    vertex: usize,
    rows: Rows,
    links: Box<[Link]>,
    /// On a directed graph this holds the values, and a link only counts its neighbour's silence.
    arcs: Option<Box<Arcs>>,
    /// The links that may have something to send.
    listed: Vec<usize>,
    lanes: usize,
    /// The program's registers, and after them the sum being formed.
    registers: Box<[f64]>,
    step: usize,
    /// The neighbours still to be heard from in this round; `None` until the agent's own value has been offered.
    missing: Option<usize>,
    patience: usize,
    failure: Option<Box<NetError>>,
    cost: Cost,
    value: PhantomData<T>,
}

impl<T: Value> Agent<T> {
    /// The agent of `vertex`, from its row of each shift, as (vertex, entry) pairs with the diagonal among them, and its
    /// reading, with one value for each channel. Vertices may have any distinct numbers, such as addresses.
    pub fn new<W: Copy + Into<Complex64>>(
        program: &Program,
        vertex: usize,
        rows: &[impl AsRef<[(usize, W)]>],
        reading: &[T],
    ) -> Result<Self, NetError> {
        Self::start(program, vertex, Rows::new(program, vertex, rows, T::COMPLEX)?, None, reading)
    }

    /// The same on a directed graph. For each shift, `listeners` has the vertices whose rows hold this one: for the
    /// transition matrix, the heads of its arcs.
    ///
    /// Values go only to the listeners. Nothing goes the other way but the request for a value that is overdue. In
    /// return, the agent keeps its own value of every round, and those that reach it early.
    pub fn directed<W: Copy + Into<Complex64>>(
        program: &Program,
        vertex: usize,
        rows: &[impl AsRef<[(usize, W)]>],
        listeners: &[impl AsRef<[usize]>],
        reading: &[T],
    ) -> Result<Self, NetError> {
        if listeners.len() != program.shifts() {
            return Err(NetError::ShiftCount { found: listeners.len(), expected: program.shifts() });
        }
        let arcs = Some(Box::new(Arcs::new(vertex, listeners)));
        Self::start(program, vertex, Rows::new(program, vertex, rows, T::COMPLEX)?, arcs, reading)
    }

    fn start(
        program: &Program,
        vertex: usize,
        (rows, neighbours): (Rows, Vec<usize>),
        arcs: Option<Box<Arcs>>,
        reading: &[T],
    ) -> Result<Self, NetError> {
        if reading.is_empty() || !reading.iter().all(|value| value.to_complex().is_finite()) {
            return Err(NetError::InvalidReading { vertex });
        }
        let lanes = reading.len() * Self::PARTS;
        let mut registers = vec![0.0; (program.code.registers + 1) * lanes].into_boxed_slice();
        for (parts, value) in registers.chunks_mut(Self::PARTS).zip(reading) {
            parts.copy_from_slice(&[value.to_complex().re, value.to_complex().im][..Self::PARTS]);
        }
        let mut agent = Self {
            program: program.clone(),
            tag: 0,
            vertex,
            rows,
            listed: Vec::with_capacity(neighbours.len()),
            links: neighbours.into_iter().map(Link::new).collect(),
            arcs,
            lanes,
            registers,
            step: 0,
            missing: None,
            patience: PATIENCE,
            failure: None,
            cost: Cost::default(),
            value: PhantomData,
        };
        agent.advance()?;
        Ok(agent.in_run(0))
    }

    /// Numbers the run; the default is 0. A network that filters one signal after another gives each run its own
    /// number, so that a late message from an earlier one is refused.
    pub fn in_run(self, run: u32) -> Self {
        Self { tag: (mix(self.program.fingerprint, self.lanes as u64) >> 32) as u32 ^ run, ..self }
    }

    /// Sets how many requests in a row a neighbour may leave unanswered before it counts as dead. The default is 50.
    pub fn patience(self, timeouts: usize) -> Self {
        Self { patience: timeouts, ..self }
    }

    /// The next message to send, if there is one.
    pub fn next_message(&mut self) -> Option<Message> {
        if let Some((to, round, body)) = self.arcs.as_mut().and_then(|arcs| arcs.take_due()) {
            self.cost.messages += 1;
            return Some(Message { tag: self.tag, from: self.vertex, to, round, body });
        }
        while let Some(&at) = self.listed.last() {
            let link = &mut self.links[at];
            if let Some((round, body)) = link.take_due() {
                self.cost.messages += 1;
                return Some(Message { tag: self.tag, from: self.vertex, to: link.neighbour, round, body });
            }
            link.listed = false;
            self.listed.pop();
        }
        None
    }

    /// Takes in a message, and computes as far as it can. Copies and late arrivals are harmless.
    ///
    /// [`NetError::UnexpectedMessage`] leaves the agent as it was. Any other error is final.
    pub fn receive(&mut self, message: &Message) -> Result<(), NetError> {
        self.check_alive()?;
        let (vertex, current, from, round) = (self.vertex, self.round(), message.from, message.round);
        let refuse = |reason| NetError::UnexpectedMessage { vertex, from, round, reason };
        if message.to != vertex {
            return Err(refuse("it is addressed to another vertex"));
        }
        if message.tag != self.tag || round >= self.program.rounds() {
            return Err(refuse("it belongs to another run, program or number of channels"));
        }
        if let (Some(arcs), Body::Request) = (&mut self.arcs, &message.body) {
            return if arcs.answer(from, round) {
                Ok(())
            } else {
                Err(refuse("the sender is none of this vertex's listeners"))
            };
        }
        let Ok(at) = self.links.binary_search_by_key(&from, |link| link.neighbour) else {
            return Err(refuse("the sender is in none of this vertex's rows, which must mirror its neighbours' rows"));
        };
        let awaited = round == current && self.awaits(at);
        let link = &mut self.links[at];
        match &message.body {
            Body::Value(value) if value.len() != self.lanes || !value.iter().all(|part| part.is_finite()) => {
                return Err(refuse("its value was damaged on the way"));
            }
            Body::Value(value) if round >= current => {
                if let Some(arcs) = &mut self.arcs {
                    arcs.accept(round, at, value);
                } else if !link.accept(round, value, current) {
                    return Err(refuse("the sender is further ahead than a neighbour can be"));
                }
                self.missing = self.missing.map(|missing| missing - usize::from(awaited));
            }
            Body::Request => {
                link.answer(round, current);
                self.list(at);
                return Ok(());
            }
            Body::Value(_) | Body::NotYet => {}
        }
        if awaited {
            link.silence = 0;
        }
        self.advance()
    }

    /// Asks again for the values that this round still lacks. It is an error if some neighbour's silence has outlasted
    /// the agent's patience. A neighbour that is merely waiting for another says so, and is not taken for dead.
    pub fn timeout(&mut self) -> Result<(), NetError> {
        self.check_alive()?;
        let (vertex, round) = (self.vertex, self.round());
        for at in 0..self.links.len() {
            if !self.awaits(at) {
                continue;
            }
            let link = &mut self.links[at];
            if link.silence >= self.patience {
                let (neighbour, timeouts) = (link.neighbour, link.silence);
                return Err(self.fail(NetError::DeadNeighbour { vertex, neighbour, round, timeouts }));
            }
            link.silence += 1;
            if let Some(arcs) = &mut self.arcs {
                arcs.request(link.neighbour, round);
                continue;
            }
            link.request(round);
            self.list(at);
        }
        Ok(())
    }

    /// The result at this vertex, one value for each channel, once the program has ended.
    pub fn result(&self) -> Option<Vec<T>> {
        self.is_done().then(|| self.output().collect())
    }

    /// The round that the agent is in, which is also the number that it has completed.
    pub fn round(&self) -> usize {
        self.cost.rounds
    }

    /// What it has spent so far.
    pub fn cost(&self) -> Cost {
        let links = size_of_val(&*self.links) + self.links.iter().map(Link::heap_bytes).sum::<usize>();
        let tables =
            self.rows.heap_bytes() + size_of_val(&*self.registers) + self.listed.capacity() * size_of::<usize>();
        Cost {
            bytes: size_of::<Self>() + links + tables + self.arcs.as_ref().map_or(0, |arcs| arcs.bytes()),
            ..self.cost
        }
    }

    const PARTS: usize = if T::COMPLEX { 2 } else { 1 };

    pub(super) fn is_done(&self) -> bool {
        self.step == self.program.code.steps.len() && self.failure.is_none()
    }

    fn awaits(&self, link: usize) -> bool {
        self.arcs.as_ref().map_or_else(|| self.links[link].awaits(self.round()), |arcs| arcs.awaits(self.round(), link))
    }

    /// Carries out steps until one lacks a neighbour's value.
    fn advance(&mut self) -> Result<(), NetError> {
        while self.step < self.program.code.steps.len() {
            if self.missing.is_none() {
                self.offer();
            }
            if self.missing != Some(0) {
                return Ok(());
            }
            let finite = self.compute();
            (self.step, self.missing) = (self.step + 1, None);
            // The result must also fit the type of the reading.
            if !finite || (self.is_done() && !self.output().all(|value| value.to_complex().is_finite())) {
                return Err(self.fail(NetError::Overflow { vertex: self.vertex, round: self.round() }));
            }
        }
        Ok(())
    }

    /// Offers the step's source to the neighbours in the shifts that it applies.
    fn offer(&mut self) {
        let (round, mut missing) = (self.round(), 0);
        if let Some((weights, source)) = self.program.code.steps[self.step].exchange(self.program.shifts()) {
            let needed = self.rows.weighted(weights).filter_map(|entry| entry.link);
            let value = &self.registers[source * self.lanes..][..self.lanes];
            if let Some(arcs) = &mut self.arcs {
                self.missing = Some(arcs.enter(weights, value, needed));
                return;
            }
            for at in needed {
                let link = &mut self.links[at];
                if link.offer(round, value) {
                    missing += usize::from(link.awaits(round));
                    self.listed.extend((!std::mem::replace(&mut link.listed, true)).then_some(at));
                }
            }
        }
        self.missing = Some(missing);
    }

    /// out(i) ← Σₖ wₖ Σⱼ Sₖ(i, j)·source(j) + Σ c·v(i). Returns whether that is finite.
    fn compute(&mut self) -> bool {
        let (step, lanes, round) = (&self.program.code.steps[self.step], self.lanes, self.cost.rounds);
        let (registers, sum) = self.registers.split_at_mut(self.program.code.registers * lanes);
        let own = |register: usize| &registers[register * lanes..][..lanes];
        sum.fill(0.0);
        let mut add = |a: Complex64, x: &[f64]| {
            add_multiple(sum, a, x);
            self.cost.multiply_adds += if a.im == 0.0 { lanes } else { 2 * lanes };
        };
        step.terms.iter().for_each(|&(coefficient, register)| add(coefficient.into(), own(register)));
        if let Some((weights, source)) = step.division(self.program.shifts()) {
            let diagonal = self.rows.weighted(weights).filter(|entry| entry.link.is_none());
            let constant = weights[self.program.shifts()];
            let divisor = diagonal.fold(constant, |sum, entry| sum + weights[entry.shift] * entry.value.re);
            add(divisor.recip().into(), own(*source));
        }
        if let Some((weights, source)) = step.exchange(self.program.shifts()) {
            for entry in self.rows.weighted(weights) {
                let heard = |at: usize| {
                    self.arcs.as_ref().map_or_else(|| self.links[at].value(round), |arcs| arcs.value(round, at))
                };
                let value = entry.link.map_or(Some(own(*source)), heard);
                add(weights[entry.shift] * entry.value, value.expect("no neighbour is missing"));
            }
            self.cost.rounds += 1;
        }
        registers[step.out * lanes..][..lanes].copy_from_slice(sum);
        sum.iter().all(|part| part.is_finite())
    }

    fn output(&self) -> impl Iterator<Item = T> {
        let values = self.registers[self.program.code.result * self.lanes..][..self.lanes].chunks(Self::PARTS);
        values.map(|parts| T::from_complex(Complex64::new(parts[0], parts.get(1).copied().unwrap_or(0.0))))
    }

    fn list(&mut self, at: usize) {
        self.listed.extend((!std::mem::replace(&mut self.links[at].listed, true)).then_some(at));
    }

    fn check_alive(&self) -> Result<(), NetError> {
        self.failure.as_deref().cloned().map_or(Ok(()), Err)
    }

    fn fail(&mut self, error: NetError) -> NetError {
        self.failure = Some(Box::new(error.clone()));
        error
    }
}
