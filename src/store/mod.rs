//! The stored formats and their versions: result files, and the packed networks and measurements of pickles.
//! Each must open in every later release. It may use `text`, `bits`, `network`, `program`, `protocol`, `stats`, `engine` and `rare`.

pub mod command;
mod counts;
mod facts;
mod file;
mod history;
mod inputs;
mod lines;
mod listings;
pub mod names;
mod packed_measurement;
mod packed_network;
mod pairs;
mod patterns;
mod protocol_facts;
pub mod ranges;
mod results;
pub mod row;
pub mod versioned;

pub use facts::{Description, ExecutionFacts, Gap, NetworkFacts};
pub use file::ResultFile;
pub use inputs::{ByInput, Digests, Input, Version};
pub use listings::Listing;
pub use packed_measurement::PackedMeasurement;
pub(crate) use patterns::files_named;
pub use protocol_facts::{ProgramFacts, ProtocolFacts, ScheduleFacts, TunedFacts};
pub use results::Results;
