//! HTML and XML in which a value is always text.

/// Adds a format string to a `String`, with each value escaped. Through `concat!`, the format
/// cannot name a variable, so no value gets in unescaped.
macro_rules! markup {
    ($out:expr, $format:literal $(, $value:expr)* $(,)?) => {
        $out.push_str(&format!(
            concat!($format) $(, html_escape::encode_quoted_attribute(&$value.to_string()))*
        ))
    };
}

pub(crate) use markup;
