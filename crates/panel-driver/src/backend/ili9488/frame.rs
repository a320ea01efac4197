//! Writes pictures to the ILI9488's frame memory, and reads them back.

use std::io;
use std::ops::Range;

use super::{Bus, after_dummy_bit};
use crate::{Depth, Evidence, FindingKind, Picture};

const COLUMNS: u8 = 0x2A;
const ROWS: u8 = 0x2B;
const WRITE_MEMORY: u8 = 0x2C;
const READ_MEMORY: u8 = 0x2E;
/// A colour's six bits are the top ones of its byte.
const SIX_BITS: u8 = 0xFC;
/// One read, with its command and dummy bytes, fits spidev's usual 4096 bytes.
const LONGEST_READ: usize = 4000;

pub(super) struct Frames {
    width: u16,
    height: u16,
    /// Each picture drawn so far.
    drawn: Vec<(Picture, Vec<Band>)>,
    /// Where the next quick read-back begins, so that in time they cover the frame.
    next_row: u16,
}

/// Two rows, or the odd last one, and how often they repeat down the picture.
struct Band {
    bytes: Vec<u8>,
    times: u32,
}

impl Frames {
    pub(super) fn new(width: u16, height: u16) -> Self {
        Self {
            width,
            height,
            drawn: Vec::new(),
            next_row: 0,
        }
    }

    pub(super) fn draw(&mut self, bus: &mut Bus, picture: Picture) -> io::Result<()> {
        self.window(bus, 0..self.height)?;
        bus.send(WRITE_MEMORY, &[])?;
        let mut bands = self.bands(picture).iter();
        bands.try_for_each(|band| bus.data(&band.bytes, band.times))
    }

    pub(super) fn verify(
        &mut self,
        bus: &mut Bus,
        picture: Picture,
        depth: Depth,
        evidence: &mut Evidence,
    ) -> io::Result<()> {
        let (height, line) = (self.height, usize::from(self.width) * 3);
        let step = (LONGEST_READ / line) as u16;
        let rows = match depth {
            Depth::Full => 0..height,
            Depth::Quick => self.next_row..(self.next_row + step).min(height),
        };
        self.next_row = rows.end % height;
        let mut wrong = 0;
        for top in rows.clone().step_by(step.into()) {
            let part = top..(top + step).min(rows.end);
            self.window(bus, part.clone())?;
            let reply = bus.read(READ_MEMORY, part.len() * line + 2)?;
            let bands = self.bands(picture).iter();
            let sent = bands.flat_map(|band| (0..band.times).flat_map(|_| band.bytes.chunks(line)));
            let sent: Vec<_> = sent.skip(top.into()).take(part.len()).collect();
            wrong += wrong_pixels(&reply[1..], &sent.concat());
        }
        evidence.read("frame memory");
        if wrong > 0 {
            let read = rows.len() * usize::from(self.width);
            let detail = format!("{wrong} of {read} pixels in its frame memory are not as sent");
            evidence.find(FindingKind::Picture, detail);
        }
        Ok(())
    }

    fn window(&self, bus: &mut Bus, rows: Range<u16>) -> io::Result<()> {
        for (command, span) in [(COLUMNS, 0..self.width), (ROWS, rows)] {
            let ends = [span.start, span.end - 1].map(u16::to_be_bytes);
            bus.send(command, ends.as_flattened())?;
        }
        Ok(())
    }

    fn bands(&mut self, picture: Picture) -> &[Band] {
        let known = self.drawn.iter().position(|(drawn, _)| *drawn == picture);
        let index = known.unwrap_or_else(|| {
            let bytes: Vec<_> = picture.pixels().flatten().map(|c| c & SIX_BITS).collect();
            let pairs: Vec<_> = bytes.chunks(usize::from(self.width) * 6).collect();
            let bands = pairs.chunk_by(PartialEq::eq).map(|same| Band {
                bytes: same[0].to_vec(),
                times: same.len() as u32,
            });
            self.drawn.push((picture, bands.collect()));
            self.drawn.len() - 1
        });
        &self.drawn[index].1
    }
}

/// Accounts of this chip differ on a ninth dummy bit, and on whether red or blue comes back first.
/// A fault does not mimic either, so the reading that fits best is taken.
fn wrong_pixels(reply: &[u8], sent: &[u8]) -> usize {
    if reply.starts_with(sent) {
        return 0;
    }
    let count = |read: &[u8], [red, blue]: [usize; 2]| {
        let pixels = read.as_chunks::<3>().0.iter().zip(sent.as_chunks::<3>().0);
        let same =
            |read: &[u8; 3], sent| [read[red], read[1], read[blue]].map(|c| c & SIX_BITS) == sent;
        pixels.filter(|(read, sent)| !same(read, **sent)).count()
    };
    let shifted = after_dummy_bit(reply);
    let readings = [reply, &shifted].map(|read| count(read, [0, 2]).min(count(read, [2, 0])));
    readings[0].min(readings[1])
}
