//! The numbers in leaders and directories.

#[inline]
pub(crate) fn number(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |value, digit| {
        digit
            .is_ascii_digit()
            .then(|| value * 10 + usize::from(digit - b'0'))
    })
}

/// Writes `value` with leading zeros, and says whether it fits.
#[inline]
pub(crate) fn write_number(value: usize, digits: &mut [u8]) -> bool {
    let mut value = u32::try_from(value).unwrap_or(u32::MAX);
    for digit in digits.iter_mut().rev() {
        *digit = b'0' + (value % 10) as u8;
        value /= 10;
    }
    value == 0
}

/// The four digits of a `value` under 10,000, worked out side by side in one word.
#[inline]
pub(crate) fn four_digits(value: u32) -> [u8; 4] {
    let pairs = (value / 100) | (value % 100) << 16;
    let tens = (pairs * 103) >> 10 & 0x000F_000F;
    ((pairs - tens * 10) << 8 | tens | 0x3030_3030).to_le_bytes()
}

#[cfg(test)]
mod tests {
    #[test]
    fn four_digits_are_the_decimal_ones() {
        for value in 0..10_000 {
            assert_eq!(super::four_digits(value), format!("{value:04}").as_bytes());
        }
    }
}
