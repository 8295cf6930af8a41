use std::ops::Range;

use itertools::iproduct;

use crate::PlotError;
use crate::axis::{Axis, Span};
use crate::frame::{Frame, titled};
use crate::scale::ColourScale;
use crate::scene::{Mark, Rect, Scene};

/// A panel that shows a table of values as colours, with a colour bar.
///
/// Row 0 is at the bottom. Values that are not finite are grey, and cells smaller than a pixel are averaged.
#[derive(Clone, Debug)]
#[must_use]
pub struct HeatMap {
    title: String,
    labels: [String; 2],
    values: Vec<f64>,
    columns: usize,
    extent: Option<[Span; 2]>,
    range: Option<Span>,
    diverging: bool,
}

impl HeatMap {
    /// The values row by row, with `columns` in each row.
    pub fn new(title: impl Into<String>, values: &[f64], columns: usize) -> Self {
        let (title, labels, values) = (title.into(), Default::default(), values.into());
        Self { title, labels, values, columns, extent: None, range: None, diverging: false }
    }

    /// Names the axes: x runs along a row.
    pub fn axes(self, x: impl Into<String>, y: impl Into<String>) -> Self {
        Self { labels: [x.into(), y.into()], ..self }
    }

    /// The coordinates of the map's outer edges. By default the axes count columns and rows from 0.
    pub fn extent(self, x: (f64, f64), y: (f64, f64)) -> Self {
        Self { extent: Some([x, y].map(|(low, high)| Span { low, high })), ..self }
    }

    /// Fixes the ends of the colour bar, so that panels can be compared. Values beyond take the colour of the end.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some(Span { low, high }), ..self }
    }

    /// Colours from blue through white to red, with white at 0 unless the [`range`](Self::range) is fixed.
    pub fn diverging(self) -> Self {
        Self { diverging: true, ..self }
    }

    pub(crate) fn draw(&self, scene: &mut Scene, cell: Rect) -> Result<(), PlotError> {
        let (count, columns) = (self.values.len(), self.columns);
        if count == 0 || !count.is_multiple_of(columns) {
            return Err(PlotError::panel(&self.title, format!("{count} values do not fill rows of {columns}")));
        }
        let rows = count / columns;
        let axes = match self.extent {
            Some([x, y]) => [x.checked(&self.title)?, y.checked(&self.title)?].map(Axis::linear),
            None => [columns, rows].map(|n| Axis::linear(Span { low: -0.5, high: n as f64 - 0.5 }).whole(true)),
        };
        let span = match (self.range, Span::of(self.values.iter().copied())) {
            (Some(fixed), _) => fixed.checked(&self.title)?,
            (None, span) if self.diverging => Span::of([-span.magnitude(), span.magnitude()]),
            (None, span) => span,
        };
        let scale = ColourScale::new(span, self.diverging);

        let room = titled(scene, cell, &self.title).inset(0.0, 2.0, scale.bar_width(), 0.0);
        let frame = Frame::within(room, axes, &self.labels);
        let (width, height) = (frame.area.width as usize, frame.area.height as usize);
        let mean_at = |(y, x)| self.mean(cells_under(y, height, rows), cells_under(x, width, columns));
        let pixels = iproduct!((0..height).rev(), 0..width).map(|pixel| scale.colour(mean_at(pixel))).collect();
        scene.marks.push(Mark::Image { area: frame.area, columns: width, pixels });
        frame.draw_axes(scene);
        scale.draw_bar(scene, frame.area);
        Ok(())
    }

    fn mean(&self, rows: Range<usize>, columns: Range<usize>) -> f64 {
        let block = rows.flat_map(|row| &self.values[row * self.columns..][columns.clone()]);
        let finite = block.filter(|value| value.is_finite());
        match finite.clone().count() {
            0 => f64::NAN,
            count => finite.map(|value| value / count as f64).sum(),
        }
    }
}

fn cells_under(pixel: usize, pixels: usize, cells: usize) -> Range<usize> {
    let first = pixel * cells / pixels;
    first..((pixel + 1) * cells / pixels).max(first + 1)
}
