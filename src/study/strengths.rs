//! Gives a network the strengths of its links where a task heeds them.

use std::sync::Arc;

use crate::channel::{Channel, Rule};
use crate::error::{Result, refuse};
use crate::network::Network;
use crate::program::Source;
use crate::program::syntax::Attribute;
use crate::protocol::Protocol;

/// How much a task depends on the strengths of the links, from not at all to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strengths {
    Ignored,
    /// A program takes them where the network has them or can work them out, and otherwise takes 0.
    Wanted,
    NeededToSense,
    NeededToCapture,
}

impl Strengths {
    pub fn of(channel: &Channel, program: Option<&Source>) -> Self {
        match program {
            _ if channel.needs_strengths() => Self::NeededToCapture,
            Some(source) if channel.sense.is_some() && source.senses() => Self::NeededToSense,
            Some(source) if source.reads(Attribute::Strength) || channel.rule == Rule::Clear => Self::Wanted,
            _ => Self::Ignored,
        }
    }

    /// The most that any of these protocols depends on strengths, on any of these channels.
    pub fn of_all<'a>(channels: &[Channel], protocols: impl IntoIterator<Item = &'a Protocol>) -> Self {
        let on_any = |protocol: &Protocol| channels.iter().map(|channel| Self::of(channel, protocol.source())).max();
        protocols.into_iter().filter_map(on_any).max().unwrap_or(Self::Ignored)
    }

    /// The network, with strengths from its coordinates if they are heeded and it has none of its own.
    pub fn fit(self, network: Arc<Network>) -> Result<Arc<Network>> {
        if network.graph().has_strengths() || network.links() == 0 || self == Self::Ignored {
            return Ok(network);
        }
        match (network.with_strengths()?, self) {
            (Some(with_strengths), _) => Ok(Arc::new(with_strengths)),
            (None, Self::Ignored | Self::Wanted) => Ok(network),
            (None, _) => refuse!(
                "{}: {} needs the strengths of the links; pass ‹strength COLUMN›, or take coordinates",
                network.name(),
                if self == Self::NeededToSense { "sense" } else { "capture" }
            ),
        }
    }
}
