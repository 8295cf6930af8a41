//! Single agents driven by hand, and the saved forms of their programs and messages.

use polyshift::net::{Agent, Message, NetError, Program, Simulator, ToProgram};
use polyshift::prelude::*;
use serde_json::{Value, json};

/// x = y + 2·Sy + 3·S²y in version 1 of the format. This text is frozen: later releases must still read it.
const PROGRAM: &str = r#"{"version":1,"shifts":1,"bounds":[[0.0,2.0]],"registers":2,"result":1,"steps":[
    {"out":1,"shifted":[[3.0],0],"terms":[[2.0,0]]},
    {"out":1,"shifted":[[1.0],1],"terms":[[1.0,0]]}]}"#;
/// The first message of vertex 10 in that program, frozen too.
const MESSAGE: &str = r#"{"tag":2919482169,"from":10,"to":20,"round":0,"body":{"value":[1.0]}}"#;

fn program() -> Program {
    serde_json::from_str(PROGRAM).unwrap()
}

/// The two ends of one edge, with its Laplacian. With y = (1, 0), the result is (9, −8).
fn pair() -> [Agent; 2] {
    [(10, 20, 1.0), (20, 10, 0.0)]
        .map(|(own, other, y)| Agent::new(&program(), own, &[[(other, -1.0), (own, 1.0)]], &[y]).unwrap())
}

fn sent(agent: &mut Agent) -> Vec<Message> {
    std::iter::from_fn(|| agent.next_message()).collect()
}

fn pass(from: &mut Agent, to: &mut Agent) {
    for message in sent(from) {
        to.receive(&serde_json::from_str(&serde_json::to_string(&message).unwrap()).unwrap()).unwrap();
    }
}

#[test]
fn version_1_is_still_read_and_written() {
    let shift = Graph::path(2).unwrap().laplacian();
    assert_eq!(Simulator::new().run(&program(), &shift, &[1.0, 0.0]).unwrap().signal(), &[9.0, -8.0]);
    assert_eq!(json!(program()), serde_json::from_str::<Value>(PROGRAM).unwrap());
    assert_eq!(serde_json::to_string(&pair()[0].next_message()).unwrap(), MESSAGE);

    let [t] = variables();
    let recorded = shift.filter(1.0 + t).inverse(Planner::new().one_hop()).unwrap().to_program().unwrap();
    assert_eq!(json!(recorded)["version"], 1);
    assert_eq!(serde_json::from_str::<Program>(&serde_json::to_string(&recorded).unwrap()).unwrap(), recorded);
}

#[test]
fn version_2_divides_by_the_diagonal() {
    /// x = z + Sz with z = y/(2·S(i, i) + 1). This text is frozen: later releases must still read it.
    const DIVIDING: &str = r#"{"version":2,"shifts":1,"bounds":[[0.0,4.0]],"registers":2,"result":1,"steps":[
        {"out":1,"shifted":[[2.0,1.0],0],"terms":[]},
        {"out":1,"shifted":[[1.0],1],"terms":[[1.0,1]]}]}"#;
    let program: Program = serde_json::from_str(DIVIDING).unwrap();
    let outcome = Simulator::new().run(&program, &Graph::path(3).unwrap().laplacian(), &[3.0, 10.0, 0.0]).unwrap();
    assert_eq!((outcome.signal(), program.rounds()), (&vec![0.0, 5.0, -2.0], 1));
    assert_eq!(json!(program), serde_json::from_str::<Value>(DIVIDING).unwrap());
}

#[test]
fn a_damaged_program_is_refused_when_read() {
    for (pointer, value, complaint) in [
        ("/version", json!(3), "format version 3"),
        ("/shifts", json!(0), "0 shifts"),
        ("/registers", json!(1_u64 << 31), "registers"),
        ("/result", json!(2), "never written"),
        ("/bounds/0/0", json!(3.0), "intervals"),
        ("/steps/0/out", json!(2), "writes to no register"),
        ("/steps/0/shifted/0", json!([1.0, 1.0]), "weights"),
        ("/steps/0/shifted/1", json!(1), "holds nothing"),
        ("/steps/1/terms/0/1", json!(9), "holds nothing"),
    ] {
        let mut saved = json!(program());
        *saved.pointer_mut(pointer).unwrap() = value;
        let error = serde_json::from_value::<Program>(saved).unwrap_err().to_string();
        assert!(error.contains(complaint), "{pointer}: {error}");
    }
}

#[test]
fn an_agent_that_has_finished_resends_its_last_value() {
    let [mut a, mut b] = pair();
    pass(&mut a, &mut b);
    pass(&mut b, &mut a);
    assert_eq!(sent(&mut a).iter().map(Message::round).collect::<Vec<_>>(), [1]);
    assert_eq!((a.result(), b.result()), (Some(vec![9.0]), None));
    b.timeout().unwrap();
    pass(&mut b, &mut a);
    pass(&mut a, &mut b);
    assert_eq!(b.result(), Some(vec![-8.0]));
}

#[test]
fn silence_is_final() {
    let [a, mut b] = pair();
    let mut a = a.patience(2);
    assert!(a.timeout().is_ok() && a.timeout().is_ok());
    assert!(matches!(a.timeout(), Err(NetError::DeadNeighbour { vertex: 10, neighbour: 20, round: 0, .. })));
    assert!(a.receive(&b.next_message().unwrap()).is_err() && a.result().is_none());
}

#[test]
fn stray_messages_are_refused_and_do_no_harm() {
    let [mut a, mut b] = pair();
    let genuine = json!(a.clone().next_message());
    let mut strays = vec![a.clone().in_run(1).next_message().unwrap()];
    for (pointer, value) in [("/to", json!(7)), ("/from", json!(7)), ("/round", json!(2)), ("/body/value", json!([]))] {
        let mut message = genuine.clone();
        *message.pointer_mut(pointer).unwrap() = value;
        strays.push(serde_json::from_value(message).unwrap());
    }
    let other: Program = serde_json::from_str(&PROGRAM.replace("3.0", "4.0")).unwrap();
    strays.extend(Agent::new(&other, 10, &[[(20, -1.0)]], &[1.0]).unwrap().next_message());
    for message in strays {
        assert!(matches!(b.receive(&message), Err(NetError::UnexpectedMessage { .. })), "{message:?}");
    }
    for _ in 0..2 {
        pass(&mut a, &mut b);
        pass(&mut b, &mut a);
    }
    assert_eq!((a.result(), b.result()), (Some(vec![9.0]), Some(vec![-8.0])));
}

#[test]
fn bad_rows_and_readings_are_refused() {
    let agent = |entry: Complex<f64>, reading: &[f64]| Agent::new(&program(), 0, &[[(1, entry)]], reading).unwrap_err();
    assert!(matches!(agent(f64::NAN.into(), &[1.0]), NetError::EntryNotFinite { column: 1, .. }));
    assert!(matches!(agent(Complex::I, &[1.0]), NetError::Shift(_)));
    assert!(matches!(agent(Complex::ONE, &[]), NetError::InvalidReading { .. }));
    assert!(matches!(agent(Complex::ONE, &[f64::INFINITY]), NetError::InvalidReading { .. }));
}
