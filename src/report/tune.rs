//! A front of tuned settings, as text and JSON.

use std::fmt::{self, Formatter};

use serde_json::{Value, json};

use super::Report;
use super::digits::{self, percentile, probability};
use super::json::RunObject;
use super::text::{describe_network, entry};
use crate::stats::Interval;
use crate::study::{Cost, Front, Shortfall, Shown, Statistic};
use crate::text::columns::aligned;
use crate::text::words::{counted, grouped, printable};

fn describe_shortfall(shortfall: &Shortfall) -> String {
    let advice = "To try more, give repeats= in its spec.";
    match shortfall {
        Shortfall::NoneWithin { protocol, repeats } => {
            format!("The search of {protocol} ended at its limit of {} repeats. {advice}", grouped(*repeats))
        }
        Shortfall::NoProgress { protocol, repeats } => {
            format!("The search of {protocol} ended at {} repeats, because more repeats had stopped helping.", grouped(*repeats))
        }
        Shortfall::EntryAtTheEnd { protocol, repeats } => {
            format!("An entry of {protocol} has the most repeats that were tried, {}. {advice}", grouped(*repeats))
        }
        Shortfall::ProgramFailed { settings, error } => {
            format!("The search left out {} whose program failed. The first: {error}", counted(*settings, "setting"))
        }
        Shortfall::BoundTooLoose => {
            "Some settings seem to meet the target, but the guaranteed bound of rare is above it. More effort may confirm them.".to_owned()
        }
    }
}

impl Front {
    /// Everything in the text, as one JSON object. Each setting is the object of a [`Report`].
    pub fn to_json(&self) -> String {
        self.object().to_string()
    }

    fn object(&self) -> Value {
        let object = |shown: &Shown| {
            let units = self.units.or_round(shown.worst.description.protocol.round_seconds());
            let report = Report { coverage: self.coverage, units, ..Report::new(&shown.worst) };
            json!(RunObject(&report.confidence(self.confidence())))
        };
        let judged = |shown: &Shown| {
            let (cost, time) = shown
                .price
                .map(|price| {
                    (
                        price.cost,
                        if self.statistic == Statistic::Mean { json!(price.time) } else { json!(price.time as u64) },
                    )
                })
                .unzip();
            json!({"protocol": shown.worst.protocol(), "cost": cost, "time": time, "worst_case": self.case_of(shown)})
        };
        let mut object = json!({
            "target": self.target,
            "coverage": self.coverage,
            "cost": Cost::NAMES[self.cost as usize],
            "quantile": if let Statistic::Quantile(q) = self.statistic { json!(q) } else { json!("mean") },
            "max_energy": self.limits.peak,
            "max_time": self.limits.time,
            "max_cost": self.limits.cost,
            "cases": self.cases,
            "seed": self.seed,
            "front": self.entries.iter().map(object).collect::<Vec<Value>>(),
            "costs": self.entries.iter().map(judged).collect::<Vec<Value>>(),
            "defaults": object(&self.defaults),
            "nearest": self.nearest.as_ref().map(object),
            "candidates": self.candidates,
            "search_limits": self.shortfalls.iter().map(describe_shortfall).collect::<Vec<_>>(),
            "partial": self.partial,
            "execution": {"seconds": self.seconds},
        });
        if !self.parts().is_empty() {
            let parts: Vec<Value> = self.parts().iter().map(Self::object).collect();
            let costs = self.parts().iter().zip(&parts).flat_map(|(part, object)| {
                object["costs"].as_array().into_iter().flatten().cloned().map(|mut cost| {
                    cost["network"] = part.networks[0].as_str().into();
                    cost
                })
            });
            object["costs"] = costs.collect();
            object["fronts"] = parts.into();
        }
        object
    }

    pub(super) fn statistic_name(&self) -> String {
        if let Statistic::Quantile(q) = self.statistic { percentile(q) } else { "mean".to_owned() }
    }

    /// Names a setting's worst case by what tells it from the other cases. It is `None` if there is only one case.
    fn case_of(&self, shown: &Shown) -> Option<String> {
        let facts = &shown.worst.description.network;
        let is_one_file = self.networks.iter().all(|title| title.starts_with(&format!("{} ", facts.name)));
        let name = (self.networks.len() > 1 && !is_one_file).then(|| facts.name.clone());
        let options = facts.options.iter().map(|(option, value)| format!("{}={value}", option.setting));
        let is_shared =
            |option: &String| self.networks.iter().all(|title| format!("{title} ").contains(&format!(" {option} ")));
        let channel = (self.channels.len() > 1).then(|| shown.worst.channel().to_string());
        let parts: Vec<String> =
            name.into_iter().chain(options.filter(|option| !is_shared(option))).chain(channel).collect();
        (self.cases > 1).then(|| if shown.worst.trials() > 0 { parts.join(" ") } else { "-".to_owned() })
    }

    /// The rate that is held against the target: that of falling short of the coverage if one is set, and otherwise
    /// that of failing.
    pub(super) fn rate(&self, shown: &Shown) -> Interval {
        let short = self.coverage.and_then(|share| shown.worst.short_of(share, self.confidence()));
        short.unwrap_or_else(|| shown.worst.failure_rate(self.confidence()))
    }

    fn rate_name(&self) -> String {
        self.coverage.map_or("failure rate".to_owned(), |share| format!("P(reached < {})", digits::percent(share)))
    }

    pub(super) fn goal(&self) -> String {
        let is_relative = (self.cases > 1 || self.networks.len() > 1) && self.threshold.depends_on_size();
        let target = if is_relative { self.threshold.to_string() } else { probability(self.target) };
        format!("{} at most {target}", self.rate_name())
    }

    pub(super) fn time_name(&self) -> String {
        format!("{} {}", self.statistic_name(), self.timed_figure)
    }

    fn header(&self) -> Vec<String> {
        let statistic = self.statistic_name();
        let cost = match self.cost {
            Cost::Peak if self.statistic == Statistic::Mean => "mean peak energy".to_owned(),
            Cost::Peak => format!("{statistic} energy"),
            Cost::Mean => "mean energy".to_owned(),
            Cost::Joules => "joules per station".to_owned(),
            Cost::Awake => format!("{statistic} awake"),
            Cost::Packets => "mean packets".to_owned(),
        };
        let rate = if self.defaults.worst.rare.is_some() { "by rare" } else { "(95%)" };
        let mut header = vec![String::new(), "protocol".to_owned()];
        header.extend((self.cases > 1).then(|| "worst case".to_owned()));
        header.extend([cost, self.time_name()]);
        header.extend(self.units.round.map(|_| "seconds".to_owned()));
        header.extend([format!("{} {rate}", self.rate_name()), "trials".to_owned()]);
        header
    }

    fn row(&self, role: &str, shown: &Shown) -> Vec<String> {
        let measured = &shown.worst;
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".to_owned());
        let written =
            |cost: f64| if self.cost.is_whole(self.statistic) { grouped(cost as u64) } else { digits::measure(cost) };
        let time = shown.price.map(|price| price.time);
        let mut row = vec![role.to_owned(), printable(measured.protocol()).into_owned()];
        row.extend(self.case_of(shown).map(|case| printable(&case).into_owned()));
        row.push(or_dash(shown.price.map(|price| written(price.cost))));
        row.push(or_dash(
            time.map(
                |time| if self.statistic == Statistic::Mean { digits::measure(time) } else { grouped(time as u64) },
            ),
        ));
        row.extend(self.units.round.map(|round| or_dash(time.map(|time| digits::measure(time * round)))));
        row.push(measured.rare.map_or_else(|| self.rate(shown).to_string(), super::rare_rate::cell));
        row.push(grouped(measured.trials()));
        row
    }

    fn describe_cases(&self, f: &mut Formatter) -> fmt::Result {
        if self.cases == 1 {
            return describe_network(f, &self.defaults.worst.description);
        }
        self.networks.iter().try_for_each(|title| entry(f, "network", printable(title)))?;
        if self.channels != ["collision"] {
            self.channels.iter().try_for_each(|channel| entry(f, "channel", channel))?;
        }
        let cases = grouped(self.cases as u64);
        entry(f, "cases", format_args!("{cases}; each figure is the highest of all, and its interval allows for that"))
    }
}

impl fmt::Display for Front {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if !self.parts().is_empty() {
            return f.write_str(&Vec::from_iter(self.parts().iter().map(Self::to_string)).join("\n"));
        }
        self.describe_cases(f)?;
        let limits = [
            ("energy", self.limits.peak.map(grouped)),
            ("time", self.limits.time.map(grouped)),
            ("cost", self.limits.cost.map(|cost| cost.to_string())),
        ];
        let limits = limits.into_iter().filter_map(|(name, most)| Some(format!(", {name} at most {}", most?)));
        entry(f, "target", self.goal() + &limits.collect::<String>())?;
        let settings = counted(self.candidates, "setting");
        let partial = if self.partial { " (PARTIAL)" } else { "" };
        let fresh = format!("the figures are from fresh trials with seed {}", self.seed);
        entry(f, "search", format_args!("{settings}{partial} in {:.1} s; {fresh}", self.seconds))?;
        if self.entries.is_empty() && !self.partial {
            entry(f, "result", "no setting was found that meets the target")?;
        }
        self.shortfalls
            .iter()
            .try_for_each(|shortfall| entry(f, "limit", printable(&describe_shortfall(shortfall))))?;
        let mut rows = vec![self.header()];
        rows.extend(self.entries.iter().map(|shown| self.row("front", shown)));
        rows.extend(self.nearest.iter().map(|shown| self.row("nearest", shown)));
        rows.push(self.row("defaults", &self.defaults));
        write!(f, "\n{}", aligned(&rows, if self.cases > 1 { 3 } else { 2 }))
    }
}
