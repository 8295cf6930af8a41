//! A scene as SVG. Text stays text; pixels and crowds of dots are embedded as PNG.

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;

use crate::scene::{Anchor, DASH, Mark, Rect, Scene};
use crate::{PlotError, png};

/// Beyond this many dots an image is smaller and quicker to show.
const MAX_CIRCLES: usize = 3000;

pub(crate) fn encode(scene: &Scene) -> Result<String, PlotError> {
    let Scene { width, height, marks } = scene;
    let body: String = marks.iter().map(|mark| element(mark).map(|element| element + "\n")).try_collect()?;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
         height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans,Verdana,sans-serif\" \
         stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{body}</svg>\n"
    ))
}

fn element(mark: &Mark) -> Result<String, PlotError> {
    Ok(match mark {
        Mark::Line { points, pen } => {
            let points = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).join(" ");
            let dash = if pen.dashed { format!(r#" stroke-dasharray="{} {}""#, DASH[0], DASH[1]) } else { "".into() };
            let (colour, width) = (pen.colour, pen.width);
            format!(r##"<polyline points="{points}" fill="none" stroke="#{colour:x}" stroke-width="{width}"{dash}/>"##)
        }
        Mark::Dots { dots, radius } if dots.len() > MAX_CIRCLES => {
            let (area, bytes) = png::encode_dots(dots, *radius)?;
            image(area, &bytes, "")
        }
        Mark::Dots { dots, radius } => dots
            .iter()
            .map(|([x, y], colour)| {
                format!(r##"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="#{colour:x}"/>"##)
            })
            .join("\n"),
        Mark::Text { at: [x, y], text, size, anchor, colour, upright } => {
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let turn = if *upright { format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#) } else { "".into() };
            let style = format!(r##"font-size="{size}" text-anchor="{anchor}" fill="#{colour:x}"{turn}"##);
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            format!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{text}</text>"#)
        }
        Mark::Image { area, columns, pixels } => {
            image(*area, &png::encode_pixels(*columns, pixels)?, r#" style="image-rendering:pixelated""#)
        }
    })
}

fn image(Rect { left, top, width, height }: Rect, png: &[u8], style: &str) -> String {
    let place = format!(r#"x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}""#);
    let data = BASE64_STANDARD.encode(png);
    format!(r#"<image {place} preserveAspectRatio="none"{style} xlink:href="data:image/png;base64,{data}"/>"#)
}
