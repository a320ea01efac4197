//! The checks on a panel that has been found.

use dwell_profile::{Millimetres, Pattern, Profile};

use super::clarity::{Clarity, is_obstructed, noise};
use super::dots::{self, Dot};
use super::lines::{self, Line};
use super::plane::{GREEN, Plane};
use super::pose::Pose;
use super::raster::Raster;
use super::{Baseline, Doubt, Fault, PRIMARIES, Photo, Sighting, shading};
use crate::mark::{exact, pitch};
use crate::{Mark, MarkKind, picture_size};

/// The camera's pixels for one of the panel's that show a line, and that show a dot.
const SCALE_FOR_LINES: f64 = 0.2;
const SCALE_FOR_DOTS: f64 = 2.0;
/// The fewest samples along a side that hold the markers apart.
const FEWEST_SAMPLES: f64 = 112.0;
/// The most blur, in samples, that leaves a line in view, and a dot.
const BLUR_FOR_LINES: f32 = 2.5;
const BLUR_FOR_DOTS: f32 = 0.75;
/// More stray light than this hides enough of a dot for it to go uncounted.
const MOST_VEIL: f32 = 0.05;
/// The least light of a primary, where a full exposure is 1.
const LEAST_LEVEL: f32 = 0.015;
const MOST_LINES: usize = 50;

pub(super) struct Study {
    pose: Pose,
    scale: f64,
    pub(super) raster: Raster,
    clarity: Clarity,
    /// Each channel of the black picture, and what its own primary adds to it.
    pub(super) black: [Plane; 3],
    pub(super) added: [Plane; 3],
    black_colour: [f32; 3],
    /// What each primary adds to every channel.
    colours: [[f32; 3]; 3],
    pub(super) levels: [f32; 3],
    edges: [[f32; 4]; 3],
    grey: f32,
    shading: Vec<u8>,
    lines: Vec<Line>,
    dots: Vec<Dot>,
    resolves_dots: bool,
    /// What spoils the whole view.
    trouble: Vec<Doubt>,
}

impl Study {
    pub(super) fn begin(
        pose: Pose,
        black: &Photo,
        markers: &Photo,
        resolution: (u32, u32),
    ) -> Result<Self, Doubt> {
        let scale = pose.scale(resolution);
        let in_view = |[x, y]: [f64; 2]| {
            (0.0..=black.width as f64).contains(&x) && (0.0..=black.height as f64).contains(&y)
        };
        if !pose.outline().into_iter().all(in_view) {
            return Err(Doubt::CutOff);
        }
        let samples = f64::from(resolution.0.min(resolution.1)) * scale.min(1.0);
        if scale < SCALE_FOR_LINES || samples < FEWEST_SAMPLES {
            return Err(Doubt::TooSmall);
        }
        let raster = Raster::new(&pose, resolution, scale);
        let planes = [0, 1, 2].map(|channel| raster.rectify(black, channel));
        let added = raster.rectify(markers, GREEN).less(&planes[GREEN]);
        let clarity = Clarity::of(&added, &raster, resolution);
        let spoilt = [
            (clarity.veil > MOST_VEIL, Doubt::Fogged),
            (clarity.blur > BLUR_FOR_LINES, Doubt::Blurred),
        ];
        Ok(Self {
            black_colour: pose.colour(black).0,
            pose,
            scale,
            raster,
            clarity,
            black: planes,
            added: Default::default(),
            colours: Default::default(),
            levels: Default::default(),
            edges: Default::default(),
            grey: 0.0,
            shading: Vec::new(),
            lines: Vec::new(),
            dots: Vec::new(),
            resolves_dots: scale >= SCALE_FOR_DOTS && clarity.blur <= BLUR_FOR_DOTS,
            trouble: spoilt
                .into_iter()
                .filter(|(is, _)| *is)
                .map(|(_, doubt)| doubt)
                .collect(),
        })
    }

    pub(super) fn is_clear(&self) -> bool {
        self.trouble.is_empty()
    }

    pub(super) fn take(&mut self, pattern: Pattern, photo: &Photo) {
        let primary = PRIMARIES.iter().position(|primary| *primary == pattern);
        let (raster, channel) = (&self.raster, primary.unwrap_or(GREEN));
        let added = raster.rectify(photo, channel).less(&self.black[channel]);
        let margin = self.clarity.reach().min(8);
        let [across, down] = raster.inside(margin);
        let level = added.mean(across, down);
        if primary.is_none() {
            (self.grey, self.shading) = (level, shading::measure(&added, raster, margin));
            return;
        }
        let (colour, clipped) = self.pose.colour(photo);
        self.colours[channel] = [0, 1, 2].map(|at| colour[at] - self.black_colour[at]);
        self.levels[channel] = level;
        // The wrong colour leaves too little in this channel to search.
        let is_outshone = self.colours[channel]
            .iter()
            .any(|other| 0.6 * other > self.colours[channel][channel]);
        if clipped > 0.05 {
            self.trouble.push(Doubt::Overexposed);
        } else if level < LEAST_LEVEL || is_outshone {
            self.trouble.push(Doubt::Underexposed);
        } else if is_obstructed(&added, raster) {
            // A hidden marker looks fogged too.
            self.trouble.insert(0, Doubt::Blocked);
        } else if self.trouble.is_empty() {
            self.search(channel, &added, level);
        }
        self.added[channel] = added;
    }

    fn search(&mut self, channel: usize, added: &Plane, level: f32) {
        let (raster, clarity) = (&self.raster, self.clarity);
        let noise = noise(added, raster, level);
        let stretch = raster.size[0].min(raster.size[1]) as f32 / 8.0;
        if clarity.depth() / raster.pitch[0].max(raster.pitch[1]) < 8.0 * noise / stretch.sqrt() {
            return self.trouble.push(Doubt::Blurred);
        }
        let (lines, streaks) = lines::find(added, raster, clarity);
        if streaks > 2 + lines.len() {
            return self.trouble.push(Doubt::Blocked);
        }
        self.lines.extend(lines);
        self.edges[channel] = lines::edges(added, raster);
        self.resolves_dots &= clarity.depth().powi(2) >= 12.0 * noise;
        if self.resolves_dots {
            self.dots
                .extend(dots::find(added, &self.black[channel], raster, clarity));
        }
    }

    /// `scene` is the view while the picture was black.
    pub(super) fn conclude(
        &self,
        profile: &Profile,
        before: Option<&Baseline>,
        size: (u32, u32),
        scene: Vec<u8>,
    ) -> Sighting {
        let mut seen = Sighting::default();
        let is_dull = |colour: &[f32; 3]| {
            colour
                .iter()
                .all(|one| colour.iter().all(|two| *one <= 1.3 * two))
        };
        let monochrome = self.colours.iter().all(is_dull);
        let can_tell = self
            .trouble
            .iter()
            .all(|doubt| *doubt == Doubt::Underexposed);
        if let Some(how) = self.wrong_picture(monochrome).filter(|_| can_tell) {
            seen.faults.push(Fault::WrongPicture(how));
            return seen;
        }
        let before = before.filter(|before| {
            let relit = |gain: f32| !(0.75..1.33).contains(&gain);
            let doubt = if before.size != size || before.has_moved(&self.pose) {
                Some(Doubt::Moved)
            } else {
                before
                    .surroundings(&scene, 0.0)
                    .filter(|now| relit(now.gain))
                    .map(|_| Doubt::Relit)
            };
            seen.doubts.extend(doubt);
            doubt.is_none()
        });
        if let Some(before) = before.filter(|_| can_tell) {
            let ratios = self
                .levels
                .iter()
                .zip(before.levels)
                .map(|(now, then)| now / then);
            let brightness = (f64::from(ratios.sum::<f32>()) / 3.0 * 1e3).round() / 1e3;
            let least = profile.optics.min_luminance_ratio;
            seen.brightness = Some(brightness);
            seen.faults
                .extend((brightness < least).then_some(Fault::Dimming { brightness, least }));
        }
        if let Some(&doubt) = self.trouble.first() {
            seen.doubts = vec![doubt];
            return seen;
        }
        seen.doubts.extend(monochrome.then_some(Doubt::Monochrome));
        self.mark(profile, before, &mut seen);
        let rounded = |value: f32| (value * 1e4).round() / 1e4;
        seen.baseline = Some(Baseline {
            size,
            outline: self
                .pose
                .outline()
                .map(|corner| corner.map(|at| (at * 10.0).round() / 10.0)),
            levels: self.levels.map(rounded),
            edges: self.edges.map(|edges| edges.map(rounded)),
            shading: self.shading.clone(),
            scene,
        })
        .filter(|_| {
            self.edges
                .as_flattened()
                .iter()
                .all(|edge| edge.is_finite())
        });
        seen
    }

    fn wrong_picture(&self, monochrome: bool) -> Option<String> {
        if self.pose.is_mirrored() {
            return Some("is mirrored".into());
        }
        let brightest = self
            .colours
            .as_flattened()
            .iter()
            .copied()
            .fold(0.0, f32::max);
        if brightest < 4.0 * LEAST_LEVEL {
            return None;
        }
        for (channel, colour) in self.colours.iter().enumerate() {
            let shown = (0..3).max_by(|a, b| colour[*a].total_cmp(&colour[*b]))?;
            if colour[shown] < 0.04 * brightest {
                return Some(format!("lacks {}", PRIMARIES[channel]));
            }
            if shown != channel && !monochrome {
                return Some(format!(
                    "shows {} for {}",
                    PRIMARIES[shown], PRIMARIES[channel]
                ));
            }
        }
        let grey = self.grey / self.levels[GREEN];
        (!(0.05..0.9).contains(&grey)).then(|| "has no mid grey".into())
    }

    fn mark(&self, profile: &Profile, before: Option<&Baseline>, seen: &mut Sighting) {
        let (pitch, (width, height)) = (pitch(&profile.module), picture_size(&profile.module));
        let mark = |[x, y]: [f32; 2], kind| Mark {
            x: exact(f64::from(x) * pitch.0)
                .max(Millimetres(0.0))
                .min(width),
            y: exact(f64::from(y) * pitch.1)
                .max(Millimetres(0.0))
                .min(height),
            kind,
        };
        let mut lines = self.lines.clone();
        // A line that crosses markers shifts them, and so the edges.
        if let Some(before) = before.filter(|_| lines.is_empty()) {
            let edges = self.edges.iter().zip(before.edges);
            lines.extend(edges.flat_map(|(now, then)| lines::at_edges(*now, then, &self.raster)));
        }
        let mut distinct: Vec<Line> = Vec::new();
        for line in lines {
            let near = 2.0 * self.raster.pitch[line.axis];
            let is_same =
                |known: &Line| known.axis == line.axis && (known.across - line.across).abs() < near;
            if distinct.len() < MOST_LINES && !distinct.iter().any(is_same) {
                distinct.push(line);
            }
        }
        seen.marks.extend(distinct.iter().map(|line| {
            let lines = (line.loss.round() as u32).max(1);
            match line.axis {
                0 => mark([line.across, line.along], MarkKind::DeadColumn { lines }),
                _ => mark([line.along, line.across], MarkKind::DeadRow { lines }),
            }
        }));
        // A line has failed the sample already, and its ends would pass for dots.
        if !distinct.is_empty() {
            return;
        }
        if !self.resolves_dots {
            seen.doubts.push(Doubt::Dots(self.scale));
        } else if self.dots.len() > dots::MOST {
            seen.doubts.push(Doubt::Speckled);
        } else {
            seen.marks
                .extend(dots::join(&self.dots).iter().map(|dot| match dot.bright {
                    true => mark(dot.place, MarkKind::BrightDot { dots: dot.count }),
                    false => mark(dot.place, MarkKind::DarkDot { dots: dot.count }),
                }));
        }
        let patch = shading::worst(&self.shading, before.map(|before| &before.shading[..]));
        let (across, down) = profile.module.resolution;
        seen.marks.extend(
            patch
                .filter(|patch| patch.contrast.abs() >= recorded(profile))
                .map(|patch| {
                    let diameter =
                        2.0 * (patch.area * width.0 * height.0 / std::f64::consts::PI).sqrt();
                    let kind = MarkKind::Patch {
                        diameter: Millimetres(diameter.round().max(1.0)),
                        contrast: Some((f64::from(patch.contrast) * 100.0).round() / 100.0),
                    };
                    mark(
                        [
                            patch.centre[0] as f32 * across as f32,
                            patch.centre[1] as f32 * down as f32,
                        ],
                        kind,
                    )
                }),
        );
    }
}

/// A patch is recorded from half of the contrast that is allowed.
fn recorded(profile: &Profile) -> f32 {
    profile.optics.max_unevenness as f32 / 2.0
}
