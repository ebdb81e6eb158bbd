//! Gives each curve of a chart its pen.

use indexmap::IndexSet;

use super::chart::Curve;
use super::pens::{COLOURS, Pen, SHAPES};

/// Gives each curve its pen. Where protocols are compared, each protocol has one colour, and its curves differ in their
/// dashes and marks. The curves of a single protocol differ in colour, beginning with the protocol's own.
pub fn assign(curves: &mut [Curve]) {
    let protocols: IndexSet<String> = curves.iter().filter_map(|curve| curve.protocol.clone()).collect();
    let count = |name: &String| curves.iter().filter(|curve| curve.protocol.as_ref() == Some(name)).count();
    let most = protocols.iter().map(count).max().unwrap_or(0);
    let others = curves.iter().filter(|curve| curve.protocol.is_none()).count();
    let colours = colours_of(&protocols);
    if protocols.len() < 2 || most > SHAPES.len() || protocols.len() + others > COLOURS.len() {
        let first = colours.first().copied().unwrap_or(0);
        for (index, curve) in curves.iter_mut().enumerate() {
            curve.pen = Pen::new(first + index, index / 7, first + index);
        }
        return;
    }
    let mut used = vec![0; protocols.len()];
    let mut free = (0..COLOURS.len()).filter(|colour| !colours.contains(colour));
    for curve in curves {
        let Some(own) = protocols.iter().position(|name| curve.protocol.as_ref() == Some(name)) else {
            let colour = free.next().unwrap_or(0);
            curve.pen = Pen::new(colour, 0, colour);
            continue;
        };
        curve.pen = Pen::new(colours[own], used[own], if most > 1 { used[own] } else { colours[own] });
        used[own] += 1;
    }
}

/// The index in `COLOURS` for each protocol. A built-in protocol has a fixed colour. A user's protocol gets the colour
/// that a hash of its name picks, or the next that is free.
fn colours_of(protocols: &IndexSet<String>) -> Vec<usize> {
    let built_in = |name: &String| COLOURS.iter().position(|(known, _)| known == name);
    let mut taken: Vec<usize> = protocols.iter().filter_map(built_in).collect();
    let mut of_user = |name: &String| {
        // The first four are unlike those of the paper's protocols.
        const PREFERRED: [usize; 12] = [9, 6, 7, 8, 10, 11, 5, 4, 3, 2, 1, 0];
        let start = name.bytes().map(usize::from).sum::<usize>() % 4;
        let mut candidates = PREFERRED[start..4].iter().chain(&PREFERRED).copied();
        let colour = candidates.find(|colour| !taken.contains(colour)).unwrap_or(start);
        taken.push(colour);
        colour
    };
    protocols.iter().map(|name| built_in(name).unwrap_or_else(|| of_user(name))).collect()
}

#[cfg(test)]
mod tests {
    use super::super::pens::MOST_CURVES;
    use super::*;

    fn pens(protocols: &[&str]) -> Vec<Pen> {
        let mut curves: Vec<Curve> = protocols.iter().map(|name| Curve::new("").protocol(name)).collect();
        assign(&mut curves);
        curves.into_iter().map(|curve| curve.pen).collect()
    }

    #[test]
    fn a_protocol_keeps_its_colour_in_any_company() {
        for name in ["decay", "mine.toml"] {
            let alone = &pens(&[name])[0].colour;
            assert_eq!(&pens(&["trickle", name, "trickle"])[1].colour, alone);
            assert_eq!(&pens(&[name, name, "once"])[1].colour, alone);
        }
    }

    #[test]
    fn no_two_curves_have_the_same_mark_in_the_same_colour() {
        for protocols in [&["gd"][..], &["gd", "bb"], &["gd", "bb", "a.toml", "b.toml"]] {
            for count in 1..=MOST_CURVES {
                let pens = pens(&Vec::from_iter(protocols.iter().copied().cycle().take(count)));
                let marks: std::collections::BTreeSet<_> = pens.iter().map(|pen| (&pen.colour, pen.shape)).collect();
                assert_eq!(marks.len(), count);
            }
        }
    }
}
