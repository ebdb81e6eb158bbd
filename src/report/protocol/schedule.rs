//! What a schedule compiles to: its windows, its lifetime and its most energy.

use std::fmt::{self, Formatter};

use serde_json::{Value, json};

use crate::error::{Result, refuse};
use crate::limits;
use crate::network::Network;
use crate::protocol::{FRAME, Law, Role, SLOTS, Schedule, Turnout, Window};
use crate::report::csv;
use crate::report::digits::probability;
use crate::report::text::entry;
use crate::store::ProtocolFacts;
use crate::text::columns::aligned;
use crate::text::words::{counted, grouped, printable};

/// The most classes, hops and kinds of phase that the text lists.
const SHOWN: usize = 6;
pub const NO_SLOTS: &str = "only planned, or a file with one window of slots, has a slot plan, and only on a network";

#[derive(Clone, Debug)]
pub struct ScheduleReport {
    schedule: Schedule,
    /// The labels of each class of stations, if there are several.
    classes: Vec<Vec<String>>,
    /// The labels of all stations if they have fixed slots, and otherwise empty.
    labels: Vec<String>,
}

impl ScheduleReport {
    pub fn new(schedule: Schedule, network: Option<&Network>) -> Result<Self> {
        limits::at_most(i64::MAX as u64, schedule.lifetime() as f64, "rounds in a station's lifetime")?;
        let roles = schedule.roles();
        let mut classes = vec![Vec::new(); roles.classes.len()];
        if let Some(network) = network.filter(|_| classes.len() > 1) {
            for station in 0..network.stations() as u32 {
                classes[roles.class_number(station)].push(network.label(station).into_owned());
            }
        }
        let has_slots = roles.phases.iter().all(|windows| matches!(&windows[..], [only] if only.law == Law::Slots));
        let is_fixed = roles.last_hop() == 0 && roles.all.iter().all(|role| role.phases.len() == 1);
        let labels = |network: &Network| {
            (0..network.stations() as u32).map(|station| network.label(station).into_owned()).collect()
        };
        let labels = network.filter(|_| has_slots && is_fixed).map_or(Vec::new(), labels);
        Ok(Self { schedule, classes, labels })
    }

    pub fn slots_csv(&self) -> Result<String> {
        if self.labels.is_empty() {
            refuse!("{NO_SLOTS}");
        }
        let roles = self.schedule.roles();
        let columns = roles.phases.iter().map(|windows| windows[0].slots.len()).max().unwrap_or(0).max(1);
        let mut bytes = Vec::new();
        let mut writer = csv::Writer::new(&mut bytes);
        let mut write = || {
            writer.write_record(["station", FRAME].iter().chain(&SLOTS[..columns]))?;
            for (station, label) in (0..).zip(&self.labels) {
                let window = &roles.phases[roles.all[roles.of(station, 0) as usize].phase(0, 0)][0];
                let slots = (0..columns).map(|column| window.slots.get(column).map_or(String::new(), u32::to_string));
                // A row that begins with `#` or `%` would be read back as a comment.
                let label =
                    if label.starts_with(['#', '%']) { format!("'{}", csv::text(label)) } else { csv::text(label) };
                writer.write_record([label, window.k.to_string()].into_iter().chain(slots))?;
            }
            writer.flush()
        };
        write().expect("memory takes every write");
        drop(writer);
        Ok(String::from_utf8(bytes).expect("the cells are UTF-8"))
    }

    pub fn object(&self, facts: &ProtocolFacts) -> Value {
        let object = |window: &Window| {
            let when = match window.turnout {
                Turnout::Chance(chance) => json!({"chance": chance}),
                Turnout::AtIndex(index) => json!({"index": index}),
                Turnout::Always => json!("always"),
                Turnout::FirstPhase => json!("first-phase"),
                Turnout::FirstPhaseInsideEpoch => json!("first-phase-inside-epoch"),
                Turnout::OnceAnEpoch => json!("once-an-epoch"),
            };
            json!({
                "law": law(window), "rounds": window.k, "when": when, "one_of": window.one_of(), "go_on": go_on(window),
                "probabilities": (window.law == Law::Aloha).then_some(&window.chances),
                "slots": (window.law == Law::Slots).then_some(&window.slots),
            })
        };
        let roles = self.schedule.roles();
        let role = |role: &Role| json!({"relay": role.relay, "limit": role.limit, "repeats": role.repeats, "phases": role.phases, "cyclic": role.is_cyclic});
        let phase = |windows: &Vec<Window>| windows.iter().map(object).collect::<Value>();
        let class = |(hops, stations): (&Vec<(u32, u32)>, &Vec<String>)| json!({"stations": (!stations.is_empty()).then_some(stations), "roles_from_hop": hops});
        json!({
            "classes": roles.classes.iter().zip(&self.classes).map(class).collect::<Value>(),
            "protocol": facts,
            "windows": self.schedule.windows.iter().map(object).collect::<Vec<Value>>(),
            "phases": roles.phases.iter().map(phase).collect::<Value>(),
            "roles": roles.all.iter().map(role).collect::<Value>(),
            "coin": roles.coin.as_ref().map(|coin| &coin.chances),
            "lifetime": self.schedule.lifetime(),
            "most_energy": self.schedule.most_energy(),
        })
    }
}

fn law(window: &Window) -> &'static str {
    match window.law {
        _ if window.is_silent => "silent",
        Law::Bins(_) => "bins",
        Law::Decay => "decay",
        Law::Green => "green",
        Law::Aloha => "aloha",
        Law::Slots => "slots",
    }
}

fn go_on(window: &Window) -> Option<f64> {
    if let Law::Bins(ladder) = window.law { (ladder.one_of > 1).then_some(ladder.go_on) } else { None }
}

/// Says in words when a station takes part in a window, and what it does there.
fn conduct(window: &Window) -> String {
    const LISTED: usize = 5;
    let mut words = match window.turnout {
        _ if window.is_silent => "never".to_owned(),
        Turnout::Always => "always".to_owned(),
        Turnout::Chance(chance) => format!("with chance {}", probability(chance)),
        Turnout::FirstPhase => "in its first phase".to_owned(),
        Turnout::FirstPhaseInsideEpoch => "in its first phase, unless that begins an epoch".to_owned(),
        Turnout::AtIndex(index) => format!("at index {index} of each epoch"),
        Turnout::OnceAnEpoch => "once an epoch, at random".to_owned(),
    };
    words.extend(
        go_on(window).map(|chance| format!("; in one of them, passing each with chance {}", probability(chance))),
    );
    if window.law == Law::Slots {
        let slots: Vec<String> = window.slots.iter().map(u32::to_string).collect();
        words += &format!("; its slots are {}", if slots.is_empty() { "none".to_owned() } else { slots.join(", ") });
    }
    if let Some(first) = window.chances.first() {
        let listed = if window.chances.iter().all(|chance| chance == first) { 1 } else { LISTED };
        let chances: Vec<String> = window.chances.iter().take(listed).map(|&chance| probability(chance)).collect();
        let last = window.chances.iter().skip(LISTED).next_back().filter(|_| listed > 1);
        let gap = if window.chances.len() > LISTED + 1 { ", ..." } else { "" };
        let more = last.map_or(String::new(), |&last| format!("{gap}, {}", probability(last)));
        let by = if window.chances_in(0).len() > 1 { ", by what the coin shows" } else { "" };
        words += &format!("; sends with chance {}{more}{by}", chances.join(", "));
    }
    words
}

impl fmt::Display for ScheduleReport {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let schedule = &self.schedule;
        entry(f, "lifetime", counted(schedule.lifetime(), "round"))?;
        entry(f, "most energy", counted(schedule.most_energy(), "transmission"))?;
        if let Some(coin) = schedule.coin() {
            let chances: Vec<String> = coin.chances.iter().map(|&chance| probability(chance)).collect();
            entry(f, "shared coin", format_args!("shows 0, 1, ... with chance {}", chances.join(", ")))?;
        }
        let roles = schedule.roles();
        for (class, stations) in
            roles.classes.iter().zip(&self.classes).take(SHOWN).filter(|_| schedule.varied.is_some())
        {
            let more = |count: usize| if count > SHOWN { ", ..." } else { "" };
            let named =
                printable(&stations[..stations.len().min(SHOWN)].join(", ")).into_owned() + more(stations.len());
            entry(f, "stations", if stations.is_empty() { "all" } else { &named })?;
            for &(hop, role) in class.iter().take(SHOWN) {
                let from = if class.len() > 1 { format!("from hop {hop}: ") } else { String::new() };
                entry(
                    f,
                    "",
                    from + &describe_role(&roles.all[role as usize], roles.counts_in_phase, roles.phases.len() > 1),
                )?;
            }
            class.get(SHOWN).map_or(Ok(()), |(hop, _)| entry(f, "", format_args!("from hop {hop}: ...")))?;
        }
        for (number, windows) in (1..).zip(&roles.phases).take(SHOWN) {
            let heading = if roles.phases.len() > 1 { format!("a phase of kind {number}\n") } else { String::new() };
            write!(f, "\n{heading}{}", table(windows))?;
        }
        let counts = roles.classes.iter().map(Vec::len).chain([roles.classes.len(), roles.phases.len()]);
        if counts.max() > Some(SHOWN) {
            writeln!(f, "\nThese are the first few; --json has all stations, roles and phases.")
        } else {
            Ok(())
        }
    }
}

fn describe_role(role: &Role, counts_in_phase: bool, with_kinds: bool) -> String {
    let mut words = match role.relay {
        0.0 => return "never relays".to_owned(),
        1.0 => "relays".to_owned(),
        chance => format!("relays with chance {}", probability(chance)),
    };
    words += &format!(" for {}", counted(role.repeats.into(), "phase"));
    if with_kinds {
        let kinds: Vec<String> =
            role.phases.iter().flatten().take(SHOWN + 1).map(|kind| (kind + 1).to_string()).collect();
        let more = if kinds.len() > SHOWN { ", ..." } else { "" };
        let again = if role.is_cyclic { ", anew in each epoch" } else { "" };
        words += &format!(" (of kind {}{more}{again})", kinds[..kinds.len().min(SHOWN)].join(", "));
    }
    let when = if counts_in_phase { "in that phase" } else { "since it was informed" };
    words.extend(role.limit.map(|limit| format!("; drops a transmission at {limit} or more copies {when}")));
    words
}

fn table(windows: &[Window]) -> String {
    let mut rows = vec![["window", "law", "rounds", "a station takes part"].map(String::from).to_vec()];
    let mut last = 0;
    for window in windows {
        let first = last + 1;
        last += window.one_of();
        let numbers = if first == last { first.to_string() } else { format!("{first} to {last}") };
        rows.push(vec![numbers, law(window).to_owned(), grouped(window.k.into()), conduct(window)]);
    }
    aligned(&rows, 4)
}
