//! A picture as a list of marks, which both formats draw. Lengths are pixels, and y points down.

use crate::colour::Colour;

pub(crate) struct Scene {
    pub(crate) width: f64,
    pub(crate) height: f64,
    pub(crate) marks: Vec<Mark>,
}

pub(crate) type Point = [f64; 2];

pub(crate) enum Mark {
    Line {
        points: Vec<Point>,
        pen: Pen,
    },
    Dots {
        dots: Vec<(Point, Colour)>,
        radius: f64,
    },
    Text {
        at: Point,
        text: String,
        size: f64,
        anchor: Anchor,
        colour: Colour,
        upright: bool,
    },
    /// Pixels row by row from the top, stretched over the area.
    Image {
        area: Rect,
        columns: usize,
        pixels: Vec<Colour>,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub(crate) colour: Colour,
    pub(crate) width: f64,
    pub(crate) dashed: bool,
}

/// The lengths of a dash and of the gap after it.
pub(crate) const DASH: [f32; 2] = [6.0, 4.0];

#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub(crate) struct Rect {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

impl Scene {
    pub(crate) fn new(width: f64, height: f64) -> Self {
        Self { width, height, marks: Vec::new() }
    }

    pub(crate) fn rule(&mut self, points: impl Into<Vec<Point>>, colour: Colour) {
        self.marks.push(Mark::Line { points: points.into(), pen: Pen { colour, width: 1.0, dashed: false } });
    }

    pub(crate) fn outline(&mut self, area: Rect, colour: Colour) {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        self.rule(corners.map(|corner| area.at(corner)), colour);
    }

    pub(crate) fn text(&mut self, at: Point, text: &str, size: f64, anchor: Anchor, colour: Colour) {
        if !text.is_empty() {
            self.marks.push(Mark::Text { at, text: printable(text), size, anchor, colour, upright: false });
        }
    }

    /// Centred text that reads from the bottom up.
    pub(crate) fn upright_text(&mut self, at: Point, text: &str, size: f64, colour: Colour) {
        if !text.is_empty() {
            let text = printable(text);
            self.marks.push(Mark::Text { at, text, size, anchor: Anchor::Middle, colour, upright: true });
        }
    }

    /// Dots in the order given, without those that a later one hides by falling on the same pixel.
    pub(crate) fn dots(&mut self, dots: impl DoubleEndedIterator<Item = (Point, Colour)>, radius: f64) {
        let mut taken = std::collections::HashSet::new();
        let mut dots: Vec<_> = dots.rev().filter(|([x, y], _)| taken.insert((*x as i32, *y as i32))).collect();
        dots.reverse();
        self.marks.push(Mark::Dots { dots, radius });
    }
}

/// XML cannot hold these characters even when escaped.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

impl Rect {
    pub(crate) fn right(self) -> f64 {
        self.left + self.width
    }

    pub(crate) fn bottom(self) -> f64 {
        self.top + self.height
    }

    /// The point at these fractions of the way across and up.
    pub(crate) fn at(self, [across, up]: Point) -> Point {
        [self.left + across * self.width, self.bottom() - up * self.height]
    }

    pub(crate) fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        let (width, height) = (self.width - left - right, self.height - top - bottom);
        Self { left: self.left + left, top: self.top + top, width: width.max(1.0), height: height.max(1.0) }
    }
}
