//! The one font: its widths lay out both formats, and its outlines draw the PNG.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, OutlineCurve};
use tiny_skia::{Path, PathBuilder};

static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the bundled font is valid"));

/// Font units in one em of DejaVu Sans.
pub(crate) const EM: f64 = 2048.0;

pub(crate) fn width(text: &str, size: f64) -> f64 {
    text.chars().map(|c| f64::from(advance(c))).sum::<f64>() * size / EM
}

/// The text, cut with an ellipsis if it is wider than `room`.
pub(crate) fn shorten(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.into();
    }
    let mut used = width("…", size);
    let fits = |&c: &char| {
        used += f64::from(advance(c)) * size / EM;
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// The outline of a line of text in font units, with y pointing up.
pub(crate) fn outline(text: &str) -> Option<Path> {
    let mut path = PathBuilder::new();
    let mut x = 0.0;
    for c in text.chars() {
        let mut pen = None;
        for curve in FONT.outline(FONT.glyph_id(c)).into_iter().flat_map(|outline| outline.curves) {
            let (OutlineCurve::Line(from, to) | OutlineCurve::Quad(from, _, to) | OutlineCurve::Cubic(from, _, _, to)) =
                curve;
            if pen.replace(to) != Some(from) {
                path.move_to(x + from.x, from.y);
            }
            match curve {
                OutlineCurve::Line(..) => path.line_to(x + to.x, to.y),
                OutlineCurve::Quad(_, a, _) => path.quad_to(x + a.x, a.y, x + to.x, to.y),
                OutlineCurve::Cubic(_, a, b, _) => path.cubic_to(x + a.x, a.y, x + b.x, b.y, x + to.x, to.y),
            }
        }
        x += advance(c);
    }
    path.finish()
}

fn advance(c: char) -> f32 {
    FONT.h_advance_unscaled(FONT.glyph_id(c))
}
