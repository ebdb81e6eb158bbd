//! Holds the fast engines for programs to the reference, trial for trial, on every instruction set at hand.

use std::sync::atomic::AtomicBool;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use super::words::{Start, WithoutHelp};
use super::{Single, on_words, random};
use crate::bits::{BLOCK, Key, Simd};
use crate::channel::{Channel, Rule};
use crate::engine::reference::program::ProgramReference;
use crate::engine::tests::{channel, graph, measured, sources};
use crate::engine::{Block, Fault, Layout, Outcomes, ProgramInputs, Sampler, StationSums};
use crate::network::Graph;
use crate::program::{Goal, Program, Setup, Source, Value};
use crate::stats::{Figure, Meters};

/// All that a block gives, or else the first trial in which the program fails.
type Found = Result<(Vec<(bool, Vec<u64>)>, Vec<u128>, Vec<StationSums>), usize>;

fn empty_outcomes(inputs: ProgramInputs) -> Outcomes {
    Outcomes { stations: vec![StationSums::default(); inputs.graph.stations()], ..Outcomes::EMPTY }
}

/// What the outcomes say of the figures that are counted.
fn found_in(mut outcomes: Outcomes, block: &Block, meters: Meters) -> Found {
    let counted = || Figure::all().filter(|&figure| meters.count(figure) && figure != Figure::Time);
    let trial = |trial: usize| {
        let time = if outcomes.failed(trial) { 0 } else { outcomes.values[Figure::Time][trial] };
        (outcomes.failed(trial), counted().map(|figure| outcomes.values[figure][trial]).chain([time]).collect())
    };
    let trials = block.trials.clone().map(trial).collect();
    let sums = counted().map(|figure| outcomes.sums[figure]).chain([outcomes.cut_off.into()]).collect();
    for sums in &mut outcomes.stations {
        sums.listening *= u128::from(meters.listening);
        sums.transmissions *= u128::from(meters.energy);
    }
    Ok((trials, sums, outcomes.stations))
}

fn found_by(sampler: &mut dyn Sampler, inputs: ProgramInputs, block: &Block, meters: Meters) -> Found {
    let mut outcomes = empty_outcomes(inputs);
    if sampler.sample(block, &AtomicBool::new(false), &mut outcomes) {
        return found_in(outcomes, block, meters);
    }
    let Some(Fault::InTrial(trial)) = sampler.fault() else { panic!("an engine gave up without a cause") };
    Err(trial)
}

/// How a case went, so that a test can tell that it has not passed for want of work.
#[derive(Clone, Copy, PartialEq)]
enum Course {
    Refused,
    Failed,
    LeftToSingle,
    OnWords,
}

fn assert_engines_agree(inputs: ProgramInputs, block: &Block) -> Course {
    let text = &inputs.program.source.text;
    let meters =
        Meters { energy: !block.key.0.is_multiple_of(5), listening: block.key.0.is_multiple_of(2), program: true };
    let expected = found_by(&mut ProgramReference::new(inputs), inputs, block, meters);
    let layout = Layout::new(inputs.graph, inputs.sources);
    let mut single = Single::new(&layout, inputs);
    assert_eq!(found_by(&mut single, inputs, block, meters), expected, "one trial at a time, in\n{text}");
    // The reference is slow, so the engine that it has just checked stands in for it on a whole block. That block goes
    // first, so that state left over from it would show.
    let blocks =
        [Block { key: block.key.child(1), trials: 0..BLOCK }, Block { key: block.key, trials: block.trials.clone() }];
    let whole = found_by(&mut single, inputs, &blocks[0], meters);
    if expected.is_err() || whole.is_err() {
        let mut fast = on_words(Simd::default(), &layout, inputs, meters);
        assert_eq!(found_by(&mut *fast, inputs, &blocks[0], meters), whole, "on words, in\n{text}");
        return Course::Failed;
    }
    for simd in Simd::available() {
        let mut outcomes = [empty_outcomes(inputs), empty_outcomes(inputs)];
        if !simd.run(WithoutHelp(Start { layout: &layout, inputs, meters }, &blocks, &mut outcomes)) {
            return Course::LeftToSingle;
        }
        for ((outcomes, block), expected) in outcomes.into_iter().zip(&blocks).zip([&whole, &expected]) {
            let (found, expected) = (found_in(outcomes, block, meters).unwrap(), expected.as_ref().unwrap());
            for (trial, (found, expected)) in block.trials.clone().zip(found.0.iter().zip(&expected.0)) {
                assert_eq!(found, expected, "trial {trial} on {simd}, in\n{text}");
            }
            assert_eq!((&found.1, &found.2), (&expected.1, &expected.2), "on {simd}, in\n{text}");
        }
    }
    Course::OnWords
}

/// Two classes of stations with different parameters, or one, and an early horizon.
fn setup(graph: &Graph, goal: Goal, seed: u64) -> Setup {
    let stations = graph.stations() as u64;
    let usual = vec![Value::Whole(1 + (seed % 7) as i64), Value::Real(0.4), Value::None];
    let has_classes = (seed >> 8).is_multiple_of(3);
    let other = has_classes.then(|| vec![Value::Whole(2), Value::Real(0.9), Value::Whole(9)]);
    Setup {
        classes: [usual].into_iter().chain(other).collect(),
        class_of: (0..stations).filter(|_| has_classes).map(|station| (seed >> station & 1) as u32).collect(),
        told: [Some(stations), Some(3), Some(5)],
        stations,
        horizon: 10 + (seed >> 16) % 70,
        ends_at_goal: goal != Goal::Lead && (seed >> 24).is_multiple_of(4),
    }
}

/// `RADIOCAST_CASES` and `RADIOCAST_SEED` make a longer hunt.
#[test]
fn random_programs_give_the_same_trials_on_every_engine() {
    let number = |name: &str, usual: u64| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let cases = number("RADIOCAST_CASES", 300) as u32;
    let rng_seed = RngSeed::Fixed(number("RADIOCAST_SEED", 1));
    let config =
        ProptestConfig { cases, rng_seed, failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() };
    let channel = (prop_oneof![Just(Channel::default()), channel()], prop::option::weighted(0.3, -80.0..-70.0));
    let others = prop::collection::vec(any::<u32>(), 0..3);
    let strategy = (any::<[u64; 3]>(), graph(20), others, channel, 0..BLOCK - 12);
    let courses = std::cell::RefCell::new(Vec::new());
    type Case = ([u64; 3], Graph, Vec<u32>, (Channel, Option<f64>), usize);
    let case = |(seeds, graph, others, (channel, sense), first): Case| {
        let channel = Channel { sense, ..channel };
        let is_plain = !channel.needs_strengths() && sense.is_none() && seeds[1].is_multiple_of(2);
        let graph = if is_plain { graph } else { measured(&graph, seeds[1]) };
        let text = random::program(seeds[0], channel.rule != Rule::Clear);
        let source = Source::read(&text).unwrap_or_else(|error| panic!("{error}, in\n{text}"));
        let setup = setup(&graph, source.module.goal, seeds[2]);
        let course = Program::new(source.into(), setup).map_or(Course::Refused, |program| {
            let inputs = ProgramInputs {
                graph: &graph,
                sources: &sources(&graph, &others),
                channel: &channel,
                program: &program,
            };
            assert_engines_agree(inputs, &Block { key: Key(seeds[1]), trials: first..first + 12 })
        });
        courses.borrow_mut().push(course);
        Ok(())
    };
    TestRunner::new(config).run(&strategy, case).unwrap();
    let count = |course: Course| courses.borrow().iter().filter(|&&own| own == course).count() as u32;
    let counts = [Course::Refused, Course::Failed, Course::LeftToSingle, Course::OnWords].map(count);
    println!("refused, failed, left to the engine for one trial, and on words: {counts:?}");
    assert!(counts[3] > cases * 3 / 4 && counts[1] > 0, "{counts:?}");
}

/// The engine on words counts packets only as far as it must, and each comparison needs a cap of its own.
#[test]
fn a_count_of_packets_is_exact_as_far_as_any_comparison_can_tell() {
    let graph = Graph::new(3, &[(0, 1), (1, 2)]);
    for comparison in random::COMPARISONS {
        let both_ways = |bound| [format!("copies {comparison} {bound}"), format!("{bound} {comparison} copies")];
        for test in (0..=4).flat_map(both_ways) {
            let text = format!(
                "def station(radio, k=4, p=0.4, limit=None):
    if radio.id != 1:
        for _ in range(12):
            radio.sleep(radio.uniform(3))
            radio.transmit()
        return
    copies = radio.listen(radio.uniform(24))
    if {test}:
        radio.count()
"
            );
            let source = Source::read(&text).unwrap();
            let setup = Setup { horizon: 100, ends_at_goal: false, ..setup(&graph, source.module.goal, 0) };
            let program = Program::new(source.into(), setup).unwrap();
            let inputs =
                ProgramInputs { graph: &graph, sources: &[0], channel: &Channel::default(), program: &program };
            assert!(assert_engines_agree(inputs, &Block { key: Key(1), trials: 0..12 }) == Course::OnWords);
        }
    }
}
