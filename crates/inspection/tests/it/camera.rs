//! The camera's analysis, on photographs from the simulated camera.

use dwell_inspection::{Baseline, Doubt, Fault, MarkKind, Photo, Sighting, Viewing};
use dwell_profile::Pattern;
use dwell_sim::{Blemish, Camera, Image, Picture, Screen};

use crate::*;

const COARSE: f64 = 0.5;
const FINE: f64 = 2.4;
const RED: [bool; 3] = [true, false, false];

pub(crate) fn stuck(x: u32, y: u32, colours: [bool; 3], lit: bool) -> Blemish {
    Blemish::Stuck {
        columns: x..x + 1,
        rows: y..y + 1,
        colours,
        lit,
    }
}

fn photo(Image { width, height, rgb }: Image) -> Photo {
    Photo::from_rgb(width, height, rgb).unwrap()
}

fn view_of(
    profile: &Profile,
    baseline: Option<Baseline>,
    mut take: impl FnMut(Pattern) -> Photo,
) -> (Sighting, Photo) {
    let mut viewing = Viewing::new(profile, baseline);
    while let Some(pattern) = viewing.wants() {
        viewing.take(take(pattern)).unwrap();
    }
    viewing.finish(profile).unwrap()
}

pub(crate) fn view(
    profile: &Profile,
    camera: &mut Camera,
    screen: &Screen,
    baseline: Option<Baseline>,
) -> Sighting {
    view_of(profile, baseline, |pattern| {
        photo(camera.photograph(screen, pattern))
    })
    .0
}

fn small_camera(scale: f64) -> Camera {
    Camera::aim((320, 480), scale, 7)
}

/// What the camera makes of the small module once `change` has come over a good one.
fn after(scale: f64, change: impl FnOnce(&mut Screen, &mut Camera)) -> Sighting {
    let (profile, mut camera, mut screen) = (profile(PV), small_camera(scale), Screen::default());
    let before = view(&profile, &mut camera, &screen, None);
    assert_eq!((&before.faults[..], &before.marks[..]), (&[][..], &[][..]));
    // As a journal keeps it.
    let stored = serde_json::to_string(&before.baseline.unwrap()).unwrap();
    camera.drift();
    change(&mut screen, &mut camera);
    view(
        &profile,
        &mut camera,
        &screen,
        serde_json::from_str(&stored).unwrap(),
    )
}

fn said(seen: &Sighting) -> Vec<String> {
    let marks = seen.marks.iter().map(ToString::to_string);
    seen.faults
        .iter()
        .map(ToString::to_string)
        .chain(marks)
        .collect()
}

#[test]
fn a_coarse_camera_says_that_it_cannot_see_dots() {
    let seen = after(COARSE, |screen, _| {
        screen.blemishes.push(stuck(99, 99, RED, true))
    });
    assert_eq!(said(&seen), [""; 0]);
    let [doubt @ Doubt::Dots(_)] = seen.doubts[..] else {
        panic!("{seen:?}")
    };
    assert!(doubt.matters(&profile(PV), true) && doubt.matters(&profile(ZETTLER), false));
    assert!(!doubt.matters(&profile(ZETTLER), true));
    let soft = after(FINE, |_, camera| camera.defocus(3.5));
    assert!(matches!(soft.doubts[..], [Doubt::Dots(_)]), "{soft:?}");
}

#[test]
fn dots_are_placed_and_those_that_touch_are_counted() {
    let seen = after(FINE, |screen, _| {
        screen.blemishes = vec![
            stuck(65, 104, [false, true, false], true),
            stuck(196, 261, [true; 3], false),
            stuck(130, 392, [false, true, false], false),
            stuck(130, 393, [false, true, false], false),
        ];
    });
    let mut found = said(&seen);
    found.sort();
    let wanted = [
        "2 adjacent dark dots at (20.0, 60.1) mm",
        "3 adjacent dark dots at (30.1, 40.0) mm",
        "bright dot at (10.0, 16.0) mm",
    ];
    assert_eq!(
        (found, seen.doubts),
        (wanted.map(String::from).to_vec(), vec![])
    );
}

#[test]
fn a_wrong_picture_is_told_from_none() {
    for (picture, fault) in [
        (Picture::Blank, "no display"),
        (
            Picture::White,
            "wrong picture, which does not follow the patterns",
        ),
        (Picture::Inverted, "wrong picture, which is inverted"),
        (Picture::Swapped, "wrong picture, which shows blue for red"),
    ] {
        assert_eq!(
            said(&after(COARSE, |screen, _| screen.picture = picture)),
            [fault]
        );
    }
}

#[test]
fn a_turned_view_is_followed_and_a_mirrored_picture_is_wrong() {
    let mut screen = Screen::default();
    screen.blemishes.push(Blemish::Stuck {
        columns: 65..66,
        rows: 0..480,
        colours: RED,
        lit: false,
    });
    let seen = |mirrored: bool| {
        let mut camera = small_camera(1.2);
        let turned = |pattern| {
            let Image { width, height, rgb } = camera.photograph(&screen, pattern);
            let from = |x: u32, y: u32| {
                (if mirrored { x } else { height - 1 - x } * width + y) as usize * 3
            };
            let places = (0..width).flat_map(|y| (0..height).map(move |x| (x, y)));
            let rgb = places
                .flat_map(|(x, y)| &rgb[from(x, y)..][..3])
                .copied()
                .collect();
            Photo::from_rgb(height, width, rgb).unwrap()
        };
        said(&view_of(&profile(PV), None, turned).0)
    };
    assert_eq!(seen(false), ["dead column 10.0 mm from the left"]);
    assert_eq!(seen(true), ["wrong picture, which is mirrored"]);
}

#[test]
fn dimming_is_measured_against_the_baseline() {
    let dimmed = |brightness| after(COARSE, |screen, _| screen.brightness = brightness);
    let (kept, lost) = (dimmed(0.53), dimmed(0.47));
    assert!(
        (kept.brightness.unwrap() - 0.53).abs() < 0.01 && kept.faults.is_empty(),
        "{kept:?}"
    );
    assert!(
        matches!(lost.faults[..], [Fault::Dimming { least: 0.5, .. }]),
        "{lost:?}"
    );
    let shorter = after(COARSE, |_, camera| camera.exposure *= 0.4);
    assert!(
        shorter.faults.is_empty() && shorter.doubts.contains(&Doubt::Relit),
        "{shorter:?}"
    );
}

#[test]
fn a_patch_is_found_with_its_place_and_contrast() {
    let mura = Blemish::Mura {
        centre: (210, 140),
        radius: 40.0,
        contrast: -0.35,
    };
    let seen = after(COARSE, |screen, _| screen.blemishes.push(mura.clone()));
    let mut screen = Screen::default();
    screen.blemishes.push(mura);
    for seen in [
        seen,
        view(&profile(PV), &mut small_camera(COARSE), &screen, None),
    ] {
        let [
            Mark {
                x,
                y,
                kind: MarkKind::Patch { contrast, .. },
            },
        ] = seen.marks[..]
        else {
            panic!("{seen:?}")
        };
        assert!(
            (x.0 - 32.2).abs() < 2.0 && (y.0 - 21.5).abs() < 2.0,
            "{seen:?}"
        );
        assert!((-0.36..-0.22).contains(&contrast.unwrap()), "{seen:?}");
    }
}

#[test]
fn a_spoilt_view_neither_passes_nor_fails_a_sample() {
    type Spoil = fn(&mut Camera);
    let spoilers: [(Spoil, &[Doubt]); 9] = [
        (|camera| camera.fog = 0.4, &[Doubt::Fogged]),
        (|camera| camera.fog = 0.999, &[Doubt::NotFound]),
        (
            |camera| camera.block(0.004),
            &[Doubt::Blocked, Doubt::Fogged],
        ),
        (
            |camera| camera.block(0.02),
            &[Doubt::Blocked, Doubt::NotFound],
        ),
        (|camera| camera.block(0.5), &[Doubt::NotFound]),
        (|camera| camera.block(3.0), &[Doubt::NotFound]),
        (
            |camera| camera.defocus(6.0),
            &[Doubt::Blurred, Doubt::Fogged, Doubt::NotFound],
        ),
        (|camera| camera.exposure = 3.0, &[Doubt::Overexposed]),
        (|camera| camera.exposure = 0.002, &[Doubt::NotFound]),
    ];
    for (index, (spoil, doubts)) in spoilers.into_iter().enumerate() {
        let seen = after(COARSE, |_, camera| spoil(camera));
        assert_eq!(said(&seen), [""; 0], "{index}");
        assert!(
            seen.doubts.len() == 1 && doubts.contains(&seen.doubts[0]),
            "{index}: {seen:?}"
        );
        assert!(seen.baseline.is_none() && seen.doubts[0].matters(&profile(ZETTLER), true));
    }
}

#[test]
fn in_a_dark_chamber_a_blank_panel_cannot_be_told_from_a_capped_lens() {
    let (profile, mut camera, mut screen) = (profile(PV), small_camera(COARSE), Screen::default());
    camera.lamp = 0.0;
    let before = view(&profile, &mut camera, &screen, None).baseline;
    assert!(before.is_some());
    screen.picture = Picture::Blank;
    let seen = view(&profile, &mut camera, &screen, before.clone());
    assert_eq!((seen.faults, seen.doubts), (vec![], vec![Doubt::NotFound]));
    let still = photo(camera.photograph(&Screen::default(), Pattern::White));
    assert_eq!(
        view_of(&profile, before, |_| still.clone()).0.doubts,
        [Doubt::Frozen]
    );
    let far = view(&profile, &mut small_camera(0.3), &Screen::default(), None);
    assert_eq!(far.doubts, [Doubt::TooSmall]);
}

#[test]
fn files_give_the_same_finding_and_a_picture_with_the_mark_ringed() {
    let mut screen = Screen::default();
    screen
        .blemishes
        .push(stuck(65, 32, [false, true, false], true));
    for encode in [Photo::to_png, Photo::to_jpeg] {
        let mut camera = small_camera(FINE);
        let through =
            |pattern| Photo::decode(&encode(&photo(camera.photograph(&screen, pattern)))).unwrap();
        let (seen, picture) = view_of(&profile(PV), None, through);
        let [
            Mark {
                x,
                y,
                kind: MarkKind::BrightDot { dots: 1 },
            },
        ] = seen.marks[..]
        else {
            panic!("{seen:?}")
        };
        assert!((x.0 - 10.02).hypot(y.0 - 4.97) < 0.1, "{x}, {y}");
        // 800 pixels span 73.44 mm, so the ring's top is 11 above (109, 54).
        let top = (43 * picture.size().0 as usize + 109) * 3;
        assert_eq!(picture.rgb()[top..top + 3], [230, 0, 90]);
    }
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let good = photo(small_camera(COARSE).photograph(&Screen::default(), Pattern::Markers));
    let (png, jpeg) = (good.to_png(), good.to_jpeg());
    let refusal = |bytes: &[u8]| Photo::decode(bytes).unwrap_err().to_string();
    assert!(refusal(b"GIF89a").contains("not a PNG or a JPEG"));
    for file in [&png, &jpeg] {
        assert!(refusal(&file[..file.len() * 2 / 3]).contains("cut short"));
    }
    let mut huge = jpeg.clone();
    let frame = huge.windows(2).position(|two| two == [0xff, 0xc0]).unwrap();
    huge[frame + 5..frame + 9].copy_from_slice(&[0x27, 0x10, 0x27, 0x10]);
    assert!(refusal(&huge).contains("10000 × 10000 pixels"));
    assert!(refusal(&vec![0; Photo::MOST_BYTES + 1]).contains("64 MiB"));

    let mut viewing = Viewing::new(&profile(PV), None);
    viewing.take(good).unwrap();
    let other = Photo::from_rgb(16, 16, vec![0; 768]).unwrap();
    assert!(
        viewing
            .take(other)
            .unwrap_err()
            .to_string()
            .contains("same settings")
    );
    assert!(
        viewing
            .finish(&profile(PV))
            .unwrap_err()
            .to_string()
            .contains("markers is missing")
    );
}

#[test]
fn noise_of_any_size_proves_nothing() {
    let mut state = 1u32;
    for (width, height) in [(16, 16), (16, 900), (2000, 16), (211, 97)] {
        let noise = |_| {
            let mut next = || {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                (state >> 24) as u8
            };
            Photo::from_rgb(
                width,
                height,
                (0..width * height * 3).map(|_| next()).collect(),
            )
            .unwrap()
        };
        assert_eq!(
            view_of(&profile(PV), None, noise).0.doubts,
            [Doubt::NotFound]
        );
    }
}

#[test]
fn on_the_coarsest_camera_neither_a_patch_nor_dim_noise_passes_for_a_line() {
    let profile = profile(WKS);
    for seed in 0..6 {
        let (mut camera, mut screen) = (Camera::aim((1024, 600), 0.23, seed), Screen::default());
        screen.brightness = 0.4;
        screen.blemishes.push(Blemish::Mura {
            centre: (256, 400),
            radius: 60.0,
            contrast: -0.4,
        });
        let seen = view(&profile, &mut camera, &screen, None);
        let is_patch = matches!(
            seen.marks[..],
            [Mark {
                kind: MarkKind::Patch { .. },
                ..
            }]
        );
        assert!(
            is_patch && matches!(seen.doubts[..], [Doubt::Dots(_)]),
            "{seed}: {:?} {:?}",
            seen.marks,
            seen.doubts
        );
    }
}
