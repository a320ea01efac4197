//! The page on instruments keeps up with the drivers.

use dwell_link::{Replay, Settings};
use dwell_profile::Amps;

use crate::rig::every_driver;

const PAGE: &str = include_str!("../../../../docs/instruments.md");

#[test]
fn it_lists_every_driver_and_every_key() {
    for driver in every_driver() {
        let row = format!("\n| `{}` | ", driver.name);
        assert!(PAGE.contains(&row), "{}", driver.name);
        for setting in driver.settings {
            let named = ["`", " ="].map(|end| format!("`{}{end}", setting.key));
            assert!(named.iter().any(|it| PAGE.contains(it)), "{}", setting.key);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn its_wire_log_replays() {
    let text = PAGE.split("```").find_map(|it| it.strip_prefix("text"));
    let log = Replay::parse(text.unwrap()).unwrap();
    let link = "tcp://192.0.2.11:5555".parse().unwrap();
    let mut supply =
        dwell_power_supply::open("rigol-dp832", &link, &Settings::new(), &mut log.links()).unwrap();
    assert_eq!(supply.measure(1).await.unwrap().amps, Amps(0.05));
    log.finish().unwrap();
}
