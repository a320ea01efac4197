//! Programs by other authors read and set the emulators.

use std::process::Command;

use dwell_sim::{ChamberModel, Lab, MeterModel, Served, SupplyModel, Transport};

use crate::bench::{lab_with, miniature, module, near};

/// Runs a program to its end while the lab goes on being served.
async fn run(program: &str, arguments: &str) -> String {
    let mut command = Command::new(program);
    command
        .args(arguments.split_whitespace())
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    let output = tokio::task::spawn_blocking(move || command.output())
        .await
        .unwrap();
    let output = output.unwrap_or_else(|error| panic!("{program} is needed: {error}"));
    let [text, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(
        output.status.success(),
        "{program} {arguments}: {text}{errors}"
    );
    text
}

/// Drives an instrument through a Python package, and returns what that read.
async fn python(lab: &Lab, instrument: &str, client: &str, transport: Transport) -> f64 {
    let python = std::env::var("DWELL_TEST_PYTHON")
        .expect("DWELL_TEST_PYTHON must name a Python that has .ci/python-packages.txt");
    let served = lab.serve(transport).await.unwrap();
    last_number(
        &run(
            &python,
            &format!(
                "tests/clients/drive.py {client} {}",
                place(&served, instrument)
            ),
        )
        .await,
    )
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

async fn poll_rtu(served: &Served, instrument: &str, what: &str, value: &str) -> String {
    let path = place(served, instrument);
    let arguments = format!("-0 -1 -o 5 -m rtu -b 9600 -P none {what} {path} {value}");
    run("mbpoll", &arguments).await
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

#[tokio::test]
#[ignore = "needs mbpoll"]
async fn mbpoll_reads_and_sets_the_other_modbus_instruments() {
    use ChamberModel::{BinderMb1, BinderMb2, TemiModbus, WatlowF4};
    // Where 23.5 °C is read, and where and how 60 °C is written.
    for (chamber, read, expected, write, value) in [
        (WatlowF4, "-r 300", 235.0, "-r 300", "600"),
        (
            BinderMb1,
            "-t 4:float -r 4215",
            23.5,
            "-t 4:float -r 5505",
            "60",
        ),
        (
            BinderMb2,
            "-t 4:float -r 4274",
            23.5,
            "-t 4:float -r 4428",
            "60",
        ),
        (TemiModbus, "-r 1", 2350.0, "-r 101", "6000"),
    ] {
        let lab = lab_with(&miniature(), |options| {
            (options.chamber, options.shared_rails) = (chamber, true)
        });
        let served = lab.serve(Transport::Terminals).await.unwrap();
        let poll = async |name, what, value| poll_rtu(&served, name, what, value).await;
        assert_eq!(last_number(&poll("oven", read, "").await), expected);
        if chamber == BinderMb1 {
            // Manual mode, whose set point is the one written.
            poll("oven", "-r 6690", "2048").await;
        }
        poll("oven", write, value).await;
        assert_eq!(set_point(&lab), 60.0, "{chamber:?}");
        poll("relays", "-t 0 -r 3", "1").await;
        assert_eq!(last_number(&poll("relays", "-t 0 -r 3", "").await), 1.0);
    }
}

#[tokio::test]
#[ignore = "needs mbpoll"]
async fn mbpoll_reads_the_thermocouple_module() {
    let lab = lab_with(&module(), |options| {
        options.meter = MeterModel::ModbusThermocouple
    });
    let served = lab.serve(Transport::Terminals).await.unwrap();
    let tenths = last_number(&poll_rtu(&served, "daq", "-r 0", "").await);
    near(tenths, 235.0, 1.5);
}

#[tokio::test]
#[ignore = "needs the Python packages in .ci/python-packages.txt"]
async fn python_clients_read_and_set_the_chambers() {
    for (chamber, transport, expected) in [
        (ChamberModel::WatlowF4, Transport::Terminals, -12.5),
        (ChamberModel::Espec, Transport::Tcp, 60.0),
        (ChamberModel::Cts, Transport::Terminals, -12.5),
        (ChamberModel::Thermotron3800, Transport::Tcp, -12.5),
    ] {
        let lab = lab_with(&miniature(), |options| options.chamber = chamber);
        near(
            python(&lab, "oven", chamber.name(), transport).await,
            23.5,
            0.11,
        );
        assert_eq!(set_point(&lab), expected, "{chamber:?}");
    }
}

#[tokio::test]
#[ignore = "needs the Python packages in .ci/python-packages.txt"]
async fn pymeasure_reads_and_sets_the_supplies() {
    for supply in [
        SupplyModel::KeysightE36312a,
        SupplyModel::RsHmp4040,
        SupplyModel::AimTti,
    ] {
        let lab = lab_with(&miniature(), |options| options.supply = supply);
        near(
            python(&lab, "psu", supply.name(), Transport::Tcp).await,
            0.31,
            0.02,
        );
        assert_eq!(lab.switchings()[0].step, "VDD");
    }
}
