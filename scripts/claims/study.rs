//! Runs the plans, writes the files, and holds what the claims share.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use radiocast::chart::{Chart, Curve, Mark, Point};
use radiocast::{
    Channel, Confidence, Histogram, Interval, Measurement, Network, Plan, PowerLaw, Protocol, ResultFile, Run, Summary,
    Sweep, Task, Tune,
};

use crate::digits::{fixed, grouped};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub struct Study {
    /// The result files, which are too large to keep in the project.
    store: PathBuf,
    /// What the plans' trials are divided by.
    divisor: u64,
    pub out: PathBuf,
}

impl Study {
    pub fn new(name: &str, divisor: u64, out: &str) -> Outcome<Self> {
        let study = Self { store: PathBuf::from("target/claims/store").join(name), divisor, out: out.into() };
        [&study.store, &study.out.join("data"), &study.out.join("figures")]
            .into_iter()
            .try_for_each(fs::create_dir_all)?;
        Ok(study)
    }

    pub fn sweep(&self, name: &str) -> Outcome<Vec<Measurement>> {
        eprintln!("{name}");
        let path = format!("results/plans/{name}.toml");
        let mut plan = Plan::load(&path)?;
        if let Some(effort) = plan.rare_effort() {
            plan = plan.rare(effort / self.divisor as f64);
        }
        let rule = plan.stopping_rule().clone();
        let trials = self.trials(rule.most_trials());
        // An edited plan gets a new file, so that tasks which it no longer has do not linger.
        let edition = hash(&fs::read(&path)?);
        let mut file = ResultFile::open(self.store.join(format!("{name}-{edition:08x}.jsonl")))?;
        Sweep::new(&plan.rule(rule.trials(trials)))?.execute(&mut file)?;
        let measurements = file.results().measurements();
        self.table(name, &measurements)?;
        Ok(measurements)
    }

    pub fn table(&self, name: &str, measurements: &[Measurement]) -> Outcome {
        Ok(Summary::new(measurements).write_csv(fs::File::create(self.out.join(format!("data/{name}.csv")))?)?)
    }

    /// Whether this study only checks the script, and so should keep to small networks.
    pub fn is_tiny(&self) -> bool {
        self.divisor >= 1000
    }

    /// This study's share of so many.
    pub fn trials(&self, in_full: u64) -> u64 {
        in_full.div_ceil(self.divisor)
    }

    /// The front of `tune` for a failure rate of 1/n, with the trials that confirmed it and their listening.
    pub fn front(&self, network: &str, channel: &str, protocol: &str, trials: u64) -> Outcome<Vec<Measurement>> {
        const FEWEST: u64 = 4096;
        eprintln!("tuning {protocol} on {network}, {channel}");
        // With too few trials for a search, a toy stands in that takes the script along the same path.
        let is_toy = self.trials(trials) < FEWEST;
        let (network, trials) = if is_toy { ("grid:n=4", FEWEST) } else { (network, self.trials(trials)) };
        let kept = self
            .store
            .join(format!("front-{:08x}.txt", hash(format!("{network} {channel} {protocol} {trials}").as_bytes())));
        let network = Arc::new(Network::load(network)?);
        let channel: Channel = channel.parse()?;
        if !kept.exists() {
            let protocol: Protocol = protocol.parse()?;
            let protocol = if is_toy { protocol.with("repeats", 3)? } else { protocol };
            let front = Tune::new(network.clone(), &protocol).channel(channel.clone()).trials(trials).execute()?;
            let lines = front.entries().iter().map(|entry| format!("{} {}\n", entry.protocol(), entry.trials()));
            fs::write(&kept, lines.collect::<String>())?;
        }
        let again = |line: &str| {
            let (spec, trials) = line.split_once(' ').ok_or("a stored front is damaged")?;
            let task = Task::on_channel(network.clone(), &channel, &spec.parse()?)?;
            Ok(Run::new(&task).trials(trials.parse()?).listening(true).execute()?)
        };
        fs::read_to_string(kept)?.lines().map(again).collect()
    }

    pub fn write(&self, name: &str, content: &str) -> Outcome {
        Ok(fs::write(self.out.join(name), content)?)
    }

    pub fn figure(&self, name: &str, chart: &Chart) -> Outcome {
        self.write(&format!("figures/{name}.svg"), chart.draw().svg())
    }
}

fn hash(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0u32, |hash, &byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
}

/// A chart with logarithmic axes.
pub fn chart(title: &str, subtitle: &str, [x, y]: [&str; 2], curves: Vec<Curve>) -> Chart {
    let chart = Chart::new(title, x, y).subtitle(subtitle).log(true, true);
    chart.curves(curves).meaning(Mark::UpperBound, "upper bound: none seen")
}

/// One whose label begins with a protocol's name has that protocol's colour.
pub fn named(label: impl Into<String>) -> Curve {
    let label = label.into();
    let first = label.split([' ', ':', ',']).next().unwrap_or_default();
    if first.parse::<Protocol>().is_ok() { Curve::new(&label).protocol(first) } else { Curve::new(&label) }
}

pub fn line(label: impl Into<String>, line: impl IntoIterator<Item = (f64, f64)>) -> Curve {
    named(label).line(line)
}

/// Marks, joined by a line.
pub fn marked(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Curve {
    named(label).points(points.into_iter().map(|(x, y)| Point::new(x, y))).joined()
}

pub fn rate_point(x: f64, rate: Interval) -> Point {
    if rate.estimate == 0.0 {
        return Point::new(x, rate.high).mark(Mark::UpperBound);
    }
    Point::new(x, rate.estimate).bar(rate.low, rate.high)
}

/// Short names for what the claims read off a measurement. A figure that does not exist is not a number.
pub trait Facts {
    fn get(&self, parameter: &str) -> f64;
    fn family(&self) -> &str;
    fn failure(&self) -> Interval;
    fn mean_time(&self) -> f64;
    fn peak_energy(&self) -> f64;
    /// The 99th percentiles of energy and of time, by which `tune` judges.
    fn cost(&self) -> (f64, f64);
    /// Whether the exact failure rate is within an interval that chance misses once in a million.
    fn agrees_with(&self, exact: f64) -> bool;
}

impl Facts for Measurement {
    fn get(&self, parameter: &str) -> f64 {
        self.parameter(parameter).unwrap_or(f64::NAN)
    }

    fn family(&self) -> &str {
        self.network().split(':').next().unwrap_or_default()
    }

    fn failure(&self) -> Interval {
        self.failure_rate(Confidence::default())
    }

    fn mean_time(&self) -> f64 {
        self.time().mean().unwrap_or(f64::NAN)
    }

    fn peak_energy(&self) -> f64 {
        self.energy().and_then(|energy| energy.mean()).unwrap_or(f64::NAN)
    }

    fn cost(&self) -> (f64, f64) {
        let p99 = |histogram: Option<&Histogram>| {
            histogram.and_then(|all| all.quantile(0.99)).map_or(f64::NAN, |value| value as f64)
        };
        (p99(self.energy()), p99(Some(self.time())))
    }

    fn agrees_with(&self, exact: f64) -> bool {
        Confidence::new(1.0 - 1e-6)
            .map(|level| self.failure_rate(level))
            .is_ok_and(|rate| (rate.low..=rate.high).contains(&exact))
    }
}

/// A figure that does not exist spoils both, where `f64::max` would pass over it.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        if value.is_nan() || low.is_nan() { (f64::NAN, f64::NAN) } else { (low.min(value), high.max(value)) }
    })
}

/// `1.2 to 3.4`.
pub fn span(values: impl IntoIterator<Item = f64>, decimals: usize) -> String {
    let (low, high) = extremes(values);
    format!("{} to {}", fixed(low, decimals), fixed(high, decimals))
}

/// The largest standard error of the mean times, relative to them.
pub fn time_error(tasks: &[&Measurement]) -> String {
    let relative = tasks.iter().filter_map(|task| Some(task.time().standard_error()? / task.mean_time()));
    format!("{:.3}%", (1e5 * extremes(relative).1).ceil() / 1e3)
}

pub fn trials(tasks: &[&Measurement]) -> String {
    format!("{} tasks of {} trials", tasks.len(), grouped(tasks.iter().map(|task| task.trials()).min().unwrap_or(0)))
}

/// The exponent of the power law through these points, and its standard error from their scatter. Both are not a number
/// if the points have no such law.
pub fn exponent(points: &[(f64, f64)]) -> (f64, f64) {
    let without_errors = Vec::from_iter(points.iter().map(|&(x, y)| (x, y, 0.0)));
    let law = PowerLaw::fit(&without_errors, Confidence::default());
    law.map_or((f64::NAN, f64::NAN), |law| (law.exponent.estimate, law.standard_error))
}

/// `yes` if it is so. Otherwise the data do not show it, which may be for want of trials.
pub fn verdict(holds: bool, yes: &str) -> String {
    if holds { yes } else { "not confirmed by these trials" }.to_owned()
}
