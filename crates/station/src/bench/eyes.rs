//! A slot's camera and photometer.

use std::sync::{self, Arc, MutexGuard, PoisonError};
use std::time::Duration;

use dwell_engine::{Look, Sight, Trouble};
use dwell_inspection::{Baseline, Photo, SHOTS, Viewing};
use dwell_link::Links;
use dwell_meter::{Camera, Frame, Photometer};
use dwell_profile::{Pattern, Problems, Profile};
use dwell_store::File;
use tokio::sync::{Mutex, oneshot};
use tokio::time::timeout;

use super::Bench;
use super::rig::Parts;
use crate::lab::Slot;

/// For one photograph and its analysis.
const DEADLINE: Duration = Duration::from_secs(120);

/// One slot's optical instruments. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct Eyes {
    camera: Option<Arc<sync::Mutex<Box<dyn Camera>>>>,
    alone: bool,
    /// A virtual clock would leap ahead while another thread is awaited.
    blocking: bool,
    photometer: Option<Arc<Mutex<Box<dyn Photometer>>>>,
}

/// What one run's looks have in common. A run makes one at a time.
pub(super) struct Studio {
    profile: Profile,
    viewing: sync::Mutex<Option<Viewing>>,
    /// The pictures that the journal is about to name.
    files: sync::Mutex<Vec<File>>,
}

impl Eyes {
    pub(super) fn open(slot: &Slot, links: &mut Links) -> Result<Self, Problems> {
        let photometer = slot
            .eyes
            .photometer
            .as_ref()
            .map(|instrument| super::build(instrument, links, dwell_meter::open_photometer));
        let camera = slot.eyes.camera.clone().map(|camera| Box::new(camera) as _);
        Ok(Self::new(
            camera,
            photometer.transpose()?,
            slot.eyes.alone,
            false,
        ))
    }

    pub(crate) fn new(
        camera: Option<Box<dyn Camera>>,
        photometer: Option<Box<dyn Photometer>>,
        alone: bool,
        blocking: bool,
    ) -> Self {
        Self {
            camera: camera.map(|camera| Arc::new(sync::Mutex::new(camera))),
            alone,
            blocking,
            photometer: photometer.map(|meter| Arc::new(Mutex::new(meter))),
        }
    }

    pub(super) fn wiring(&self) -> dwell_engine::Eyes {
        dwell_engine::Eyes {
            camera: self.camera.is_some(),
            alone: self.alone,
            photometer: self.photometer.is_some(),
        }
    }

    /// `slot` is the slot's name.
    async fn look(&self, look: Look, slot: &str, studio: &Arc<Studio>) -> Result<Sight, Trouble> {
        let (what, sight) = match look {
            Look::Measure => ("photometer", self.measure().await),
            Look::Photograph { pattern, baseline } => (
                "camera",
                self.photograph(pattern, baseline, studio.clone()).await,
            ),
        };
        sight.map_err(|cause| Trouble::Link(format!("The {what} of slot {slot}: {cause}")))
    }

    async fn measure(&self) -> Result<Sight, String> {
        let mut meter = self
            .photometer
            .as_ref()
            .ok_or("there is none")?
            .lock()
            .await;
        let read = meter.measure().await.map_err(text)?;
        Ok(Sight::Read {
            luminance: read.luminance,
            xy: read.xy,
            instrument: meter.identity().to_owned(),
        })
    }

    /// Works on a thread of its own, so that the station's thread goes on logging.
    async fn photograph(
        &self,
        pattern: Pattern,
        baseline: Option<Box<Baseline>>,
        studio: Arc<Studio>,
    ) -> Result<Sight, String> {
        let camera = self.camera.clone().ok_or("there is none")?;
        let work = move || {
            let mut camera = match camera.try_lock() {
                Ok(camera) => camera,
                Err(sync::TryLockError::Poisoned(camera)) => camera.into_inner(),
                Err(sync::TryLockError::WouldBlock) => return Err("it is still busy".into()),
            };
            studio.photograph(camera.as_mut(), pattern, baseline)
        };
        if self.blocking {
            return work();
        }
        let (answer, sight) = oneshot::channel();
        let thread = std::thread::Builder::new().name("camera".into());
        thread
            .spawn(move || drop(answer.send(work())))
            .map_err(text)?;
        match timeout(DEADLINE, sight).await {
            Ok(Ok(sight)) => sight,
            Ok(Err(_)) => Err("its analysis stopped".into()),
            Err(_) => Err("no photograph within 2 min".into()),
        }
    }
}

impl Bench {
    /// Gives a slot other optical instruments than its lab file does.
    pub(crate) fn aim(&self, slot: usize, eyes: Eyes) {
        if let Some(fitted) = lock(&self.0.eyes).get_mut(slot) {
            *fitted = eyes;
        }
    }

    pub(super) fn eyes(&self, slot: usize) -> Eyes {
        lock(&self.0.eyes).get(slot).cloned().unwrap_or_default()
    }
}

impl Parts {
    pub(super) async fn look(&self, slot: usize, look: Look) -> Result<Sight, Trouble> {
        let found = self.slots.get(slot).zip(self.wiring.slots.get(slot));
        let (slot, wired) =
            found.ok_or_else(|| Trouble::Refused("the rig has no such slot".into()))?;
        slot.eyes.look(look, &wired.name, &self.studio).await
    }
}

impl Studio {
    pub(super) fn new(profile: &Profile) -> Arc<Self> {
        Arc::new(Self {
            profile: profile.clone(),
            viewing: sync::Mutex::default(),
            files: sync::Mutex::default(),
        })
    }

    pub(super) fn take_files(&self) -> Vec<File> {
        std::mem::take(&mut lock(&self.files))
    }

    fn photograph(
        &self,
        camera: &mut dyn Camera,
        pattern: Pattern,
        baseline: Option<Box<Baseline>>,
    ) -> Result<Sight, String> {
        let begun = lock(&self.viewing).take();
        let mut viewing = match begun.filter(|viewing| viewing.wants() == Some(pattern)) {
            Some(viewing) => viewing,
            None if pattern == SHOTS[0] => {
                Viewing::new(&self.profile, baseline.map(|boxed| *boxed))
            }
            None => return Err("its earlier photographs were lost".into()),
        };
        let photo = match camera.capture().map_err(text)? {
            Frame::Rgb { width, height, rgb } => Photo::from_rgb(width, height, rgb),
            Frame::Jpeg(bytes) => Photo::decode(&bytes),
        };
        photo.and_then(|photo| viewing.take(photo)).map_err(text)?;
        if viewing.wants().is_some() {
            *lock(&self.viewing) = Some(viewing);
            return Ok(Sight::Taken);
        }
        let instrument = camera.identify().map_err(text)?;
        let (sighting, picture) = viewing.finish(&self.profile).map_err(text)?;
        let file = File::new(picture.to_jpeg()).map_err(text)?;
        let picture = file.named("camera.jpg");
        lock(&self.files).push(file);
        Ok(Sight::Seen {
            sighting: Box::new(sighting),
            picture,
            instrument,
        })
    }
}

fn lock<T>(shared: &sync::Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn text(cause: impl ToString) -> String {
    cause.to_string()
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    /// Gives its photograph only when it is told to.
    struct Held(mpsc::Receiver<()>);

    impl Camera for Held {
        fn identify(&mut self) -> dwell_meter::Result<String> {
            Ok("held".into())
        }

        fn capture(&mut self) -> dwell_meter::Result<Frame> {
            self.0.recv_timeout(Duration::from_secs(60)).unwrap();
            Ok(Frame::Rgb {
                width: 16,
                height: 16,
                rgb: vec![0; 768],
            })
        }
    }

    #[tokio::test]
    async fn the_stations_thread_goes_on_while_a_photograph_is_made() {
        let (release, held) = mpsc::channel();
        let eyes = Eyes::new(Some(Box::new(Held(held))), None, false, false);
        let studio = Studio::new(&Profile::builtin("pv035hv").unwrap());
        let look = Look::Photograph {
            pattern: SHOTS[0],
            baseline: None,
        };
        let logging = async {
            tokio::task::yield_now().await;
            release.send(()).unwrap();
        };
        let (sight, ()) = tokio::join!(eyes.look(look, "1", &studio), logging);
        assert_eq!(sight, Ok(Sight::Taken));
    }
}
