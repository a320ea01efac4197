//! The simulated lab's cameras and photometers.

use std::io;
use std::sync::Arc;

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, Links, Settings, Stream};
use dwell_meter::{Camera, Frame};
use dwell_profile::{CheckKind, Figure, Profile};
use dwell_sim::{Fault, FaultKind, PhotometerModel, Slot, SlotCamera};

use crate::Bench;
use crate::bench::Eyes;

/// Aims a camera and a photometer at each slot, if the profile has a use for them.
///
/// Photographs that resolve dots are slow to make, so only a slot that is to get dots has such a
/// camera, which stands in for the operator. The others say that they cannot tell, as a lab's
/// webcam would.
pub(crate) fn aim(
    sim: &dwell_sim::Lab,
    bench: &Bench,
    profile: &Profile,
    faults: &[Fault],
    seed: u64,
) {
    let is_optical = profile.optics.required || profile.optics.luminance != Figure::default();
    if !is_optical && !profile.criteria.checks.contains(&CheckKind::Visual) {
        return;
    }
    for (index, slot) in sim.slots().into_iter().enumerate() {
        let strikes = |fault: &&Fault| match &fault.target {
            Some(name) => name.eq_ignore_ascii_case(slot.name()),
            None => index == 0,
        };
        let mut kinds = faults.iter().filter(strikes).map(|fault| fault.kind);
        let fine = kinds.any(|kind| matches!(kind, FaultKind::BrightDots | FaultKind::DarkDots));
        let camera = Box::new(Simulated(slot.camera(fine, seed)));
        let model = [PhotometerModel::KonicaCa410, PhotometerModel::TopconBm7a][index % 2];
        let links = &mut Links::new(Arc::new(Wire(slot, model)));
        let photometer = "serial:///dev/photometer".parse().ok().and_then(|link| {
            dwell_meter::open_photometer(model.driver(), &link, &Settings::new(), links).ok()
        });
        bench.aim(index, Eyes::new(Some(camera), photometer, fine, true));
    }
}

struct Simulated(SlotCamera);

impl Camera for Simulated {
    fn identify(&mut self) -> dwell_meter::Result<String> {
        Ok("simulated camera".into())
    }

    fn capture(&mut self) -> dwell_meter::Result<Frame> {
        let dwell_sim::Image { width, height, rgb } = self.0.photograph();
        Ok(Frame::Rgb { width, height, rgb })
    }
}

struct Wire(Slot, PhotometerModel);

#[async_trait]
impl Connector for Wire {
    async fn connect(&self, _: &Endpoint) -> io::Result<Box<dyn Stream>> {
        Ok(Box::new(self.0.photometer(self.1)))
    }
}
