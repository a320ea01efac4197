//! The ILI9488 on 4-wire SPI, and the glass behind it.

use std::sync::Arc;

/// The bits of the address order (36h).
const FLIP_ROWS: u8 = 0x80;
const FLIP_COLUMNS: u8 = 0x40;
const EXCHANGE: u8 = 0x20;
const BGR: u8 = 0x08;
const GEOMETRY: u8 = FLIP_ROWS | FLIP_COLUMNS | EXCHANGE | BGR;

const SIX_BITS: u8 = 0xFC;
const ID: [u8; 3] = [0x54, 0x80, 0x66];
const ID4: [u8; 3] = [0x00, 0x94, 0x88];

/// An ILI9488 and its glass. It takes three bytes for each pixel, whatever format was chosen, as
/// the chip does over SPI.
pub struct Ili9488 {
    /// The address order and the inversion under which this glass shows a picture rightly.
    upright: (u8, bool),
    /// The frame memory as the glass shows it. Rows that were sent alike share their bytes.
    rows: Vec<Arc<Vec<u8>>>,
    state: State,
}

/// Everything that a reset forgets.
#[derive(Default)]
struct State {
    hung: bool,
    awake: bool,
    on: bool,
    inverted: bool,
    idle: bool,
    partial: bool,
    order: u8,
    format: Option<u8>,
    read_index: u8,
    /// The first and the last column and row of the window, where set.
    window: [Option<(u32, u32)>; 2],
    command: u8,
    /// The command's parameters so far, or the bytes of an unfinished pixel.
    pending: Vec<u8>,
    /// How many pixels into the window the next one goes.
    written: u32,
}

fn size_under(order: u8) -> (u32, u32) {
    if order & EXCHANGE == 0 {
        (320, 480)
    } else {
        (480, 320)
    }
}

impl Ili9488 {
    /// A chip just reset, on a glass that needs this address order (36h) and this inversion.
    pub fn new(order: u8, inverted: bool) -> Self {
        let (width, height) = size_under(order);
        let unwritten = Arc::new(vec![0x54; width as usize * 3]);
        Self {
            upright: (order, inverted),
            rows: vec![unwritten; height as usize],
            state: State::default(),
        }
    }

    /// A pulse on its reset pin.
    pub fn reset(&mut self) {
        self.state = State::default();
    }

    /// A byte with the data/command line low.
    pub fn command(&mut self, command: u8) {
        let state = &mut self.state;
        if state.hung {
            return;
        }
        state.command = command;
        state.pending.clear();
        match command {
            0x01 => self.reset(),
            0x10 | 0x11 => state.awake = command == 0x11,
            0x12 | 0x13 => state.partial = command == 0x12,
            0x20 | 0x21 => state.inverted = command == 0x21,
            0x28 | 0x29 => state.on = command == 0x29,
            0x38 | 0x39 => state.idle = command == 0x39,
            0x2C => state.written = 0,
            _ => {}
        }
    }

    /// `bytes`, `times` over, with the line high.
    pub fn data(&mut self, bytes: &[u8], times: u32) {
        if self.state.hung || self.write_rows(bytes, times) {
            return;
        }
        for &byte in (0..times).flat_map(|_| bytes) {
            let state = &mut self.state;
            state.pending.push(byte);
            match (state.command, &state.pending[..]) {
                (0x2C | 0x3C, &[red, green, blue]) => {
                    state.pending.clear();
                    self.write_pixel([red, green, blue]);
                }
                (0x2A | 0x2B, &[a, b, c, d]) => {
                    let ends = (
                        u16::from_be_bytes([a, b]).into(),
                        u16::from_be_bytes([c, d]).into(),
                    );
                    state.window[usize::from(state.command - 0x2A)] = Some(ends);
                }
                (0x36, &[order]) => state.order = order,
                (0x3A, &[format]) => state.format = Some(format),
                (0xFB, &[index]) => state.read_index = index,
                _ => state.pending.truncate(16),
            }
        }
    }

    /// A command, and the bytes clocked in after it.
    pub fn read(&mut self, command: u8, into: &mut [u8]) {
        self.command(command);
        let state = &self.state;
        let bit = |set: bool, place: u8| u8::from(set) << place;
        let format = state.format.unwrap_or(0x06);
        let modes = bit(state.idle, 3)
            | bit(state.partial, 2)
            | bit(state.awake, 1)
            | bit(!state.partial, 0);
        let after_dummy_bit = |bytes: &[u8]| {
            let value = bytes
                .iter()
                .fold(0, |value, byte| value << 8 | u64::from(*byte));
            (value << (63 - 8 * bytes.len())).to_be_bytes().to_vec()
        };
        let reply = match command {
            0x04 => after_dummy_bit(&ID),
            0x09 => after_dummy_bit(&[
                bit(state.awake, 7) | state.order >> 1 & 0x7E,
                format << 4 & 0x70 | modes,
                bit(state.inverted, 5) | bit(state.on, 2),
                0,
            ]),
            0x0A => vec![bit(state.awake, 7) | modes << 3 | bit(state.on, 2)],
            0x0B => vec![state.order],
            0x0C => vec![format],
            0x0D => vec![bit(state.inverted, 5)],
            0x0F => vec![if state.awake { 0xC0 } else { 0 }],
            0xD3 => {
                let index = usize::from(state.read_index.wrapping_sub(0x81));
                ID4.get(index).copied().into_iter().collect()
            }
            0x2E => {
                let pixels = (0..into.len().div_ceil(3) as u32).flat_map(|n| self.read_pixel(n));
                [0].into_iter().chain(pixels).collect()
            }
            _ => Vec::new(),
        };
        let length = reply.len().min(into.len());
        into.fill(0);
        into[..length].copy_from_slice(&reply[..length]);
    }

    /// The colour on the glass, in the top six bits of each byte. Outside it, and while the
    /// display is off, it is black.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        let flip = if self.is_negative() { SIX_BITS } else { 0 };
        match self.is_lit().then(|| self.stored(x, y)).flatten() {
            Some(colour) => colour.map(|c| c ^ flip),
            None => [0; 3],
        }
    }

    pub(super) fn stored(&self, x: u32, y: u32) -> Option<[u8; 3]> {
        let colour = self
            .rows
            .get(y as usize)?
            .as_chunks::<3>()
            .0
            .get(x as usize)?;
        Some(colour.map(|c| c & SIX_BITS))
    }

    /// Whether the last bytes completed the window.
    pub(super) fn has_whole_frame(&self) -> bool {
        self.state.command == 0x2C && self.state.written == 0
    }

    pub(super) fn is_lit(&self) -> bool {
        self.state.awake && self.state.on
    }

    pub(super) fn is_negative(&self) -> bool {
        self.state.inverted != self.upright.1
    }

    pub(super) fn is_hung(&self) -> bool {
        self.state.hung
    }

    /// Its registers fall back, and it obeys nothing but its reset pin.
    pub(super) fn hang(&mut self) {
        self.reset();
        self.state.hung = true;
    }

    pub(super) fn invert(&mut self) {
        self.state.inverted ^= true;
    }

    /// The window's first column and row, and its width and height.
    fn window(&self) -> (u32, u32, u32, u32) {
        let (columns, rows) = size_under(self.state.order);
        let (left, right) = self.state.window[0].unwrap_or((0, columns - 1));
        let (top, bottom) = self.state.window[1].unwrap_or((0, rows - 1));
        (
            left,
            top,
            right.saturating_sub(left) + 1,
            bottom.saturating_sub(top) + 1,
        )
    }

    /// Where on the glass the window's `nth` pixel lies.
    fn place(&self, nth: u32) -> Option<(u32, u32)> {
        let (order, upright) = (self.state.order, self.upright.0);
        let ((left, top, width, height), (columns, rows)) = (self.window(), size_under(order));
        let (column, row) = (left + nth % width, top + nth / width % height);
        let exchange = |order: u8, (x, y)| {
            if order & EXCHANGE == 0 {
                (x, y)
            } else {
                (y, x)
            }
        };
        let flip = |bit: u8, at: u32, last: u32| {
            if (order ^ upright) & bit == 0 {
                at
            } else {
                last - at
            }
        };
        (column < columns && row < rows).then(|| {
            let (x, y) = exchange(order, (column, row));
            exchange(
                upright,
                (flip(FLIP_COLUMNS, x, 319), flip(FLIP_ROWS, y, 479)),
            )
        })
    }

    fn in_glass_order(&self, [red, green, blue]: [u8; 3]) -> [u8; 3] {
        match (self.state.order ^ self.upright.0) & BGR {
            0 => [red, green, blue],
            _ => [blue, green, red],
        }
    }

    fn write_pixel(&mut self, colour: [u8; 3]) {
        let (colour, (.., width, height)) = (self.in_glass_order(colour), self.window());
        if let Some((x, y)) = self.place(self.state.written) {
            Arc::make_mut(&mut self.rows[y as usize]).as_chunks_mut().0[x as usize] = colour;
        }
        self.state.written = (self.state.written + 1) % width.saturating_mul(height);
    }

    fn read_pixel(&self, nth: u32) -> [u8; 3] {
        let colour = self.place(nth).and_then(|(x, y)| self.stored(x, y));
        self.in_glass_order(colour.unwrap_or_default())
    }

    /// Takes whole, upright rows at once, since a long test sends tens of thousands of frames.
    /// Returns whether these were such.
    fn write_rows(&mut self, bytes: &[u8], times: u32) -> bool {
        let ((left, top, width, height), state) = (self.window(), &mut self.state);
        let (line, done) = (width as usize * 3, state.written / width);
        let count = (bytes.len() / line * times as usize) as u32;
        let whole = state.command == 0x2C
            && (state.order ^ self.upright.0) & GEOMETRY == 0
            && (left, width) == (0, size_under(state.order).0)
            && state.pending.is_empty()
            && state.written.is_multiple_of(width)
            && bytes.len().is_multiple_of(line)
            && done + count <= height;
        let span = (top + done) as usize..(top + done + count) as usize;
        let Some(rows) = self.rows.get_mut(span).filter(|_| whole) else {
            return false;
        };
        let sent: Vec<_> = bytes
            .chunks(line)
            .map(|row| Arc::new(row.to_vec()))
            .collect();
        for (row, sent) in rows.iter_mut().zip(sent.iter().cycle()) {
            row.clone_from(sent);
        }
        state.written = (done + count) % height * width;
        true
    }
}
