//! Colour as a scale of values.

use crate::axis::{Axis, Span};
use crate::colour::{Colour, INK, MISSING, MUTED};
use crate::font;
use crate::frame::TICK_SIZE;
use crate::scene::{Anchor, Mark, Rect, Scene};

/// Values beyond the span take the colour of its ends.
#[derive(Clone, Copy)]
pub(crate) struct ColourScale {
    span: Span,
    diverging: bool,
}

impl ColourScale {
    pub(crate) fn new(span: Span, diverging: bool) -> Self {
        Self { span: span.open(), diverging }
    }

    pub(crate) fn colour(self, value: f64) -> Colour {
        if value.is_finite() { self.at(self.span.fraction(value).clamp(0.0, 1.0)) } else { MISSING }
    }

    fn at(self, fraction: f64) -> Colour {
        match self.diverging {
            true => colorous::RED_BLUE.eval_continuous(1.0 - fraction),
            false => colorous::VIRIDIS.eval_continuous(fraction),
        }
    }

    /// The room that the bar needs to the right of a frame.
    pub(crate) fn bar_width(self) -> f64 {
        28.0 + self.ticks().iter().map(|(_, label)| font::width(label, TICK_SIZE)).fold(0.0, f64::max).ceil()
    }

    pub(crate) fn draw_bar(self, scene: &mut Scene, beside: Rect) {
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
