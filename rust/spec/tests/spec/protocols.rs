//! Protocols: their transitions, and the mistakes that can be made in them.

use crate::read;
use catapult_spec::{Library, Selection, State};

const DOOR: &str = "protocol door {
    event make: new -> shut { v = door_new() }
    event push: shut -> ajar, ajar -> wide, any -> broken { door_push(v) }
    event knock { door_knock(v) }
}\n";

/// The state after these events.
fn after(events: &[&str]) -> String {
    let protocol = read(DOOR).select(&Selection::default()).unwrap().protocols.pop().unwrap();
    let transfer = |name: &&str| protocol.events.iter().find(|event| event.name == *name).unwrap().transfer;
    let state = events.iter().map(transfer).reduce(|first, next| first.then(next)).unwrap().of(State::START);
    protocol.states[usize::from(state.0)].clone()
}

#[test]
fn the_first_transition_that_fits_counts() {
    assert_eq!(after(&["knock"]), "start");
    assert_eq!(after(&["push"]), "broken");
    assert_eq!(after(&["make", "knock", "push"]), "ajar");
    assert_eq!(after(&["push", "make", "push", "push"]), "wide");
}

#[test]
fn mistakes_are_named() {
    let too_many: String = (0..17).map(|number| format!("event e{number} {{}}\n")).collect();
    let mistakes = [
        ("prop p := (dor: push while shut)", "unknown protocol `dor`"),
        ("prop p := (door: pull while shut)", "unknown event `pull`"),
        ("prop p := (door: push while shot)", "unknown state `shot`"),
        ("prop p := (door: push while start)", "nothing is known"),
        ("prop p := (door: push shut)", "while"),
        ("protocol door {}", "defined twice"),
        ("protocol gate += {}", "unknown protocol `gate`"),
        ("protocol gate { event open { gate_open(_) } }", "must name one object"),
        ("protocol gate { event open: shut -> any {} }", "before the arrow"),
        ("protocol gate { event return {} }", "cannot name an event"),
        (&format!("protocol gate {{ {too_many} }}"), "at most 16 events"),
    ];
    for (text, expected) in mistakes {
        let error = Library::builtin().add("door.spec", format!("{DOOR}{text}").as_bytes()).unwrap_err().to_string();
        assert!(error.contains(expected), "{text}: {error}");
    }
}
