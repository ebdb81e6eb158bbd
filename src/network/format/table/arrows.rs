//! Lines with a mark between a station and its neighbours: `a -> b`, `a -- b`, `a -> b -> c` or `a: b, c`.

use foldhash::HashSet;

use super::{Format, Hints, SAMPLE};
use crate::error::{Error, Result, refuse};
use crate::network::Draft;
use crate::network::format::lists::Lists;
use crate::network::format::{IGNORED_WEIGHTS, data_lines};
use crate::network::numbers::{is_measured, is_number};
use crate::text::words::quoted;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Forward,
    Backward,
    BothWays,
    /// A two-way link. It is a kind of its own because a dash may also be part of a label.
    Dash,
    Colon,
}

/// The marks that are looked for. If two match at the same place in a line, the earlier in this list counts.
const MARKS: [(&str, Mark); 18] = [
    ("<-->", Mark::BothWays),
    ("<->", Mark::BothWays),
    ("<=>", Mark::BothWays),
    ("↔", Mark::BothWays),
    ("-->", Mark::Forward),
    ("==>", Mark::Forward),
    ("->", Mark::Forward),
    ("=>", Mark::Forward),
    ("→", Mark::Forward),
    ("<--", Mark::Backward),
    ("<-", Mark::Backward),
    ("←", Mark::Backward),
    ("---", Mark::Dash),
    ("--", Mark::Dash),
    ("—", Mark::Dash),
    ("–", Mark::Dash),
    ("-", Mark::Dash),
    (":", Mark::Colon),
];
const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
const BLANKS: [char; 2] = [' ', '\t'];

/// A station, a mark, and all that follows.
struct Line<'a> {
    head: &'a str,
    mark: Mark,
    rest: &'a str,
}

fn bare(label: &str) -> &str {
    let label = label.trim_matches(|c: char| c.is_whitespace() || SEPARATORS.contains(&c));
    ['"', '\''].iter().find_map(|&quote| label.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(label)
}

/// A label without the strength that a traceroute writes after a hop, as in `hill (6.0dB)` or `hill (?dB)`.
fn without_strength(label: &str) -> &str {
    let is_strength = |(_, rest): &(&str, &str)| rest.ends_with("dB)") || rest.ends_with("dBm)");
    label.rsplit_once('(').filter(is_strength).map_or(label, |(label, _)| label.trim_end())
}

fn is_unnamed_hop(label: &str) -> bool {
    label == "Unknown" || crate::network::labels::is_broadcast_address(label)
}

impl<'a> Line<'a> {
    fn new(line: &'a str) -> Option<Self> {
        // A dash or a colon that is glued to both sides belongs to a label, unless the line says nothing else.
        let is_one_word = !line.contains(BLANKS) && !line.contains(SEPARATORS);
        let is_numbers = line.bytes().all(|byte| byte.is_ascii_digit() || b" ,:".contains(&byte));
        let has_one = |mark: &str| line.matches(mark).count() == 1;
        let glued_dash = MARKS.iter().find(|(text, mark)| *mark == Mark::Dash && is_one_word && has_one(text));
        let glued_colon = is_numbers && has_one(":");
        let has_arrow = line.contains(['>', '<', '→', '←', '↔']);
        let (head, mark, rest) = line.char_indices().find_map(|(at, _)| {
            let (head, tail) = line.split_at(at);
            let &(text, mark) = MARKS.iter().find(|(text, _)| tail.starts_with(text))?;
            let rest = &tail[text.len()..];
            let counts = match mark {
                Mark::Dash => {
                    (head.ends_with(BLANKS) && rest.starts_with(BLANKS))
                        || (!has_arrow && glued_dash.is_some_and(|dash| dash.0 == text))
                }
                Mark::Colon => rest.is_empty() || rest.starts_with([' ', '\t', '[', '{']) || glued_colon,
                _ => true,
            };
            counts.then_some((without_strength(bare(head)), mark, rest.trim().trim_end_matches(';')))
        })?;
        let before_attributes = bare(rest.split(['[', '{']).next().unwrap_or(rest));
        let is_cell_of_table =
            head.contains(SEPARATORS) || (mark == Mark::Dash && before_attributes.contains(SEPARATORS));
        (!head.is_empty() && !is_cell_of_table).then_some(Self { head, mark, rest })
    }

    /// The words after the mark. Attributes, as in `b [weight=2]` or `b: 0.5`, are left out.
    fn words(&self, labels_have_blanks: bool) -> Vec<&'a str> {
        let rest = self.rest.trim_start_matches(SEPARATORS).trim_start();
        let listed = [('[', ']'), ('{', '}')]
            .iter()
            .find_map(|&(open, close)| rest.strip_prefix(open)?.trim_end_matches(',').strip_suffix(close));
        // Where the first label ends in brackets, as in `Sensor (1)`, the second may too.
        let starts = [" [", " {", " :", ": ", " #", " ("];
        let without_attributes = starts[..starts.len() - usize::from(self.head.ends_with(')'))]
            .iter()
            .fold(rest, |rest, start| rest.split_once(start).map_or(rest, |(before, _)| before));
        let list = listed.unwrap_or(if self.mark == Mark::Colon { rest } else { without_attributes });
        let is_quoted = list.starts_with(['"', '\'']) && (list.contains(',') || list.matches(['"', '\'']).count() == 2);
        let splits = |c: char| SEPARATORS.contains(&c) || (c == ' ' && !labels_have_blanks && !is_quoted);
        list.split(splits).map(bare).map(without_strength).filter(|word| !word.is_empty()).collect()
    }

    /// The next step of a chain such as `a -> b -> c`.
    fn next(&self) -> Option<Self> {
        Self::new(self.rest)
            .filter(|next| self.mark != Mark::Colon && next.mark != Mark::Colon && !next.head.contains('['))
    }
}

/// Reads lines with an arrow, a dash or a colon after the station. Returns `None` unless most lines have one.
pub fn read(text: &str, hints: &Hints) -> Result<Option<Draft>> {
    let lines = || data_lines(text).skip(usize::from(hints.header == Some(true)));
    let sampled = lines().take(SAMPLE).count();
    let mut sample: Vec<Line> = lines().take(SAMPLE).filter_map(|(_, line)| Line::new(line)).collect();
    if sample.iter().any(|line| line.mark != Mark::Colon) {
        // Among arrows, `My links:` is a title.
        sample.retain(|line| line.mark != Mark::Colon || !line.rest.is_empty());
    }
    if 2 * sample.len() <= sampled || sample.iter().all(|line| line.rest.is_empty()) {
        return Ok(None);
    }
    let labels_have_blanks = sample.iter().any(|line| line.head.contains(' '));
    let heads: HashSet<&str> = sample.iter().map(|line| line.head).collect();
    let recurs = sample.iter().any(|line| line.words(labels_have_blanks).iter().any(|word| heads.contains(word)));
    let is_plain = sample.iter().all(|line| !line.head.contains(' ') || line.rest.contains(' '));
    let is_listed = hints.format == Some(Format::AdjacencyList);
    let has_colons = sample.iter().any(|line| line.mark == Mark::Colon && !line.rest.is_empty());
    if has_colons && hints.format == Some(Format::EdgeList) {
        return Ok(None);
    }
    if !recurs && !is_listed && heads.len() > 1 && (has_colons || !is_plain) {
        if has_colons && !labels_have_blanks {
            refuse!(
                "no name before a colon comes again after one; pass ‹format=adjacency›, or ‹columns› for the ends of a link"
            );
        }
        return Ok(None);
    }
    let mut reader =
        Reader { labels_have_blanks, has_colons, is_directed: hints.links.directed == Some(true), ..Reader::default() };
    for (index, (number, text)) in lines().enumerate() {
        reader.add(text, index == 0 && hints.header.is_none()).map_err(|error: Error| error.on_line(number))?;
    }
    reader.finish(is_listed || has_colons, hints.format == Some(Format::EdgeList)).map(Some)
}

/// Reads the lines both as links and as adjacency lists, so that `finish` can choose between the two readings.
#[derive(Default)]
struct Reader {
    labels_have_blanks: bool,
    has_colons: bool,
    is_directed: bool,
    /// The reading as links: each arrow is one link, and further words are weights.
    links: Draft,
    /// The reading as adjacency lists: the first station of a line is linked to each other one.
    lists: Lists,
    /// The first further word that cannot be a weight. `weight` has the first word that cannot be a label.
    word: Option<String>,
    weight: Option<String>,
    has_chains: bool,
    has_strengths: bool,
    has_remarks: bool,
    has_commas: bool,
    notes: Vec<String>,
}

impl Reader {
    fn add(&mut self, text: &str, may_be_title: bool) -> Result<()> {
        let Some(mut line) = Line::new(text).filter(|line| self.has_colons || line.mark != Mark::Colon) else {
            match text.split_whitespace().count() {
                1 if !text.contains(SEPARATORS) && !text.ends_with(':') && !may_be_title => {
                    self.links.named(bare(text))?;
                    return self.lists.add(bare(text), [""; 0]);
                }
                words if may_be_title && (words != 2 || text.ends_with(':')) => {
                    self.notes.push(format!("skipped the first line, {}", quoted(text)))
                }
                _ => refuse!("{} has no arrow or colon, as the other lines do", quoted(text)),
            }
            return Ok(());
        };
        self.has_strengths |= without_strength(line.rest) != line.rest;
        let station = line.head;
        self.has_remarks |= line.rest.contains(" (") && !self.has_strengths && !station.ends_with(')');
        let mut neighbours = Vec::new();
        while let Some(next) = line.next() {
            self.has_chains = true;
            self.link(&line, next.head)?;
            neighbours.push(next.head);
            line = next;
        }
        let words = line.words(self.labels_have_blanks);
        match words.first() {
            Some(first) => self.link(&line, first)?,
            None => _ = self.links.named(line.head)?,
        }
        for (index, word) in words.iter().enumerate() {
            let is_odd = word.contains(['(', ')', '[', ']', '{', '}', '=']) || word.ends_with(':');
            if is_odd
                || (is_measured(word) && !is_measured(station))
                || (index > 0 && is_number(word) != is_number(words[0]))
            {
                self.weight.get_or_insert_with(|| quoted(word));
            } else if index > 0 && !is_number(word) {
                self.word.get_or_insert_with(|| quoted(word));
            }
        }
        self.has_commas |= words.len() > 1 && line.rest.contains(',');
        self.lists.add(station, neighbours.into_iter().chain(words))
    }

    fn link(&mut self, line: &Line, other: &str) -> Result<()> {
        // A traceroute writes a hop that did not say its name as the broadcast address.
        if let Some(unnamed) = [line.head, other].into_iter().find(|&end| is_unnamed_hop(end)) {
            let note = format!("made no links of {}, which stands for any unknown hop", quoted(unnamed));
            self.notes.extend((!self.notes.contains(&note)).then_some(note));
            return Ok(());
        }
        self.links.directed |= matches!(line.mark, Mark::Forward | Mark::Backward);
        if self.is_directed && matches!(line.mark, Mark::BothWays | Mark::Dash) {
            self.links.link_labels(other, line.head)?;
        }
        if line.mark == Mark::Backward {
            self.links.link_labels(other, line.head)
        } else {
            self.links.link_labels(line.head, other)
        }
    }

    fn finish(mut self, is_lists: bool, is_links: bool) -> Result<Draft> {
        let lists = &self.lists;
        let is_ragged = lists.shortest().max(1) < lists.longest() && !self.has_chains;
        let is_mutual = lists.is_complete() && lists.draft.is_symmetric();
        let has_evidence = is_mutual || (is_ragged && lists.is_tidy()) || (self.has_commas && self.word.is_some());
        let fits_lists = lists.longest() > 1 && self.weight.is_none() && has_evidence;
        let mut draft = match (self.weight, self.word) {
            (Some(weight), _) if is_lists => {
                refuse!("{weight} among the neighbours is no label: write a link on each line")
            }
            _ if is_lists || (fits_lists && !is_links) => self.lists.finish(),
            (_, Some(word)) if !is_links => {
                refuse!("{word} may be a further neighbour or a remark; pass ‹format=adjacency› or ‹format=edgelist›")
            }
            _ => {
                let has_weights = self.lists.draft.entries() > self.links.entries();
                self.notes.extend(has_weights.then(|| IGNORED_WEIGHTS.to_owned()));
                self.notes
                    .extend(self.has_strengths.then(|| "ignored the strengths in dB beside the arrows".to_owned()));
                self.links
            }
        };
        self.notes.extend(self.has_remarks.then(|| "ignored what stands in brackets at the end of a line".to_owned()));
        draft.notes.append(&mut self.notes);
        Ok(draft)
    }
}
