use itertools::Itertools;
use polyshift_solve::{Certificate, Report};

use crate::axis::{Axis, Span};
use crate::colour::{Colour, INK, MUTED, SERIES};
use crate::frame::{Frame, LABEL_SIZE, TICK_SIZE, titled};
use crate::scene::{Anchor, Mark, Pen, Point, Rect, Scene};
use crate::{PlotError, font};

/// A line of this many points or fewer has each of them marked.
const MAX_MARKED: usize = 40;
/// A line that still has more corners than this once it is thinned is a scribble, and is drawn as its points.
const MAX_CORNERS: usize = 20_000;
const MAX_LEGEND_ROWS: usize = 5;

/// A panel of labelled curves. An empty label keeps a curve out of the legend.
///
/// A point that is not finite, or is negative on a logarithmic axis, leaves a gap. Zero on a logarithmic axis is drawn
/// on the edge of the frame, with a note to say so.
#[derive(Clone, Debug)]
#[must_use]
pub struct Curves {
    title: String,
    labels: [String; 2],
    log: [bool; 2],
    y_range: Option<Span>,
    series: Vec<Series>,
}

#[derive(Clone, Debug)]
struct Series {
    label: String,
    points: Vec<Point>,
    style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Line,
    Dashed,
    Dots,
}

impl Curves {
    /// An empty panel with linear axes.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), labels: Default::default(), log: [false; 2], y_range: None, series: Vec::new() }
    }

    /// The residuals of a run, and under a dashed line the bound C·bᵐ of its certificate, if that has one.
    pub fn convergence(report: &Report, certificate: &Certificate) -> Self {
        let history = report.history();
        let residuals = history.iter().map(|&(m, residual)| (m as f64, residual));
        let panel =
            Self::new(report.method()).axes("iteration", "relative residual").log_y().line("residual", residuals);
        if certificate.bound_after(1).is_none() {
            return panel;
        }
        // The bound is relative to the first residual, which is 1 unless the run began from a guess.
        let first = history.first().filter(|(m, _)| *m == 0).map_or(1.0, |&(_, residual)| residual);
        let bounds = (0..=report.iterations()).filter_map(|m| Some((m as f64, first * certificate.bound_after(m)?)));
        let label = match certificate.provenance() {
            provenance if provenance.is_guaranteed() => "proven bound".into(),
            provenance => format!("bound, if the {provenance} spectrum holds"),
        };
        panel.dashed(label, bounds)
    }

    /// Adds a solid line through the points (x, y).
    pub fn line(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label.into(), points, Style::Line)
    }

    /// Adds a dashed line, as for a bound or a reference.
    pub fn dashed(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label.into(), points, Style::Dashed)
    }

    /// Adds points that are not joined.
    pub fn dots(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label.into(), points, Style::Dots)
    }

    /// Replaces the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Names the axes.
    pub fn axes(self, x: impl Into<String>, y: impl Into<String>) -> Self {
        Self { labels: [x.into(), y.into()], ..self }
    }

    /// Makes the horizontal axis logarithmic.
    pub fn log_x(self) -> Self {
        Self { log: [true, self.log[1]], ..self }
    }

    /// Makes the vertical axis logarithmic.
    pub fn log_y(self) -> Self {
        Self { log: [self.log[0], true], ..self }
    }

    /// Fixes the vertical axis. Lines are cut where they leave it.
    pub fn y_range(self, low: f64, high: f64) -> Self {
        Self { y_range: Some(Span { low, high }), ..self }
    }

    fn with(mut self, label: String, points: impl IntoIterator<Item = (f64, f64)>, style: Style) -> Self {
        self.series.push(Series { label, points: points.into_iter().map(Point::from).collect(), style });
        self
    }

    pub(crate) fn draw(&self, scene: &mut Scene, cell: Rect) -> Result<(), PlotError> {
        let axes = [self.axis(0, None)?, self.axis(1, self.y_range)?];
        let room = titled(scene, cell, &self.title);
        let room = self.draw_legend(scene, room);
        let frame = Frame::within(room, axes, &self.labels);
        frame.draw_grid(scene);
        for (series, colour) in self.coloured() {
            series.draw(scene, &frame, colour);
        }
        frame.draw_axes(scene);
        if (0..2).any(|k| self.log[k] && self.coordinates(k).any(|value| value == 0.0)) {
            let at = [frame.area.left + 5.0, frame.area.bottom() - 6.0];
            scene.text(at, "0 is drawn on the edge", TICK_SIZE, Anchor::Start, MUTED);
        }
        Ok(())
    }

    fn coloured(&self) -> impl Iterator<Item = (&Series, Colour)> {
        self.series.iter().zip(SERIES.into_iter().cycle())
    }

    fn coordinates(&self, k: usize) -> impl Iterator<Item = f64> {
        self.series.iter().flat_map(|series| &series.points).map(move |point| point[k])
    }

    fn axis(&self, k: usize, fixed: Option<Span>) -> Result<Axis, PlotError> {
        let fixed = fixed.map(|span| span.checked(&self.title)).transpose()?;
        if !self.log[k] {
            let whole = self.coordinates(k).all(|value| !value.is_finite() || value.fract() == 0.0);
            let span = fixed.unwrap_or_else(|| Span::of(self.coordinates(k)).padded([0.02, 0.05][k]));
            return Ok(Axis::linear(span).whole(whole && k == 0));
        }
        Ok(Axis::logarithmic(match fixed {
            Some(Span { low, .. }) if low <= 0.0 => {
                return Err(PlotError::panel(&self.title, format!("a logarithmic axis cannot start at {low}")));
            }
            Some(Span { low, high }) => Span::of([low.log10(), high.log10()]),
            None => Span::of(self.coordinates(k).map(f64::log10)).padded(0.05),
        }))
    }

    /// The legend goes above the frame, where it hides nothing. Returns the room that is left.
    fn draw_legend(&self, scene: &mut Scene, room: Rect) -> Rect {
        const SAMPLE: f64 = 22.0;
        const ROW: f64 = 17.0;
        let mut rows: Vec<(f64, Vec<_>)> = Vec::new();
        for (series, colour) in self.coloured().filter(|(series, _)| !series.label.is_empty()) {
            let label = font::shorten(&series.label, LABEL_SIZE, room.width - 2.0 * SAMPLE);
            let width = SAMPLE + 19.0 + font::width(&label, LABEL_SIZE);
            match rows.last_mut() {
                Some((used, row)) if *used + width <= room.width => {
                    row.push((*used, label, series.style, colour));
                    *used += width;
                }
                _ => rows.push((width, vec![(0.0, label, series.style, colour)])),
            }
        }
        let shown = rows.len().min(MAX_LEGEND_ROWS);
        for (index, (used, row)) in rows[..shown].iter().enumerate() {
            let y = room.top + 6.0 + ROW * index as f64;
            for &(offset, ref label, style, colour) in row {
                let x = room.left + 10.0 + (room.width - used) / 2.0 + offset;
                scene.marks.push(match style {
                    Style::Dots => Mark::Dots { dots: vec![([x + SAMPLE / 2.0, y], colour)], radius: 3.0 },
                    _ => Mark::Line { points: vec![[x, y], [x + SAMPLE, y]], pen: style.pen(colour) },
                });
                scene.text([x + SAMPLE + 5.0, y + 4.0], label, LABEL_SIZE, Anchor::Start, INK);
            }
        }
        let hidden: usize = rows[shown..].iter().map(|(_, row)| row.len()).sum();
        if hidden > 0 {
            let at = [room.left + room.width / 2.0, room.top + 10.0 + ROW * shown as f64];
            scene.text(at, &format!("and {hidden} more"), LABEL_SIZE, Anchor::Middle, MUTED);
        }
        room.inset(0.0, ROW * (shown + usize::from(hidden > 0)) as f64 + 2.0, 0.0, 0.0)
    }
}

impl Style {
    fn pen(self, colour: Colour) -> Pen {
        Pen { colour, width: 1.6, dashed: self == Self::Dashed }
    }
}

impl Series {
    fn draw(&self, scene: &mut Scene, frame: &Frame<'_>, colour: Colour) {
        let placed: Vec<Point> = self.points.iter().map(|&point| frame.place(point)).collect();
        let inside =
            |&[x, y]: &Point| x.is_finite() && (frame.area.top - 0.01..=frame.area.bottom() + 0.01).contains(&y);
        let is_gap = |point: &Point| !point.iter().all(|value| value.is_finite());
        let runs = || placed.split(is_gap).filter(|run| !run.is_empty());
        let lines: Vec<_> = match self.style {
            Style::Dots => Vec::new(),
            _ => runs().flat_map(|run| clipped(&thinned(run), frame.area)).collect(),
        };
        let scribble = lines.iter().map(Vec::len).sum::<usize>() > MAX_CORNERS;
        let few = placed.len() <= MAX_MARKED;
        let marked = scribble || self.style == Style::Dots || few && self.style == Style::Line;
        if !scribble {
            scene.marks.extend(lines.into_iter().map(|points| Mark::Line { points, pen: self.style.pen(colour) }));
        }
        // A point between two gaps has no line to show it.
        let dots: Vec<_> = runs().filter(|run| marked || run.len() == 1).flatten().copied().filter(inside).collect();
        if !dots.is_empty() {
            scene.dots(dots.into_iter().map(|point| (point, colour)), if few { 2.8 } else { 1.5 });
        }
    }
}

/// The first, highest, lowest and last point in each half-pixel column, which draw the same line as all of them.
fn thinned(run: &[Point]) -> Vec<Point> {
    let columns = run.chunk_by(|a, b| (2.0 * a[0]).floor() == (2.0 * b[0]).floor());
    let corners = columns.flat_map(|column| {
        let extremes = column.iter().position_minmax_by(|a, b| a[1].total_cmp(&b[1]));
        let (high, low) = extremes.into_option().unwrap_or_default();
        [0, high.min(low), high.max(low), column.len() - 1].into_iter().dedup().map(|index| column[index])
    });
    corners.collect()
}

/// The pieces of a line that lie between the top and the bottom of the area.
fn clipped(line: &[Point], area: Rect) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    for (&a, &b) in line.iter().tuple_windows() {
        if a[1].max(b[1]) < area.top - 0.01 || a[1].min(b[1]) > area.bottom() + 0.01 {
            continue;
        }
        let [from, to] = [a, b].map(|[x, y]| match y.clamp(area.top, area.bottom()) {
            edge if (edge - y).abs() <= 0.01 => [x, y],
            edge => [a[0] + (b[0] - a[0]) * ((edge - a[1]) / (b[1] - a[1])), edge],
        });
        match pieces.last_mut() {
            Some(piece) if piece.last() == Some(&from) => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
    }
    pieces
}
