//! Lines and numbers of the text protocols. Formatting is by hand because it is the hot path.

/// The length of the first line, with the byte `end` that closes it.
pub(super) fn line(input: &[u8], end: u8) -> Option<usize> {
    input.iter().position(|&byte| byte == end).map(|at| at + 1)
}

/// A request as trimmed text; one that is not ASCII matches no command.
pub(super) fn ascii(request: &[u8]) -> &str {
    std::str::from_utf8(request)
        .ok()
        .filter(|text| text.is_ascii())
        .map_or("\x7f", str::trim_ascii)
}

pub(super) fn number(text: &str) -> Option<f64> {
    text.trim_ascii()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Appends text and numbers to a reply.
pub(super) trait Reply {
    fn text(&mut self, text: &str) -> &mut Self;

    /// A whole number, padded with zeros to `width`.
    fn whole(&mut self, value: u64, width: usize) -> &mut Self;

    /// As `-040.0`: padded with zeros to `width`, the sign included.
    fn padded(&mut self, value: f64, width: usize, decimals: usize) -> &mut Self {
        let scale = 10u64.pow(decimals as u32);
        let scaled = (value.abs() * scale as f64).round() as u64;
        let sign = if value < 0.0 && scaled > 0 { "-" } else { "" };
        let fraction = if decimals == 0 { 0 } else { decimals + 1 };
        self.text(sign)
            .whole(scaled / scale, width.saturating_sub(sign.len() + fraction));
        if decimals > 0 {
            self.text(".").whole(scaled % scale, decimals)
        } else {
            self
        }
    }

    /// As `23.500`.
    fn fixed(&mut self, value: f64, decimals: usize) -> &mut Self {
        self.padded(value, 0, decimals)
    }

    /// As `+4.27150000E-03`.
    fn scientific(&mut self, value: f64, decimals: usize) -> &mut Self {
        let size = if value.abs() < 1e-30 {
            0.0
        } else {
            value.abs()
        };
        let mut exponent = if size == 0.0 {
            0
        } else {
            size.log10().floor() as i32
        };
        let mut mantissa = size / 10f64.powi(exponent);
        if mantissa >= 10.0 - 0.5 / 10f64.powi(decimals as i32) {
            (mantissa, exponent) = (1.0, exponent + 1);
        }
        self.text(if value < 0.0 { "-" } else { "+" })
            .fixed(mantissa, decimals);
        self.text(if exponent < 0 { "E-" } else { "E+" })
            .whole(exponent.unsigned_abs().into(), 2)
    }

    /// As `1` or `0`.
    fn bit(&mut self, set: bool) -> &mut Self {
        self.text(if set { "1" } else { "0" })
    }
}

impl Reply for Vec<u8> {
    fn text(&mut self, text: &str) -> &mut Self {
        self.extend_from_slice(text.as_bytes());
        self
    }

    fn whole(&mut self, mut value: u64, width: usize) -> &mut Self {
        let mut digits = [b'0'; 20];
        let mut first = digits.len();
        while value > 0 {
            first -= 1;
            digits[first] += (value % 10) as u8;
            value /= 10;
        }
        self.extend_from_slice(&digits[first.min(digits.len() - width.clamp(1, 20))..]);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_as_instruments_write_them() {
        let mut reply = Vec::new();
        reply
            .padded(-40.0, 6, 1)
            .text(" ")
            .padded(23.46, 6, 1)
            .text(" ")
            .fixed(-0.01, 1)
            .text(" ")
            .fixed(84.6, 0);
        for value in [0.004_271_5, 9.9e37, 0.0, -9.999_999_999] {
            reply.text(" ").scientific(value, 8);
        }
        let expected =
            "-040.0 0023.5 0.0 85 +4.27150000E-03 +9.90000000E+37 +0.00000000E+00 -1.00000000E+01";
        assert_eq!(String::from_utf8(reply).unwrap(), expected);
    }
}
