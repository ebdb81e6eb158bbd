//! Reads a protocol file. `docs/protocols.md` describes the format.

use toml::de::DeTable;

use super::builder::{LawTerms, ProtocolBuilder, When, WindowBuilder};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::file::line_at;
use crate::text::formula::Formula;
use crate::text::spec::parse_count;
use crate::text::toml_text::{self, Value, items, scalar};
use crate::text::values::is_second;
use crate::text::words::{named, unknown};

const KEYS: [&str; 13] = [
    "version",
    "repeats",
    "epoch",
    "start",
    "relay",
    "sure",
    "hops",
    "limit",
    "copies",
    "shots",
    "parameters",
    "coin",
    "window",
];
/// The number of entries at the end of `KEYS` that name tables.
const TABLES: usize = 3;
const WINDOW_KEYS: [&str; 8] = ["law", "rounds", "count", "when", "probability", "slots", "one_of", "go_on"];
const LAWS: [&str; 6] = ["bins", "decay", "green", "aloha", "slots", "silent"];

pub fn read(name: &str, text: &str) -> Result<ProtocolBuilder> {
    const LARGEST: u64 = 1_000_000;
    limits::at_most(LARGEST, text.len() as f64, "bytes")?;
    let top = toml_text::parse(text)?;
    let reader = Reader(text);
    let mut design = ProtocolBuilder::new(name);
    design.text = Some(text.to_owned());
    if let Some(version) = reader.formula(&top, "version")?.filter(|version| parse_count(&version.text) != Ok(1)) {
        return Err(version.blame(Error::input("this release knows only version 1: upgrade radiocast")));
    }
    reader.allow(&top, &KEYS)?;
    if let Some(parameters) = top.get("parameters") {
        let table = reader.table(parameters, "parameters must be a table, under [parameters]")?;
        limits::at_most(limits::PARAMETERS, table.len() as f64, "parameters")?;
        for name in table.keys() {
            design.parameters.extend(reader.formula(table, name.get_ref())?);
        }
    }
    design.coin = top.get("coin").map(|coin| reader.coin(coin)).transpose()?;
    let windows = top.get("window").map_or(&[][..], items);
    limits::at_most(limits::LISTED_WINDOWS, windows.len() as f64, "listed windows")?;
    design.windows = windows.iter().map(|window| reader.window(window)).collect::<Result<_>>()?;
    let Some(repeats) = reader.formula(&top, "repeats")? else {
        refuse!("it needs a line such as repeats = 5, above [parameters] and the windows")
    };
    design.repeats = repeats;
    for formula in
        [&mut design.epoch, &mut design.relay, &mut design.sure, &mut design.hops, &mut design.limit, &mut design.shots]
    {
        if let Some(given) = reader.formula(&top, &formula.subject)? {
            *formula = given;
        }
    }
    design.phased = !reader.is_second(&top, "start", ["next-phase", "next-round"])?;
    design.counts_in_phase = reader.is_second(&top, "copies", ["since-informed", "in-phase"])?;
    Ok(design)
}

/// The text of the file, to find lines in.
struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn line(&self, value: &Value) -> usize {
        line_at(self.0, value.span().start)
    }

    fn error(&self, value: &Value, cause: impl Into<String>) -> Error {
        Error::input(cause).on_line(self.line(value))
    }

    fn table<'v, 't>(&self, value: &'v Value<'t>, otherwise: &str) -> Result<&'v DeTable<'t>> {
        value.get_ref().as_table().ok_or_else(|| self.error(value, otherwise))
    }

    fn allow(&self, table: &DeTable, keys: &[&str]) -> Result<()> {
        let Some((key, value)) = table.iter().find(|(key, _)| !keys.contains(&key.get_ref().as_ref())) else {
            return Ok(());
        };
        Err(match key.get_ref().as_ref() {
            key if KEYS[..KEYS.len() - TABLES].contains(&key) => {
                self.error(value, format!("{key} goes above [parameters] and the windows"))
            }
            key => self.error(value, unknown("key", key, keys)),
        })
    }

    fn formula(&self, table: &DeTable, key: &str) -> Result<Option<Formula>> {
        table.get(key).map(|value| self.read_formula(key, value)).transpose()
    }

    fn read_formula(&self, key: &str, value: &Value) -> Result<Formula> {
        let text = scalar(key, value).map_err(|error| error.on_line(self.line(value)))?;
        Ok(Formula { line: Some(self.line(value)), ..Formula::new(key, text) })
    }

    /// Whether a key has the second of two words. The first is its default.
    fn is_second(&self, table: &DeTable, key: &str, words: [&str; 2]) -> Result<bool> {
        self.formula(table, key)?
            .map_or(Ok(false), |word| is_second(&word.text, words).map_err(|error| word.blame(error)))
    }

    fn coin(&self, value: &Value) -> Result<[Formula; 2]> {
        let table = self.table(value, "the coin must be a table, under [coin]")?;
        self.allow(table, &["highest", "chance"])?;
        let needed = |key: &str| {
            self.formula(table, key)?.ok_or_else(|| self.error(value, format!("the coin needs the key {key}")))
        };
        Ok([needed("highest")?, needed("chance")?])
    }

    fn window(&self, value: &Value) -> Result<WindowBuilder> {
        let table = self.table(value, "a window must be a table, under [[window]]")?;
        self.allow(table, &WINDOW_KEYS)?;
        let needed = |key: &str| {
            self.formula(table, key)?.ok_or_else(|| self.error(value, format!("this window needs the key {key}")))
        };
        let name = needed("law")?;
        let law = match name.text.as_str() {
            "bins" => LawTerms::Bins,
            "decay" => LawTerms::Decay,
            "green" => LawTerms::Green,
            "aloha" => LawTerms::Aloha(needed("probability")?),
            "slots" => {
                let slots = table.get("slots").ok_or_else(|| self.error(value, "this window needs the key slots"))?;
                LawTerms::Slots(
                    items(slots).iter().map(|slot| self.read_formula("slots", slot)).collect::<Result<_>>()?,
                )
            }
            "silent" => LawTerms::Silent,
            other => return Err(name.blame(Error::input(unknown("law", other, &LAWS)))),
        };
        if let (Some(probability), false) = (table.get("probability"), matches!(law, LawTerms::Aloha(_))) {
            let cause = "only aloha has a probability; to take part by chance, write when = { chance = 0.5 }";
            return Err(self.error(probability, cause));
        }
        if let (Some(slots), false) = (table.get("slots"), matches!(law, LawTerms::Slots(_))) {
            return Err(self.error(slots, "only the law slots has slots"));
        }
        let is_ladder = table.contains_key("one_of") || table.contains_key("go_on");
        let ladder = if is_ladder { Some([needed("one_of")?, needed("go_on")?]) } else { None };
        let when = table.get("when").map_or(Ok(When::Always), |when| self.when(when))?;
        let count = self.formula(table, "count")?.unwrap_or_else(|| Formula::new("count", 1));
        Ok(WindowBuilder { law, rounds: needed("rounds")?, count, when, ladder })
    }

    fn when(&self, value: &Value) -> Result<When> {
        let forms = "when is always, first-phase, first-phase-inside-epoch or once-an-epoch in quotes, \
                     or { chance = ... }, or { index = ... }";
        if let Some(name) = value.get_ref().as_str() {
            let known = [
                ("always", &When::Always),
                ("first-phase", &When::FirstPhase),
                ("first-phase-inside-epoch", &When::FirstPhaseInsideEpoch),
                ("once-an-epoch", &When::OnceAnEpoch),
            ];
            return named("choice", name, &known).cloned().map_err(|_| self.error(value, forms));
        }
        let table = self.table(value, forms)?;
        match (self.formula(table, "chance")?, self.formula(table, "index")?, table.len()) {
            (Some(chance), _, 1) => Ok(When::Chance(chance)),
            (_, Some(index), 1) => Ok(When::AtIndex(index)),
            _ => Err(self.error(value, forms)),
        }
    }
}
