//! The events of a program's trace, as text and as JSON.

use std::fmt::{self, Formatter};

use serde_json::{Value, json};

use crate::engine::reference::program::Deed;
use crate::program::Goal;
use crate::program::syntax::{Doing, Law, Method};
use crate::study::{Event, Happening, Trace};
use crate::text::words::{counted, printable};

/// The width of the text of an action, after which its line of the program follows.
const ACTION_WIDTH: usize = 48;

impl Trace<'_> {
    fn source_line(&self, line: u32) -> &str {
        self.task().behaviour().program().map_or("", |program| program.source.line(line))
    }

    /// The name of the method by which the program says that a station has met the goal.
    fn mark_name(&self) -> &'static str {
        if self.task().description().protocol.goal() == Goal::Lead { "lead" } else { "done" }
    }

    pub(super) fn write_events(&self, f: &mut Formatter) -> fmt::Result {
        self.each_kept_event(|round, events| {
            writeln!(f, "\nround {round}")?;
            events.iter().try_for_each(|event| {
                let text = format!("{} {}", self.list([event.station]), self.happening_text(&event.happening));
                let Happening::Did { line, .. } = event.happening else { return writeln!(f, "  {text}") };
                writeln!(f, "  {text:ACTION_WIDTH$}  line {line}: {}", printable(self.source_line(line)))
            })
        })
    }

    fn happening_text(&self, happening: &Happening) -> String {
        let all = |senders: &[u32]| self.list(senders.iter().copied());
        match happening {
            Happening::Did { deed, .. } => self.deed_text(*deed),
            Happening::Received { sender, value, strength, has_message } => {
                let has_strengths = self.task().network().graph().has_strengths();
                let strength = if has_strengths { format!(" at {strength:.1} dB") } else { String::new() };
                format!("receives {} from {}{strength}", contents(*value, *has_message), all(&[*sender]))
            }
            Happening::Collision(senders) => format!("has a collision between {}", all(senders)),
            Happening::Capture { sender, others } => format!("hears {} over {}", all(&[*sender]), all(others)),
            Happening::Loss(senders) => format!("loses the packet of {}", all(senders)),
            Happening::Incomplete(sender) => format!("has heard only a part of the packet of {}", all(&[*sender])),
        }
    }

    fn deed_text(&self, deed: Deed) -> String {
        match deed {
            Deed::Transmit { value, rounds: 1, has_message } => format!("transmits {}", contents(value, has_message)),
            Deed::Transmit { value, rounds, has_message } => {
                format!("transmits {} for {}", contents(value, has_message), counted(rounds, "round"))
            }
            Deed::Wait { doing, rounds } => {
                let (verb, span) = match doing {
                    Doing::Receive => ("waits for a packet", "for at most"),
                    Doing::Sense => ("waits for a busy round", "for at most"),
                    Doing::Listen => ("listens", "for"),
                    Doing::Sleep | Doing::Transmit => ("sleeps", "for"),
                };
                rounds.map_or(verb.to_owned(), |rounds| format!("{verb} {span} {}", counted(rounds, "round")))
            }
            Deed::Draw { law: Law::Chance, argument, result } => {
                format!("draws {} from chance({argument})", if result == 0 { "False" } else { "True" })
            }
            Deed::Draw { law, argument, result } => {
                format!("draws {result} from {}({argument})", Method::Draw(law).name())
            }
            Deed::Mark => format!("calls {}", self.mark_name()),
            Deed::Count(amount) => format!("counts {amount}"),
            Deed::Return => "returns, and is off for good".to_owned(),
        }
    }

    pub(super) fn events_object(&self, round: u64, events: &[Event]) -> Value {
        let label = |station: u32| self.task().network().label(station);
        let object = |event: &Event| {
            let mut object = match &event.happening {
                Happening::Did { line, deed } => {
                    let mut object = self.deed_object(*deed);
                    object["line"] = (*line).into();
                    object
                }
                Happening::Received { sender, value, strength, has_message } => {
                    json!({"event": "received", "from": label(*sender), "value": value, "strength": strength, "message": has_message})
                }
                Happening::Collision(senders) => json!({"event": "collision", "senders": self.labels(senders)}),
                Happening::Capture { sender, others } => {
                    json!({"event": "capture", "from": label(*sender), "over": self.labels(others)})
                }
                Happening::Loss(senders) => json!({"event": "loss", "senders": self.labels(senders)}),
                Happening::Incomplete(sender) => json!({"event": "incomplete", "from": label(*sender)}),
            };
            object["station"] = label(event.station).into();
            object
        };
        json!({"round": round, "events": events.iter().map(object).collect::<Value>()})
    }

    fn deed_object(&self, deed: Deed) -> Value {
        match deed {
            Deed::Transmit { value, rounds, has_message } => {
                json!({"event": "transmit", "value": value, "rounds": rounds, "message": has_message})
            }
            Deed::Wait { doing, rounds } => json!({"event": Method::Act(doing).name(), "rounds": rounds}),
            Deed::Draw { law, argument, result } => {
                json!({"event": Method::Draw(law).name(), "argument": argument.real().ok(), "result": result})
            }
            Deed::Mark => json!({"event": self.mark_name()}),
            Deed::Count(amount) => json!({"event": "count", "amount": amount}),
            Deed::Return => json!({"event": "return"}),
        }
    }
}

/// What a packet holds, in words.
fn contents(value: i64, has_message: bool) -> String {
    match (value, has_message) {
        (0, true) => "the message".to_owned(),
        (_, true) => format!("the message with value {value}"),
        (_, false) => format!("the value {value}"),
    }
}
