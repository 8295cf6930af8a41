//! Bytes into text: the one place that knows about encodings and line ends.

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use polyshift_graph::memory::check_room;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::Encoding;
use crate::error::{Result, fault};

/// Text in which every line ends in `\n`, perhaps after `\r`, and accents are composed.
pub(crate) fn decode(mut bytes: Vec<u8>, fallback: Option<Encoding>) -> Result<String> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(fault!(Unsupported, "the file is in UTF-32; save it as UTF-8"));
    }
    let marked = encoding_rs::Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes));
    if let Some((encoding, mark)) = marked {
        bytes = transcode(&bytes[mark..], encoding)?.into_bytes();
    }
    end_lines(&mut bytes);
    if let Some(at) = memchr::memchr(0, &bytes) {
        let error = fault!(Malformed, "there is a NUL byte: the file is damaged, or is not text");
        return Err(error.at(&bytes, at));
    }
    let mut text = match (String::from_utf8(bytes), fallback) {
        (Ok(text), _) => text,
        (Err(error), Some(Encoding(encoding))) => transcode(error.as_bytes(), encoding)?,
        (Err(error), None) if is_western(error.as_bytes()) => transcode(error.as_bytes(), WINDOWS_1252)?,
        (Err(error), None) => {
            let (bytes, at) = (error.as_bytes(), error.utf8_error().valid_up_to());
            let error = fault!(
                Ambiguous,
                "the byte 0x{:02X} is not UTF-8; save the file as UTF-8, or name its code page, \
                 as in --encoding windows-1251",
                bytes[at]
            );
            return Err(error.at(bytes, at));
        }
    };
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1A').len());
    if text.is_ascii() || is_nfc(&text) {
        return Ok(text);
    }
    check_room::<u8>(2 * text.len())?;
    Ok(text.nfc().collect())
}

/// In UTF-16, digits and separators leave every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static encoding_rs::Encoding, usize)> {
    let pairs = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly =
        |zero: usize| 2 * pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs.len();
    [(UTF_16BE, 0), (UTF_16LE, 1)].into_iter().find(|&(_, zero)| mostly(zero)).map(|found| (found.0, 0))
}

fn transcode(bytes: &[u8], encoding: &'static encoding_rs::Encoding) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let capacity = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    check_room::<u8>(capacity.unwrap_or_default())?;
    let mut text = String::with_capacity(capacity.unwrap_or_default());
    if decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 == DecoderResult::InputEmpty {
        return Ok(text);
    }
    let remedy = if [UTF_8, UTF_16BE, UTF_16LE].contains(&encoding) {
        "the file is damaged or cut short"
    } else {
        "check --encoding"
    };
    Err(fault!(Malformed, "the text is not valid {}; {remedy}", encoding.name()).at(&text, text.len()))
}

/// Turns the lone `\r` of old Mac files into `\n`.
fn end_lines(bytes: &mut [u8]) {
    let mut from = 0;
    while let Some(found) = memchr::memchr(b'\r', &bytes[from..]) {
        let start = from + found;
        from = start + bytes[start..].iter().take_while(|&&byte| byte == b'\r').count();
        if bytes.get(from) != Some(&b'\n') {
            bytes[start..from].fill(b'\n');
        }
    }
}

/// Whether the bytes read as Western European text in Windows-1252: accented letters and common
/// signs, at most two together. Other scripts make longer runs, and a file that also holds UTF-8
/// is a mixture. Comments do not count, since nothing is read from them.
fn is_western(bytes: &[u8]) -> bool {
    const SIGNS: &[u8] = b"\x80\x85\x8A\x8C\x8E\x91\x92\x93\x94\x96\x97\x99\x9A\x9C\x9E\
                           \xA0\xA3\xA7\xA9\xAA\xAB\xAE\xB0\xB1\xB2\xB4\xB5\xB7\xBA\xBB";
    let plausible = |run: &[u8]| {
        run.len() <= 2 && str::from_utf8(run).is_err() && run.iter().all(|byte| *byte >= 0xC0 || SIGNS.contains(byte))
    };
    let mut lines = bytes.split(|&byte| byte == b'\n').filter(|line| !matches!(line, [b'#' | b'%', ..]));
    lines.all(|line| line.split(u8::is_ascii).all(|run| run.is_empty() || plausible(run)))
}
