//! Parallel RGB: the profile's timings, and what a mode that was set is worth.

use dwell_panel_driver::{Depth, pi_overlay};
use dwell_profile::Profile;

use crate::bench::{Wires, station};

#[test]
fn the_overlay_has_the_profiles_timings() {
    let lines = |id| {
        let text = pi_overlay(&Profile::builtin(id).unwrap()).unwrap();
        text.lines().skip(1).collect::<Vec<_>>().join(" ")
    };
    let seven_inch = "dtoverlay=vc4-kms-v3d dtoverlay=vc4-kms-dpi-generic \
        dtparam=clock-frequency=51200000 dtparam=hactive=1024,hfp=160,hsync=20,hbp=140 \
        dtparam=vactive=600,vfp=12,vsync=3,vbp=20 dtparam=rgb888 dtparam=hsync-invert,vsync-invert";
    assert_eq!(lines("wks70003"), seven_inch);
    assert_eq!(lines("zettler-1010d11"), seven_inch);
    assert!(lines("ltk057ftblm12").contains(
        "=25175000 dtparam=hactive=640,hfp=16,hsync=96,hbp=48 dtparam=vactive=480,vfp=10,vsync=2,vbp=33"
    ));
}

#[test]
fn no_overlay_is_made_up() {
    let refusal = |profile: Profile| pi_overlay(&profile).unwrap_err();
    for id in ["pv035hv", "dw1562b5z0"] {
        assert!(refusal(Profile::builtin(id).unwrap()).contains("not driven by parallel RGB"));
    }
    let text = Profile::builtin("wks70003").unwrap().text;
    let edited = |from, to| refusal(Profile::parse(&text.replace(from, to)).unwrap());
    assert!(edited("typ = 20, ", "").contains("no typical `video.horizontal.sync`"));
    assert!(edited("typ = 12,", "typ = 120,").contains("do not fit a total of 635"));
}

#[tokio::test(start_paused = true)]
async fn a_mode_that_was_set_is_no_evidence_of_a_picture() {
    let wires = Wires::default();
    wires.state().plugged.connected = true;
    let mut driver = station("zettler-1010d11", wires.kms());
    driver.video(true).await.unwrap();
    assert_eq!(wires.sent(), ["backlight 0", "start 51200 kHz"]);
    let evidence = driver.check(Depth::Full).await.unwrap();
    assert!(evidence.checked.is_empty());
    assert!(evidence.unchecked[0].starts_with("the picture"));
}
