use std::path::Path;

use crate::cloud::Shared;
use crate::colour::INK;
use crate::file::{self, Format};
use crate::scene::{Anchor, Rect, Scene};
use crate::{Cloud, Curves, HeatMap, PlotError, font, png, svg};

/// The most panels in one figure.
pub const MAX_PANELS: usize = 64;

const TITLE_SIZE: f64 = 17.0;

/// A grid of panels, filled row by row.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Figure {
    title: String,
    panels: Vec<Panel>,
    columns: Option<usize>,
}

/// One cell of a [`Figure`], made from [`Curves`], a [`HeatMap`] or a [`Cloud`].
#[derive(Clone, Debug)]
pub struct Panel(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Curves(Curves),
    HeatMap(HeatMap),
    Cloud(Cloud),
}

impl Figure {
    /// A figure with no panels yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a panel.
    pub fn panel(mut self, panel: impl Into<Panel>) -> Self {
        self.panels.push(panel.into());
        self
    }

    /// A title above all the panels.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The panels in each row. By default three, or two when there are four panels.
    pub fn columns(self, columns: usize) -> Self {
        Self { columns: Some(columns), ..self }
    }

    /// Writes SVG or PNG, by the extension. The file is replaced in one step, so a failure leaves it as it was.
    ///
    /// # Errors
    /// If the extension is another, the file cannot be written, or as for [`to_svg`](Self::to_svg).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), PlotError> {
        let path = path.as_ref();
        let bytes = match Format::of(path)? {
            Format::Svg => self.to_svg()?.into_bytes(),
            Format::Png => self.to_png()?,
        };
        file::replace(path, &bytes)
    }

    /// The text of an SVG file.
    ///
    /// # Errors
    /// If there are no panels or more than [`MAX_PANELS`], or a panel's data does not fit its stated shape.
    pub fn to_svg(&self) -> Result<String, PlotError> {
        svg::encode(&self.scene()?)
    }

    /// The bytes of a PNG file, at twice the nominal size of the SVG.
    ///
    /// # Errors
    /// As for [`to_svg`](Self::to_svg).
    pub fn to_png(&self) -> Result<Vec<u8>, PlotError> {
        png::encode(&self.scene()?)
    }

    fn scene(&self) -> Result<Scene, PlotError> {
        let count = self.panels.len();
        if !(1..=MAX_PANELS).contains(&count) {
            return Err(PlotError::figure(format!("it has {count} panels, and needs from 1 to {MAX_PANELS}")));
        }
        let columns = self.columns.unwrap_or(if count == 4 { 2 } else { 3 }).clamp(1, count);
        let (width, height) = match columns {
            1 => (640.0, 420.0),
            2 => (480.0, 380.0),
            _ => (400.0, 350.0),
        };
        let top = if self.title.is_empty() { 0.0 } else { 32.0 };
        let mut scene = Scene::new(width * columns as f64, top + height * count.div_ceil(columns) as f64);
        let title = font::shorten(&self.title, TITLE_SIZE, scene.width - 20.0);
        scene.text([scene.width / 2.0, 25.0], &title, TITLE_SIZE, Anchor::Middle, INK);

        let clouds = self.panels.iter().filter_map(|panel| match &panel.0 {
            Kind::Cloud(cloud) => Some(cloud),
            _ => None,
        });
        let shared = Shared::by(clouds)?;
        for (index, panel) in self.panels.iter().enumerate() {
            let (row, column) = ((index / columns) as f64, (index % columns) as f64);
            let cell = Rect { left: column * width, top: top + row * height, width, height };
            match &panel.0 {
                Kind::Curves(curves) => curves.draw(&mut scene, cell)?,
                Kind::HeatMap(map) => map.draw(&mut scene, cell)?,
                Kind::Cloud(cloud) => cloud.draw(&mut scene, cell, &shared),
            }
        }
        Ok(scene)
    }
}

impl From<Curves> for Panel {
    fn from(curves: Curves) -> Self {
        Self(Kind::Curves(curves))
    }
}

impl From<HeatMap> for Panel {
    fn from(map: HeatMap) -> Self {
        Self(Kind::HeatMap(map))
    }
}

impl From<Cloud> for Panel {
    fn from(cloud: Cloud) -> Self {
        Self(Kind::Cloud(cloud))
    }
}
