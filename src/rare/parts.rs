//! Splits a state into *parts* that can no longer affect each other: no uninformed stations join them, and they
//! share no active sender.

use super::state::{Border, Mark, State};

/// A union-find structure over the listeners. Each group of listeners that belong together is known by one member, its
/// leader.
struct Groups {
    leaders: Vec<usize>,
    /// For each leader, the number of uninformed stations that its group has found, including its listeners.
    found: Vec<u32>,
    /// For each leader, the number of found stations whose neighbours have not been looked at yet.
    unexplored: Vec<u32>,
    count: usize,
    growing: usize,
}

impl Groups {
    fn new(count: usize) -> Self {
        Self { leaders: (0..count).collect(), found: vec![1; count], unexplored: vec![1; count], count, growing: count }
    }

    fn leader(&mut self, mut listener: usize) -> usize {
        while self.leaders[listener] != listener {
            self.leaders[listener] = self.leaders[self.leaders[listener]];
            listener = self.leaders[listener];
        }
        listener
    }

    /// Merges the groups of two listeners. Both groups are still growing, because a group that has stopped has already
    /// met every group that it touches.
    fn join(&mut self, a: usize, b: usize) {
        let [a, b] = [a, b].map(|listener| self.leader(listener));
        if a != b {
            self.leaders[b] = a;
            self.found[a] += self.found[b];
            self.unexplored[a] += self.unexplored[b];
            self.count -= 1;
            self.growing -= 1;
        }
    }
}

impl Border<'_> {
    /// The parts of the loaded state, with the largest last. The list is empty if the state is in one piece.
    pub fn parts(&mut self, state: &State) -> Vec<State> {
        let mut groups = self.groups_by_senders(state);
        if groups.count > 1 {
            self.explore(state, &mut groups);
        }
        let mut parts = self.divide(state, &mut groups);
        parts.sort_by_key(|part| part.uninformed);
        parts
    }

    /// Splits the loaded state into coarser parts than `parts` does, without a search: any path from one section's
    /// listeners to another's leads over an informed head. Each part keeps the whole state's count of uninformed
    /// stations.
    pub fn parts_by_sections(&mut self, state: &State) -> Vec<State> {
        let mut groups = self.groups_by_senders(state);
        let section = |&listener: &usize| self.model.sections.of(state.listeners[listener]);
        let mut listeners: Vec<usize> = (0..state.listeners.len()).collect();
        listeners.sort_by_key(section);
        for pair in listeners.windows(2).filter(|pair| section(&pair[0]) == section(&pair[1])) {
            groups.join(pair[0], pair[1]);
        }
        groups.found.fill(state.uninformed);
        self.divide(state, &mut groups)
    }

    fn groups_by_senders(&mut self, state: &State) -> Groups {
        let mut groups = Groups::new(state.listeners.len());
        let mut listener_of = vec![None; state.senders.len()];
        for listener in 0..state.listeners.len() {
            for &sender in self.senders_of(listener) {
                if state.senders[sender as usize].phases_left(self.model.schedule) > 0 {
                    groups.join(*listener_of[sender as usize].get_or_insert(listener), listener);
                }
            }
            self.work += 10 + 4 * self.senders_of(listener).len() as u64;
        }
        self.work += 100;
        groups
    }

    /// Searches the uninformed stations breadth first from all listeners at once, and merges groups that meet. The
    /// search stops when at most one group still grows, because all stations not yet found must belong to that group.
    fn explore(&mut self, state: &State, groups: &mut Groups) {
        let mut queue: Vec<(u32, usize)> = state.listeners.iter().copied().zip(0..).collect();
        let mut explored = 0;
        while groups.growing > 1 {
            let (station, listener) = queue[explored];
            explored += 1;
            let neighbours = self.model.graph.neighbours(station);
            for &neighbour in neighbours {
                match self.marks[neighbour as usize] {
                    Mark::Sender(_) => {}
                    Mark::Listener(other) | Mark::Found(other) => groups.join(listener, other as usize),
                    Mark::Other => {
                        self.marks[neighbour as usize] = Mark::Found(listener as u32);
                        queue.push((neighbour, listener));
                        let leader = groups.leader(listener);
                        groups.found[leader] += 1;
                        groups.unexplored[leader] += 1;
                    }
                }
            }
            let leader = groups.leader(listener);
            groups.unexplored[leader] -= 1;
            groups.growing -= usize::from(groups.unexplored[leader] == 0);
            self.work += 6 * neighbours.len() as u64;
        }
        for &(station, _) in &queue[state.listeners.len()..] {
            self.marks[station as usize] = Mark::Other;
        }
        if let Some(&(_, listener)) = queue.get(explored) {
            let leader = groups.leader(listener);
            groups.found[leader] += state.uninformed - queue.len() as u32;
        }
    }

    fn divide(&mut self, state: &State, groups: &mut Groups) -> Vec<State> {
        if groups.count <= 1 {
            return Vec::new();
        }
        let mut parts = vec![State { phase: state.phase, ..State::default() }; state.listeners.len()];
        let mut last_given_to = vec![None; state.senders.len()];
        for (listener, &station) in state.listeners.iter().enumerate() {
            let leader = groups.leader(listener);
            let part = &mut parts[leader];
            part.uninformed = groups.found[leader];
            part.listeners.push(station);
            let senders = self.senders_of(listener).iter().map(|&sender| sender as usize);
            let new = senders.filter(|&sender| last_given_to[sender].replace(leader) != Some(leader));
            part.senders.extend(new.map(|sender| state.senders[sender]));
        }
        parts.retain(|part| !part.listeners.is_empty());
        for part in &mut parts {
            self.work += 100 + 20 * part.senders.len() as u64;
            part.senders.sort_unstable();
            part.senders.dedup();
        }
        parts
    }
}
