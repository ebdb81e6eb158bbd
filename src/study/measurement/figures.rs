//! The counts of a measurement's trials, and the figures in them.

use super::Measurement;
use crate::engine::Tally;
use crate::program::Goal;
use crate::stats::{ByFigure, Figure, Histogram, Meters, Trials};

#[derive(Clone, Debug)]
pub(super) struct TrialCounts {
    pub trials: u64,
    pub failures: u64,
    cut_off: u64,
    histograms: ByFigure<Option<Histogram>>,
    /// For a figure that is the most by one station, the sum over all stations and trials.
    sums: ByFigure<u128>,
    first_failures: Vec<u64>,
    slowest: Option<u64>,
}

impl TrialCounts {
    pub fn new(tally: &Tally, meters: Meters) -> Self {
        Self {
            trials: tally.trials,
            failures: tally.failures,
            cut_off: tally.cut_off,
            histograms: ByFigure::from_fn(|figure| tally.histogram(figure, meters)),
            sums: tally.sums.clone(),
            first_failures: tally.first_failures.clone(),
            slowest: tally.slowest.map(|(_, index)| index),
        }
    }
}

impl Measurement {
    /// Rebuilds the tally that the measurement was made from.
    pub(crate) fn tally(&self) -> Tally {
        let TrialCounts { trials, failures, cut_off, histograms, sums, first_failures, slowest } = &self.counts;
        let mut tally = Tally {
            trials: *trials,
            failures: *failures,
            cut_off: *cut_off,
            sums: sums.clone(),
            first_failures: first_failures.clone(),
            slowest: self.time().max().zip(*slowest),
            ..Tally::default()
        };
        for (figure, histogram) in histograms.iter() {
            tally.restore(figure, histogram.iter().flat_map(Histogram::counts).copied());
        }
        tally
    }

    /// The number of trials that were run.
    pub fn trials(&self) -> u64 {
        self.counts.trials
    }

    /// The trials that ended with some live station uninformed, or without a program's own goal being met.
    pub fn failures(&self) -> u64 {
        self.counts.failures
    }

    /// The trials that a program's horizon cut off. It is 0 for a schedule.
    pub fn cut_off_trials(&self) -> u64 {
        self.counts.cut_off
    }

    pub(crate) fn failure_share(&self) -> f64 {
        self.weighted_sum(|part| part.counts.failures as f64) / self.counts.trials.max(1) as f64
    }

    /// The histogram of a figure, or `None` if the figure was not counted.
    pub fn histogram(&self, figure: Figure) -> Option<&Histogram> {
        self.counts.histograms[figure].as_ref()
    }

    pub(super) fn histogram_mut(&mut self, figure: Figure) -> Option<&mut Histogram> {
        self.counts.histograms[figure].as_mut()
    }

    /// The histogram of time over the successful trials. A trial's time is the round in which the last station was
    /// informed, plus 1.
    pub fn time(&self) -> &Histogram {
        self.histogram(Figure::Time).expect("every trial counts its time")
    }

    /// The histogram of termination over all trials: the rounds until the last informed station's last phase had ended.
    pub fn termination(&self) -> &Histogram {
        self.histogram(Figure::Termination).expect("every trial counts its termination")
    }

    /// The histogram of energy over all trials, or `None` if energy was not counted. A trial's energy is the most
    /// transmissions by one station over its whole schedule.
    pub fn energy(&self) -> Option<&Histogram> {
        self.histogram(Figure::Energy)
    }

    /// The transmissions per station, averaged over all stations and trials, or `None` if energy was not counted.
    pub fn mean_energy(&self) -> Option<f64> {
        self.mean_per_station(Figure::Energy)
    }

    /// The histogram, over all trials, of the most rounds for which one station listened, or `None` if listening was
    /// not counted.
    pub fn listening(&self) -> Option<&Histogram> {
        self.histogram(Figure::Listening)
    }

    /// The rounds for which a station listened, averaged over all stations and trials. `None` if not counted.
    pub fn mean_listening(&self) -> Option<f64> {
        self.mean_per_station(Figure::Listening)
    }

    /// The histogram, over all trials of a program, of the round from which the last station that met the goal had met
    /// it. It is `None` for a schedule.
    pub fn last(&self) -> Option<&Histogram> {
        self.histogram(Figure::Last)
    }

    /// The histogram, over all trials of a program, of the packets that all stations began. It is `None` for a schedule.
    pub fn packets(&self) -> Option<&Histogram> {
        self.histogram(Figure::Packets)
    }

    /// The histogram, over all trials of a program, of the sum that stations gave to `radio.count`. It is `None` for a
    /// schedule.
    pub fn count(&self) -> Option<&Histogram> {
        self.histogram(Figure::Count)
    }

    /// The mean of [`count`](Self::count) as a share of the program's `full_count`, if the program has such a helper.
    /// For `meshtastic` that is the share of all messages and other stations for which the message arrived.
    pub fn share_delivered(&self) -> Option<f64> {
        let share = |part: &Self| {
            Some(part.count()?.mean()? / part.description.protocol.program.as_ref()?.declared.full_count?)
        };
        let shares: Vec<f64> = self.weighted_parts().map(|(part, _)| share(part)).collect::<Option<_>>()?;
        Some(shares.iter().sum::<f64>() / shares.len() as f64)
    }

    /// The histogram, over all trials of a program, of the most rounds in which one station transmitted or listened. It
    /// is `None` for a schedule, and if listening was not counted.
    pub fn awake(&self) -> Option<&Histogram> {
        self.histogram(Figure::Awake)
    }

    /// The rounds in which a station transmitted or listened, averaged over all stations and trials. It is `None`
    /// wherever [`awake`](Self::awake) is.
    pub fn mean_awake(&self) -> Option<f64> {
        self.mean_per_station(Figure::Awake)
    }

    pub(crate) fn meters(&self) -> Meters {
        Meters::of(|figure| self.histogram(figure).is_some())
    }

    pub(super) fn station_trials(&self) -> f64 {
        self.weighted_sum(|part| part.description.network.stations as f64 * part.counts.trials as f64)
    }

    /// For a figure that is the most by one station, the mean over all stations and trials.
    pub(crate) fn mean_per_station(&self, figure: Figure) -> Option<f64> {
        let has_sum = figure.definition().sum_key.is_some() && self.histogram(figure).is_some() && self.trials() > 0;
        has_sum.then(|| self.weighted_sum(|part| part.counts.sums[figure] as f64) / self.station_trials())
    }

    /// The histogram, over all trials, of the number of live stations that were never informed. It is `None` if failed
    /// trials were stored without that number.
    pub fn missed(&self) -> Option<&Histogram> {
        self.histogram(Figure::Missed)
    }

    /// The histogram of [`missed`](Self::missed), except in an election, where that figure counts leaders.
    pub(crate) fn missed_stations(&self) -> Option<&Histogram> {
        self.missed().filter(|_| self.description.protocol.goal() != Goal::Lead)
    }

    /// The share of all stations that were not missed, averaged over the trials. A dead station is not missed. An
    /// election has no such share.
    pub fn share_reached(&self) -> Option<f64> {
        Some(1.0 - self.missed_stations()?.mean()? * self.counts.trials as f64 / self.station_trials())
    }

    pub(crate) fn trials_short_of(&self, share: f64) -> u64 {
        if !self.samples.is_empty() {
            return self.samples.iter().map(|member| member.trials_short_of(share)).sum();
        }
        let stations = self.description.network.stations;
        // The factor undoes rounding errors: in floating point, 0.55 times 100 comes out just above 55.
        let needed = (share * stations as f64 * (1.0 - 1e-14)).ceil() as u64;
        stations.checked_sub(needed).map_or(self.counts.trials, |spare| self.beyond(Figure::Missed, spare))
    }

    /// The indices of the first few failed trials, for [`Trace`](crate::Trace). Empty if seeds or samples are pooled.
    pub fn failed_trials(&self) -> &[u64] {
        &self.counts.first_failures
    }

    /// The index of the slowest successful trial; of equally slow ones, the first. `None` if pooled.
    pub fn slowest_trial(&self) -> Option<u64> {
        self.counts.slowest
    }

    /// The counted figures that a table of figures shows. What only failed trials have is reported with the failures.
    pub(crate) fn figures(&self) -> impl Iterator<Item = (Figure, &Histogram)> {
        let shown = Figure::all().filter(|figure| figure.definition().trials != Trials::Failed);
        shown.filter_map(|figure| Some((figure, self.histogram(figure)?)))
    }

    /// The [`figures`](Self::figures), and `missed` too unless a schedule runs on the paper's channel without losses.
    /// In that case, scripts that read the exports count on getting only the figures that they asked for.
    pub(crate) fn exported_figures(&self) -> impl Iterator<Item = (Figure, &Histogram)> {
        let is_real = !self.channel().is_default() || self.description.network.mean_delivery.is_some();
        self.figures()
            .chain(self.missed().filter(|_| is_real || self.meters().program).map(|missed| (Figure::Missed, missed)))
    }

    /// The trials in which a figure was above `value`.
    pub(crate) fn beyond(&self, figure: Figure, value: u64) -> u64 {
        let endless = if figure.definition().trials == Trials::Successful { self.counts.failures } else { 0 };
        endless + self.histogram(figure).map_or(0, |histogram| histogram.above(value))
    }
}
