//! One spelling for each sign that makers print in many.

use crate::pattern::re;

/// Stands for a glyph whose character the file does not give.
pub(crate) const UNKNOWN: char = '\u{FFFD}';

/// `text` on one line, without markup, and with plain dashes, degrees and punctuation.
pub(crate) fn tidy(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    text.chars().for_each(|c| push_plain(c, &mut plain));
    if plain.contains(['<', '$', '{', '*', '\\', '&']) {
        plain = without_markup(&plain);
    }
    // Tight type may leave no gap between the words of a name.
    plain = re!(r"([a-z])(Temp|Stor|Operat|Humid|High|Low|Shock|Cycl|Test)")
        .replace_all(&plain, "$1 $2")
        .into();
    if plain.contains("1/2") || plain.contains('½') {
        plain = re!(r"(^|[^\d.])(?:1/2|½)( ?[Hh](?:[Rr][Ss]?|ours?)?\b)")
            .replace_all(&plain, "${1}0.5$2")
            .into();
    }
    if plain.contains("(-)") || plain.contains("inus ") {
        plain = re!(r"(?:\(-\) ?|\b[Mm]inus )(\d)")
            .replace_all(&plain, "-$1")
            .into();
    }
    if plain.contains(['+', '°', 'o', 'O', 'e', 'E', '度']) {
        plain = re!(r"\+ ?/ ?- ?|\+- ?").replace_all(&plain, "±").into();
        let degrees = re!(
            r"(\d) ?(?:° ?[Cc]|[oO] ?C\b|(?:deg|Deg|DEG)(?:rees?)?\.? ?(?:C\b|c\b|[Cc]elsius)|摄氏度|度C?)"
        );
        plain = degrees.replace_all(&plain, "$1°C").into();
    }
    plain.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn push_plain(c: char, out: &mut String) {
    let plain = match c {
        '℃' => return out.push_str("°C"),
        '℉' => return out.push_str("°F"),
        'ﬁ' => return out.push_str("fi"),
        'ﬂ' => return out.push_str("fl"),
        '㎐' => return out.push_str("Hz"),
        '㎜' => return out.push_str("mm"),
        '㎝' => return out.push_str("cm"),
        '㎸' => return out.push_str("kV"),
        '㎊' => return out.push_str("pF"),
        '\u{200B}'..='\u{200F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2066}'..='\u{2069}'
        | '\u{FEFF}' => return,
        '‐'..='―' | '−' | '﹣' | '﹘' | '\u{AD}' | '─' | '˗' | '⁻' | 'ｰ' => '-',
        'º' | '˚' | '゜' | '⁰' | 'ᵒ' | '∘' | '\u{30A}' => '°',
        '〜' | '∼' | '˜' | '∽' => '~',
        '\u{2126}' => 'Ω',
        'µ' | 'μ' => 'u',
        '﹪' => '%',
        '‘' | '’' => '\'',
        // Cyrillic look-alikes, which text recognition leaves behind.
        'С' => 'C',
        'Т' => 'T',
        'у' => 'y',
        'р' => 'p',
        '！'..='～' => char::from_u32(c as u32 - 0xFEE0).unwrap_or(c),
        '\u{E000}'..='\u{F8FF}' => symbol_font(c),
        c if c.is_control() || c.is_whitespace() => ' ',
        c => c,
    };
    out.push(plain);
}

/// Word processors keep the Symbol and Wingdings fonts' characters in the private area.
fn symbol_font(c: char) -> char {
    match (c as u32).wrapping_sub(0xF000) {
        0xB0 => '°',
        0xB1 => '±',
        0xB4 => '×',
        0x57 => 'Ω',
        0x7E => '~',
        0xAB | 0xDB | 0xF3 => '↔',
        0xAE | 0xDE | 0xE0 | 0xE8 => '→',
        0xAC | 0xDC | 0xDF | 0xE7 => '←',
        0xB7 | 0xA7 | 0x6C | 0x6E | 0x75 | 0xD8 => '•',
        code @ 0x20..=0x3E => char::from_u32(code).unwrap_or(UNKNOWN),
        _ => UNKNOWN,
    }
}

/// Converters of PDFs leave HTML, Markdown and TeX in their text.
fn without_markup(text: &str) -> String {
    let text = re!(r"</?(?:sub|sup|b|i)>|\\(?:text|mathrm)|_ ?\{|[${}]|\^").replace_all(text, "");
    let text = re!(r"</?(?:p|br|li|ol|ul|td|tr|th|table|thead|tbody|img)\b[^<>]*>|\*\*")
        .replace_all(&text, " ");
    [
        (r"\circ", "°"),
        (r"\pm", "±"),
        (r"\times", "×"),
        (r"\sim", "~"),
        (r"\Omega", "Ω"),
        (r"\%", "%"),
        ("&amp;", "&"),
    ]
    .iter()
    .fold(text.into_owned(), |text, (from, to)| text.replace(from, to))
}

pub(crate) fn is_chinese(c: char) -> bool {
    matches!(c, '\u{3040}'..='\u{9FFF}')
}

/// What joins two lines of a cell. Chinese has no spaces, so a line may end within a word.
pub(crate) fn joint(above: &str, below: &str) -> &'static str {
    if above.ends_with(is_chinese) && below.starts_with(is_chinese) {
        ""
    } else {
        " "
    }
}

/// At most `most` characters of `text`.
pub(crate) fn abridged(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
