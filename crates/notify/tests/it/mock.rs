//! Servers that follow a script, one step for each connection, and then accept everything.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Accept,
    Answer(&'static str),
    Hang,
    Close,
}

pub(crate) struct Mock {
    pub(crate) port: u16,
    /// What each connection that was answered has sent.
    heard: Receiver<String>,
}

impl Mock {
    pub(crate) fn http(script: &[Step]) -> Self {
        Self::serve(script, http)
    }

    pub(crate) fn smtp(script: &[Step]) -> Self {
        Self::serve(script, smtp)
    }

    pub(crate) fn next(&self) -> String {
        self.heard.recv_timeout(Duration::from_secs(60)).unwrap()
    }

    pub(crate) fn all(&self) -> Vec<String> {
        self.heard.try_iter().collect()
    }

    fn serve(script: &[Step], talk: fn(&TcpStream, Step, &Sender<String>)) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let (tell, heard) = channel();
        let script = script.to_vec();
        thread::spawn(move || {
            let mut hung = Vec::new();
            let steps = script.into_iter().chain(std::iter::repeat(Step::Accept));
            for (stream, step) in listener.incoming().flatten().zip(steps) {
                match step {
                    Step::Hang => hung.push(stream),
                    Step::Close => {}
                    step => talk(&stream, step, &tell),
                }
            }
        });
        Self { port, heard }
    }
}

fn http(mut stream: &TcpStream, step: Step, tell: &Sender<String>) {
    let (mut reader, mut head) = (BufReader::new(stream), String::new());
    while !head.ends_with("\r\n\r\n") && reader.read_line(&mut head).unwrap() > 0 {}
    let length = head
        .lines()
        .find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.unwrap().parse().unwrap()];
    reader.read_exact(&mut body).unwrap();
    let _ = tell.send(head + &String::from_utf8(body).unwrap());
    let status = match step {
        Step::Answer(status) => status,
        _ => "200 OK",
    };
    let _ = write!(
        stream,
        "HTTP/1.1 {status}\r\ncontent-length: 0\r\nconnection: close\r\n\r\n"
    );
}

fn smtp(mut stream: &TcpStream, step: Step, tell: &Sender<String>) {
    let (mut heard, mut in_data) = (String::new(), false);
    let _ = stream.write_all(b"220 mock\r\n");
    for line in BufReader::new(stream).lines().map_while(Result::ok) {
        heard += &format!("{line}\n");
        let reply = match (line.get(..4).unwrap_or(&line), step) {
            _ if in_data && line != "." => continue,
            (".", _) => {
                let _ = tell.send(std::mem::take(&mut heard));
                in_data = false;
                "250 taken"
            }
            ("EHLO", _) => "250-mock\r\n250 AUTH PLAIN",
            ("QUIT", _) => "221 bye",
            (_, Step::Answer(refusal)) => refusal,
            ("AUTH", _) => "235 welcome",
            ("DATA", _) => {
                in_data = true;
                "354 go on"
            }
            _ => "250 fine",
        };
        let _ = stream.write_all(format!("{reply}\r\n").as_bytes());
    }
    if heard.contains("EHLO") {
        let _ = tell.send(heard);
    }
}
