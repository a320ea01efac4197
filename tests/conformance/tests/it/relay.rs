//! The relay board.

use dwell_power_supply::ErrorKind;
use dwell_power_supply::relay::{self, RelayBoard};
use dwell_sim::{FaultKind, Options};

use crate::rig::{Rig, in_memory, on_real_links, options, terminal};
use crate::supply;

fn shared_rails() -> [Options; 1] {
    [options(|options| {
        (options.slots, options.shared_rails) = (2, true)
    })]
}

fn open(rig: &Rig) -> (Box<dyn RelayBoard>, &str, u8) {
    let (name, number) = terminal(&rig.slot().relays["VDD"]);
    (rig.open(name, relay::open), name, number as u8)
}

async fn suite(rig: Rig) {
    let (mut board, name, number) = open(&rig);
    let (mut supply, _, channel) = supply::open(&rig);
    rig.ok(board.identify().await);
    supply::power_up(&rig, supply.as_mut(), channel).await;
    for closed in [false, true, true, false] {
        rig.ok(board.switch(number, closed).await);
        let expected: Vec<bool> = (1..=board.relays())
            .map(|relay| closed && relay == number)
            .collect();
        assert_eq!(rig.ok(board.states().await), expected, "{rig}");
        assert_eq!(
            rig.ok(supply.measure(channel).await).amps.0 > 0.05,
            closed,
            "{rig}"
        );
    }
    assert!(rig.suffer(FaultKind::WritesIgnored, name));
    assert_eq!(
        board.switch(number, true).await.unwrap_err().kind(),
        ErrorKind::Refused,
        "{rig}"
    );
}

#[tokio::test]
async fn over_tcp_and_pseudo_terminals() {
    on_real_links(shared_rails(), suite).await;
}

#[tokio::test(start_paused = true)]
async fn echoes_and_stray_bytes_change_nothing() {
    for kind in [FaultKind::Echo, FaultKind::StrayByte] {
        for rig in in_memory(shared_rails()) {
            assert!(rig.suffer(kind, open(&rig).1));
            suite(rig).await;
        }
    }
}
