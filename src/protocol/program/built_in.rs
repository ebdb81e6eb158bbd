//! The programs that ship with radiocast and run by name. A seed keeps its trials only if their code stays as it is.

use crate::channel::{Channel, Rule};
use crate::error::{Result, refuse};
use crate::network::Network;
use crate::program::Value;

/// The name and the text of each program.
pub const PROGRAMS: [(&str, &str); 7] = [
    ("meshtastic", include_str!("../programs/meshtastic.py")),
    ("meshcore", include_str!("../programs/meshcore.py")),
    ("csma", include_str!("../programs/csma.py")),
    ("bluetooth", include_str!("../programs/bluetooth.py")),
    ("glossy", include_str!("../programs/glossy.py")),
    ("clustering", include_str!("../programs/clustering.py")),
    ("waves", include_str!("../programs/waves.py")),
];

pub fn text_of(name: &str) -> Option<&'static str> {
    PROGRAMS.iter().find(|(own, _)| *own == name).map(|(_, text)| *text)
}

/// A note if a built-in program was not written for this channel.
pub fn note_on_channel(name: &str, channel: &Channel, network: &Network) -> Option<&'static str> {
    match (name, channel.rule) {
        ("glossy", Rule::Collision | Rule::Capture { .. }) => Some(
            "glossy's stations transmit in step, which works only because their packets do not collide; use the channel clear",
        ),
        ("meshtastic" | "meshcore", Rule::Collision) if network.graph().has_strengths() => {
            Some("a LoRa radio receives the stronger of two packets, and here both are lost; use the channel capture")
        }
        _ => None,
    }
}

/// Refuses strengths that `meshtastic` would misread. Without a `noise` it takes negative strengths for dBm, and the
/// others for decibels above the edge of a range. Only the network knows whether that is what they are.
///
/// `classes` gives the parameters of each class of stations.
pub fn check_strengths(
    name: &str,
    mut classes: impl Iterator<Item = impl Fn(&str) -> Option<Value>>,
    network: &Network,
) -> Result<()> {
    if name != "meshtastic" || !network.graph().has_strengths() {
        return Ok(());
    }
    let Some(parameter) = classes.find(|parameter| parameter("noise") == Some(Value::None)) else { return Ok(()) };
    let mut qualities = network.graph().each_arc().map(|arc| arc.quality);
    let is_measured = network.reach.is_none();
    if is_measured && qualities.any(|quality| quality.strength >= 0.0) {
        refuse!(
            "the strengths of {} look like SNR, and not like dBm; if they are SNR, add noise=0 to the spec",
            network.name()
        );
    }
    if !is_measured && qualities.any(|quality| quality.strength < 0.0 && quality.delivery > 0.0) {
        let noise = 2.5 * parameter("sf").and_then(|sf| sf.real().ok()).unwrap_or_default() - 10.0;
        refuse!(
            "with ‹fading›, links beyond the range have negative strengths, which are not dBm; add noise={noise} to the spec"
        );
    }
    Ok(())
}
