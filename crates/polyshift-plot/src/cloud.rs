use std::array;

use itertools::Itertools;

use crate::PlotError;
use crate::axis::{Axis, Span};
use crate::colour::{GRID, MUTED, SERIES, nearness};
use crate::frame::{Frame, TICK_SIZE, titled};
use crate::scale::ColourScale;
use crate::scene::{Anchor, Point, Rect, Scene};

/// A panel of points in the plane or in space, at the same scale along every axis.
///
/// The clouds of one figure share their axes with those of the same dimension, and their colour bar unless its range
/// is fixed, so they can be compared by eye. Points with a coordinate that is not finite are left out.
#[derive(Clone, Debug)]
#[must_use]
pub struct Cloud {
    title: String,
    coordinates: Vec<f64>,
    dimension: usize,
    values: Option<Vec<f64>>,
    range: Option<Span>,
    /// Azimuth and elevation, in degrees.
    view: [f64; 2],
    up: usize,
}

/// What the clouds of a figure have in common.
pub(crate) struct Shared {
    /// In the plane, then in space.
    bounds: [[Span; 3]; 2],
    values: Span,
}

impl Cloud {
    /// The points one after another, with `dimension` coordinates each: 2 or 3.
    pub fn new(title: impl Into<String>, coordinates: &[f64], dimension: usize) -> Self {
        let (title, coordinates) = (title.into(), coordinates.into());
        Self { title, coordinates, dimension, values: None, range: None, view: [-60.0, 20.0], up: 2 }
    }

    /// Colours each point by its value in a signal. Values that are not finite are grey.
    pub fn values(self, values: &[f64]) -> Self {
        Self { values: Some(values.into()), ..self }
    }

    /// Fixes the ends of the colour bar. Values beyond take the colour of the end.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some(Span { low, high }), ..self }
    }

    /// Where points in space are seen from, in degrees around the upward axis and above the ground: by default −60
    /// and 20.
    pub fn view(self, azimuth: f64, elevation: f64) -> Self {
        Self { view: [azimuth, elevation], ..self }
    }

    /// The coordinate that points up in space: 0, 1 or, by default, 2.
    pub fn up(self, axis: usize) -> Self {
        Self { up: axis, ..self }
    }

    fn check(&self) -> Result<(), PlotError> {
        let (count, dimension) = (self.coordinates.len(), self.dimension);
        let reason = if !(2..=3).contains(&dimension) {
            format!("its points have {dimension} coordinates, and only 2 or 3 can be drawn")
        } else if !count.is_multiple_of(dimension) {
            format!("{count} coordinates do not make whole points of {dimension}")
        } else if let Some(values) = self.values.as_ref().filter(|values| values.len() != count / dimension) {
            format!("it has {} values for {} points", values.len(), count / dimension)
        } else if self.up > 2 {
            format!("the upward axis is {}, and must be 0, 1 or 2", self.up)
        } else if !self.view.iter().all(|angle| angle.is_finite()) {
            format!("the angles of the view, {:?}, must be finite", self.view)
        } else {
            return self.range.map_or(Ok(()), |range| range.checked(&self.title).map(drop));
        };
        Err(PlotError::panel(&self.title, reason))
    }

    /// The points that can be drawn, with their indices.
    fn points(&self) -> impl DoubleEndedIterator<Item = (usize, &[f64])> {
        let points = self.coordinates.chunks_exact(self.dimension).enumerate();
        points.filter(|(_, point)| point.iter().all(|value| value.is_finite()))
    }

    pub(crate) fn draw(&self, scene: &mut Scene, cell: Rect, shared: &Shared) {
        let scale = ColourScale::new(self.range.unwrap_or(shared.values), false);
        let bar = if self.values.is_some() { scale.bar_width() } else { 0.0 };
        let room = titled(scene, cell, &self.title).inset(0.0, 2.0, bar, 0.0);
        let colour = |index: usize, plain| self.values.as_ref().map_or(plain, |values| scale.colour(values[index]));
        let crowding = ((self.coordinates.len() / self.dimension) as f64).sqrt();
        let radius = (if self.values.is_some() { 90.0 } else { 60.0 } / crowding).clamp(0.8, 4.5);

        let area = if self.dimension == 2 {
            let labels = Default::default();
            let frame = equal_axes(room, shared.bounds[0], &labels);
            frame.draw_grid(scene);
            scene.dots(self.points().map(|(i, p)| (frame.place([p[0], p[1]]), colour(i, SERIES[0]))), radius);
            frame.draw_axes(scene);
            frame.area
        } else {
            let area = room.inset(14.0, 4.0, 4.0, 20.0);
            let camera = Camera::new(self, shared.bounds[1], area);
            camera.draw_box(scene);
            let seen = self.points().map(|(i, p)| (i, camera.see([p[0], p[1], p[2]])));
            let far_to_near = seen.sorted_by(|(_, a), (_, b)| a.1.total_cmp(&b.1));
            scene.dots(far_to_near.map(|(i, (at, near))| (at, colour(i, nearness(near)))), radius);
            area
        };
        if self.values.is_some() {
            scale.draw_bar(scene, area);
        }
    }
}

impl Shared {
    pub(crate) fn by<'a>(clouds: impl Iterator<Item = &'a Cloud>) -> Result<Self, PlotError> {
        let mut shared = Self { bounds: [[Span::EMPTY; 3]; 2], values: Span::EMPTY };
        for cloud in clouds {
            cloud.check()?;
            for (k, span) in shared.bounds[cloud.dimension - 2][..cloud.dimension].iter_mut().enumerate() {
                *span = span.union(Span::of(cloud.points().map(|(_, point)| point[k])));
            }
            if cloud.range.is_none() {
                shared.values = shared.values.union(Span::of(cloud.values.iter().flatten().copied()));
            }
        }
        // Points that are flat along one axis take its scale from the others.
        shared.bounds = shared.bounds.map(|spans| match spans.iter().any(|span| span.radius() > 0.0) {
            true => spans,
            false => spans.map(Span::open),
        });
        Ok(shared)
    }
}

/// A frame in which a unit has the same length across and up.
fn equal_axes(room: Rect, bounds: [Span; 3], labels: &[String; 2]) -> Frame<'_> {
    let axes_for = |area: Rect| {
        let sides = [area.width, area.height];
        let per_pixel = 1.1 * (bounds[0].radius() / sides[0]).max(bounds[1].radius() / sides[1]);
        [0, 1].map(|k| Axis::linear(Span::around(bounds[k].center(), per_pixel * sides[k])))
    };
    let mut frame = Frame::within(room, axes_for(room), labels);
    frame.axes = axes_for(frame.area);
    frame
}

/// A parallel projection that fits a box into an area.
struct Camera {
    bounds: [Span; 3],
    /// To the right, upwards and towards the eye.
    directions: [[f64; 3]; 3],
    /// The box's longest half side, the unit of `reach`.
    unit: f64,
    /// How far the box extends from its centre in each direction.
    reach: [f64; 3],
    area: Rect,
}

impl Camera {
    fn new(cloud: &Cloud, bounds: [Span; 3], area: Rect) -> Self {
        let [(sin_a, cos_a), (sin_e, cos_e)] = cloud.view.map(|angle| angle.to_radians().sin_cos());
        let mut directions =
            [[-sin_a, cos_a, 0.0], [-sin_e * cos_a, -sin_e * sin_a, cos_e], [cos_e * cos_a, cos_e * sin_a, sin_e]];
        // A cyclic change of axes does not mirror the points.
        directions.iter_mut().for_each(|direction| direction.rotate_left(2 - cloud.up));
        let unit = bounds.iter().map(|span| span.radius()).fold(0.0, f64::max);
        let reach = directions.map(|d| (0..3).map(|k| d[k].abs() * (bounds[k].radius() / unit)).sum::<f64>().max(1e-6));
        Self { bounds, directions, unit, reach, area }
    }

    /// Where a point appears, and its nearness from 0 to 1.
    fn see(&self, point: [f64; 3]) -> (Point, f64) {
        let offset: [f64; 3] = array::from_fn(|k| (point[k] - self.bounds[k].center()) / self.unit);
        let [right, up, near] = self.directions.map(|d| (0..3).map(|k| d[k] * offset[k]).sum::<f64>());
        let zoom = (self.area.width / self.reach[0]).min(self.area.height / self.reach[1]) / 2.0;
        let [x, y] = self.area.at([0.5, 0.5]);
        ([x + zoom * right, y - zoom * up], 0.5 + near / self.reach[2] / 2.0)
    }

    /// The box's edges, but for the three at the nearest corner, and under it the range of each coordinate.
    fn draw_box(&self, scene: &mut Scene) {
        let end = |corner: usize, k: usize| if corner >> k & 1 == 0 { self.bounds[k].low } else { self.bounds[k].high };
        let place = |corner: usize| self.see(array::from_fn(|k| end(corner, k))).0;
        let nearest: usize = (0..3).map(|k| usize::from(self.directions[2][k] > 0.0) << k).sum();
        for (corner, k) in (0..8).cartesian_product(0..3) {
            let other = corner | 1 << k;
            if corner != other && corner != nearest && other != nearest {
                scene.rule([place(corner), place(other)], GRID);
            }
        }
        let brief = |value: f64| match value.abs() {
            0.0 | 100.0..1e6 => format!("{value:.0}"),
            0.1..100.0 => format!("{value:.2}"),
            _ => format!("{value:.1e}"),
        };
        let ranges = ["x", "y", "z"].iter().zip(self.bounds);
        let caption =
            ranges.map(|(name, span)| format!("{name} {} to {}", brief(span.low), brief(span.high))).join(", ");
        let [x, y] = self.area.at([0.5, 0.0]);
        scene.text([x, y + 17.0], &caption.replace('-', "−"), TICK_SIZE - 1.0, Anchor::Middle, MUTED);
    }
}
