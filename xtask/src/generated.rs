//! Files of the book that a command writes, and the check that they are current.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;

/// How far a coordinate in an SVG file may move: its last printed digit, and less than anyone can see.
const PIXEL_TOLERANCE: f64 = 0.15;
/// How far a colour channel in a PNG file may move before its pixel counts as changed.
const COLOUR_TOLERANCE: u8 = 8;
/// Changed pixels that rounding can explain: a few dots, but not one digit of a label.
const STRAY_PIXELS: usize = 40;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Write nothing, and fail if the book's copies are out of date
    #[arg(long)]
    pub(crate) check: bool,
}

/// A path under `book/src`, and what belongs there.
pub(crate) type File = (&'static str, Vec<u8>);

impl Options {
    /// Leaves a file alone if it differs only by rounding, so that another machine's run makes no change to commit.
    pub(crate) fn publish(&self, command: &str, files: &[File]) -> Result<()> {
        let mut stale = Vec::new();
        for (name, new) in files {
            let path = crate::root().join("book/src").join(name);
            match fs::read(&path).context("it cannot be read").and_then(|old| compare(name, &old, new)) {
                Ok(()) => println!("book/src/{name} is current"),
                Err(difference) if self.check => stale.push(format!("book/src/{name}: {difference}")),
                Err(_) => write(&path, new)?,
            }
        }
        ensure!(stale.is_empty(), "out of date; run `cargo xtask {command}`\n{}", stale.join("\n"));
        Ok(())
    }
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
    println!("wrote {} ({} bytes)", path.strip_prefix(crate::root()).unwrap_or(path).display(), bytes.len());
    Ok(())
}

fn compare(name: &str, old: &[u8], new: &[u8]) -> Result<()> {
    if name.ends_with(".png") {
        return compare_pixels(old, new);
    }
    let (old, new) = (str::from_utf8(old)?, str::from_utf8(new)?);
    if name.ends_with(".svg") {
        return compare_drawings(old, new);
    }
    ensure!(old.lines().eq(new.lines()), "its text differs");
    Ok(())
}

/// Numbers inside tags, fills and embedded pictures may move a little. Everything else, labels included, must be the same.
fn compare_drawings(old: &str, new: &str) -> Result<()> {
    let [(old, old_images), (new, new_images)] = [old, new].map(|svg| lifted(svg, "base64,"));
    for (old, new) in old_images.iter().zip(new_images) {
        compare_pixels(&BASE64_STANDARD.decode(old)?, &BASE64_STANDARD.decode(new)?)?;
    }
    let [(old, old_fills), (new, new_fills)] = [&old, &new].map(|svg| lifted(svg, "fill=\"#"));
    for (old, new) in old_fills.iter().zip(new_fills) {
        let [a, b] = [u32::from_str_radix(old, 16)?, u32::from_str_radix(new, 16)?].map(u32::to_be_bytes);
        ensure!((0..4).all(|k| a[k].abs_diff(b[k]) <= COLOUR_TOLERANCE), "it has #{old} where #{new} belongs");
    }
    let pieces = |svg: &str| {
        let mut in_tag = false;
        let runs = svg.chars().filter(|&c| c != '\r').chunk_by(|&c| {
            in_tag = c == '<' || (in_tag && c != '>');
            in_tag && (c.is_ascii_digit() || c == '.' || c == '-')
        });
        runs.into_iter().map(|(_, run)| run.collect::<String>()).collect_vec()
    };
    let (old, new) = (pieces(&old), pieces(&new));
    let near = |a: &str, b: &str| matches!((a.parse::<f64>(), b.parse::<f64>()), (Ok(a), Ok(b)) if (a - b).abs() <= PIXEL_TOLERANCE);
    if let Some((old, new)) = old.iter().zip(&new).find(|(old, new)| old != new && !near(old, new)) {
        bail!("it has `{old}` where `{new}` belongs");
    }
    ensure!(old.len() == new.len(), "it is cut short or too long");
    Ok(())
}

/// The text without what lies between each `opening` and the next quote, and those parts.
fn lifted<'a>(svg: &'a str, opening: &str) -> (String, Vec<&'a str>) {
    let mut pieces = svg.split(opening);
    let first = pieces.next().unwrap_or_default();
    let (parts, rest): (Vec<_>, Vec<_>) = pieces.map(|piece| piece.split_once('"').unwrap_or((piece, ""))).unzip();
    ([first].into_iter().chain(rest).join(opening), parts)
}

fn compare_pixels(old: &[u8], new: &[u8]) -> Result<()> {
    let ((old_size, old), (new_size, new)) = (decode(old)?, decode(new)?);
    ensure!(old_size == new_size, "its size is {old_size:?} and should be {new_size:?}");
    let moved = |(a, b): &(&[u8; 3], &[u8; 3])| (0..3).any(|k| a[k].abs_diff(b[k]) > COLOUR_TOLERANCE);
    let changed = old.iter().zip(&new).filter(moved).count();
    ensure!(changed <= STRAY_PIXELS, "{changed} pixels differ");
    Ok(())
}

/// Rounds each channel to 16 levels and indexes the colours, for a picture of few hues.
pub(crate) fn with_palette(png: &[u8]) -> Result<Vec<u8>> {
    let ([width, height], pixels) = decode(png)?;
    let pixels = pixels.into_iter().map(|pixel| pixel.map(|value| value.saturating_add(8) / 17 * 17)).collect_vec();
    let palette = pixels.iter().copied().dedup().sorted().dedup().collect_vec();
    let indices = pixels.iter().map(|pixel| u8::try_from(palette.partition_point(|colour| colour < pixel)));
    let indices: Vec<u8> = indices.try_collect().context("the picture has more than 256 colours")?;

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    encoder.set_compression(png::Compression::High);
    encoder.set_filter(png::Filter::NoFilter);
    encoder.write_header()?.write_image_data(&indices)?;
    Ok(bytes)
}

/// The width and height of a colour PNG file, and its pixels.
fn decode(bytes: &[u8]) -> Result<([u32; 2], Vec<[u8; 3]>)> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let mut samples = vec![0; reader.output_buffer_size().context("the picture is too large")?];
    let frame = reader.next_frame(&mut samples)?;
    let pixels = samples.chunks(frame.color_type.samples()).map(|pixel| pixel.first_chunk().copied());
    Ok(([frame.width, frame.height], pixels.collect::<Option<_>>().context("the picture has no colours")?))
}

/// A Markdown table whose first column is text and whose others are figures, padded so that it also reads in a terminal.
pub(crate) fn markdown(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(4, usize::max);
    let line = |row: &Vec<String>| {
        let pad = |(k, cell)| if k == 0 { format!("{cell:<0$}", width(k)) } else { format!("{cell:>0$}", width(k)) };
        format!("| {} |\n", row.iter().enumerate().map(pad).join(" | "))
    };
    let rule = (0..rows[0].len()).map(|k| "-".repeat(width(k) - 1) + if k == 0 { "-" } else { ":" }).collect();
    [&rows[0], &rule].into_iter().chain(&rows[1..]).map(line).collect()
}

#[cfg(test)]
mod tests {
    use polyshift::plot::{Cloud, Curves, Figure, HeatMap};

    use super::compare;

    #[test]
    fn rounding_passes_and_a_real_change_does_not() -> anyhow::Result<()> {
        let draw = |title, peak| {
            let figure = Figure::new().panel(Curves::new(title).line("", [(0.0, 0.0), (0.5, peak), (1.0, 1.0)]));
            anyhow::Ok([("a.svg", figure.to_svg()?.into_bytes()), ("a.png", figure.to_png()?)])
        };
        let original = draw("20.1 dB", 0.7)?;
        for (title, peak, same) in [("20.1 dB", 0.7 + 1e-6, true), ("20.1 dB", 0.71, false), ("20.2 dB", 0.7, false)] {
            for ((name, old), (_, new)) in original.iter().zip(draw(title, peak)?) {
                assert_eq!(compare(name, old, &new).is_ok(), same, "{name} with {title} and {peak}");
            }
        }
        assert!(compare("a.svg", b"<g x='1.2'/>", b"<g x='1.3'/>").is_ok());
        assert!(compare("a.md", b"0.2342", b"0.2343").is_err());
        Ok(())
    }

    #[test]
    fn colours_may_round_the_other_way() -> anyhow::Result<()> {
        let draw = |middle| {
            let values = [0.0, middle, 1.0];
            let cloud = Figure::new().panel(Cloud::new("", &[0.0, 0.0, 1.0, 1.0, 2.0, 0.0], 2).values(&values));
            anyhow::Ok([cloud.to_svg()?, Figure::new().panel(HeatMap::new("", &values, 3)).to_svg()?])
        };
        for (middle, same) in [(0.505, true), (0.6, false)] {
            for (old, new) in draw(0.5)?.iter().zip(draw(middle)?) {
                assert_ne!(*old, new);
                assert_eq!(compare("a.svg", old.as_bytes(), new.as_bytes()).is_ok(), same);
            }
        }
        Ok(())
    }
}
