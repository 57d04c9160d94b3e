//! Bounds what clients can take: so many connections, each with a short request and a short time. axum bounds none.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::serve::Listener;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream, copy, duplex, split};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::timeout;

use crate::connections::MOST_AT_ONCE;

const LONGEST_REQUEST: usize = 16 << 10;
/// For each of three: the request, the scheduler's answer, and the taking of the response.
pub const PATIENCE: Duration = Duration::from_secs(5);

pub struct LimitedListener {
    listener: TcpListener,
    room: Arc<Semaphore>,
}

impl LimitedListener {
    pub fn new(listener: TcpListener) -> Self {
        Self { listener, room: Arc::new(Semaphore::new(MOST_AT_ONCE)) }
    }
}

impl Listener for LimitedListener {
    type Io = DuplexStream;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (DuplexStream, SocketAddr) {
        let permit = self.room.clone().acquire_owned().await;
        let (client, address) = Listener::accept(&mut self.listener).await;
        let (ours, servers) = duplex(2 * LONGEST_REQUEST);
        tokio::spawn(async move {
            let _ = timeout(3 * PATIENCE, relay(client, ours)).await;
            drop(permit);
        });
        (servers, address)
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }
}

/// Ends when the server has answered.
async fn relay(mut client: TcpStream, server: DuplexStream) {
    let ((from_client, mut to_client), (mut from_server, mut to_server)) = (client.split(), split(server));
    let request = async {
        let _ = timeout(PATIENCE, copy(&mut from_client.take(LONGEST_REQUEST as u64), &mut to_server)).await;
        // No request can end like this, so one that is not whole by now is answered with 400.
        let _ = to_server.write_all(b"\0\r\n\r\n").await;
        std::future::pending().await
    };
    tokio::select! {
        () = request => {}
        _ = copy(&mut from_server, &mut to_client) => {}
    }
}
