//! Exact numbers as people write them.

use num_rational::Ratio;

/// Reads `3`, `-3/2` or `1.5`, with up to 38 digits.
pub fn parse_rational(text: &str) -> Option<Ratio<i128>> {
    let whole = |digits: &str| {
        digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse::<i128>().ok())?
    };
    let (sign, text) = text.trim().strip_prefix('-').map_or((1, text.trim()), |rest| (-1, rest));
    let (numerator, denominator) = match (text.split_once('/'), text.split_once('.')) {
        (Some((above, below)), _) => (whole(above.trim())?, whole(below.trim())?),
        (None, Some((units, decimals))) => {
            let scale = 10_i128.checked_pow(decimals.len().try_into().ok()?)?;
            (whole(&format!("{units}{decimals}"))?, scale)
        }
        (None, None) => (whole(text)?, 1),
    };
    (denominator > 0).then(|| Ratio::new(sign * numerator, denominator))
}
