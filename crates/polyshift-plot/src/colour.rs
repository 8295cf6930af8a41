//! The palette.

pub(crate) use colorous::Color as Colour;

pub(crate) const INK: Colour = rgb(0x222222);
pub(crate) const MUTED: Colour = rgb(0x666666);
pub(crate) const GRID: Colour = rgb(0xe4e4e4);
pub(crate) const MISSING: Colour = rgb(0xbdbdbd);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with brown and purple for their yellow.
pub(crate) const SERIES: [Colour; 9] = [
    rgb(0x0072b2),
    rgb(0xd55e00),
    rgb(0x009e73),
    rgb(0xcc79a7),
    rgb(0xe69f00),
    rgb(0x56b4e9),
    rgb(0x000000),
    rgb(0x8c613c),
    rgb(0x6a3d9a),
];

const fn rgb(hex: u32) -> Colour {
    let [_, r, g, b] = hex.to_be_bytes();
    Colour { r, g, b }
}

/// Pale for 0 and dark for 1.
pub(crate) fn nearness(fraction: f64) -> Colour {
    colorous::BLUES.eval_continuous(0.45 + 0.55 * fraction)
}
