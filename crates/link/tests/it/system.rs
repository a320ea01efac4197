//! Real sockets and terminals.

use dwell_link::{Link, LinkDefaults, Links};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio_serial::{SerialPort, SerialStream};

use crate::peer::number;

fn link(address: &str) -> Link {
    Links::system()
        .link(&address.parse().unwrap(), &LinkDefaults::PLAIN)
        .unwrap()
}

async fn answer(far: &mut (impl dwell_link::Stream + ?Sized)) {
    far.read_exact(&mut [0; 6]).await.unwrap();
    far.write_all(b"3.3\n").await.unwrap();
}

#[tokio::test]
async fn a_socket_is_opened_when_first_used() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut link = link(&format!("tcp://{}", listener.local_addr().unwrap()));
    let server = async { answer(&mut listener.accept().await.unwrap().0).await };
    assert_eq!(
        tokio::join!(number(&mut link, "VOLT?\n"), server).0,
        Ok(3.3)
    );
}

#[tokio::test]
async fn a_terminal_serves_one_link_at_a_time_and_forgets_the_last_ones_reply() {
    // The second end stays open, as it does in a simulator, so a lock on the terminal would last.
    let (mut far, held) = SerialStream::pair().unwrap();
    let address = format!("serial://{}?parity=odd", held.name().unwrap());
    let mut first = link(&address);
    assert_eq!(
        tokio::join!(number(&mut first, "VOLT?\n"), answer(&mut far)).0,
        Ok(3.3)
    );

    let rival = link(&address).needs_identity().await.unwrap_err();
    assert!(
        rival.to_string().contains("another program holds the port"),
        "{rival}"
    );

    drop(first);
    far.write_all(b"9.9\n").await.unwrap();
    let mut second = link(&address);
    assert_eq!(
        tokio::join!(number(&mut second, "VOLT?\n"), answer(&mut far)).0,
        Ok(3.3)
    );
}

#[tokio::test]
async fn a_missing_device_names_the_port_and_what_to_check() {
    let folder = tempfile::tempdir().unwrap();
    let address = format!("serial://{}/tty", folder.path().display());
    let message = link(&address)
        .needs_identity()
        .await
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("/tty at 9600 8N1") && message.contains("plugged in"),
        "{message}"
    );
}
