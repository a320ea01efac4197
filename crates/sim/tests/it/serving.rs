//! The lab on loopback ports and pseudo-terminals.

use std::fs::OpenOptions;
use std::io::{BufRead, BufReader, Write};
use std::time::Duration;

use dwell_sim::Transport;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::bench::{lab_with, miniature};

#[tokio::test]
async fn several_clients_share_an_instrument() {
    let lab = lab_with(&miniature(), |_| {});
    let served = lab.serve(Transport::Tcp).await.unwrap();
    let link = served.link("psu").unwrap();
    assert!(served.lab_file().contains(link));
    let address = link.strip_prefix("tcp://").unwrap();
    let mut first = TcpStream::connect(address).await.unwrap();
    let mut second = TcpStream::connect(address).await.unwrap();
    first
        .write_all(b":SOUR1:VOLT 3.3;*OPC?\n:SOUR1:VO")
        .await
        .unwrap();
    assert_eq!(first.read_u8().await.unwrap(), b'1');
    second.write_all(b":SOUR1:VOLT?\n").await.unwrap();
    second.shutdown().await.unwrap();
    let mut reply = String::new();
    second.read_to_string(&mut reply).await.unwrap();
    assert_eq!(reply, "3.300\n");

    let taken = address.rsplit(':').next().unwrap().parse().unwrap();
    let refusal = lab.serve(Transport::TcpFrom(taken)).await.err().unwrap();
    assert!(
        refusal
            .to_string()
            .contains(&format!("port {taken} for oven"))
    );
}

#[tokio::test]
async fn a_terminal_reopens_after_a_client_dies_holding_its_lock() {
    let served = lab_with(&miniature(), |_| {})
        .serve(Transport::Terminals)
        .await
        .unwrap();
    let path = served.link("psu").unwrap()["serial://".len()..]
        .split('?')
        .next()
        .unwrap()
        .to_owned();
    let client = move || {
        for _ in 0..3 {
            let open = || {
                std::thread::sleep(Duration::from_millis(300));
                OpenOptions::new().read(true).write(true).open(&path).ok()
            };
            let mut port = (0..20).find_map(|_| open()).unwrap();
            rustix::termios::ioctl_tiocexcl(&port).unwrap();
            port.write_all(b"*OPC?\r\n").unwrap();
            let mut reply = String::new();
            BufReader::new(&port).read_line(&mut reply).unwrap();
            assert_eq!(reply, "1\n");
        }
    };
    tokio::task::spawn_blocking(client).await.unwrap();
}
