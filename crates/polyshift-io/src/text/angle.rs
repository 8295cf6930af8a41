//! Latitudes and longitudes in degrees, minutes and seconds.

/// An angle in degrees, with the letter of its hemisphere if it has one.
pub(super) fn angle(cell: &str) -> Option<(f64, Option<char>)> {
    const LETTERS: [char; 8] = ['N', 'S', 'E', 'W', 'n', 's', 'e', 'w'];
    // In `48d51m24s` the last letter marks the seconds.
    let cell = cell.strip_suffix('s').filter(|rest| rest.contains('m') && !rest.ends_with('s')).unwrap_or(cell);
    let (rest, letter) = match (cell.strip_suffix(LETTERS), cell.strip_prefix(LETTERS)) {
        (Some(rest), _) => (rest, cell.chars().next_back()),
        (_, Some(rest)) => (rest, cell.chars().next()),
        _ => (cell, None),
    };
    let (rest, letter) = (rest.trim(), letter.map(|letter| letter.to_ascii_uppercase()));
    let unsigned = rest.strip_prefix(['-', '−']);
    let marks = |c: char| "°º˚'′’\"″”: dms".contains(c);
    let parts = unsigned.unwrap_or(rest.trim_start_matches('+')).split(marks).filter(|part| !part.is_empty());
    let number = |part: &str| {
        let is_plain = part.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
        part.replace(',', ".").parse::<f64>().ok().filter(|_| is_plain)
    };
    let size = match parts.map(number).collect::<Option<Vec<_>>>()?[..] {
        [degrees] => degrees,
        [degrees, minutes] if degrees.fract() == 0.0 && minutes < 60.0 => degrees + minutes / 60.0,
        [degrees, minutes, seconds]
            if degrees.fract() + minutes.fract() == 0.0 && minutes < 60.0 && seconds <= 60.0 =>
        {
            degrees + minutes / 60.0 + seconds / 3600.0
        }
        _ => return None,
    };
    match (unsigned, letter) {
        (Some(_), Some(_)) => None,
        (Some(_), None) | (None, Some('S' | 'W')) => Some((-size, letter)),
        _ => Some((size, letter)),
    }
}

/// Whether the cell can only be an angle. `N12` could be a name, and `48:51:24` a time.
pub(super) fn is_angle(cell: &str) -> bool {
    angle(cell).is_some_and(|(_, letter)| {
        cell.contains(['°', 'º', '˚']) || (letter.is_some() && cell.contains(['.', ' ', ':']))
    })
}
