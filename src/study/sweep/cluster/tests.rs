use std::collections::{HashMap, HashSet};

use super::*;
use crate::bits::Key;
use crate::{Execution, NetworkOptions, Plan, ResultFile, StoppingRule, Summary, Sweep};

fn plan(networks: &[&str], rule: StoppingRule) -> Plan {
    let plan = networks.iter().fold(Plan::new(), |plan, network| plan.network(network, &NetworkOptions::new()));
    let protocols = ["bb:phi=1,k=4,repeats=3", "decay", "shots:w=3/9"];
    protocols.iter().fold(plan, |plan, protocol| plan.protocol(protocol.parse().unwrap())).rule(rule).seed(5)
}

fn summary(file: &ResultFile) -> String {
    Summary::new(&file.results().measurements()).to_json()
}

fn local(plan: &Plan) -> String {
    let mut file = ResultFile::in_memory();
    Sweep::new(plan).unwrap().execute(&mut file).unwrap();
    summary(&file)
}

/// Enters at most `replies` replies, each twice, in an order that follows from the seed. A reply claims a time that
/// does too, so the orders have many sizes.
fn dispatched(plan: &Plan, file: ResultFile, seed: u64, replies: u64) -> ResultFile {
    let mut dispatch = Dispatch::new(Sweep::new(plan).unwrap(), file).unwrap();
    let threads = 1 + seed % 5;
    let mut workers = HashMap::new();
    let mut sent = HashSet::new();
    let mut out = Vec::new();
    for step in 0..replies {
        let mut has_more = true;
        while has_more && out.len() < 2 * threads as usize {
            let parcel = dispatch.next_parcel(threads).unwrap();
            has_more = !parcel.is_empty();
            for Issued { ticket, network, packed, order } in parcel {
                if let Some(packed) = packed {
                    assert!(sent.insert(network));
                    workers.insert(network, Worker::new(&packed).unwrap());
                }
                out.push((ticket, workers[&network].carry_out(&order, Execution::new()).unwrap()));
            }
            workers.retain(|network, _| dispatch.networks_in_use().contains(network));
        }
        if !has_more && !dispatch.is_waiting() {
            break;
        }
        let random = Key(seed).child(step);
        let (ticket, reply) = out.swap_remove(random.0 as usize % out.len());
        let mut reply = decode(&reply).unwrap();
        if let Reply::Trials { seconds, .. } = &mut reply {
            *seconds = crate::dice::Dice::new(random.0).unit().powi(6);
        }
        (0..2).for_each(|_| dispatch.enter(ticket, &encode(&reply)).unwrap());
    }
    dispatch.finish().unwrap()
}

#[test]
fn replies_in_any_order_and_after_a_stop_give_the_local_summary() {
    let plans = [
        plan(&["grid:n=16", "gnp:n=12,degree=4,samples=3"], StoppingRule::new().trials(9_999)),
        plan(&["chain:d=3", "grid:n=9"], StoppingRule::new().trials(20_000).failures(300)),
        plan(&["chain:d=2"], StoppingRule::new().trials(600)).rare(0.02),
    ];
    for plan in &plans {
        let expected = local(plan);
        for seed in 0..6 {
            assert_eq!(summary(&dispatched(plan, ResultFile::in_memory(), seed, u64::MAX)), expected);
            let stopped = dispatched(plan, ResultFile::in_memory(), seed, 2 + 2 * seed % 5);
            assert_ne!(summary(&stopped), expected);
            assert_eq!(summary(&dispatched(plan, stopped, seed + 1, u64::MAX)), expected);
        }
    }
}

#[test]
fn an_order_that_never_comes_back_holds_up_no_other() {
    let plan = Plan::new().network("grid:n=9", &NetworkOptions::new()).protocol("gd".parse().unwrap());
    let mut dispatch = Dispatch::new(Sweep::new(&plan).unwrap(), ResultFile::in_memory()).unwrap();
    let first = dispatch.next_parcel(2).unwrap().remove(0);
    let worker = Worker::new(first.packed.as_ref().unwrap()).unwrap();
    let slow_reply = |issued: &Issued| match decode(&worker.carry_out(&issued.order, Execution::new()).unwrap()) {
        Ok(Reply::Trials { counts, .. }) => encode(&Reply::Trials { counts, seconds: 10.0 }),
        _ => unreachable!(),
    };
    dispatch.enter(first.ticket, &slow_reply(&first)).unwrap();
    let [_lost, third, fourth] = [(); 3].map(|()| dispatch.next_parcel(2).unwrap().remove(0));
    [fourth, third].iter().for_each(|issued| dispatch.enter(issued.ticket, &slow_reply(issued)).unwrap());
    let measured = dispatch.finish().unwrap().results().measurements();
    let missing: Vec<_> = measured[0].request.missing.iter().map(|gap| gap.trials.clone()).collect();
    assert_eq!(missing, [512..1024, 2048..100_000]);
}
