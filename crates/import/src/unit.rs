//! Units, in the spellings of English and Chinese datasheets.

use crate::pattern::re;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Celsius,
    KelvinPerMinute,
    Percent,
    Seconds,
    Cycles,
    Times,
    Pieces,
    Volts,
    Picofarads,
    Ohms,
    Hertz,
    Millimetres,
    Gravities,
    Kilopascals,
    /// A lone `m`: metres, or minutes in a thermal cycle.
    M,
    /// A lone `K`: kilovolts in an ESD row.
    K,
    Bare,
}

pub(crate) const HOUR: f64 = 3600.0;

/// Longer spellings come before those that they begin with.
#[rustfmt::skip]
const UNITS: &[(&[&str], Unit, f64)] = &[
    (&["°c/min", "°c / min", "°c per min", "k/min", "°c/分"], Unit::KelvinPerMinute, 1.0),
    (&["°c", "° c", "c", "°", "degrees", "degree", "deg"], Unit::Celsius, 1.0),
    (&["%", "rh", "r.h"], Unit::Percent, 1.0),
    (&["hours", "hour", "hrs", "hr", "hs", "h", "小时", "小時", "个小时", "時間"], Unit::Seconds, HOUR),
    (&["minutes", "minute", "mins", "min", "mi n", "m in", "分钟", "分鐘", "分"], Unit::Seconds, 60.0),
    (&["seconds", "second", "secs", "sec", "s", "秒"], Unit::Seconds, 1.0),
    (&["msec", "ms", "毫秒"], Unit::Seconds, 1e-3),
    (&["days", "day", "天"], Unit::Seconds, 24.0 * HOUR),
    (&["weeks", "week"], Unit::Seconds, 168.0 * HOUR),
    (&["cycles", "cycle", "cyc", "cycs", "cy", "个循环", "次循环", "個循環", "循环", "循環", "个周期", "周期", "回合", "サイクル"], Unit::Cycles, 1.0),
    (&["times", "time", "shocks", "bumps", "次", "回"], Unit::Times, 1.0),
    (&["pcs", "pc", "pieces", "samples", "units", "片"], Unit::Pieces, 1.0),
    (&["kv", "k v", "千伏"], Unit::Volts, 1e3),
    (&["volts", "v"], Unit::Volts, 1.0),
    (&["pf"], Unit::Picofarads, 1.0),
    (&["kΩ", "k Ω", "kohms", "kohm", "k ohm"], Unit::Ohms, 1e3),
    (&["Ω", "ohms", "ohm", "欧"], Unit::Ohms, 1.0),
    (&["khz"], Unit::Hertz, 1e3),
    (&["hz"], Unit::Hertz, 1.0),
    (&["mm", "毫米"], Unit::Millimetres, 1.0),
    (&["cm", "厘米"], Unit::Millimetres, 10.0),
    (&["inches", "inch"], Unit::Millimetres, 25.4),
    (&["feet", "ft"], Unit::Millimetres, 304.8),
    (&["km"], Unit::Millimetres, 1e6),
    (&["meters", "metres", "meter", "米"], Unit::Millimetres, 1e3),
    (&["m/s2", "m/s²", "m/s"], Unit::Gravities, 1.0 / 9.806_65),
    (&["grms", "g"], Unit::Gravities, 1.0),
    (&["kpa"], Unit::Kilopascals, 1.0),
    (&["hpa", "mbar"], Unit::Kilopascals, 0.1),
    (&["m"], Unit::M, 1.0),
    (&["k"], Unit::K, 1.0),
];

/// The unit that `text` starts with, its scale, and its length in bytes.
pub(crate) fn unit_at(text: &str) -> Option<(Unit, f64, usize)> {
    let rest = text.trim_start_matches(' ');
    let rest = rest
        .strip_prefix([')', '(', '['])
        .unwrap_or(rest)
        .trim_start_matches(' ');
    let ends_word = |spelling: &str, after: &str| {
        // "RH" and "x" are often run on, as in "50°Cx90%" and "96hx3".
        let run_on =
            spelling.starts_with('°') && spelling.len() > 2 || re!(r"^x ?\d").is_match(after);
        let names_next = spelling.len() <= 2 && after.trim_start().starts_with('=')
            || spelling == "time" && after.trim_start().starts_with([':', '=']);
        !spelling.ends_with(|c: char| c.is_ascii_alphabetic())
            || run_on
            || !after.starts_with(|c: char| c.is_ascii_alphabetic()) && !names_next
    };
    UNITS.iter().find_map(|(spellings, unit, scale)| {
        let after = spellings.iter().find_map(|spelling| {
            rest.strip_prefix(spelling)
                .filter(|after| ends_word(spelling, after))
        })?;
        Some((*unit, *scale, text.len() - after.len()))
    })
}

/// The unit that the words before a bare number give it, as in "Cycles: 100".
pub(crate) fn labelled(before: &str) -> Unit {
    if re!(r"(?:\bt[asp]|temp[a-z.]*|温度) ?[=:] ?$").is_match(before) {
        Unit::Celsius
    } else if re!(r"(?:\brh|humidity|湿度) ?[=:] ?$").is_match(before) {
        Unit::Percent
    } else if re!(r"(?:cycles|cycle (?:number|count|times)|of cycles?|循环次数|循环数) ?[=:|]? ?$")
        .is_match(before)
    {
        Unit::Cycles
    } else {
        Unit::Bare
    }
}
