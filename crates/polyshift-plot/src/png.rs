//! A scene as PNG.

use tiny_skia::{
    Color, ColorU8, FillRule, LineJoin, Paint, PathBuilder, Pixmap, PixmapPaint, Stroke, StrokeDash, Transform,
};

use crate::axis::Span;
use crate::colour::Colour;
use crate::scene::{Anchor, DASH, Mark, Pen, Point, Rect, Scene};
use crate::{PlotError, font};

/// Device pixels for each pixel of the scene, so that text is sharp on dense screens.
const SCALE: f32 = 2.0;

pub(crate) fn encode(scene: &Scene) -> Result<Vec<u8>, PlotError> {
    let mut canvas = Canvas::over(Rect { left: 0.0, top: 0.0, width: scene.width, height: scene.height })?;
    canvas.pixmap.fill(Color::WHITE);
    for mark in &scene.marks {
        match mark {
            Mark::Line { points, pen } => canvas.line(points, *pen),
            Mark::Dots { dots, radius } => canvas.dots(dots, *radius),
            Mark::Text { at, text, size, anchor, colour, upright } => {
                canvas.text(*at, text, *size, *anchor, *colour, *upright);
            }
            Mark::Image { area, columns, pixels } => canvas.image(*area, &pixmap_of(*columns, pixels)?),
        }
    }
    bytes_of(&canvas.pixmap)
}

/// The dots on a clear background, and the area that it covers.
pub(crate) fn encode_dots(dots: &[(Point, Colour)], radius: f64) -> Result<(Rect, Vec<u8>), PlotError> {
    let [(left, width), (top, height)] = [0, 1].map(|k| {
        let span = Span::of(dots.iter().map(|(at, _)| at[k]));
        let start = (span.low - radius).floor();
        (start, (span.high + radius).ceil() - start)
    });
    let area = Rect { left, top, width, height };
    let mut canvas = Canvas::over(area)?;
    canvas.dots(dots, radius);
    Ok((area, bytes_of(&canvas.pixmap)?))
}

pub(crate) fn encode_pixels(columns: usize, pixels: &[Colour]) -> Result<Vec<u8>, PlotError> {
    bytes_of(&pixmap_of(columns, pixels)?)
}

struct Canvas {
    pixmap: Pixmap,
    view: Transform,
}

impl Canvas {
    fn over(area: Rect) -> Result<Self, PlotError> {
        let pixmap = blank((area.width as f32 * SCALE) as usize, (area.height as f32 * SCALE) as usize)?;
        Ok(Self {
            pixmap,
            view: Transform::from_scale(SCALE, SCALE).pre_translate(-area.left as f32, -area.top as f32),
        })
    }

    fn line(&mut self, points: &[Point], pen: Pen) {
        let mut path = PathBuilder::new();
        for (index, &[x, y]) in points.iter().enumerate() {
            if index == 0 { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
        }
        let dash = StrokeDash::new(DASH.into(), 0.0).filter(|_| pen.dashed);
        let stroke = Stroke { width: pen.width as f32, line_join: LineJoin::Round, dash, ..Stroke::default() };
        if let Some(path) = path.finish() {
            self.pixmap.stroke_path(&path, &paint(pen.colour), &stroke, self.view, None);
        }
    }

    fn dots(&mut self, dots: &[(Point, Colour)], radius: f64) {
        for &([x, y], colour) in dots {
            if let Some(circle) = PathBuilder::from_circle(x as f32, y as f32, radius as f32) {
                self.pixmap.fill_path(&circle, &paint(colour), FillRule::Winding, self.view, None);
            }
        }
    }

    fn text(&mut self, [x, y]: Point, text: &str, size: f64, anchor: Anchor, colour: Colour, upright: bool) {
        let Some(outline) = font::outline(text) else { return };
        let before = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        } * font::width(text, size);
        let unit = (size / font::EM) as f32;
        let place = self.view.pre_translate(x as f32, y as f32).pre_rotate(if upright { -90.0 } else { 0.0 });
        let place = place.pre_translate(-before as f32, 0.0).pre_scale(unit, -unit);
        self.pixmap.fill_path(&outline, &paint(colour), FillRule::Winding, place, None);
    }

    fn image(&mut self, area: Rect, image: &Pixmap) {
        let place = self.view.pre_translate(area.left as f32, area.top as f32);
        let place =
            place.pre_scale(area.width as f32 / image.width() as f32, area.height as f32 / image.height() as f32);
        self.pixmap.draw_pixmap(0, 0, image.as_ref(), &PixmapPaint::default(), place, None);
    }
}

fn paint(colour: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(colour.r, colour.g, colour.b, u8::MAX);
    paint
}

fn blank(width: usize, height: usize) -> Result<Pixmap, PlotError> {
    Pixmap::new(width as u32, height as u32)
        .ok_or_else(|| PlotError::figure(format!("an image cannot be {width} × {height} pixels")))
}

fn pixmap_of(columns: usize, pixels: &[Colour]) -> Result<Pixmap, PlotError> {
    let mut pixmap = blank(columns, pixels.len() / columns)?;
    for (pixel, colour) in pixmap.pixels_mut().iter_mut().zip(pixels) {
        *pixel = ColorU8::from_rgba(colour.r, colour.g, colour.b, u8::MAX).premultiply();
    }
    Ok(pixmap)
}

fn bytes_of(pixmap: &Pixmap) -> Result<Vec<u8>, PlotError> {
    pixmap.encode_png().map_err(|error| PlotError::figure(error.to_string()))
}
