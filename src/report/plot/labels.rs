//! Places the labels of points where they hide the least.

use super::canvas::{Canvas, text_width};

/// A rectangle on the page, as its left, top, right and bottom edges.
type Area = [f64; 4];

fn overlap(one: Area, other: Area) -> f64 {
    let side = |low: usize| (one[low + 2].min(other[low + 2]) - one[low].max(other[low])).max(0.0);
    side(0) * side(1)
}

pub struct Labels {
    frame: Area,
    size: f64,
    taken: Vec<Area>,
    written: Vec<Area>,
    /// Whether each label is written on a white background.
    pub is_backed: bool,
}

impl Labels {
    pub fn new(frame: Area, size: f64) -> Self {
        Self { frame, size, taken: Vec::new(), written: Vec::new(), is_backed: false }
    }

    pub fn avoid_mark(&mut self, (x, y): (f64, f64)) {
        self.taken.push([x - 5.0, y - 5.0, x + 5.0, y + 5.0]);
    }

    pub fn avoid_line(&mut self, from: (f64, f64), to: (f64, f64)) {
        let steps = ((to.0 - from.0).hypot(to.1 - from.1) / 4.0).ceil().max(1.0);
        for share in (0..steps as u32).map(|step| f64::from(step) / steps) {
            let x = from.0 + share * (to.0 - from.0);
            let y = from.1 + share * (to.1 - from.1);
            self.taken.push([x - 1.0, y - 1.0, x + 1.0, y + 1.0]);
        }
    }

    /// Writes a label beside its point if there is room, and else further off, with a line that leads to the point. A
    /// label that would cover much of another is left out.
    pub fn write(&mut self, canvas: &mut Canvas, (x, y): (f64, f64), text: &str, colour: &str) {
        const GAPS: [f64; 3] = [8.0, 22.0, 40.0];
        const SIDES: [(f64, f64); 8] =
            [(1.0, -1.0), (1.0, 0.0), (-1.0, 1.0), (-1.0, 0.0), (0.0, -1.0), (0.0, 1.0), (1.0, 1.0), (-1.0, -1.0)];
        let width = text_width(text, self.size);
        let height = self.size;
        let place = |gap: f64, (right, down): (f64, f64)| {
            let reach = gap / f64::hypot(right, down);
            let corner = (x + right * reach, y + down * reach);
            let left = corner.0 + (right - 1.0) * width / 2.0;
            let top = corner.1 + (down - 1.0) * height / 2.0;
            let area = [left, top, left + width, top + height];
            let hidden: f64 = self.taken.iter().map(|&other| overlap(area, other)).sum();
            let outside = width * height - overlap(area, self.frame);
            (hidden + 3.0 * outside + gap / 2.0, area, (gap > GAPS[0]).then_some(corner))
        };
        let places = GAPS.into_iter().flat_map(|gap| SIDES.map(|side| place(gap, side)));
        let Some((_, area, corner)) = places.min_by(|a, b| a.0.round().total_cmp(&b.0.round())) else { return };
        if self.written.iter().any(|&other| overlap(area, other) > 0.1 * width * height) {
            return;
        }
        if self.is_backed {
            canvas.rectangle([area[0] - 1.0, area[1], area[2] + 1.0, area[3]], "fill=\"#fff\" fill-opacity=\"0.8\"");
        }
        if let Some(corner) = corner {
            canvas.line((x, y), corner, colour, 0.6);
            self.avoid_line((x, y), corner);
        }
        canvas.text((area[0], area[3] - 0.2 * height), self.size, &format!("fill=\"{colour}\""), text);
        self.taken.push(area);
        self.written.push(area);
    }
}
