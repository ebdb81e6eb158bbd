//! Measurements, and the ways to show them. One result is a summary of one task.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use radiocast::{Confidence, Figure, Histogram, Measurement, Report, ResultFile, Results, StoppingRule, Summary};

use crate::picture::{Drawn, drawn};
use crate::settings::{Settings, count, with_keywords};
use crate::{Failure, Outcome};

/// What a summary is asked to show.
#[derive(Clone, Default)]
pub struct View(Settings);

impl View {
    pub fn new(settings: &Settings) -> Outcome<Self> {
        settings.apply(Summary::new([])).map(|_| Self(settings.of::<Summary>()))
    }

    pub fn of_rule(mut self, rule: &StoppingRule) -> Self {
        self.0.0.push(("confidence".to_owned(), rule.level().level().to_string()));
        self.0.0.extend(rule.given_threshold().map(|rate| ("threshold".to_owned(), rate.to_string())));
        self
    }

    /// The view as a pickle stores it: one entry per keyword, with all `tails` joined by spaces and all `names` by line
    /// breaks.
    fn to_pickle(&self) -> BTreeMap<String, String> {
        let mut entries = BTreeMap::from_iter(self.0.0.clone());
        let tails = self.0.0.iter().filter(|(keyword, _)| keyword == "tails").map(|(_, time)| time.trim());
        entries.insert("tails".to_owned(), Vec::from_iter(tails).join(" "));
        let names = self.0.0.iter().filter(|(keyword, _)| keyword == "names").map(|(_, both)| both.as_str());
        entries.entry("names".to_owned()).and_modify(|all| *all = Vec::from_iter(names).join("\n"));
        entries
    }

    fn from_pickle(mut entries: BTreeMap<String, String>) -> Outcome<Self> {
        let tails = entries.remove("tails").unwrap_or_default();
        let tails = tails.split_whitespace().map(|time| ("tails".to_owned(), time.to_owned()));
        let names = entries.remove("names").unwrap_or_default();
        let names = names.lines().map(|both| ("names".to_owned(), both.to_owned()));
        Self::new(&Settings(entries.into_iter().chain(tails).chain(names).collect()))
    }
}

#[pyclass(frozen, module = "radiocast._native")]
pub struct Tasks {
    measurements: Vec<Arc<Measurement>>,
    view: View,
}

impl Tasks {
    pub fn new(measurements: impl IntoIterator<Item = Measurement>, view: View) -> Self {
        Self::sorted(measurements.into_iter().map(Arc::new).collect(), view)
    }

    /// Sorts the measurements as the view asks, and then drops `sort` from the view, so that a later selection can have
    /// any other order.
    fn sorted(measurements: Vec<Arc<Measurement>>, view: View) -> Self {
        let tasks = Self { measurements, view };
        let mut sorted = tasks.of(&tasks.summary());
        sorted.view.0.0.retain(|(keyword, _)| keyword != "sort");
        sorted
    }

    /// The tasks that `summary` has chosen, in its order. The summary must have been made from these tasks.
    fn of(&self, summary: &Summary) -> Self {
        let by_address: HashMap<_, _> = self.measurements.iter().map(|task| (Arc::as_ptr(task), task)).collect();
        let measurements = summary.tasks().iter().map(|&task| by_address[&std::ptr::from_ref(task)].clone());
        Self { measurements: measurements.collect(), view: self.view.clone() }
    }

    fn summary(&self) -> Summary<'_> {
        let summary = Summary::new(self.measurements.iter().map(Arc::as_ref));
        self.view.0.apply(summary).unwrap_or_else(|_| unreachable!("a view is checked when it is made"))
    }

    fn first(&self) -> Outcome<&Measurement> {
        self.measurements.first().map(Arc::as_ref).ok_or_else(no_task)
    }

    fn report(&self) -> Outcome<Report<'_>> {
        self.summary().reports().next().ok_or_else(no_task)
    }

    fn confidence(&self) -> Outcome<Confidence> {
        Ok(self.view.0.text("confidence").map(str::parse).transpose()?.unwrap_or_default())
    }

    fn histogram(&self, figure: &str) -> Outcome<Option<&Histogram>> {
        Ok(self.first()?.histogram(figure.parse()?))
    }
}

fn no_task() -> Failure {
    Failure::Input("there is no such task".to_owned())
}

#[pymethods]
impl Tasks {
    /// Reads result files. Returns their tasks, and the notes on the files.
    #[staticmethod]
    fn load(py: Python, paths: Vec<PathBuf>, settings: Settings) -> Outcome<(Self, Vec<String>)> {
        let view = View::new(&settings)?;
        py.detach(|| {
            let results = Results::load(paths)?;
            Ok((Self::new(results.measurements(), view), results.notes()))
        })
    }

    #[staticmethod]
    fn restore(saved: Vec<String>, view: BTreeMap<String, String>) -> Outcome<Self> {
        let measurements = saved.iter().map(|text| Measurement::unpack(text)).collect::<Result<Vec<_>, _>>()?;
        Ok(Self::new(measurements, View::from_pickle(view)?))
    }

    fn save(&self) -> (Vec<String>, BTreeMap<String, String>) {
        (self.measurements.iter().map(|measured| measured.pack()).collect(), self.view.to_pickle())
    }

    fn __len__(&self) -> usize {
        self.measurements.len()
    }

    fn select(&self, indices: Vec<usize>) -> Outcome<Self> {
        let measurements: Option<_> = indices.into_iter().map(|index| self.measurements.get(index).cloned()).collect();
        Ok(Self { measurements: measurements.ok_or_else(no_task)?, view: self.view.clone() })
    }

    fn only(&self, conditions: Vec<String>) -> Outcome<Self> {
        Ok(self.of(&self.summary().matching(conditions)?))
    }

    /// Joins several sets of tasks into one, which has the view of the first.
    #[staticmethod]
    fn join(parts: Vec<Py<Self>>) -> Self {
        let measurements = parts.iter().flat_map(|part| part.get().measurements.clone()).collect();
        Self { measurements, view: parts.first().map(|part| part.get().view.clone()).unwrap_or_default() }
    }

    /// The same tasks in a view in which the given settings replace the current ones.
    fn viewed(&self, settings: Settings) -> Outcome<Self> {
        let kept = self.view.0.0.iter().filter(|(keyword, _)| settings.text(keyword).is_none());
        let view = View::new(&Settings(kept.chain(&settings.0).cloned().collect()))?;
        Ok(Self::sorted(self.measurements.clone(), view))
    }

    /// Refuses a view that does not fit these tasks.
    fn check(&self) -> Outcome<()> {
        Ok(self.summary().check()?)
    }

    /// Fits a power law to each curve of a plot. Returns the JSON, the text and the notes.
    fn fits(&self, kind: &str, settings: Settings) -> Outcome<(String, String, Vec<String>)> {
        let fits = settings.apply(self.summary().plot(kind.parse()?))?.fits()?;
        Ok((fits.to_json(), fits.to_string(), fits.notes()))
    }

    fn latex(&self) -> String {
        self.summary().to_latex()
    }

    fn markdown(&self) -> String {
        self.summary().to_markdown()
    }

    fn page(&self, py: Python, title: &str) -> String {
        py.detach(|| self.summary().to_html(title))
    }

    /// Exports the histograms. `kind` is the flag of `radiocast summary` that writes the same file.
    fn export(&self, kind: &str, figures: Vec<String>) -> Outcome<Vec<u8>> {
        let figures = figures.iter().map(|name| name.parse()).collect::<Result<Vec<Figure>, _>>()?;
        self.summary().check_counted(&figures)?;
        let mut bytes = Vec::new();
        match kind {
            "hgrm" => self.report()?.write_hgrm(figures.first().copied().unwrap_or_default(), &mut bytes),
            "hlog" => self.summary().write_interval_log(&figures, &mut bytes),
            _ => self.summary().write_histograms(&mut bytes),
        }?;
        Ok(bytes)
    }

    fn json(&self, py: Python) -> String {
        py.detach(|| self.summary().to_json())
    }

    fn tidy(&self, py: Python) -> String {
        py.detach(|| self.summary().to_table_json())
    }

    fn missing(&self) -> Vec<String> {
        self.summary().missing()
    }

    /// Why a run ended early, if its histograms outgrew the memory.
    fn shortfalls(&self) -> Vec<String> {
        self.measurements.iter().filter_map(|task| task.check_memory().err()).map(|error| error.to_string()).collect()
    }

    fn table_text(&self, py: Python) -> String {
        py.detach(|| self.summary().to_string())
    }

    fn table_html(&self, py: Python) -> String {
        py.detach(|| self.summary().to_html_fragment())
    }

    fn report_text(&self) -> Outcome<String> {
        Ok(self.report()?.to_string())
    }

    fn report_html(&self) -> Outcome<String> {
        Ok(self.report()?.to_html_fragment())
    }

    fn quantile(&self, figure: &str, q: f64) -> Outcome<Option<u64>> {
        if !(0.0 < q && q < 1.0) {
            return Err(Failure::Input(format!("a quantile is above 0 and below 1, such as 0.99, not {q}")));
        }
        Ok(self.histogram(figure)?.and_then(|histogram| histogram.quantile(q)))
    }

    fn ratio(&self, baseline: &Self, figure: &str) -> Outcome<Option<(f64, f64, f64)>> {
        let (own, baseline, confidence) = (self.first()?, baseline.first()?, self.confidence()?);
        let ratio = match figure {
            "failure_rate" => Some(own.failure_ratio(baseline, confidence)),
            figure => own.ratio(baseline, figure.parse()?, confidence),
        };
        Ok(ratio.map(|ratio| (ratio.estimate, ratio.low, ratio.high)))
    }

    fn tail(&self, time: &str) -> Outcome<(f64, f64, f64)> {
        let interval = self.first()?.tail(count("time", time)?, self.confidence()?);
        Ok((interval.estimate, interval.low, interval.high))
    }

    fn short_of(&self, share: f64) -> Outcome<Option<(f64, f64, f64)>> {
        if !(0.0 < share && share <= 1.0) {
            return Err(Failure::Input(format!("a share is above 0 and at most 1, such as 0.95, not {share}")));
        }
        let interval = self.first()?.short_of(share, self.confidence()?);
        Ok(interval.map(|interval| (interval.estimate, interval.low, interval.high)))
    }

    /// Draws a plot. Also returns a note for each given setting that the plot does not use.
    fn plot(&self, py: Python, kind: &str, settings: Settings) -> Outcome<(Drawn, Vec<String>)> {
        let summary = self.summary();
        let plot = settings.apply(summary.plot(kind.parse()?))?;
        let given = settings.0.iter().map(|(keyword, _)| keyword.replace('_', "-"));
        let unused = given.filter_map(|name| Some(format!("‹{name}› has no effect: {}", plot.ignores(&name)?)));
        Ok((drawn(&py.detach(|| plot.draw())?), unused.map(|note| with_keywords(&note)).collect()))
    }
}

/// Merges result files into `out`. Returns all tasks that `out` then holds, and the notes on the files.
#[pyfunction]
pub fn merge(py: Python, paths: Vec<PathBuf>, out: PathBuf) -> Outcome<(Tasks, Vec<String>)> {
    py.detach(|| {
        let inputs = Results::load(paths)?;
        let mut file = ResultFile::open(out)?;
        let notes = [inputs.notes(), file.results().notes()].concat();
        file.merge(&inputs)?;
        Ok((Tasks::new(file.results().measurements(), View::default()), notes))
    })
}
