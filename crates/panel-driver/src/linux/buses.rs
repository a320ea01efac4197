//! spidev, i2c-dev and the DisplayPort AUX device.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use dwell_profile::Hertz;
use i2cdev::core::{I2CMessage, I2CTransfer};
use i2cdev::linux::{LinuxI2CDevice, LinuxI2CMessage};
use rustix::io::Errno;
use spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::at;
use crate::ports::{Aux, I2c, Pin, Spi};

/// spidev refuses a message above its `bufsiz`, which is 4096 unless changed.
const LONGEST_MESSAGE: usize = 4096;

/// `false` for the errors by which bus drivers say that the other end was silent.
fn answered(result: io::Result<()>, device: &Path) -> io::Result<bool> {
    const SILENCE: [Errno; 5] = [
        Errno::NXIO,
        Errno::REMOTEIO,
        Errno::IO,
        Errno::TIMEDOUT,
        Errno::PROTO,
    ];
    match result {
        Ok(()) => Ok(true),
        Err(cause) if Errno::from_io_error(&cause).is_some_and(|n| SILENCE.contains(&n)) => {
            Ok(false)
        }
        Err(cause) => Err(at(device)(cause)),
    }
}

struct SpiBus {
    path: PathBuf,
    device: Spidev,
    is_data: Box<dyn Pin>,
}

/// An SPI device such as `/dev/spidev0.0`, and the pin that marks bytes as data.
pub fn spi(path: &Path, is_data: Box<dyn Pin>) -> io::Result<Box<dyn Spi>> {
    let mut device = Spidev::open(path).map_err(at(path))?;
    let options = SpidevOptions::new()
        .bits_per_word(8)
        .mode(SpiModeFlags::SPI_MODE_0)
        .build();
    device.configure(&options).map_err(at(path))?;
    Ok(Box::new(SpiBus {
        path: path.into(),
        device,
        is_data,
    }))
}

impl SpiBus {
    fn message(&self, transfers: &mut [SpidevTransfer], clock: Hertz) -> io::Result<()> {
        for transfer in &mut *transfers {
            transfer.speed_hz = clock.0 as u32;
        }
        self.device
            .transfer_multiple(transfers)
            .map_err(at(&self.path))
    }
}

impl Spi for SpiBus {
    fn command(&mut self, command: u8, clock: Hertz) -> io::Result<()> {
        self.is_data.set(false)?;
        self.message(&mut [SpidevTransfer::write(&[command])], clock)
    }

    fn data(&mut self, bytes: &[u8], times: u32, clock: Hertz) -> io::Result<()> {
        self.is_data.set(true)?;
        let mut chunks = (0..times).flat_map(|_| bytes.chunks(LONGEST_MESSAGE));
        chunks.try_for_each(|chunk| self.message(&mut [SpidevTransfer::write(chunk)], clock))
    }

    fn read(&mut self, command: u8, into: &mut [u8], clock: Hertz) -> io::Result<()> {
        self.is_data.set(false)?;
        let command = [command];
        self.message(
            &mut [SpidevTransfer::write(&command), SpidevTransfer::read(into)],
            clock,
        )
    }
}

struct I2cBus(PathBuf);

/// An I2C bus such as `/dev/i2c-1`. An address that a kernel driver holds is an error.
pub fn i2c(path: &Path) -> io::Result<Box<dyn I2c>> {
    File::options()
        .read(true)
        .write(true)
        .open(path)
        .map_err(at(path))?;
    Ok(Box::new(I2cBus(path.into())))
}

impl I2c for I2cBus {
    fn exchange(&mut self, address: u8, bytes: &[u8], into: &mut [u8]) -> io::Result<bool> {
        let mut device = LinuxI2CDevice::new(&self.0, address.into()).map_err(at(&self.0))?;
        let count = if into.is_empty() { 1 } else { 2 };
        let mut messages = [LinuxI2CMessage::write(bytes), LinuxI2CMessage::read(into)];
        let done = device.transfer(&mut messages[..count]);
        answered(done.map(drop).map_err(Into::into), &self.0)
    }
}

/// The file's offset is the DPCD address.
struct AuxFile(PathBuf, File);

/// An AUX channel such as `/dev/drm_dp_aux0`.
pub fn aux(path: &Path) -> io::Result<Box<dyn Aux>> {
    let file = File::options().read(true).write(true).open(path);
    Ok(Box::new(AuxFile(path.into(), file.map_err(at(path))?)))
}

impl Aux for AuxFile {
    fn read(&mut self, address: u32, into: &mut [u8]) -> io::Result<bool> {
        answered(self.1.read_exact_at(into, address.into()), &self.0)
    }

    fn write(&mut self, address: u32, value: u8) -> io::Result<bool> {
        answered(self.1.write_all_at(&[value], address.into()), &self.0)
    }
}
