//! The ILI9488 emulator, against literal bytes and with the mipidsi crate as an outside writer.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;

use dwell_sim::Ili9488;
use embedded_graphics_core::pixelcolor::{Rgb565, Rgb666};
use embedded_graphics_core::prelude::*;
use embedded_graphics_core::primitives::Rectangle;
use embedded_hal::{delay, digital, spi};
use mipidsi::Builder;
use mipidsi::interface::SpiInterface;
use mipidsi::models::{ILI9488Rgb565, ILI9488Rgb666};
use mipidsi::options::{ColorInversion, ColorOrder, Orientation, Rotation};

const RED: [u8; 3] = [0xFC, 0, 0];

/// A chip on the glass of common modules: mirrored, BGR and inverted.
struct Board {
    chip: RefCell<Ili9488>,
    is_data: Cell<bool>,
}

impl Board {
    fn new() -> Self {
        Self {
            chip: Ili9488::new(0x48, true).into(),
            is_data: false.into(),
        }
    }

    fn pixels(&self) -> Vec<[u8; 3]> {
        let chip = self.chip.borrow();
        (0..320 * 480)
            .map(|n| chip.pixel(n % 320, n / 320))
            .collect()
    }
}

impl spi::ErrorType for &Board {
    type Error = Infallible;
}

impl spi::SpiDevice for &Board {
    fn transaction(&mut self, operations: &mut [spi::Operation<'_, u8>]) -> Result<(), Infallible> {
        let mut chip = self.chip.borrow_mut();
        for operation in operations {
            match operation {
                spi::Operation::Write(bytes) if self.is_data.get() => chip.data(bytes, 1),
                spi::Operation::Write(bytes) => bytes.iter().for_each(|byte| chip.command(*byte)),
                other => panic!("{other:?}"),
            }
        }
        Ok(())
    }
}

impl digital::ErrorType for &Board {
    type Error = Infallible;
}

impl digital::OutputPin for &Board {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.is_data.set(false);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.is_data.set(true);
        Ok(())
    }
}

impl delay::DelayNs for &Board {
    fn delay_ns(&mut self, _: u32) {}
}

/// Sets the chip up through mipidsi, for this glass.
macro_rules! display {
    ($board:expr, $model:expr, $buffer:expr, $rotation:expr) => {
        Builder::new($model, SpiInterface::new($board, $board, $buffer))
            .orientation(Orientation::new().flip_horizontal().rotate($rotation))
            .color_order(ColorOrder::Bgr)
            .invert_colors(ColorInversion::Inverted)
            .init(&mut $board)
            .unwrap()
    };
}

#[test]
fn mipidsi_draws_rightly_in_18_bits() {
    let (board, mut buffer) = (Board::new(), [0; 500]);
    let mut display = display!(&board, ILI9488Rgb666, &mut buffer, Rotation::Deg0);
    display.clear(Rgb666::RED).unwrap();
    let shade = |x: u32, y: u32| [x % 64, y % 64, (x + y) % 61].map(|level| level as u8);
    let (columns, rows) = (7..107, 300..470);
    let points = rows
        .clone()
        .flat_map(|y| columns.clone().map(move |x| shade(x, y)));
    let area = Rectangle::new(Point::new(7, 300), Size::new(100, 170));
    let colours = points.map(|[red, green, blue]| Rgb666::new(red, green, blue));
    display.fill_contiguous(&area, colours).unwrap();

    let expected = (0..320 * 480).map(|n| match (n % 320, n / 320) {
        (x, y) if columns.contains(&x) && rows.contains(&y) => shade(x, y).map(|level| level << 2),
        _ => RED,
    });
    assert!(board.pixels() == expected.collect::<Vec<_>>());
}

#[test]
fn mipidsi_turns_the_picture_without_mirroring_it() {
    let corners = |rotation, (right, bottom)| {
        let (board, mut buffer) = (Board::new(), [0; 500]);
        let mut display = display!(&board, ILI9488Rgb666, &mut buffer, rotation);
        display.clear(Rgb666::BLACK).unwrap();
        for (x, y, colour) in [
            (0, 0, Rgb666::RED),
            (right, 0, Rgb666::GREEN),
            (right, bottom, Rgb666::BLUE),
        ] {
            display.set_pixel(x, y, colour).unwrap();
        }
        let chip = board.chip.borrow();
        [(0, 0), (319, 0), (319, 479), (0, 479)].map(|(x, y)| chip.pixel(x, y))
    };
    let upright = corners(Rotation::Deg0, (319, 479));
    assert_eq!(upright, [RED, [0, 0xFC, 0], [0, 0, 0xFC], [0; 3]]);
    let mut turned = corners(Rotation::Deg180, (319, 479));
    turned.rotate_left(2);
    assert_eq!(turned, upright);
    let mut quarters = [Rotation::Deg90, Rotation::Deg270].map(|turn| corners(turn, (479, 319)));
    quarters.sort_by_key(|corners| corners[1] != RED);
    quarters[0].rotate_left(1);
    quarters[1].rotate_right(1);
    assert_eq!(quarters, [upright; 2]);
}

#[test]
fn mipidsis_16_bit_pixels_come_out_wrong() {
    let (board, mut buffer) = (Board::new(), [0; 500]);
    let mut display = display!(&board, ILI9488Rgb565, &mut buffer, Rotation::Deg0);
    let before = board.pixels();
    display.clear(Rgb565::RED).unwrap();
    // F8 00 F8 00 F8 00 is taken as two pixels, so a third of the frame is never reached.
    let (pixels, reached) = (board.pixels(), 320 * 320);
    assert!(
        pixels[..reached]
            .chunks(2)
            .all(|pair| pair == [[0xF8, 0, 0xF8], [0, 0xF8, 0]])
    );
    assert!(pixels[reached..] == before[reached..]);
}

#[test]
fn the_registers_read_as_on_the_chip() {
    let mut chip = Ili9488::new(0x48, false);
    let read = |chip: &mut Ili9488, command, length| {
        let mut reply = vec![0xEE; length];
        chip.read(command, &mut reply);
        reply
    };
    let singles = |chip: &mut Ili9488| [0x0A, 0x0B, 0x0C, 0x0D, 0x0F].map(|c| read(chip, c, 1)[0]);
    assert_eq!(singles(&mut chip), [0x08, 0x00, 0x06, 0x00, 0x00]);
    // 54 80 66 and 00 61 00 00, each after one dummy bit.
    assert_eq!(read(&mut chip, 0x04, 4), [0x2A, 0x40, 0x33, 0x00]);
    assert_eq!(read(&mut chip, 0x09, 5), [0x00, 0x30, 0x80, 0x00, 0x00]);
    let steps: [&[u8]; 6] = [
        &[0x3A, 0x66],
        &[0x36, 0x48],
        &[0x11],
        &[0x29],
        &[0xFB, 0x82],
        &[0x2C, 1, 0x87, 0xFF],
    ];
    for step in steps {
        chip.command(step[0]);
        chip.data(&step[1..], 1);
    }
    assert_eq!(singles(&mut chip), [0x9C, 0x48, 0x66, 0x00, 0xC0]);
    assert_eq!(read(&mut chip, 0x09, 5), [0x52, 0x31, 0x82, 0x00, 0x00]);
    assert_eq!(read(&mut chip, 0xD3, 1), [0x94]);
    assert_eq!(read(&mut chip, 0x2E, 4), [0x00, 0x00, 0x84, 0xFC]);
}

#[test]
fn whole_rows_are_stored_as_their_bytes_would_be() {
    let rows: Vec<u8> = (0..320 * 6).map(|n| (n * 7 % 251) as u8).collect();
    let [at_once, by_bytes] = [rows.len(), 7].map(|piece| {
        let board = Board::new();
        let mut chip = board.chip.borrow_mut();
        [0x11, 0x29, 0x21, 0x36]
            .into_iter()
            .for_each(|command| chip.command(command));
        chip.data(&[0x48], 1);
        chip.command(0x2C);
        match piece {
            7 => rows
                .repeat(100)
                .chunks(7)
                .for_each(|bytes| chip.data(bytes, 1)),
            _ => chip.data(&rows, 100),
        }
        drop(chip);
        board.pixels()
    });
    assert!(at_once == by_bytes);
    assert_eq!(at_once[320 * 198 + 1], [20, 28, 32]);
}
