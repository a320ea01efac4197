//! Programs by other authors read and set the emulators.

use std::process::Command;

use dwell_sim::{Lab, Served, Transport};

use crate::bench::{lab_with, miniature, near};

/// Runs a program to its end while the lab goes on being served.
async fn run(program: &str, arguments: &str) -> String {
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace());
    let output = tokio::task::spawn_blocking(move || command.output())
        .await
        .unwrap();
    let output = output.unwrap_or_else(|error| panic!("{program} is needed: {error}"));
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{program} {arguments}: {text}");
    text
}

/// An instrument's port number, or its terminal's path.
fn place<'a>(served: &'a Served, instrument: &str) -> &'a str {
    let link = served.link(instrument).unwrap();
    link.strip_prefix("tcp://127.0.0.1:")
        .or(link.strip_prefix("serial://"))
        .unwrap()
        .split('?')
        .next()
        .unwrap()
}

fn last_number(text: &str) -> f64 {
    text.split_whitespace()
        .rev()
        .find_map(|word| word.parse().ok())
        .unwrap_or_else(|| panic!("{text}"))
}

fn set_point(lab: &Lab) -> f64 {
    lab.climate("oven").unwrap().set_point.0
}

#[tokio::test]
#[ignore = "needs mbpoll"]
async fn mbpoll_reads_and_sets_the_f4t() {
    for transport in [Transport::Tcp, Transport::Terminals] {
        let lab = lab_with(&miniature(), |_| {});
        let served = lab.serve(transport).await.unwrap();
        let target = match transport {
            Transport::Tcp => format!("-m tcp -p {} 127.0.0.1", place(&served, "oven")),
            _ => format!("-m rtu -b 9600 -P none {}", place(&served, "oven")),
        };
        near(
            last_number(&run("mbpoll", &format!("-0 -1 -o 5 -t 4:float -r 2820 {target}")).await),
            23.5,
            0.1,
        );
        run(
            "mbpoll",
            &format!("-0 -1 -o 5 -t 4:float -r 2782 {target} -- -40"),
        )
        .await;
        assert_eq!(set_point(&lab), -40.0);
    }
}

#[tokio::test]
#[ignore = "needs sigrok-cli"]
async fn sigrok_reads_and_sets_the_dp832() {
    let lab = lab_with(&miniature(), |_| {});
    let served = lab.serve(Transport::Tcp).await.unwrap();
    let device = format!(
        "-d scpi-pps:conn=tcp-raw/127.0.0.1/{}",
        place(&served, "psu")
    );
    assert!(
        run("sigrok-cli", &format!("{device} --show"))
            .await
            .contains("Rigol DP832")
    );
    for setting in [
        "voltage_target=3.3",
        "current_limit=1",
        "ovp_threshold=4",
        "ovp_enabled=on",
        "enabled=on",
    ] {
        run(
            "sigrok-cli",
            &format!("{device} -g 1 --config {setting} --set"),
        )
        .await;
    }
    run("sigrok-cli", &format!("{device} -g 1 --show")).await;
    near(
        last_number(&run("sigrok-cli", &format!("{device} -g 1 --get voltage")).await),
        3.3,
        0.002,
    );
    near(
        last_number(&run("sigrok-cli", &format!("{device} -g 1 --get current")).await),
        0.31,
        0.02,
    );
    assert_eq!(
        crate::bench::Port::network(&lab, "psu").ask("SYST:ERR?"),
        "0,\"No error\""
    );
}
