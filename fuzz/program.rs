//! Station programs: the compiler, and a few trials on every engine, which must agree.
#![no_main]

use radiocast::{Engine, Execution, Network, Protocol, Run, Task};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(protocol) = Protocol::from_program("fuzzed", text).and_then(|program| program.with("horizon", 12)) else {
        return;
    };
    let Ok(task) = Task::new(Network::load("cycle:n=3").unwrap(), &protocol) else { return };
    let outcomes = [Engine::Reference, Engine::Event, Engine::Round].map(|engine| {
        let run = Run::new(&task).trials(2).execution(Execution::new().engine(engine).threads(1));
        run.execute().map(|measured| {
            [measured.last(), measured.count(), measured.packets()].map(|figure| figure.unwrap().counts().to_vec())
        })
    });
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{outcomes:?}");
});
