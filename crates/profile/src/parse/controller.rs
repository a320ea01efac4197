//! The `[controller]` and `[touch]` sections.

use std::time::Duration;

use super::Notes;
use crate::{Controller, Field, Hertz, InitStep, Table, Touch, TouchFamily};

/// The ILI9488's columns and rows.
const FRAME: (u32, u32) = (320, 480);
/// The whole init sequence fits well within the station's wait for a reply.
const LONGEST_INIT: Duration = Duration::from_secs(3);
const MOST_STEPS: usize = 64;
const MOST_BYTES: usize = 32;

pub(super) fn read(
    top: &Table,
    pixels: Option<(u32, u32)>,
    notes: &mut Notes,
) -> Option<Controller> {
    let table = top.get("controller")?.table()?;
    notes.read(&table);
    let chip = table.need("chip", "\"ILI9488\"");
    let chip = chip.and_then(|field| field.choice(&[("ili9488", ())]));
    let id = table.get("id").and_then(|field| {
        let id = bytes(&field.text()?).and_then(|id| id.try_into().ok());
        id.or_else(|| {
            field.refused(
                "is not two bytes",
                "Write them in hexadecimal, as \"94 88\"",
            )
        })
    });
    let clock = |key| {
        table
            .need(key, "\"2 MHz\"")?
            .quantity(Hertz(1e6)..=Hertz(1e8))
    };
    let (write_clock, read_clock) = (clock("write_clock"), clock("read_clock"));
    let field = table.need("init", "[\"3A 66\", \"11\", \"120 ms\", \"29\"]")?;
    let init = field.some(step);
    chip?;
    let controller = Controller {
        id,
        write_clock: write_clock?,
        read_clock: read_clock?,
        init: init?,
    };
    check(&field, &controller, pixels);
    Some(controller)
}

fn step(field: &Field) -> Option<InitStep> {
    let text = field.text()?;
    if text.ends_with(['s', 'S']) {
        return field
            .quantity(Duration::ZERO..=LONGEST_INIT)
            .map(InitStep::Wait);
    }
    match bytes(&text).as_deref() {
        Some([command @ (0xD0 | 0xD1), ..]) => field.refused(
            format!("has {command:02X}, which programs the chip's permanent memory"),
            "Remove it",
        ),
        Some([command, data @ ..]) if data.len() <= MOST_BYTES => {
            Some(InitStep::Send(*command, data.to_vec()))
        }
        _ => field.refused(
            "has a step that is neither a command nor a wait",
            format!(
                "Write a command and up to {MOST_BYTES} bytes as \"3A 66\", or a wait as \"120 ms\""
            ),
        ),
    }
}

/// Bytes of two hexadecimal digits, as datasheets and sample code write them.
fn bytes(text: &str) -> Option<Vec<u8>> {
    let text = text.to_ascii_lowercase();
    let words = text.split([' ', ',']).filter(|word| !word.is_empty());
    let byte = |word: &str| {
        let digits = word.strip_prefix("0x").or(word.strip_suffix('h'));
        let digits = digits.unwrap_or(word);
        let plain = digits.len() == 2 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        u8::from_str_radix(digits, 16).ok().filter(|_| plain)
    };
    words.map(byte).collect()
}

fn check(field: &Field, controller: &Controller, pixels: Option<(u32, u32)>) {
    let first_byte = |command| controller.last_of(&[command])?.1.first().copied();
    if first_byte(0x3A).is_none_or(|format| format & 7 != 6) {
        field.refuse(
            "does not choose 18-bit pixels, the only full colour that the chip takes over SPI",
            "Add the step \"3A 66\"",
        );
    }
    for (off, on, what) in [(0x10, 0x11, "wake"), (0x28, 0x29, "switch on")] {
        if controller
            .last_of(&[off, on])
            .is_none_or(|(last, _)| last != on)
        {
            let remedy = format!("Add the step \"{on:02X}\"");
            field.refuse(format!("does not {what} the display"), remedy);
        }
    }
    let waits = controller.init.iter().map(|step| match step {
        InitStep::Wait(time) => *time,
        InitStep::Send(..) => Duration::ZERO,
    });
    if controller.init.len() > MOST_STEPS || waits.sum::<Duration>() > LONGEST_INIT {
        let remedy = format!("Use at most {MOST_STEPS} steps, and 3 s of waits");
        field.refuse("is too long", remedy);
    }
    let turned = first_byte(0x36).is_some_and(|order| order & 0x20 != 0);
    let (across, down) = if turned { (FRAME.1, FRAME.0) } else { FRAME };
    if pixels.is_some_and(|(width, height)| width > across || height > down) {
        field.refuse(
            format!("gives a frame of {across} × {down}, too small for the module's resolution"),
            "Check the resolution, and the bit of command 36 that exchanges rows and columns",
        );
    }
}

pub(super) fn read_touch(top: &Table, notes: &mut Notes) -> Option<Touch> {
    use TouchFamily::{FocalTech, Goodix};
    let table = top.get("touch")?.table()?;
    notes.read(&table);
    let kinds: [(&str, &[TouchFamily]); 4] = [
        ("i2c", &[Goodix, FocalTech]),
        ("goodix", &[Goodix]),
        ("focaltech", &[FocalTech]),
        ("none", &[]),
    ];
    let ghosts = table
        .get("ghosts")
        .and_then(|field| field.count(0..=10_000));
    let families = table.need("controller", "\"I2C\"")?.choice(&kinds)?;
    let why = "No limit on ghost touches is stated, so one in the closed chamber fails a sample.";
    Some(Touch {
        families: families.to_vec(),
        ghosts: match families {
            [] => 0,
            _ => notes.or_assume(ghosts, 0, why),
        },
    })
}
