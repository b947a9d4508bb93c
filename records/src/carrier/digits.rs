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
