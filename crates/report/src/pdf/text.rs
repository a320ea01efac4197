//! Text made fit to typeset: every letter visible, and no word wider than its place.

use std::mem::take;

use serde_json::Value;

use super::fonts::Fonts;
use super::quantities::bound;

/// How much wider than regular text bold text is, at most.
pub(super) const BOLD: f64 = 1.12;

#[derive(Clone, Copy)]
pub(super) struct Setter<'a>(pub(super) &'a Fonts);

impl Setter<'_> {
    /// With the code point of each letter that has no font, or that would act and not show.
    pub(super) fn visible(self, text: &str) -> String {
        let mut shown = String::with_capacity(text.len());
        for letter in text.replace("\r\n", "\n").chars() {
            match letter {
                '\n' => shown.push(letter),
                '\t' => shown.push(' '),
                _ if is_control(letter) || self.0.lacks(letter) => {
                    shown += &format!("[{}]", code_point(letter));
                }
                _ => shown.push(letter),
            }
        }
        shown
    }

    /// In ems, of text that is visible already.
    pub(super) fn width(self, text: &str) -> f64 {
        text.chars().map(|letter| self.0.advance(letter)).sum()
    }

    /// For the template's `say`: a string, or pieces between which a line may also break, if a word
    /// is wider than `room` ems.
    pub(super) fn fitted(self, text: &str, room: f64) -> Value {
        let text = bound(&self.visible(text));
        let (mut pieces, mut piece) = (Vec::new(), String::new());
        for word in text.split_inclusive(may_end_a_line) {
            if self.width(word.trim_end()) <= room {
                piece += word;
                continue;
            }
            // Pieces of about a quarter of the room fill their lines well enough.
            let (mut used, mut whole_until) = (0.0, 0);
            for (place, letter) in word.char_indices() {
                let advance = self.0.advance(letter);
                let may_begin = advance > 0.0 && !letter.is_whitespace() && place >= whole_until;
                if may_begin && used >= (room / 4.0).min(3.0) {
                    pieces.push(take(&mut piece));
                    used = 0.0;
                }
                // A code point is one letter to its reader.
                if word[place..].starts_with("[U+") {
                    let length = word[place..].bytes().take(10).position(|sign| sign == b']');
                    whole_until = place + length.map_or(0, |length| length + 1);
                }
                piece.push(letter);
                used += advance;
            }
        }
        if pieces.is_empty() {
            return piece.into();
        }
        pieces.push(piece);
        pieces.into()
    }
}

/// Chinese has no spaces, and breaks after any ideograph.
fn may_end_a_line(letter: char) -> bool {
    matches!(letter, ' ' | '\n' | '\u{4e00}'..='\u{9fff}')
}

pub(super) fn code_point(letter: char) -> String {
    format!("U+{:04X}", u32::from(letter))
}

/// Whether it is a command: one that turns the text around would let a serial pass for another.
pub(super) fn is_control(letter: char) -> bool {
    let others = matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffc}' | '\u{fffe}' | '\u{ffff}');
    letter.is_control() || others
}

/// Whether it only joins or varies its neighbours, and so needs no font.
pub(super) fn is_hint(letter: char) -> bool {
    matches!(letter, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}
