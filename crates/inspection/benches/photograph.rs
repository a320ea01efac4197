//! How long a 12-megapixel photograph takes to decode and judge, on one thread.

use std::error::Error;

use dwell_inspection::{Photo, Viewing, judge};
use dwell_profile::Profile;
use dwell_sim::{Blemish, Camera, Screen};
use rustix::time::{ClockId, clock_gettime};

fn main() -> Result<(), Box<dyn Error>> {
    for (id, scale) in [("pv035hv", 6.6), ("wks70003", 3.3), ("dw1562b5z0", 1.8)] {
        let profile = Profile::builtin(id).ok_or("no such profile")?;
        let (mut camera, mut screen) = (
            Camera::aim(profile.module.resolution, scale, 1),
            Screen::default(),
        );
        screen.blemishes.push(Blemish::Stuck {
            columns: 100..101,
            rows: 100..101,
            colours: [false, true, false],
            lit: true,
        });
        let (mut viewing, mut times, mut pixels) = (Viewing::new(&profile, None), Vec::new(), 0);
        while let Some(pattern) = viewing.wants() {
            let image = camera.photograph(&screen, pattern);
            pixels = image.width * image.height;
            let file = Photo::from_rgb(image.width, image.height, image.rgb)?.to_jpeg();
            let began = cpu_seconds();
            viewing.take(Photo::decode(&file)?)?;
            times.push(cpu_seconds() - began);
        }
        let began = cpu_seconds();
        let (seen, picture) = viewing.finish(&profile)?;
        std::hint::black_box((judge(&profile, &seen.marks)?, picture.to_jpeg()));
        let last = cpu_seconds() - began;
        println!(
            "{id}: {:.1} megapixels; CPU seconds for each photograph {times:.2?}, and {last:.2} to \
             conclude; {} marks, {} doubts",
            f64::from(pixels) / 1e6,
            seen.marks.len(),
            seen.doubts.len()
        );
    }
    Ok(())
}

fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
