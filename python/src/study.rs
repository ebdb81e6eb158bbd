//! `run`, `trace`, `rare`, `window` and `tune`.

use pyo3::prelude::*;
use radiocast::cli::set;
use radiocast::{Rare, Run, Trace, Tune, Window};

use crate::network::Network;
use crate::settings::{Control, Settings};
use crate::tasks::{Tasks, View};
use crate::{Failure, Outcome};

/// The JSON and the text of a command.
type Printed = (String, String);

#[pyclass(frozen, module = "radiocast._native")]
pub struct Task(radiocast::Task);

#[pymethods]
impl Task {
    #[new]
    fn new(py: Python, network: &Network, protocol: &str) -> Outcome<Self> {
        py.detach(|| Ok(Self(radiocast::Task::new(network.0.clone(), &protocol.parse()?)?)))
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn run(&self, py: Python, settings: Settings, control: &Control) -> Outcome<Tasks> {
        let view = View::new(&settings)?;
        let run = set(run(&self.0, &settings, control)?, settings.get("energy")?, Run::energy);
        Ok(Tasks::new([py.detach(|| run.execute())?], view))
    }

    fn trace(&self, py: Python, settings: Settings) -> Outcome<Printed> {
        let (seed, trial) = (settings.count("seed")?.unwrap_or(0), settings.count("trial")?.unwrap_or(0));
        py.detach(|| {
            let trace = Trace::new(&self.0, seed, trial)?;
            let trace = settings.text("station").into_iter().try_fold(trace, Trace::only_station)?;
            Ok((trace.to_json(), trace.to_string()))
        })
    }

    fn rare(&self, py: Python, settings: Settings, control: &Control) -> Outcome<Printed> {
        let (seconds, effort) = (settings.get("seconds")?, settings.get("effort")?);
        if seconds.is_some() && effort.is_some() {
            return Err(Failure::Input("seconds cannot be used with effort".to_owned()));
        }
        let mut rare = Rare::new(&self.0).execution(settings.execution(&control.0)?);
        rare = set(set(rare, seconds, Rare::seconds), effort, Rare::effort);
        rare = set(set(rare, settings.count("seed")?, Rare::seed), settings.count("tail")?, Rare::tail);
        rare = set(rare, settings.get("method")?, Rare::method);
        rare = set(rare, settings.confidence()?, Rare::confidence);
        let estimate = py.detach(|| rare.execute())?;
        Ok((estimate.to_json(), estimate.to_string()))
    }
}

fn run<'a>(task: &'a radiocast::Task, settings: &Settings, control: &Control) -> Outcome<Run<'a>> {
    let run = Run::new(task).execution(settings.execution(&control.0)?);
    Ok(set(set(run, settings.positive("trials")?, Run::trials), settings.count("seed")?, Run::seed))
}

#[pyfunction]
pub fn window(py: Python, law: &str, settings: Settings, control: &Control) -> Outcome<Printed> {
    let (stations, k) = (settings.positive("stations")?.unwrap_or(0), settings.positive("k")?.unwrap_or(0));
    py.detach(|| {
        let window = Window::new(law.parse()?, stations, k)?;
        let measure = |_| Ok::<_, Failure>(run(&window.task()?, &settings, control)?.energy(false).execute()?);
        let measured = settings.text("trials").map(measure).transpose()?;
        Ok((window.to_json(measured.as_ref()), window.to_text(measured.as_ref())))
    })
}

/// Also gives the plot, and the measurements: the defaults, any nearest, and then the front.
#[pyfunction]
pub fn tune(
    py: Python,
    network: &Network,
    protocol: &str,
    vary: Vec<(String, Vec<f64>)>,
    settings: Settings,
    control: &Control,
) -> Outcome<(Printed, String, Tasks)> {
    let mut tune = Tune::new(network.0.clone(), &protocol.parse()?).execution(settings.execution(&control.0)?);
    tune = set(set(tune, settings.get("failure_rate")?, Tune::failure_rate), settings.get("quantile")?, Tune::quantile);
    tune = set(tune, settings.positive("max_energy")?, Tune::max_energy);
    tune = set(tune, settings.positive("max_time")?, Tune::max_time);
    tune = set(set(tune, settings.positive("trials")?, Tune::trials), settings.count("seed")?, Tune::seed);
    tune = set(tune, settings.get("effort")?, Tune::effort);
    tune = vary.into_iter().fold(tune, |tune, (name, values)| tune.vary(&name, values));
    py.detach(|| {
        let front = tune.execute()?;
        let all = [front.defaults()].into_iter().chain(front.nearest()).chain(front.entries()).cloned();
        Ok(((front.to_json(), front.to_string()), front.plot().svg().to_owned(), Tasks::new(all, View::default())))
    })
}
