//! Whole numbers that were written with a point or an exponent, as some languages write all numbers. They are read
//! from their digits, because a float would round a large one and hide a small fraction.

use std::borrow::Cow;
use std::ops::Range;

/// The integer that `text` is exactly: `5`, `5.0` or `0.5e1`.
pub fn parse(text: &str) -> Option<i64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    if [whole, fraction].iter().any(|part| part.is_empty() || !part.bytes().all(|byte| byte.is_ascii_digit())) {
        return None;
    }
    let (digits, exponent) = ([whole, fraction].concat(), i64::from(exponent.parse::<i32>().ok()?));
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Some(0);
    }
    let zeros = exponent + i64::try_from(whole.len()).ok()? - i64::try_from(significant.len()).ok()?;
    let size = significant.parse::<i128>().ok()?.checked_mul(10_i128.checked_pow(zeros.try_into().ok()?)?)?;
    (if mantissa.starts_with('-') { -size } else { size }).try_into().ok()
}

/// `text` with each of `numbers`, which are in order, as a plain integer if it is one.
pub fn written_plainly(text: &str, numbers: impl IntoIterator<Item = Range<usize>>) -> Cow<'_, str> {
    let (mut plain, mut copied) = (String::new(), 0);
    for number in numbers {
        let written = &text[number.clone()];
        let Some(integer) = written.contains(['.', 'e', 'E']).then(|| parse(written)).flatten() else { continue };
        // Padded, so that an error further on keeps its column.
        plain.extend([&text[copied..number.start], &integer.to_string()]);
        plain.extend(std::iter::repeat_n(' ', written.len().saturating_sub(integer.to_string().len())));
        copied = number.end;
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(plain + &text[copied..]) }
}
