//! `run`, `stations`, `trace`, `rare`, `window` and `tune`.

use std::path::PathBuf;

use pyo3::prelude::*;
use radiocast::{Channel, Colouring, Confidence, Rare, Replay, ResultFile, Run, Stations, Tune, Window};

use crate::network::Network;
use crate::picture::{Drawn, drawn};
use crate::protocol::Named;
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
    fn new(py: Python, network: &Network, channel: &str, protocol: Named) -> Outcome<Self> {
        py.detach(|| {
            Ok(Self(radiocast::Task::on_channel(network.0.clone(), &channel.parse()?, &protocol.protocol()?)?))
        })
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        crate::settings::notes_of(&self.0)
    }

    fn run(&self, py: Python, settings: Settings, out: Option<PathBuf>, control: &Control) -> Outcome<Tasks> {
        let view = View::new(&settings)?;
        let run = run(&self.0, &settings, control)?;
        let measured = py.detach(|| match out {
            Some(out) => {
                let (measured, stored) = run.execute_into(&mut ResultFile::open(out)?)?;
                stored.map(|()| measured)
            }
            None => run.execute(),
        });
        Ok(Tasks::new([measured?], view))
    }

    /// Runs the trials with figures per station. Returns their CSV and text, the whole network's figures, the map if
    /// there is one, and otherwise the reason why there is none.
    fn stations(
        &self,
        py: Python,
        settings: Settings,
        control: &Control,
    ) -> Outcome<(Printed, Tasks, Option<Drawn>, String)> {
        let view = View::new(&settings)?;
        let colouring: Option<Colouring> = settings.text("colour").map(str::parse).transpose()?;
        if colouring.is_some() {
            Stations::check_map(self.0.network())?;
        }
        let run = run(&self.0, &settings, control)?;
        py.detach(|| {
            let stations = settings.apply(run.by_station()?)?;
            let mut table = Vec::new();
            stations.write_csv(Confidence::default(), &mut table)?;
            let printed = (String::from_utf8_lossy(&table).into_owned(), stations.to_string());
            let map = stations.map(colouring);
            let obstacle = map.as_ref().err().map(crate::settings::message_of).unwrap_or_default();
            Ok((printed, Tasks::new([stations.measurement().clone()], view), map.as_ref().ok().map(drawn), obstacle))
        })
    }

    /// Replays a trial. Returns its JSON and text, the timeline if there is one, and otherwise the reason why there is
    /// none.
    fn trace(&self, py: Python, settings: Settings) -> Outcome<(Printed, Option<Drawn>, String)> {
        py.detach(|| {
            let trace = settings.apply(Replay::new(&self.0))?.execute()?;
            trace.check_room()?;
            let timeline = trace.timeline();
            let obstacle = timeline.as_ref().err().map(crate::settings::message_of).unwrap_or_default();
            Ok(((trace.to_json(), trace.to_string()), timeline.as_ref().ok().map(drawn), obstacle))
        })
    }

    fn rare(&self, py: Python, settings: Settings, control: &Control) -> Outcome<Printed> {
        let rare = settings.apply(Rare::new(&self.0))?.execution(settings.execution(&control.0)?);
        let estimate = py.detach(|| rare.execute())?;
        Ok((estimate.to_json(), estimate.to_string()))
    }
}

fn run<'a>(task: &'a radiocast::Task, settings: &Settings, control: &Control) -> Outcome<Run<'a>> {
    if settings.text("power").is_some() && settings.text("round").is_none() && task.round_seconds().is_none() {
        return Err(Failure::Input("power needs round".to_owned()));
    }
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

/// A search that has been set up.
#[pyclass(frozen, module = "radiocast._native")]
pub struct Search {
    tune: Tune,
    settings: Settings,
}

#[pymethods]
impl Search {
    #[new]
    fn new(
        networks: Vec<Py<Network>>,
        channels: Vec<String>,
        protocols: Vec<Named>,
        settings: Settings,
    ) -> Outcome<Self> {
        let networks: Vec<_> = networks.iter().map(|network| network.get().0.clone()).collect();
        let channels = channels.iter().map(|spec| spec.parse()).collect::<Result<Vec<Channel>, _>>()?;
        let protocols = protocols.iter().map(Named::protocol).collect::<Outcome<Vec<_>>>()?;
        Ok(Self { tune: settings.apply(Tune::of_all(&networks, &channels, &protocols)?)?, settings })
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        crate::settings::notes_of(&self.tune)
    }

    /// Runs the search. Returns its JSON and text, the plot, and the measurements: first the defaults, then the nearest
    /// setting if there is one, and then the front.
    fn execute(&self, py: Python, out: Option<PathBuf>, control: &Control) -> Outcome<(Printed, Drawn, Tasks)> {
        let tune = self.tune.clone().execution(self.settings.execution(&control.0)?);
        py.detach(|| {
            let front = out.map_or_else(|| tune.execute(), |out| tune.execute_into(&mut ResultFile::open(out)?))?;
            let mut shown = self.settings.clone();
            shown.0.push(("confidence".to_owned(), front.confidence().level().to_string()));
            let all = [front.defaults()].into_iter().chain(front.nearest()).chain(front.entries()).cloned();
            Ok(((front.to_json(), front.to_string()), drawn(&front.plot()), Tasks::new(all, View::new(&shown)?)))
        })
    }
}
