//! The dictionaries of attributes that NetworkX writes after an edge.

/// The keys and values of `{'weight': np.float64(2.5), 'kind': 'road'}`, with the keys unquoted.
pub(super) fn entries(cell: &str) -> Option<Vec<(&str, &str)>> {
    let inside = cell.strip_prefix('{')?.strip_suffix('}')?;
    let (mut entries, mut start, mut colon) = (Vec::new(), 0, None);
    let (mut depth, mut open_quote, mut is_escaped) = (0, None, false);
    for (at, letter) in inside.char_indices().chain([(inside.len(), ',')]) {
        match (open_quote, letter) {
            (Some(_), _) if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(quote), _) => open_quote = open_quote.filter(|_| letter != quote),
            (None, '\'' | '"') => open_quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, ':') if depth == 0 => colon = colon.or(Some(at)),
            (None, ',') if depth == 0 && !inside[start..at].trim().is_empty() => {
                let colon = colon.take()?;
                entries.push((inside[start..colon].trim().trim_matches(['\'', '"']), inside[colon + 1..at].trim()));
                start = at + 1;
            }
            _ => {}
        }
    }
    (depth == 0 && open_quote.is_none()).then_some(entries)
}

/// A number as Python prints it, perhaps inside a type as in `np.float64(2.5)`.
pub(super) fn number(value: &str) -> Option<f64> {
    let inside = value.strip_suffix(')').and_then(|call| call.split_once('(')).map_or(value, |call| call.1);
    inside.trim_matches(['\'', '"']).parse().ok()
}
