//! A checked plan, and its execution on this machine.

use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::prelude::*;
use radiocast::{ErrorKind, NetworkOptions, Plan, ResultFile, Results};

use crate::network::Network;
use crate::protocol::Named;
use crate::settings::{Control, Settings};
use crate::tasks::{Tasks, View};
use crate::{Failure, Outcome};

#[derive(FromPyObject)]
enum Entry {
    Built(Py<Network>),
    Named(PathBuf, Settings),
}

/// A checked plan. It can be used only once: executing, dispatching or listing it uses it up.
#[pyclass(frozen, module = "radiocast._native")]
pub struct Sweep {
    sweep: Mutex<Option<radiocast::Sweep>>,
    settings: Settings,
    pub view: View,
    #[pyo3(get)]
    notes: Vec<String>,
}

#[pymethods]
impl Sweep {
    #[new]
    fn new(
        py: Python,
        plan: Option<PathBuf>,
        networks: Vec<Entry>,
        protocols: Vec<Named>,
        settings: Settings,
    ) -> Outcome<Self> {
        let mut plan = plan.map_or_else(|| Ok(Plan::new()), Plan::load)?;
        for network in networks {
            plan = match network {
                Entry::Built(network) => plan.built_network(network.get().0.clone()),
                Entry::Named(name, options) => plan.network(name, &options.apply(NetworkOptions::new())?),
            };
        }
        plan =
            protocols.iter().try_fold(plan, |plan, protocol| protocol.protocol().map(|found| plan.protocol(found)))?;
        let rule = settings.apply(plan.stopping_rule().clone())?;
        let view = View::new(&settings)?.of_rule(&rule);
        plan = settings.apply(plan.rule(rule))?;
        // The settings are read here only so that a mistake shows before any worker is asked.
        drop(settings.execution(&radiocast::Control::new())?);
        let index = settings.count("shard")?;
        let count = settings.count("shards")?;
        let sweep = py.detach(|| radiocast::Sweep::new(&plan)?.shard(index, count))?;
        Ok(Self { notes: crate::settings::notes_of(&sweep), sweep: Mutex::new(Some(sweep)), settings, view })
    }

    /// Returns a table of the tasks with the trials that each still needs, and the measurements that the file has.
    fn listing(&self, py: Python, out: Option<PathBuf>) -> Outcome<(String, Tasks)> {
        py.detach(|| {
            let stored = Results::load(out.filter(|out| out.is_file()))?;
            Ok((self.take()?.list(&stored), Tasks::new(stored.measurements(), self.view.clone())))
        })
    }

    /// Runs the sweep. Returns the measurements and the notes on the file, which is closed and unlocked by then.
    fn execute(&self, py: Python, out: Option<PathBuf>, control: &Control) -> Outcome<(Tasks, Vec<String>)> {
        py.detach(|| {
            let sweep = self.take()?.execution(self.settings.execution(&control.0)?)?;
            let (mut file, mut notes) = open(out)?;
            match sweep.execute(&mut file) {
                // The histograms outgrew the memory, and without a file an exception would lose the trials so far.
                Err(error) if error.kind() == ErrorKind::Limit && control.0.is_stopped() => {
                    notes.push(error.to_string())
                }
                outcome => drop(outcome?),
            }
            notes.extend(sweep.other_names(file.results()));
            Ok((Tasks::new(file.results().measurements(), self.view.clone()), notes))
        })
    }
}

impl Sweep {
    pub fn take(&self) -> Outcome<radiocast::Sweep> {
        let sweep = self.sweep.lock().ok().and_then(|mut sweep| sweep.take());
        sweep.ok_or_else(|| Failure::Input("this sweep has been run".to_owned()))
    }
}

/// Opens the result file, or one in memory if there is no path. Also returns the notes on what it holds.
pub fn open(out: Option<PathBuf>) -> Outcome<(ResultFile, Vec<String>)> {
    let file = out.map_or_else(|| Ok(ResultFile::in_memory()), ResultFile::open)?;
    let notes = file.results().notes();
    Ok((file, notes))
}
