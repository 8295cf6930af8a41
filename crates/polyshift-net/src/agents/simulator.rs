use std::collections::VecDeque;

use fastrand::Rng;
use polyshift_shift::machine::{Family, Precision};
use polyshift_shift::{ShiftError, Shifts, Signal, Value};

use super::agent::PATIENCE;
use super::{Agent, Cost, Message, Program};
use crate::NetError;

/// The longest delay that a [`Simulator`] takes, in ticks.
pub const MAX_DELAY: usize = 10_000;
const MAX_AGENTS: usize = 10_000_000;
const MAX_PATIENCE: usize = 1_000_000;

/// A network of [`Agent`]s in one process, whose faults all follow from a seed.
///
/// Time passes in ticks. Without faults, each message takes one, and each round takes one too.
#[derive(Clone, Debug)]
pub struct Simulator {
    seed: u64,
    delay: usize,
    reorder: bool,
    duplicates: f64,
    drops: f64,
    patience: usize,
    deaths: Vec<(usize, usize)>,
}

/// The result of a simulated run, and what it cost.
#[derive(Clone, Debug)]
pub struct Outcome<X> {
    signal: X,
    costs: Vec<Cost>,
    ticks: usize,
}

impl Default for Simulator {
    fn default() -> Self {
        Self { seed: 0, delay: 0, reorder: false, duplicates: 0.0, drops: 0.0, patience: PATIENCE, deaths: Vec::new() }
    }
}

impl Simulator {
    /// A network without faults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed of the faults.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Holds each message back by up to this many ticks, so that some overtake others.
    pub fn delay(self, ticks: usize) -> Self {
        Self { delay: ticks, ..self }
    }

    /// Shuffles the messages that arrive in the same tick.
    pub fn reorder(self) -> Self {
        Self { reorder: true, ..self }
    }

    /// Delivers a message twice with this probability.
    pub fn duplicate(self, probability: f64) -> Self {
        Self { duplicates: probability, ..self }
    }

    /// Loses a message with this probability.
    pub fn drop(self, probability: f64) -> Self {
        Self { drops: probability, ..self }
    }

    /// Stops a vertex for good when it reaches `round`.
    pub fn kill(mut self, vertex: usize, round: usize) -> Self {
        self.deaths.push((vertex, round));
        self
    }

    /// Sets every agent's [patience](Agent::patience). With drops of probability p, a living neighbour is taken
    /// for dead with probability (2p − p²) to the power of the patience, for each value lost.
    pub fn patience(self, timeouts: usize) -> Self {
        Self { patience: timeouts, ..self }
    }

    /// Gives each vertex its rows of `shifts` and its part of `signal`, and runs until all have their result.
    pub fn run<const D: usize, X: Signal + ?Sized>(
        &self,
        program: &Program,
        shifts: &Shifts<D>,
        signal: &X,
    ) -> Result<Outcome<X::Owned>, NetError> {
        self.run_observed(program, shifts, signal, |_| {})
    }

    /// As [`run`](Self::run), showing `observer` every message as it is sent.
    pub fn run_observed<const D: usize, X: Signal + ?Sized>(
        &self,
        program: &Program,
        shifts: &Shifts<D>,
        signal: &X,
        mut observer: impl FnMut(&Message),
    ) -> Result<Outcome<X::Owned>, NetError> {
        self.check(shifts.vertices())?;
        let values = signal.values();
        let format = shifts.survey(&values, signal.rows())?;
        let channels = format.channels();
        let listeners = shifts.spectrum().is_directed().then(|| listeners(shifts)).transpose()?;
        let agent = |(vertex, reading)| {
            let rows = (0..D).map(|shift| shifts.row(shift, vertex)).collect::<Result<Vec<_>, _>>()?;
            let agent = match &listeners {
                Some(listeners) => Agent::directed(program, vertex, &rows, &listeners[vertex], reading),
                None => Agent::new(program, vertex, &rows, reading),
            };
            Ok(agent?.patience(self.patience))
        };
        let agents = values.chunks(channels).enumerate().map(agent).collect::<Result<Vec<_>, NetError>>()?;
        let mut network = Network::new(self, agents, &mut observer);
        let ticks = network.run()?;
        let result: Vec<_> = network.agents.iter().filter_map(Agent::result).flatten().collect();
        // Only an inverse has bounds, and it maps nothing to zero.
        let least = if format.precision() == Precision::Single { 1e-36 } else { 1e-305 };
        let image = shifts.survey(&result, None)?;
        let is_lost = image.magnitudes().iter().zip(format.magnitudes()).any(|(&x, &y)| y > 0.0 && x < least);
        if is_lost && !program.code.bounds.is_empty() && program.rounds() > 0 {
            return Err(NetError::Underflow);
        }
        let costs = network.agents.iter().map(Agent::cost).collect();
        Ok(Outcome { signal: signal.with_values(result), costs, ticks })
    }

    fn check(&self, vertices: usize) -> Result<(), NetError> {
        if vertices > MAX_AGENTS {
            let remedy = "simulate a smaller network; the cost for each agent is the same";
            return Err(ShiftError::too_large("the number of agents", vertices, MAX_AGENTS, remedy).into());
        }
        let settings = [
            ("delay", self.delay as f64, MAX_DELAY),
            ("patience", self.patience as f64, MAX_PATIENCE),
            ("probability of a duplicate", self.duplicates, 1),
            ("probability of a drop", self.drops, 1),
        ];
        let deaths = self.deaths.iter().map(|death| ("vertex to kill", death.0 as f64, vertices.saturating_sub(1)));
        let outside = settings.into_iter().chain(deaths).find(|(_, value, most)| !(0.0..=*most as f64).contains(value));
        outside.map_or(Ok(()), |(setting, value, most)| {
            Err(NetError::Setting { setting, value, allowed: format!("from 0 to {most}") })
        })
    }
}

/// For each vertex and shift, the vertices whose rows hold it.
fn listeners<const D: usize>(shifts: &Shifts<D>) -> Result<Vec<[Vec<usize>; D]>, ShiftError> {
    let mut all = vec![[const { Vec::new() }; D]; shifts.vertices()];
    for (vertex, shift) in (0..shifts.vertices()).flat_map(|vertex| (0..D).map(move |shift| (vertex, shift))) {
        shifts.row(shift, vertex)?.into_iter().for_each(|(column, _)| all[column][shift].push(vertex));
    }
    Ok(all)
}

impl<X> Outcome<X> {
    /// The agents' results, in the form of the signal that went in.
    pub fn signal(&self) -> &X {
        &self.signal
    }

    /// The signal alone.
    pub fn into_signal(self) -> X {
        self.signal
    }

    /// What each agent spent, in order of vertex.
    pub fn costs(&self) -> &[Cost] {
        &self.costs
    }

    /// The most that any agent spent, of each kind.
    pub fn peak(&self) -> Cost {
        self.costs.iter().copied().fold(Cost::default(), Cost::larger)
    }

    /// The ticks until the last agent had its result.
    pub fn ticks(&self) -> usize {
        self.ticks
    }
}

struct Network<'a, T> {
    faults: &'a Simulator,
    random: Rng,
    agents: Vec<Agent<T>>,
    /// The round at which each agent dies.
    lifetimes: Vec<usize>,
    /// The messages that arrive in each of the coming ticks.
    in_flight: VecDeque<Vec<Message>>,
    observer: &'a mut dyn FnMut(&Message),
}

impl<'a, T: Value> Network<'a, T> {
    fn new(faults: &'a Simulator, agents: Vec<Agent<T>>, observer: &'a mut dyn FnMut(&Message)) -> Self {
        let mut lifetimes = vec![usize::MAX; agents.len()];
        faults.deaths.iter().for_each(|&(vertex, round)| lifetimes[vertex] = lifetimes[vertex].min(round));
        let in_flight = vec![Vec::new(); faults.delay + 1].into();
        Self { faults, random: Rng::with_seed(faults.seed), agents, lifetimes, in_flight, observer }
    }

    /// Returns the ticks taken. It ends because the waiting agent in the earliest round is never told "not yet": within
    /// its patience it either moves on or fails.
    fn run(&mut self) -> Result<usize, NetError> {
        let (vertices, there_and_back) = (0..self.agents.len(), 2 * (self.faults.delay + 1));
        vertices.clone().for_each(|vertex| self.send(vertex));
        let mut rounds_at_timer = vec![0; vertices.len()];
        let (mut tick, mut settled) = (0, 0);
        loop {
            // An agent that is done or dead stays so.
            settled += (settled..vertices.end).take_while(|&vertex| !self.is_waiting(vertex)).count();
            if settled == vertices.end {
                let stopped = vertices.clone().find(|&vertex| self.is_dead(vertex));
                return stopped.map_or(Ok(tick), |vertex| Err(NetError::Stopped { vertex }));
            }
            tick += 1;
            self.deliver()?;
            if tick % there_and_back == 0 {
                for (vertex, before) in rounds_at_timer.iter_mut().enumerate() {
                    let round = self.agents[vertex].round();
                    if std::mem::replace(before, round) == round && self.is_waiting(vertex) {
                        self.agents[vertex].timeout()?;
                        self.send(vertex);
                    }
                }
            }
        }
    }

    fn deliver(&mut self) -> Result<(), NetError> {
        let mut arriving = self.in_flight.pop_front().unwrap_or_default();
        self.in_flight.push_back(Vec::with_capacity(arriving.len()));
        if self.faults.reorder {
            self.random.shuffle(&mut arriving);
        }
        for message in arriving {
            if !self.is_dead(message.to) {
                self.agents[message.to].receive(&message)?;
                self.send(message.to);
            }
        }
        Ok(())
    }

    fn send(&mut self, vertex: usize) {
        if self.is_dead(vertex) {
            return;
        }
        while let Some(message) = self.agents[vertex].next_message() {
            (self.observer)(&message);
            if self.random.f64() < self.faults.duplicates {
                self.carry(message.clone());
            }
            self.carry(message);
        }
    }

    fn carry(&mut self, message: Message) {
        if self.random.f64() >= self.faults.drops {
            self.in_flight[self.random.u32(..=self.faults.delay as u32) as usize].push(message);
        }
    }

    fn is_dead(&self, vertex: usize) -> bool {
        self.agents[vertex].round() >= self.lifetimes[vertex]
    }

    fn is_waiting(&self, vertex: usize) -> bool {
        !self.agents[vertex].is_done() && !self.is_dead(vertex)
    }
}
