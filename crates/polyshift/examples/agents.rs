//! Inverse filtering by one agent per vertex: planned without the graph, simulated on a lossy network, and then driven
//! by a transport of our own.

// ANCHOR: imports
use std::collections::VecDeque;

use polyshift::net::{Agent, Bounds, Simulator};
use polyshift::prelude::*;
// ANCHOR_END: imports

fn main() -> Result<(), polyshift::Error> {
    // ANCHOR: plan
    let [t] = variables();
    let h = Bounds::normalized_laplacians().filter((2.25 - t) * (3.0 + t));
    let inverse = h.inverse(Planner::new().one_hop())?;
    let program = inverse.to_program()?;
    // ANCHOR_END: plan
    println!("{}", inverse.certificate());

    // ANCHOR: simulate
    let shift = Graph::circulant(100, &[1, 2, 5])?.normalized_laplacian();
    let y: Vec<f64> = (0..100).map(|i| f64::from(i).sin()).collect();

    let network = Simulator::new().seed(7).delay(4).reorder().duplicate(0.1).drop(0.2);
    let outcome = network.run(&program, &shift, &y)?;
    assert_eq!(outcome.peak().rounds(), program.rounds());
    // ANCHOR_END: simulate
    println!("without faults: {:?}", Simulator::new().run(&program, &shift, &y)?.peak());
    println!("with faults:    {:?}", outcome.peak());

    // ANCHOR: drive
    let (mut agents, mut air) = (Vec::new(), VecDeque::new());
    for (vertex, &reading) in y.iter().enumerate() {
        let mut agent = Agent::new(&program, vertex, &[shift.row(0, vertex)?], &[reading])?;
        air.extend(std::iter::from_fn(|| agent.next_message()));
        agents.push(agent);
    }
    while let Some(message) = air.pop_front() {
        let agent = &mut agents[message.receiver()];
        agent.receive(&message)?;
        air.extend(std::iter::from_fn(|| agent.next_message()));
    }
    let x: Vec<f64> = agents.iter().filter_map(Agent::result).flatten().collect();
    // ANCHOR_END: drive
    assert_eq!(&x, outcome.signal());
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
