//! Stations' labels, and the order that they give the stations.

use std::borrow::Cow;
use std::cmp::Ordering;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::text::words::quoted;

/// Many short strings in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, index: u32) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.text[start..self.ends[index as usize]]
    }

    pub fn push(&mut self, string: &str) {
        self.text.push_str(string);
        self.ends.push(self.text.len());
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|index| self.get(index))
    }
}

impl<S: AsRef<str>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(strings: I) -> Self {
        let mut all = Self::default();
        strings.into_iter().for_each(|string| all.push(string.as_ref()));
        all
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Labels {
    /// The labels are consecutive numbers, and station 0 has this one.
    From(u64),
    Listed(Strings),
}

impl Labels {
    pub fn get(&self, station: u32) -> Cow<'_, str> {
        match self {
            Self::From(first) => (first + u64::from(station)).to_string().into(),
            Self::Listed(labels) => labels.get(station).into(),
        }
    }
}

/// A label's value, if it is a number.
pub fn value(label: &str) -> Option<f64> {
    label.parse().ok().filter(|value: &f64| value.is_finite())
}

/// The indices of `labels` in the order of the stations: as numbers if all are, and otherwise as text.
pub fn order(labels: &Strings) -> Vec<u32> {
    let by_text = |a: u32, b: u32| labels.get(a).cmp(labels.get(b));
    let numbers: Option<Vec<(f64, u32)>> = labels.iter().zip(0..).map(|(text, at)| Some((value(text)?, at))).collect();
    let Some(mut numbers) = numbers else {
        let mut order: Vec<u32> = (0..labels.len() as u32).collect();
        order.sort_unstable_by(|&a, &b| by_text(a, b));
        return order;
    };
    // An `f64` cannot tell long identifiers apart, so ties are broken by comparing them as integers.
    let whole = |index: u32| labels.get(index).parse::<i128>().ok();
    let by_digits = |a: u32, b: u32| -> Ordering { whole(a).cmp(&whole(b)).then_with(|| by_text(a, b)) };
    numbers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| by_digits(a.1, b.1)));
    numbers.into_iter().map(|(_, index)| index).collect()
}

/// A note on a likely slip among the labels: one station spelt in two ways, or a stray word among numbers. The labels
/// must already be sorted.
pub fn likely_slip(labels: &Strings) -> Option<String> {
    let twins = |(a, b): (&str, &str)| {
        format!("{} and {} are different stations: labels must match exactly", quoted(a), quoted(b))
    };
    let words: Vec<&str> = labels.iter().filter(|label| value(label).is_none()).collect();
    match words[..] {
        [] => {
            let same_number = |&(a, b): &(&str, &str)| a.parse::<i128>().is_ok_and(|number| b.parse() == Ok(number));
            labels.iter().zip(labels.iter().skip(1)).find(same_number).map(twins)
        }
        [word] if labels.len() > 3 => {
            Some(format!("every label but {} is a number, so they are ordered as text", quoted(word)))
        }
        _ => {
            // Of two spellings, at least one differs from the folded form.
            let fold = |label: &str| {
                if label.is_ascii() { label.to_lowercase() } else { label.nfkc().collect::<String>().to_lowercase() }
            };
            let mut seen: HashMap<String, &str> = HashMap::default();
            let mut unfolded = words.iter().map(|&word| (fold(word), word)).filter(|(folded, word)| folded != word);
            let twin = unfolded.find_map(|(folded, word)| {
                let plain = words.binary_search(&folded.as_str()).ok().map(|index| words[index]);
                Some((plain.or(seen.insert(folded, word))?, word))
            });
            twin.map(twins)
        }
    }
}

/// Whether a packet log would use this label for "everyone", and not for a station.
pub fn is_broadcast_address(label: &str) -> bool {
    const ADDRESSES: [&str; 9] =
        ["^all", "broadcast", "*", "!ffffffff", "0xffffffff", "4294967295", "0xffff", "255.255.255.255", "ff02::1"];
    let is_hardware_address = label.len() >= 17 && label.bytes().all(|byte| b"fF:-".contains(&byte));
    is_hardware_address || ADDRESSES.iter().any(|address| label.eq_ignore_ascii_case(address))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(labels: &[&'static str]) -> Vec<&'static str> {
        order(&labels.iter().collect()).into_iter().map(|index| labels[index as usize]).collect()
    }

    #[test]
    fn labels_are_ordered_as_numbers_only_if_all_are() {
        assert_eq!(sorted(&["10", "9", "-1", "2.5"]), ["-1", "2.5", "9", "10"]);
        assert_eq!(sorted(&["10", "9", "nan"]), ["10", "9", "nan"]);
        let long = ["99999999999999999999", "100000000000000000000", "100000000000000000001"];
        assert_eq!(sorted(&[long[2], long[1], long[0]]), long);
    }
}
