//! What panels have in common: a title, and a box with two axes.

use crate::axis::Axis;
use crate::colour::{GRID, INK, MUTED};
use crate::font;
use crate::scene::{Anchor, Point, Rect, Scene};

pub(crate) const TICK_SIZE: f64 = 11.0;
pub(crate) const LABEL_SIZE: f64 = 12.0;

/// Draws a panel's title, and returns the rest of its cell.
pub(crate) fn titled(scene: &mut Scene, cell: Rect, title: &str) -> Rect {
    let room = cell.width - 20.0;
    let size = [14.0, 13.0, 12.0].into_iter().find(|&size| font::width(title, size) <= room).unwrap_or(11.0);
    let at = [cell.left + cell.width / 2.0, cell.top + 24.0];
    scene.text(at, &font::shorten(title, size, room), size, Anchor::Middle, INK);
    cell.inset(8.0, 36.0, 16.0, 8.0)
}

pub(crate) struct Frame<'a> {
    pub(crate) area: Rect,
    pub(crate) axes: [Axis; 2],
    labels: &'a [String; 2],
}

impl<'a> Frame<'a> {
    /// The largest box that leaves room for the ticks and the labels.
    pub(crate) fn within(room: Rect, axes: [Axis; 2], labels: &'a [String; 2]) -> Self {
        let [below, beside] = labels.each_ref().map(|label| if label.is_empty() { 0.0 } else { 18.0 });
        let area = room.inset(beside + 10.0 + widest(&axes[1].ticks(7)).max(24.0), 0.0, 0.0, below + 20.0);
        Self { area, axes, labels }
    }

    pub(crate) fn place(&self, point: Point) -> Point {
        self.area.at([0, 1].map(|k| self.axes[k].fraction(point[k])))
    }

    pub(crate) fn draw_grid(&self, scene: &mut Scene) {
        let [across, up] = self.ticks();
        for (fraction, _) in across {
            scene.rule([0.0, 1.0].map(|end| self.area.at([fraction, end])), GRID);
        }
        for (fraction, _) in up {
            scene.rule([0.0, 1.0].map(|end| self.area.at([end, fraction])), GRID);
        }
    }

    pub(crate) fn draw_axes(&self, scene: &mut Scene) {
        let area = self.area;
        let [across, up] = self.ticks();
        scene.outline(area, MUTED);
        for (fraction, label) in &across {
            let [x, y] = area.at([*fraction, 0.0]);
            scene.rule([[x, y], [x, y + 4.0]], MUTED);
            scene.text([x, y + 16.0], label, TICK_SIZE, Anchor::Middle, INK);
        }
        for (fraction, label) in &up {
            let [x, y] = area.at([0.0, *fraction]);
            scene.rule([[x - 4.0, y], [x, y]], MUTED);
            scene.text([x - 7.0, y + 4.0], label, TICK_SIZE, Anchor::End, INK);
        }
        let [x, y] = area.at([0.5, 0.5]);
        let below = font::shorten(&self.labels[0], LABEL_SIZE, area.width);
        scene.text([x, area.bottom() + 34.0], &below, LABEL_SIZE, Anchor::Middle, INK);
        let beside = font::shorten(&self.labels[1], LABEL_SIZE, area.height);
        scene.upright_text([area.left - widest(&up) - 15.0, y], &beside, LABEL_SIZE, INK);
    }

    /// Along the bottom, as many ticks as have room for their labels.
    fn ticks(&self) -> [Vec<(f64, String)>; 2] {
        let [x, y] = self.axes;
        let fit = |ticks: &Vec<_>| (widest(ticks) + 14.0) * ticks.len() as f64 <= self.area.width;
        [(3..=8).rev().map(|most| x.ticks(most)).find(fit).unwrap_or_else(|| x.ticks(2)), y.ticks(7)]
    }
}

fn widest(ticks: &[(f64, String)]) -> f64 {
    ticks.iter().map(|(_, label)| font::width(label, TICK_SIZE)).fold(0.0, f64::max).ceil()
}
