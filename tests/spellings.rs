//! Random networks are written in every format and spelling, and read back with no flag.

use crate::common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use radiocast::{Network, NetworkOptions};

/// A connected network on the stations `0..size`.
#[derive(Clone, Debug)]
struct Sample {
    size: usize,
    links: Vec<(usize, usize)>,
}

impl Sample {
    fn has(&self, a: usize, b: usize) -> bool {
        self.links.contains(&(a, b)) || self.links.contains(&(b, a))
    }
}

fn sample() -> impl Strategy<Value = Sample> {
    let index = any::<prop::sample::Index>;
    let parts = (prop::collection::vec(index(), 5..14), prop::collection::vec((index(), index()), 2..12));
    parts.prop_flat_map(|(parents, extra)| {
        let size = parents.len() + 1;
        let mut sample = Sample {
            size,
            links: (1..size).zip(parents).map(|(child, parent)| (parent.index(child), child)).collect(),
        };
        for (a, b) in extra.iter().map(|(a, b)| (a.index(size), b.index(size))) {
            if a != b && !sample.has(a, b) {
                sample.links.push((a, b));
            }
        }
        Just(sample.links).prop_shuffle().prop_map(move |links| Sample { size, links })
    })
}

/// Each text with the labels that it should give.
fn spellings(sample: &Sample, labels: &[String]) -> Vec<(String, Vec<String>)> {
    let Sample { size, ref links } = *sample;
    let each_link = |pattern: &str| -> String {
        let line = |&(a, b): &(usize, usize)| {
            pattern.replace("@1", &labels[a]).replace("@2", &labels[b]).replace("@w", &format!("0.{}", 1 + a + b))
        };
        links.iter().map(line).collect()
    };
    let each_station = |pattern: &str| -> String { labels.iter().map(|label| pattern.replace('@', label)).collect() };
    let lists = |pattern: &str, between: &str, labels: &[String]| -> String {
        let neighbours = |a: usize| {
            (0..size).filter(|&b| sample.has(a, b)).map(|b| &labels[b][..]).collect::<Vec<_>>().join(between)
        };
        (0..size).map(|a| pattern.replace("@1", &labels[a]).replace("@2", &neighbours(a))).collect()
    };
    let matrix = |between: &str, none: &str, labelled: bool, is_half: bool| -> String {
        let row = |a: usize| {
            let cells = (0..if is_half { a + 1 } else { size }).map(|b| if sample.has(a, b) { "1" } else { none });
            labelled.then_some(&labels[a][..]).into_iter().chain(cells).collect::<Vec<_>>().join(between) + "\n"
        };
        (0..size).map(row).collect()
    };
    let list = |items: String| items.trim_end_matches(',').to_owned();
    let mut labelled: Vec<String> = [
        "@1 @2\n",
        "@1\t@2\t@w\n",
        "@1,@2\n",
        "@1; @2; @w\n",
        "\"@1\"|\"@2\"\n",
        "@1 @2 {'weight': @w}\n",
        "@1 -> @2\n",
        "@2<-@1\n",
        "@1 -- @2;\n",
        "@1 <-> @2 @w\n",
        "edge @1 @2\n",
        "@1 with @2\n",
        "gain\t@1\t@2\t-@w\n",
    ]
    .map(each_link)
    .into();
    labelled.extend([
        "pdr,dst,src\n".to_owned() + &each_link("@w,@2,@1\n"),
        "{\"location\": \"lab\"}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n".to_owned()
            + &each_link("2020-01-01T00:00:00,@1,@2,11,-70,@w,100\n"),
        lists("@1 @2\n", " ", labels),
        lists("@1,@2\n", ",", labels),
        lists("@1: @2\n", ", ", labels),
        lists("@1 -> @2\n", " ", labels),
        "node,neighbours\n".to_owned() + &lists("@1,\"@2\"\n", ";", labels),
        format!("{{{}}}", list(lists("\"@1\": [\"@2\"],", "\", \"", labels))),
        each_station(",@") + "\n" + &matrix(",", "0", true, false),
        each_station(";@") + "\n" + &matrix(";", "", true, true),
        matrix("\t", "0", true, false),
        format!(
            "<graphml><graph>{}{}</graph></graphml>",
            each_station("<node id='@'/>"),
            each_link("<edge source='@1' target='@2'/>")
        ),
        format!(
            "graph [\n{}{}]",
            each_station("node [ id \"@\" ID 7 ]\n"),
            each_link("edge [ source \"@1\" target \"@2\" ]\n")
        ),
        format!(
            "{{\"nodes\": [{}], \"links\": [{}]}}",
            list(each_station("{\"node_id\": \"@\"},")),
            list(each_link("{\"source\": \"@1\", \"target\": \"@2\", \"source_tq\": @w},"))
        ),
        format!(
            "<simconf><simulation><radiomedium>x.DirectedGraphMedium{}</radiomedium>{}</simulation></simconf>",
            each_link("<edge><source>@1</source><dest><radio>@2</radio><ratio>@w</ratio></dest></edge>"),
            each_station("<mote><interface_config><id>@</id></interface_config></mote>")
        ),
    ]);
    let numbers = |first: usize| -> Vec<String> { (first..first + size).map(|number| number.to_string()).collect() };
    let pairs =
        |start: &str| -> String { links.iter().map(|(a, b)| format!("{start}{} {}\n", a + 1, b + 1)).collect() };
    let bits: Vec<bool> = (0..size).flat_map(|b| (0..b).map(move |a| sample.has(a, b))).collect();
    let six =
        |bits: &[bool]| char::from(63 + (0..).zip(bits).map(|(place, &bit)| u8::from(bit) << (5 - place)).sum::<u8>());
    let graph6: String = [char::from(63 + size as u8)].into_iter().chain(bits.chunks(6).map(six)).collect();
    let from_zero = [
        matrix(" ", "0", false, false),
        matrix(",", "nan", false, false),
        matrix(" ", "inf", false, false),
        matrix(" ", "0", false, true),
        graph6,
    ];
    let from_one = [
        format!("p edge {size} {}\n{}", links.len(), pairs("e ")),
        format!("%%MatrixMarket matrix coordinate pattern general\n{size} {size} {}\n{}", links.len(), pairs("")),
        format!("{size} {} 0\n{}", links.len(), lists("@2\n", " ", &numbers(1))),
    ];
    let labelled = labelled.into_iter().map(|text| (text, labels.to_vec()));
    labelled.chain(from_zero.map(|text| (text, numbers(0)))).chain(from_one.map(|text| (text, numbers(1)))).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    /// A refusal must name a flag, and may only meet a first row that could be counts.
    #[test]
    fn a_network_reads_back_from_every_spelling(sample in sample(), style in 0..5usize) {
        let label = |number: usize| {
            [number.to_string(), (number + 1).to_string(), format!("n{number}"), char::from(b'A' + number as u8).to_string(), format!("fe80::{number:x}")][style].clone()
        };
        let labels: Vec<String> = (0..sample.size).map(label).collect();
        for (text, labels) in spellings(&sample, &labels) {
            let expected = Network::from_links(sample.links.iter().map(|&(a, b)| (&labels[a], &labels[b]))).unwrap();
            match NetworkOptions::new().read("-", text.as_bytes()) {
                Ok(found) => prop_assert_eq!(links(&found), links(&expected), "{}", text),
                Err(error) => prop_assert!(error.to_string().contains("or count the stations and links"), "{}\n{}", text, error),
            }
        }
    }
}
