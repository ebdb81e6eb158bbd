//! A measurement for a person at a terminal.

use std::fmt::{self, Formatter};

use super::digits::{self, probability};
use super::links::LinkCounts;
use super::{Report, units};
use crate::program::Goal;
use crate::stats::Figure;
use crate::stats::{Histogram, Interval, Verdict};
use crate::store::{Description, Input, ProgramFacts, ProtocolFacts, ScheduleFacts};
use crate::text::columns::aligned;
use crate::text::words::{bytes, counted, grouped, printable};

/// A line with its subject in the margin.
pub fn entry(f: &mut Formatter, subject: &str, text: impl fmt::Display) -> fmt::Result {
    writeln!(f, "{subject:<13}{text}")
}

pub fn describe(f: &mut Formatter, description: &Description) -> fmt::Result {
    describe_network(f, description)?;
    describe_protocol(f, &description.protocol)
}

pub fn describe_network(f: &mut Formatter, Description { network, channel, .. }: &Description) -> fmt::Result {
    let stations = counted(network.stations, "station");
    let counts = LinkCounts::new(network.links, network.interfering_links, network.mean_delivery);
    let links = counted(counts.delivering, if network.directed { "one-way link" } else { "link" });
    let delivery = counts.delivery_phrase().map(|phrase| format!(" {phrase}")).unwrap_or_default();
    let links = links + &delivery + &counts.interference_phrase();
    let source = sources(&network.source, &network.sources);
    let eccentricity = grouped(network.eccentricity);
    entry(f, "network", printable(&network.name))?;
    let which = if network.is_redrawn() { "a new one in every trial, such as: " } else { "" };
    entry(f, "", format_args!("{which}{stations}, {links}; {source}, eccentricity {eccentricity}"))?;
    if let Some(reading) = &network.reading {
        entry(f, "read as", printable(&reading.to_string()))?;
    }
    if channel.is_default() { Ok(()) } else { entry(f, "channel", channel) }
}

fn sources(first: &str, several: &[String]) -> String {
    match several.len() {
        0 => format!("source {}", printable(first)),
        1..=5 => format!("sources {}", printable(&several.join(", "))),
        many => counted(many as u64, "source"),
    }
}

pub fn describe_protocol(f: &mut Formatter, protocol: &ProtocolFacts) -> fmt::Result {
    let constant = |(name, value): (&String, &serde_json::Value)| match (value.as_u64(), value.as_f64()) {
        (Some(whole), _) => format!("{name} = {}", grouped(whole)),
        (_, Some(small)) if small < 1.0 && name == "eps" => format!("{name} = {}", probability(small)),
        (_, None) if protocol.program.is_some() => format!("{name} = None"),
        _ => format!("{name} = {value}"),
    };
    let constants: Vec<String> = protocol.constants.iter().map(constant).collect();
    let constants = if constants.is_empty() { String::new() } else { format!(" ({})", constants.join(", ")) };
    entry(f, "protocol", format_args!("{}{constants}", printable(&protocol.spec)))?;
    protocol.schedule.iter().try_for_each(|schedule| describe_schedule(f, schedule))?;
    protocol.program.iter().try_for_each(|program| describe_program(f, program))
}

fn describe_program(f: &mut Formatter, program: &ProgramFacts) -> fmt::Result {
    let goal = match program.goal {
        Goal::Informed => "every live station is informed",
        Goal::Done => "every live station calls done",
        Goal::Lead => "exactly one station calls lead",
    };
    let until = if program.until_goal { ", and then ends" } else { "" };
    entry(f, "", format_args!("a trial succeeds if {goal}{until}; the horizon is round {}", grouped(program.horizon)))?;
    let round = program.declared.round_seconds.map(|seconds| digits::measure(1000.0 * seconds));
    round.map_or(Ok(()), |milliseconds| entry(f, "", format_args!("a round takes {milliseconds} ms")))
}

fn describe_schedule(f: &mut Formatter, schedule: &ScheduleFacts) -> fmt::Result {
    let k = grouped(schedule.k);
    let repeats = counted(schedule.repeats, "repeat");
    if !schedule.phased {
        let rounds = counted(schedule.lifetime.unwrap_or(schedule.repeats * schedule.phase_rounds), "round");
        let clock = "from the round after a station is informed";
        return entry(f, "", format_args!("k = {k}, {repeats}, at most {rounds} {clock}"));
    }
    let epoch = if schedule.epoch > 1 { format!(", epochs of {} phases", schedule.epoch) } else { String::new() };
    let windows = counted(schedule.windows, "window");
    let rounds = counted(schedule.phase_rounds, "round");
    entry(f, "", format_args!("k = {k}, {windows} a phase ({rounds}), {repeats}{epoch}"))
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        describe(f, &self.measurement.description)?;
        for input in Input::ALL {
            let version = self.measurement.versions.get(input);
            version.map_or(Ok(()), |version| {
                entry(f, "edited", format_args!("the {}: this is {version}", input.word()))
            })?;
        }
        self.trials(f)?;
        if self.measurement.trials() == 0 {
            return Ok(());
        }
        writeln!(f)?;
        self.failures(f)?;
        writeln!(f)?;
        self.figures(f)?;
        // `{:#}` leaves the bars out, for where a plot follows.
        if self.measurement.time().counts().len() > 1 && !f.alternate() {
            write!(f, "\n{}", bars(self.measurement.time()))?;
        }
        writeln!(f)?;
        self.named_trials(f)
    }
}

impl Report<'_> {
    fn trials(&self, f: &mut Formatter) -> fmt::Result {
        let measured = self.measurement;
        let means = measured.execution.as_ref().map(|facts| {
            let engine =
                facts.simd.as_ref().map_or_else(|| facts.engine.clone(), |simd| format!("{}, {simd}", facts.engine));
            format!(" in {:.2} s ({engine}, {})", facts.seconds, counted(facts.threads as u64, "thread"))
        });
        let seeds: Vec<String> = measured.request.seeds.iter().map(|(seed, _)| seed.to_string()).collect();
        entry(
            f,
            "trials",
            format_args!("{} with seed {}{}", grouped(measured.trials()), seeds.join(", "), means.unwrap_or_default()),
        )?;
        if let Some(facts) = measured.execution.as_ref().filter(|facts| facts.threads_left_out > 0) {
            let left_out = counted(facts.threads_left_out as u64, "more thread");
            let size = bytes(facts.estimated_bytes as f64);
            entry(f, "", format_args!("there was no memory for {left_out} (the estimate without is {size})"))?;
        }
        if let Some(facts) = measured.execution.as_ref().filter(|facts| facts.stored_trials > 0) {
            entry(f, "", format_args!("{} of them were read from the result file", grouped(facts.stored_trials)))?;
        }
        if measured.is_partial() {
            let cause = if measured.check_memory().is_err() { " for want of memory" } else { "" };
            entry(
                f,
                "PARTIAL",
                format_args!("stopped early{cause}: {} were asked for", grouped(measured.request.trials)),
            )?;
        }
        Ok(())
    }

    fn rate(&self, events: u64, interval: Interval) -> String {
        let [estimate, low, high] = digits::interval(interval);
        let level = self.confidence;
        let trials = grouped(self.measurement.trials());
        match events {
            0 => format!("below {high} ({level} interval), with none seen in {trials}"),
            all if all == self.measurement.trials() => format!("above {low} ({level} interval), with all {trials}"),
            events => format!("{estimate} ({level} interval {low} to {high}), with {} in {trials}", grouped(events)),
        }
    }

    fn failures(&self, f: &mut Formatter) -> fmt::Result {
        let failure_rate = self.failure_rate();
        entry(f, "failure rate", self.rate(self.measurement.failures(), failure_rate.interval))?;
        let threshold = format!("{} = {}", self.against(), probability(failure_rate.threshold));
        let threshold = if self.against().depends_on_size() { threshold } else { self.against().to_string() };
        let verdict = match (failure_rate.verdict, failure_rate.trials_to_decide) {
            (Verdict::Below, _) => format!("below {threshold}"),
            (Verdict::Above, _) => format!("above {threshold}"),
            (_, Some(trials)) => {
                format!("undecided against {threshold}: about {} trials would decide it", grouped(trials))
            }
            (_, None) => format!("undecided against {threshold}"),
        };
        entry(f, "", verdict)?;
        if let Some(drawn) = self.drawn() {
            entry(f, "drawn", format_args!("{} on these networks; the rate above is their family's", drawn.interval))?;
            if !self.measurement.is_even() {
                entry(f, "", super::samples::UNEVEN)?;
            }
            drawn.lines().iter().try_for_each(|line| entry(f, "", line))?;
        }
        self.reach(f)?;
        self.delivered(f)?;
        if let cut_off @ 1.. = self.measurement.cut_off_trials() {
            let advice = "and nothing after it is counted; horizon= in the protocol's spec moves it";
            entry(f, "CUT OFF", format_args!("{} reached the horizon, {advice}", counted(cut_off, "trial")))?;
        }
        if let Some(rate) = self.measurement.rare {
            entry(f, "by rare", super::rare_rate::cell(rate))?;
        }
        self.tails.iter().try_for_each(|&time| {
            let events = self.measurement.beyond(Figure::Time, time);
            let interval = self.measurement.tail(time, self.confidence);
            entry(f, "tail", format_args!("P(time > {}): {}", grouped(time), self.rate(events, interval)))
        })
    }

    fn delivered(&self, f: &mut Formatter) -> fmt::Result {
        let measured = self.measurement;
        let (Some(share), Some(count)) = (measured.share_delivered(), measured.count().and_then(Histogram::mean))
        else {
            return Ok(());
        };
        let error = measured.standard_error(Figure::Count).map(|error| 100.0 * error * share / count);
        let percent = error
            .filter(|&error| error > 0.0)
            .map_or_else(|| digits::measure(100.0 * share), |error| digits::mean(100.0 * share, Some(error)));
        entry(f, "delivered", format_args!("{percent} percent of what there was to deliver"))
    }

    /// Writes how far the message got in the trials that failed.
    fn reach(&self, f: &mut Formatter) -> fmt::Result {
        let measured = self.measurement;
        let Some(missed) = measured.missed() else {
            return entry(f, "missed", "not known: the release that stored some failed trials did not count it");
        };
        if measured.description.protocol.goal() == Goal::Lead {
            let [wrong, far_off] = [0, 1].map(|leaders| grouped(missed.above(leaders)));
            let text = format!("{wrong} trials did not have exactly one, and {far_off} of those had three or more");
            return if missed.above(0) > 0 { entry(f, "leaders", text) } else { Ok(()) };
        }
        if let (Some(mean), Some(share), Some(most @ 1..)) = (missed.mean(), measured.share_reached(), missed.max()) {
            let mean = digits::mean(mean, measured.standard_error(Figure::Missed));
            entry(
                f,
                "missed",
                format_args!(
                    "{mean} stations per trial, and at most {}; {} reached",
                    grouped(most),
                    digits::rounded_percent(share)
                ),
            )?;
        }
        let Some((share, interval)) = self.short_of_coverage() else { return Ok(()) };
        let rate = self.rate(measured.trials_short_of(share), interval);
        entry(f, "coverage", format_args!("P(reached < {}): {rate}", digits::percent(share)))
    }

    fn figures(&self, f: &mut Formatter) -> fmt::Result {
        let mut rows = vec![["", "mean ± s.e.", "median", "p99", "p99.9", "maximum"].map(String::from).to_vec()];
        for (figure, histogram) in self.measurement.figures() {
            let Some(mean) = histogram.mean().filter(|_| !self.is_needless(figure)) else { continue };
            let values = [0.5, 0.99, 0.999].map(|q| histogram.quantile(q)).into_iter().chain([histogram.max()]);
            let start = [figure.to_string(), digits::mean(mean, self.measurement.standard_error(figure))];
            rows.push(start.into_iter().chain(values.map(|value| value.map_or("-".into(), grouped))).collect());
            rows.extend(units::of(figure, self.units).map(|unit| units::row(histogram, unit)));
        }
        write!(f, "{}", aligned(&rows, 1))?;
        if rows.iter().flatten().any(|cell| cell == "-") {
            entry(f, "", "- marks a quantile that needs more trials (median 20, p99 1,000, p99.9 10,000)")?;
        }
        match (self.measurement.failures(), self.measurement.time().total()) {
            (0, _) => {}
            (_, 0) => entry(f, "", "there is no time, as no trial succeeded")?,
            (_, successes) => {
                entry(f, "", format_args!("time is that of the {}", counted(successes, "successful trial")))?
            }
        }
        self.means(f)
    }

    /// Whether a figure's row would say nothing: `count` where nothing was counted, and `last` where it equals the time.
    fn is_needless(&self, figure: Figure) -> bool {
        match figure {
            Figure::Count => self.measurement.count().and_then(Histogram::max) == Some(0),
            Figure::Last => self.measurement.failures() == 0,
            _ => false,
        }
    }

    /// Writes the means per station: transmissions, rounds of listening and joules.
    fn means(&self, f: &mut Formatter) -> fmt::Result {
        if let Some(mean) = self.measurement.mean_energy().map(|mean| digits::fixed(mean, 3)) {
            let what = if self.measurement.meters().program { "rounds of transmitting" } else { "transmissions" };
            entry(f, "mean energy", format_args!("{mean} {what} per station; energy is the most by one station"))?;
        }
        if let Some(mean) = self.measurement.mean_listening().map(|mean| digits::fixed(mean, 3)) {
            entry(
                f,
                "",
                format_args!("{mean} rounds of listening per station; the figure listening is the most by one station"),
            )?;
        }
        if let Some(mean) = self.measurement.mean_awake().map(|mean| digits::fixed(mean, 3)) {
            entry(f, "", format_args!("{mean} rounds awake a station, in which it transmits or listens"))?;
        }
        let text = match self.joules().map(|joules| joules.map(|joules| joules.map(digits::measure))) {
            Some([Some(sending), Some(listening), Some(both)]) => {
                format!("{both} J: {sending} transmitting, {listening} listening")
            }
            Some([Some(sending), ..]) => format!("{sending} J transmitting; --listening would add the rest"),
            Some([_, Some(listening), _]) => format!("{listening} J listening"),
            _ => return Ok(()),
        };
        entry(f, "per station", text)
    }

    fn named_trials(&self, f: &mut Formatter) -> fmt::Result {
        let measured = self.measurement;
        let failed: Vec<String> = measured.failed_trials().iter().map(u64::to_string).collect();
        if !failed.is_empty() {
            let more = if measured.failures() > failed.len() as u64 { ", ..." } else { "" };
            entry(
                f,
                "failed",
                format_args!("trial{} {}{more}", if failed.len() > 1 { "s" } else { "" }, failed.join(", ")),
            )?;
        }
        measured.slowest_trial().map_or(Ok(()), |trial| entry(f, "slowest", format_args!("trial {trial}")))?;
        super::commands::replay(measured).map_or(Ok(()), |command| entry(f, "replay", printable(&command)))
    }
}

/// A small histogram of time, in equal bins of a round width.
fn bars(histogram: &Histogram) -> String {
    const MOST_BINS: u64 = 14;
    const LONGEST_BAR: f64 = 40.0;
    let min = histogram.min().unwrap_or(0);
    let max = histogram.max().unwrap_or(0);
    let width = digits::round_numbers().find(|width| max / width - min / width < MOST_BINS).unwrap_or(u64::MAX);
    let mut weights = vec![0.0; (max / width - min / width + 1) as usize];
    for (value, weight) in histogram.weighted() {
        weights[(value / width - min / width) as usize] += weight;
    }
    let bins: Vec<u64> = weights.iter().map(|weight| weight.round() as u64).collect();
    let fullest = bins.iter().copied().max().unwrap_or(1) as f64;
    let mut rows = vec![vec!["time from".to_owned(), "trials".to_owned()]];
    rows.extend((min / width..).zip(&bins).map(|(bin, &count)| vec![grouped(bin * width), grouped(count)]));
    let bar = |count: u64| match (count as f64 / fullest * LONGEST_BAR).round() as usize {
        0 if count > 0 => "  ▏".to_owned(),
        0 => String::new(),
        length => format!("  {}", "█".repeat(length)),
    };
    let counts = [0].into_iter().chain(bins);
    aligned(&rows, 0).lines().zip(counts).map(|(line, count)| format!("  {line}{}\n", bar(count))).collect()
}
