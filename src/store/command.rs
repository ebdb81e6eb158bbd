//! The flags that name a task on a command line, safe to paste into a POSIX shell.

use super::Description;
use crate::text::words::shell_word;

/// A flag and its value, with a blank in front.
pub fn flag(name: &str, value: &str) -> String {
    let word = shell_word(value);
    let name: String = name.chars().filter(|c| c.is_ascii_lowercase() || *c == '-').collect();
    let is_joined = name == "directed" || (value.len() > 1 && value.starts_with('-'));
    format!(" --{name}{}{word}", if is_joined { '=' } else { ' ' })
}

impl Description {
    pub fn network_flag(&self) -> String {
        let name = self.network.name.as_str();
        flag("network", if name == "standard input" { "-" } else { name })
    }

    pub fn channel_flag(&self) -> Option<String> {
        (!self.channel.is_default()).then(|| flag("channel", &self.channel.to_string()))
    }

    /// The flags for the network's options and the channel.
    pub fn option_flags(&self) -> String {
        self.network.options.iter().map(|(key, value)| flag(&key.setting, value)).chain(self.channel_flag()).collect()
    }

    /// The name of the network or of the program, if that was handed over in memory, so that no command can name it.
    pub fn part_in_memory(&self) -> Option<&str> {
        let is_program_in_memory = self.protocol.program.as_ref().is_some_and(|facts| facts.in_memory);
        let network = self.network.is_in_memory().then_some(self.network.name.as_str());
        network.or(is_program_in_memory.then_some(&self.protocol.name))
    }

    /// The command that replays a trial, if a command can name the task.
    pub fn trace_command(&self, seed: u64, trial: u64) -> Option<String> {
        let task = [self.network_flag(), self.option_flags(), flag("protocol", &self.protocol.spec)].concat();
        self.part_in_memory().is_none().then(|| format!("radiocast trace{task} --seed {seed} --trial {trial}"))
    }
}
