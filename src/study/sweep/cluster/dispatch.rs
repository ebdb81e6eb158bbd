//! The client's side of a sweep on a cluster: it issues the orders and enters the replies.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::super::Sweep;
use super::open_task::{OpenTask, timed_size};
use super::pace::Pace;
use super::{Reply, decode};
use crate::bits::BLOCK;
use crate::error::Result;
use crate::store::ResultFile;
use crate::store::names;
use crate::store::ranges::size;
use crate::study::Task;
use crate::study::ledger::Ledger;

/// The most orders of short tasks that travel together.
const PARCEL: usize = 64;

/// A sweep that is being handed out. Tasks are begun in order, and each is given out before the next, so that few
/// networks are on the workers at once.
pub struct Dispatch {
    sweep: Sweep,
    file: ResultFile,
    /// The ledgers of the tasks that are not yet begun.
    ledgers: std::vec::IntoIter<Ledger>,
    /// The tasks that are begun and not finished, by number.
    begun: HashMap<usize, OpenTask>,
    /// The numbers of the begun tasks that may get another order.
    open: BTreeSet<usize>,
    /// The task that was begun last: its number, its network's number, and the task itself, which keeps that network in
    /// memory.
    latest: Option<(usize, u64, Arc<Task>)>,
    /// For the ticket of each order that awaits a reply, the number of its task and its ranges of trials.
    tickets: HashMap<u64, (usize, Vec<Range<u64>>)>,
    issued: u64,
    /// The total weight (see `Job::weight`) of the trials that are not yet ordered.
    weight: f64,
    pace: Pace,
}

/// An order, to be carried out by the [`Worker`](super::Worker) of its network.
#[derive(Debug)]
#[non_exhaustive]
pub struct Issued {
    /// The number to pass to `Dispatch::enter` with the reply to this order.
    pub ticket: u64,
    /// The number of the network that the order runs on.
    pub network: u64,
    /// The packed network, if this is the first order on that network.
    pub packed: Option<Vec<u8>>,
    /// The encoded order, for `Worker::carry_out`.
    pub order: Vec<u8>,
}

impl Dispatch {
    /// Prepares to hand out the trials of the sweep that the file lacks.
    pub fn new(sweep: Sweep, file: ResultFile) -> Result<Self> {
        names::check(sweep.jobs.iter().map(|job| job.row()), file.results())?;
        let (jobs, ledgers): (Vec<_>, Vec<_>) = sweep.ledgers(file.results()).unzip();
        let weight = jobs.iter().zip(&ledgers).map(|(job, ledger)| job.weight() * ledger.unclaimed() as f64).sum();
        Ok(Self {
            sweep,
            file,
            ledgers: ledgers.into_iter(),
            begun: HashMap::new(),
            open: BTreeSet::new(),
            latest: None,
            tickets: HashMap::new(),
            issued: 0,
            weight,
            pace: Pace::default(),
        })
    }

    /// The next parcel for one thread of a cluster with `threads` threads. A parcel holds one order, or the orders of
    /// several short tasks. It is empty if nothing can be ordered until a reply has been entered.
    pub fn next_parcel(&mut self, threads: u64) -> Result<Vec<Issued>> {
        self.pace.threads = threads.max(1);
        let mut parcel = Vec::new();
        let length = self.pace.order_seconds(self.weight);
        let mut seconds = 0.0;
        while parcel.len() < PARCEL && 2.0 * seconds < length {
            let Some(number) = self.choose()? else { break };
            let (issued, expected) = self.issue(number, length);
            parcel.push(issued);
            seconds += expected.filter(|_| self.begun[&number].ledger.unclaimed() == 0).unwrap_or(f64::INFINITY);
        }
        Ok(parcel)
    }

    /// Whether a reply is still needed. If not, and there is no next parcel, the sweep is done.
    pub fn is_waiting(&self) -> bool {
        !self.tickets.is_empty()
    }

    /// The numbers of the networks that may get another order. The workers need not keep any other network.
    pub fn networks_in_use(&self) -> BTreeSet<u64> {
        let jobs = &self.sweep.jobs;
        let next = self.sweep.jobs.len() - self.ledgers.len();
        let goes_on = |last: usize| jobs.get(next).is_some_and(|job| job.shares_network_with(&jobs[last]));
        let latest = self.latest.as_ref().filter(|(last, ..)| goes_on(*last)).map(|(_, network, _)| *network);
        self.open.iter().map(|number| self.begun[number].network).chain(latest).collect()
    }

    /// Enters a reply, and appends the rows that are due. A reply that is no longer needed, or was entered before, is
    /// dropped.
    pub fn enter(&mut self, ticket: u64, reply: &[u8]) -> Result<()> {
        let Some((number, pieces)) = self.tickets.remove(&ticket) else { return Ok(()) };
        let job = &self.sweep.jobs[number];
        let task = self.begun.get_mut(&number).expect("it has a ticket");
        match decode(reply)? {
            Reply::Estimate(row) => self.file.append_rare(row)?,
            Reply::Trials { counts, seconds } => {
                let unclaimed = task.ledger.unclaimed();
                let due = task.enter(&pieces, &counts, self.pace.patience())?;
                due.into_iter().try_for_each(|due| self.file.append(due.row(job.row())))?;
                task.cost = Some(self.pace.note(job, timed_size(&pieces), seconds));
                // A stopping rule may have been met.
                self.weight -= job.weight() * (unclaimed - task.ledger.unclaimed()) as f64;
            }
        }
        if task.ledger.remaining() == 0 {
            if task.out > 0 {
                self.tickets.retain(|_, (other, _)| *other != number);
            }
            if task.is_estimate_out || self.sweep.wanted_estimate(number, self.file.results()).is_none() {
                self.begun.remove(&number);
                self.open.remove(&number);
            }
        }
        Ok(())
    }

    /// Writes the trials that have arrived, whether the sweep is done or not, and returns the file.
    pub fn finish(mut self) -> Result<ResultFile> {
        for (&number, task) in &mut self.begun {
            let template = self.sweep.jobs[number].row();
            task.ledger
                .flush_after(Duration::ZERO)
                .into_iter()
                .try_for_each(|due| self.file.append(due.row(template)))?;
        }
        self.sweep.record(&mut self.file)?;
        self.file.sync().map(|()| self.file)
    }

    /// The task that gets the next order.
    fn choose(&mut self) -> Result<Option<usize>> {
        if let Some(&number) = self.open.iter().find(|number| self.is_ready(&self.begun[number])) {
            return Ok(Some(number));
        }
        // With no other task left, trials are ordered that a stopping rule may turn out not to need.
        Ok(self.begin_a_task()?.or_else(|| {
            let open = self.open.iter().map(|number| (*number, &self.begun[number]));
            let timed = open.filter(|(_, task)| task.cost.is_some() && task.ledger.unclaimed() > 0);
            timed.min_by_key(|(_, task)| task.out).map(|(number, _)| number)
        }))
    }

    /// Whether a task has work that is known to be needed, and whose length can be told.
    fn is_ready(&self, task: &OpenTask) -> bool {
        if task.ledger.unclaimed() == 0 {
            return task.ledger.remaining() == 0;
        }
        task.out == 0 || (task.cost.is_some() && !self.sweep.rule.looks())
    }

    /// Begins the next task that has anything to do, and returns its number.
    fn begin_a_task(&mut self) -> Result<Option<usize>> {
        let jobs = &self.sweep.jobs;
        let stored = self.file.results();
        let mut left = (jobs.len() - self.ledgers.len()..).zip(&mut self.ledgers);
        let has_work = |(number, ledger): &(usize, Ledger)| {
            ledger.remaining() > 0 || self.sweep.wanted_estimate(*number, stored).is_some()
        };
        let Some((number, ledger)) = left.find(has_work) else { return Ok(None) };
        let task = jobs[number].task()?;
        let (network, packed) = match self.latest {
            Some((last, network, _)) if jobs[last].shares_network_with(&jobs[number]) => (network, None),
            _ => (number as u64, Some(task.network().pack_links())),
        };
        self.begun.insert(number, OpenTask::new(ledger, task.details().clone(), network, packed));
        self.open.insert(number);
        self.latest = Some((number, network, task));
        Ok(Some(number))
    }

    /// Issues an order of about `length` seconds for a task. Also returns the seconds that the order is expected to
    /// take, if those can be estimated.
    fn issue(&mut self, number: usize, length: f64) -> (Issued, Option<f64>) {
        let job = &self.sweep.jobs[number];
        let task = self.begun.get_mut(&number).expect("it has been begun");
        let cost = task.cost.or_else(|| self.pace.guess(job));
        let is_done = task.ledger.remaining() == 0;
        let (order, pieces) = match is_done.then(|| self.sweep.wanted_estimate(number, self.file.results())).flatten() {
            Some(wanted) => (task.order_estimate(wanted), Vec::new()),
            None => {
                // A guessed cost may be far too low, so the order gets half the time. Without a guess, one block is
                // timed.
                let share = if task.cost.is_some() { 1.0 } else { 0.5 };
                let blocks_in = |seconds: f64| {
                    cost.map_or(1, |cost| (share * seconds / cost / BLOCK as f64).clamp(1.0, 1e7) as u64)
                };
                let before_a_stop = blocks_in(self.pace.shortest()).max(task.ordered / BLOCK as u64 / 4);
                let most = if self.sweep.rule.looks() { before_a_stop } else { u64::MAX };
                task.order_trials(job, blocks_in(length).min(most))
            }
        };
        self.weight -= job.weight() * size(&pieces) as f64;
        let may_want_estimate =
            self.sweep.rare.is_some() || self.sweep.wanted_estimate(number, self.file.results()).is_some();
        if is_done || (task.ledger.unclaimed() == 0 && !may_want_estimate) {
            self.open.remove(&number);
        }
        let expected = cost.filter(|_| !is_done).map(|cost| cost * timed_size(&pieces) as f64);
        self.issued += 1;
        self.tickets.insert(self.issued, (number, pieces));
        (Issued { ticket: self.issued, network: task.network, packed: task.packed.take(), order }, expected)
    }
}
