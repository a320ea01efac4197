//! From photographs of a panel to what is wrong with it.

mod baseline;
mod clarity;
mod dots;
mod lines;
mod locate;
mod markup;
mod photo;
mod plane;
mod pose;
mod raster;
mod shading;
mod sighting;
mod study;

use std::hash::{DefaultHasher, Hash, Hasher};

use dwell_profile::{Pattern, Profile};

pub use baseline::Baseline;
pub use photo::Photo;
use pose::Pose;
pub use sighting::{Doubt, Fault, Sighting};
use study::Study;

use crate::Error;

/// The patterns that a sample is photographed with, in this order.
pub const SHOTS: [Pattern; 6] = [
    Pattern::Black,
    Pattern::Markers,
    Pattern::Red,
    Pattern::Green,
    Pattern::Blue,
    Pattern::Grey,
];
/// In the order of a photograph's channels.
const PRIMARIES: [Pattern; 3] = [Pattern::Red, Pattern::Green, Pattern::Blue];

/// One look at one sample. It takes a photograph of each of [`SHOTS`] in turn, and keeps only what
/// it needs of them. Neither the camera nor its exposure may change meanwhile.
pub struct Viewing {
    resolution: (u32, u32),
    baseline: Option<Baseline>,
    size: (u32, u32),
    scene: Vec<u8>,
    /// For each photograph so far, its hash and the light where the baseline had the panel.
    taken: Vec<(u64, f32)>,
    black: Option<Photo>,
    study: Result<Study, Doubt>,
    /// The photograph of the markers, made small, while the view may be in doubt.
    markers: Option<Photo>,
}

impl Viewing {
    /// `baseline` is from the same sample and camera, before the stress.
    pub fn new(profile: &Profile, baseline: Option<Baseline>) -> Self {
        Self {
            resolution: profile.module.resolution,
            baseline,
            size: (0, 0),
            scene: Vec::new(),
            taken: Vec::new(),
            black: None,
            study: Err(Doubt::NotFound),
            markers: None,
        }
    }

    /// The pattern whose photograph comes next; none once all have been taken.
    pub fn wants(&self) -> Option<Pattern> {
        SHOTS.get(self.taken.len()).copied()
    }

    /// Analyses the photograph that it [`wants`](Self::wants).
    pub fn take(&mut self, photo: Photo) -> Result<(), Error> {
        let pattern = self.wants();
        let pattern = pattern.ok_or_else(|| Error("every pattern has been photographed".into()))?;
        if pattern == SHOTS[0] {
            (self.size, self.scene) = (photo.size(), baseline::scene(&photo));
        } else if photo.size() != self.size {
            let ((width, height), (first_width, first_height)) = (photo.size(), self.size);
            return Err(Error(format!(
                "the photograph of {pattern} has {width} × {height} pixels, and that of black \
                 {first_width} × {first_height}; take all six with the same settings"
            )));
        }
        let mut hasher = DefaultHasher::new();
        photo
            .rgb
            .iter()
            .step_by(61)
            .for_each(|byte| byte.hash(&mut hasher));
        let then = self
            .baseline
            .as_ref()
            .and_then(|b| Pose::of_outline(b.outline));
        let light = then.map_or(0.0, |pose| pose.colour(&photo).0.iter().sum());
        self.taken.push((hasher.finish(), light));

        if pattern == SHOTS[0] {
            self.black = Some(photo);
        } else if let Some(black) = self.black.take() {
            let pose = locate::locate(&photo, &black, self.resolution).ok_or(Doubt::NotFound);
            self.study = pose.and_then(|pose| Study::begin(pose, &black, &photo, self.resolution));
            if !self.study.as_ref().is_ok_and(Study::is_clear) {
                self.markers = Some(markup::as_taken(&photo));
            }
        } else if let Ok(study) = &mut self.study {
            study.take(pattern, &photo);
        }
        Ok(())
    }

    /// What the photographs show, and a picture of it for the report.
    pub fn finish(self, profile: &Profile) -> Result<(Sighting, Photo), Error> {
        if let Some(pattern) = self.wants() {
            return Err(Error(format!("the photograph of {pattern} is missing")));
        }
        let mut seen = Sighting::default();
        match &self.study {
            Ok(study) => {
                seen = study.conclude(
                    profile,
                    self.baseline.as_ref(),
                    self.size,
                    self.scene.clone(),
                )
            }
            Err(Doubt::NotFound) => match self.explain() {
                Ok(fault) => seen.faults.push(fault),
                Err(doubt) => seen.doubts.push(doubt),
            },
            Err(doubt) => seen.doubts.push(*doubt),
        }
        let rectified = || {
            Some(markup::rectified(
                self.study.as_ref().ok()?,
                profile,
                &seen.marks,
            ))
        };
        let picture = self.markers.or_else(rectified);
        let picture = picture.ok_or_else(|| Error("no photograph was kept".into()))?;
        Ok((seen, picture))
    }

    /// Why no markers were found. The panel is blamed only if all around it looks as it did.
    fn explain(&self) -> Result<Fault, Doubt> {
        let (first_hash, black) = self.taken[0];
        if self.taken.iter().all(|(hash, _)| *hash == first_hash) {
            return Err(Doubt::Frozen);
        }
        let before = self.baseline.as_ref().filter(|before| {
            before.size == self.size
                && before
                    .surroundings(&self.scene, 0.02 * black)
                    .is_some_and(|now| now.same)
        });
        let white: f32 = before.ok_or(Doubt::NotFound)?.levels.iter().sum();
        let changes = self.taken.iter().map(|(_, light)| (light - black) / white);
        let (least, most) = changes.fold((0.0f32, 0.0f32), |(a, b), by| (a.min(by), b.max(by)));
        match (most - least < 0.03, black > 0.25 * white) {
            (true, false) => Ok(Fault::NoDisplay),
            (true, true) => Ok(Fault::WrongPicture("does not follow the patterns".into())),
            (false, true) if most < 0.03 => Ok(Fault::WrongPicture("is inverted".into())),
            (false, _) => Err(Doubt::NotFound),
        }
    }
}
