//! Times the exchanges of a 2,000-hour rehearsal: `cargo bench -p dwell-sim`.

use std::error::Error;
use std::time::{Duration, Instant};

use dwell_profile::Profile;
use dwell_sim::{Lab, Options};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

const FRAMES: u32 = 360_000;
const READ_AIR: &[u8] = &[0, 1, 0, 0, 0, 6, 1, 3, 0x0B, 0x04, 0, 2];

fn main() -> Result<(), Box<dyn Error>> {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime
        .enable_time()
        .start_paused(true)
        .build()?
        .block_on(rehearse())
}

async fn rehearse() -> Result<(), Box<dyn Error>> {
    let profile = Profile::builtin("wks70003").ok_or("no such profile")?;
    let lab = Lab::new(&profile, Options::new(0, 5))?;
    let mut streams = [
        lab.connect("oven")?,
        lab.connect("psu")?,
        lab.connect("daq")?,
    ];
    streams[1]
        .write_all(b":SOUR1:VOLT 3.3;:OUTP CH1,ON\n")
        .await?;
    streams[2]
        .write_all(b"CONF:VOLT:DC AUTO,(@101:115)\n")
        .await?;
    let mut frame = vec![(0, READ_AIR); 4];
    frame.extend([(1, &b":MEAS:ALL? CH1\n"[..]); 9]);
    frame.push((2, b"READ?\n"));

    let (started, mut reply, mut bytes) = (Instant::now(), [0; 512], 0);
    for _ in 0..FRAMES {
        tokio::time::advance(Duration::from_secs(20)).await;
        for &(instrument, request) in &frame {
            streams[instrument].write_all(request).await?;
            bytes += streams[instrument].read(&mut reply).await?;
        }
    }
    let (exchanges, took) = (FRAMES * frame.len() as u32, started.elapsed());
    println!(
        "{exchanges} exchanges and {bytes} bytes in {took:.2?}: {:?} each",
        took / exchanges
    );
    Ok(())
}
