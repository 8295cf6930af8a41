//! The palette, and colour as a scale of values.

pub(super) use colorous::Color as Colour;

use super::axis::{Axis, Span};
use super::font;
use super::frame::TICK_SIZE;
use super::scene::{Anchor, Mark, Rect, Scene};

pub(super) const INK: Colour = rgb(0x222222);
pub(super) const MUTED: Colour = rgb(0x666666);
pub(super) const GRID: Colour = rgb(0xe4e4e4);
pub(super) const MISSING: Colour = rgb(0xbdbdbd);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with brown and purple for their yellow.
pub(super) const SERIES: [Colour; 9] = [
    rgb(0x0072b2),
    rgb(0xd55e00),
    rgb(0x009e73),
    rgb(0xcc79a7),
    rgb(0xe69f00),
    rgb(0x56b4e9),
    rgb(0x000000),
    rgb(0x8c613c),
    rgb(0x6a3d9a),
];

const fn rgb(hex: u32) -> Colour {
    let [_, r, g, b] = hex.to_be_bytes();
    Colour { r, g, b }
}

/// Pale for 0 and dark for 1.
pub(super) fn nearness(fraction: f64) -> Colour {
    colorous::BLUES.eval_continuous(0.45 + 0.55 * fraction)
}

/// Values beyond the span take the colour of its ends.
#[derive(Clone, Copy)]
pub(super) struct ColourScale {
    span: Span,
    diverging: bool,
}

impl ColourScale {
    pub(super) fn new(span: Span, diverging: bool) -> Self {
        Self { span: span.open(), diverging }
    }

    pub(super) fn colour(self, value: f64) -> Colour {
        if value.is_finite() { self.at(self.span.fraction(value).clamp(0.0, 1.0)) } else { MISSING }
    }

    fn at(self, fraction: f64) -> Colour {
        match self.diverging {
            true => colorous::RED_BLUE.eval_continuous(1.0 - fraction),
            false => colorous::VIRIDIS.eval_continuous(fraction),
        }
    }

    /// The room that the bar needs to the right of a frame.
    pub(super) fn bar_width(self) -> f64 {
        28.0 + self.ticks().iter().map(|(_, label)| font::width(label, TICK_SIZE)).fold(0.0, f64::max).ceil()
    }

    pub(super) fn draw_bar(self, scene: &mut Scene, beside: Rect) {
        let area = Rect { left: beside.right() + 10.0, width: 12.0, ..beside };
        let pixels = (0..=255).rev().map(|step| self.at(f64::from(step) / 255.0)).collect();
        scene.marks.push(Mark::Image { area, columns: 1, pixels });
        scene.outline(area, MUTED);
        for (fraction, label) in self.ticks() {
            let [x, y] = area.at([1.0, fraction]);
            scene.rule([[x, y], [x + 3.0, y]], MUTED);
            scene.text([x + 6.0, y + 4.0], &label, TICK_SIZE, Anchor::Start, INK);
        }
    }

    fn ticks(self) -> Vec<(f64, String)> {
        Axis::linear(self.span).ticks(7)
    }
}
