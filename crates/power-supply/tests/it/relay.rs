//! Modbus relay boards, against Waveshare's frames.

use dwell_link::{Replay, Settings};
use dwell_power_supply::ErrorKind;
use dwell_power_supply::relay::{self, RelayBoard};

const NONE_ON: &str = "> 01 01 00 00 00 08 3D CC\n< 01 01 01 00 51 88\n";
const ONE_AND_SEVEN_ON: &str = "> 01 01 00 00 00 08 3D CC\n< 01 01 01 41 91 B8\n";
const CLOSE: &str = "> 01 05 00 00 FF 00 8C 3A\n< 01 05 00 00 FF 00 8C 3A\n";
const OPEN: &str = "> 01 05 00 00 00 00 CD CA\n< 01 05 00 00 00 00 CD CA\n";

fn replay(log: &[&str]) -> (Box<dyn RelayBoard>, Replay) {
    let log = Replay::parse(&log.concat()).unwrap();
    let board = relay::open(
        "modbus-relay",
        &"tcp://board".parse().unwrap(),
        &Settings::new(),
        &mut log.links(),
    );
    (board.unwrap(), log)
}

#[tokio::test(start_paused = true)]
async fn a_relay_is_switched_and_read_back() {
    let (mut board, log) = replay(&[NONE_ON, CLOSE, &ONE_AND_SEVEN_ON.repeat(4), OPEN, NONE_ON]);
    board.switch(1, true).await.unwrap();
    board.switch(1, true).await.unwrap();
    assert_eq!(
        board.states().await.unwrap(),
        [true, false, false, false, false, false, true, false]
    );
    board.switch(1, false).await.unwrap();
    assert_eq!(
        board.switch(9, true).await.unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn an_echo_does_not_prove_that_a_relay_moved() {
    let refusal = "> 01 05 00 00 FF 00 8C 3A\n< 01 85 03 02 91\n";
    let (mut board, log) = replay(&[NONE_ON, CLOSE, &NONE_ON.repeat(3), refusal]);
    assert!(
        board
            .switch(1, true)
            .await
            .unwrap_err()
            .to_string()
            .contains("did not move")
    );
    assert!(
        board
            .switch(1, true)
            .await
            .unwrap_err()
            .to_string()
            .contains("exception 3")
    );
    log.finish().unwrap();
}
