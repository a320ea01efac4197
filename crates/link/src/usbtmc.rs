//! A Linux USBTMC device as a byte stream.
//!
//! Each `write` on the device is one message, and each `read` asks the instrument for data and
//! blocks. So a thread of its own writes each message, and reads once if that was a query.

use std::fs::File;
use std::io::{self, Read, Write};
use std::pin::Pin;
use std::sync::mpsc as blocking;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::sync::mpsc;

use crate::port::MAX_REPLY;

/// More settings than any driver sends between two queries.
const QUEUE: usize = 1024;

pub(crate) struct Usbtmc {
    requests: blocking::SyncSender<Vec<u8>>,
    replies: mpsc::Receiver<io::Result<Vec<u8>>>,
    unread: Vec<u8>,
}

impl Usbtmc {
    pub(crate) fn open(path: &str) -> io::Result<Self> {
        use std::os::unix::fs::FileTypeExt;
        // A mistyped path must not overwrite a file.
        if !std::fs::metadata(path)?.file_type().is_char_device() {
            return Err(io::Error::other("it is not a device"));
        }
        let device = File::options().read(true).write(true).open(path)?;
        // This also waits out an earlier thread that is still blocked in its read.
        device.try_lock().map_err(|_| io::ErrorKind::ResourceBusy)?;
        Self::serve(device)
    }

    fn serve(mut device: impl Read + Write + Send + 'static) -> io::Result<Self> {
        let (requests, inbox) = blocking::sync_channel::<Vec<u8>>(QUEUE);
        let (outbox, replies) = mpsc::channel(1);
        std::thread::Builder::new()
            .name("usbtmc".into())
            .spawn(move || {
                for message in inbox {
                    // What was queued before a fault must not reach the instrument long after it.
                    if outbox.is_closed() {
                        break;
                    }
                    if let Some(reply) = transfer(&mut device, &message).transpose() {
                        let failed = reply.is_err();
                        if outbox.blocking_send(reply).is_err() || failed {
                            break;
                        }
                    }
                }
            })?;
        Ok(Self {
            requests,
            replies,
            unread: Vec::new(),
        })
    }
}

fn transfer(device: &mut (impl Read + Write), message: &[u8]) -> io::Result<Option<Vec<u8>>> {
    device.write_all(message)?;
    if !message.contains(&b'?') {
        return Ok(None);
    }
    let mut reply = vec![0; MAX_REPLY];
    let length = device.read(&mut reply)?;
    reply.truncate(length);
    // USB marks the end of a message itself, so some instruments leave out the line feed.
    if !reply.ends_with(b"\n") {
        reply.push(b'\n');
    }
    Ok(Some(reply))
}

impl AsyncRead for Usbtmc {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.unread.is_empty() {
            self.unread = ready!(self.replies.poll_recv(cx))
                .transpose()?
                .unwrap_or_default();
        }
        let length = self.unread.len().min(buf.remaining());
        buf.put_slice(self.unread.drain(..length).as_slice());
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Usbtmc {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        message: &[u8],
    ) -> Poll<io::Result<usize>> {
        Poll::Ready(match self.requests.try_send(message.to_vec()) {
            Ok(()) => Ok(message.len()),
            Err(_) => Err(io::ErrorKind::BrokenPipe.into()),
        })
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;

    /// Reports each call, answers once and is then unplugged.
    struct Device(blocking::Sender<String>, Option<&'static [u8]>);

    impl Read for Device {
        fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
            self.0.send("read".into()).unwrap();
            Read::read(&mut self.1.take().ok_or(io::ErrorKind::NotFound)?, buf)
        }
    }

    impl Write for Device {
        fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
            self.0.send(String::from_utf8_lossy(buf).into()).unwrap();
            Ok(buf.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn only_a_query_is_followed_by_a_read() {
        let (calls, record) = blocking::channel();
        let mut stream = Usbtmc::serve(Device(calls, Some(b"3.300"))).unwrap();
        stream.write_all(b"VOLT 3.3\n").await.unwrap();
        stream.write_all(b"VOLT?\n").await.unwrap();
        let mut reply = [0; 6];
        stream.read_exact(&mut reply).await.unwrap();
        assert_eq!(&reply, b"3.300\n");
        assert_eq!(
            record.try_iter().collect::<Vec<_>>(),
            ["VOLT 3.3\n", "VOLT?\n", "read"]
        );

        stream.write_all(b"VOLT?\n").await.unwrap();
        assert!(stream.read(&mut reply).await.is_err());
    }

    #[test]
    fn an_ordinary_file_is_not_opened() {
        let file = tempfile::NamedTempFile::new().unwrap();
        assert!(Usbtmc::open(file.path().to_str().unwrap()).is_err());
    }
}
