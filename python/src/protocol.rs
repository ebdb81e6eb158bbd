//! Protocols, from a spec or from the text of a file.

use pyo3::prelude::*;
use radiocast::{Protocol, ProtocolReport};

use crate::network::Network;
use crate::settings::count;
use crate::{Failure, Outcome};

/// A protocol's spec, with the text that defines the protocol if its name is neither a file nor built in.
#[derive(FromPyObject)]
pub struct Named(String, Option<String>);

impl Named {
    pub fn protocol(&self) -> Outcome<Protocol> {
        Ok(Protocol::restore(&self.0, self.1.as_deref())?)
    }
}

/// The JSON, the text, the warnings, and the slot plan or why there is none.
type Described = (String, String, Vec<String>, (bool, String));

#[pyfunction]
pub fn describe_protocol(
    py: Python,
    protocol: Named,
    n: Option<&str>,
    network: Option<&Network>,
) -> Outcome<Described> {
    py.detach(|| {
        let protocol = protocol.protocol()?;
        let report = match (n, network) {
            (Some(n), None) => ProtocolReport::new(&protocol, count("n", n)?)?,
            (None, Some(network)) => ProtocolReport::on(&protocol, &network.0)?,
            (None, None) => ProtocolReport::of_program(&protocol)?,
            (Some(_), Some(_)) => return Err(Failure::Input("protocol() takes either n= or network=".to_owned())),
        };
        let slots =
            report.slots_csv().map_or_else(|error| (false, crate::settings::message_of(&error)), |table| (true, table));
        Ok((report.to_json(), report.to_string(), report.warnings().to_vec(), slots))
    })
}
