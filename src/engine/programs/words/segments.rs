//! Cuts a program's code into segments, each of which becomes one circuit, and lists the places where stations wait.
//!
//! A *segment* is a basic block together with the later blocks that can be reached only from within the segment. Trials
//! enter it at its first block, so one test tells whether a tile has to run it at all.

use crate::program::code::{Action, Code, End, LINK, RECEIVED, SENSED, VALUE};
use crate::program::syntax::Doing;

/// A place in the code at which a station waits for the end of an action.
pub struct Site {
    pub action: Action,
    /// The segment in which the station goes on.
    pub next: usize,
    /// Whether the station can tell later what it heard here, even if it had the message already.
    pub is_attentive: bool,
    /// Whether the value or the strength of a packet that is received here may be read.
    pub reads_packet: bool,
    /// Whether the station may ask if the channel was busy in its last round here.
    pub reads_busy: bool,
}

pub struct Segments {
    /// The blocks of each segment, in rising order.
    pub blocks: Vec<Vec<usize>>,
    pub of_block: Vec<usize>,
    pub sites: Vec<Site>,
    /// For a block that ends in an action, the number of its site.
    pub site_of_block: Vec<usize>,
}

impl Segments {
    pub fn new(code: &Code) -> Self {
        let mut jumps_to = vec![Vec::new(); code.blocks.len()];
        for (number, block) in code.blocks.iter().enumerate() {
            block.end.jumps().iter().for_each(|&next| jumps_to[next].push(number));
        }
        let mut is_woken_at = vec![false; code.blocks.len()];
        code.actions().map(|(_, next)| next).chain([code.start]).for_each(|block| is_woken_at[block] = true);
        let mut blocks: Vec<Vec<usize>> = Vec::new();
        let mut of_block: Vec<usize> = Vec::new();
        for (block, sources) in jumps_to.iter().enumerate() {
            let shared = sources.first().and_then(|&first| of_block.get(first)).copied();
            let is_shared = |segment: &usize| sources.iter().all(|&source| of_block.get(source) == Some(segment));
            let segment = shared.filter(|segment| !is_woken_at[block] && is_shared(segment)).unwrap_or(blocks.len());
            blocks.resize(blocks.len().max(segment + 1), Vec::new());
            blocks[segment].push(block);
            of_block.push(segment);
        }
        let mut sites = Vec::new();
        let mut site_of_block = Vec::new();
        for block in &code.blocks {
            site_of_block.push(sites.len());
            let End::Act(action, next) = block.end else { continue };
            let is_read = |variable: usize| action.doing.listens() && code.blocks[next].live[variable];
            let reads_packet = is_read(VALUE) || is_read(LINK);
            let reads_busy = action.doing == Doing::Sense || is_read(SENSED);
            let is_attentive = reads_packet
                || reads_busy
                || is_read(RECEIVED)
                || action.doing == Doing::Receive
                || action.counter.is_some();
            sites.push(Site { action, next: of_block[next], is_attentive, reads_packet, reads_busy });
        }
        Self { blocks, of_block, sites, site_of_block }
    }
}
