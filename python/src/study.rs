//! `run`, `trace`, `rare`, `window` and `tune`.

use pyo3::prelude::*;
use radiocast::{Rare, Replay, Run, Tune, Window};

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
    fn new(py: Python, network: &Network, channel: &str, protocol: &str) -> Outcome<Self> {
        py.detach(|| Ok(Self(radiocast::Task::on_channel(network.0.clone(), &channel.parse()?, &protocol.parse()?)?)))
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn run(&self, py: Python, settings: Settings, control: &Control) -> Outcome<Tasks> {
        let view = View::new(&settings)?;
        let run = run(&self.0, &settings, control)?;
        Ok(Tasks::new([py.detach(|| run.execute())?], view))
    }

    fn trace(&self, py: Python, settings: Settings) -> Outcome<Printed> {
        py.detach(|| {
            let trace = settings.apply(Replay::new(&self.0))?.execute()?;
            trace.check_room()?;
            Ok((trace.to_json(), trace.to_string()))
        })
    }

    fn rare(&self, py: Python, settings: Settings, control: &Control) -> Outcome<Printed> {
        let rare = settings.apply(Rare::new(&self.0))?.execution(settings.execution(&control.0)?);
        let estimate = py.detach(|| rare.execute())?;
        Ok((estimate.to_json(), estimate.to_string()))
    }
}

fn run<'a>(task: &'a radiocast::Task, settings: &Settings, control: &Control) -> Outcome<Run<'a>> {
    Ok(settings.apply(Run::new(task))?.execution(settings.execution(&control.0)?))
}

#[pyfunction]
pub fn window(py: Python, law: &str, settings: Settings, control: &Control) -> Outcome<Printed> {
    let stations = settings.count("stations")?;
    let k = settings.count("k")?;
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
    channel: &str,
    protocol: &str,
    settings: Settings,
    control: &Control,
) -> Outcome<(Printed, String, Tasks)> {
    let tune = Tune::new(network.0.clone(), &protocol.parse()?).channel(channel.parse()?);
    let tune = settings.apply(tune)?.execution(settings.execution(&control.0)?);
    py.detach(|| {
        let front = tune.execute()?;
        let all = [front.defaults()].into_iter().chain(front.nearest()).chain(front.entries()).cloned();
        Ok(((front.to_json(), front.to_string()), front.plot().svg().to_owned(), Tasks::new(all, View::default())))
    })
}
