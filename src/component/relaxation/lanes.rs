//! Four scenarios side by side, which the compiler turns into one vector.

pub(super) const LANES: usize = 4;
pub(super) type Lanes = [f32; LANES];

#[inline(always)]
pub(super) fn lanes(each: impl Fn(usize) -> f32) -> Lanes {
    [each(0), each(1), each(2), each(3)]
}

/// As `max` and `clamp`, but one instruction each. A NaN becomes zero.
#[inline(always)]
pub(super) fn positive(x: f32) -> f32 {
    if x > 0.0 { x } else { 0.0 }
}

#[inline(always)]
pub(super) fn fraction(x: f32) -> f32 {
    if positive(x) < 1.0 { positive(x) } else { 1.0 }
}

/// Rows of places, one for each scenario, as rows of four.
pub(super) fn interleaved(rows: &[f64], places: usize) -> Vec<Lanes> {
    let four = |rows: &[f64]| {
        (0..places)
            .map(|place| lanes(|lane| rows.get(lane * places + place).map_or(0.0, |&x| x as f32)))
            .collect::<Vec<_>>()
    };
    rows.chunks(LANES * places).flat_map(four).collect()
}
