//! Sends telemetry over a socket: it trains a dictionary, has the two sides compare fingerprints
//! once, and then sends messages that do not name it. One message is of the wrong type, and one is
//! held up halfway.

use serde::{Deserialize, Serialize};
use serde_packed::de::ItemReader;
use serde_packed::{Codec, Dictionary, Trainer};
use std::io::Write;
use std::time::Duration;

#[cfg(not(unix))]
use std::net::TcpStream as Socket;
#[cfg(unix)]
use std::os::unix::net::UnixStream as Socket;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const PATIENCE: Duration = Duration::from_millis(100);

#[derive(Debug, Serialize, Deserialize)]
struct Reading<'a> {
    sensor: &'a str,
    unit: &'a str,
    value: u32,
}

fn reading(n: u32) -> Reading<'static> {
    let (sensor, unit) = [("boiler pressure", "hectopascal"), ("inlet temperature", "kelvin")][n as usize % 2];
    Reading { sensor, unit, value: 290 + n }
}

fn send(mut socket: Socket, dictionary: &Dictionary) -> Result<()> {
    serde_packed::to_writer(&mut socket, &dictionary.fingerprint())?;
    let codec = Codec::new(dictionary.clone());
    codec.to_writer(&mut socket, &reading(100))?;
    codec.to_writer(&mut socket, "not a reading")?;
    let late = codec.to_vec(&reading(101))?;
    socket.write_all(&late[..3])?;
    std::thread::sleep(PATIENCE * 3 / 2);
    socket.write_all(&late[3..])?;
    Ok(codec.to_writer(&mut socket, &reading(102))?)
}

fn receive(socket: Socket, dictionary: &Dictionary) -> Result<()> {
    let mut items = ItemReader::new(&socket).max_len(1024);
    let theirs: u64 = serde_packed::from_slice(items.next_item()?.ok_or("the sender has left")?)?;
    if theirs != dictionary.fingerprint() {
        return Err(format!("the sender's dictionary is {theirs:x}, and ours {:x}", dictionary.fingerprint()).into());
    }
    println!("Both sides have the dictionary {theirs:016x}");

    socket.set_read_timeout(Some(PATIENCE))?;
    let codec = Codec::new(dictionary.clone());
    loop {
        let message = match items.next_item() {
            Ok(Some(message)) => message,
            Ok(None) => return Ok(()),
            Err(error) if error.is_timeout() => {
                println!("Waiting, {} bytes into a message", items.buffered().len());
                continue;
            }
            Err(error) => return Err(error.into()),
        };
        match codec.from_slice::<Reading<'_>>(message) {
            Ok(reading) => {
                println!("{:2} bytes ({} plain): {reading:?}", message.len(), serde_packed::to_vec(&reading)?.len());
            }
            Err(error) => println!("{:2} bytes, passed over: {error}", message.len()),
        }
    }
}

#[cfg(unix)]
fn socket_pair() -> std::io::Result<(Socket, Socket)> {
    Socket::pair()
}

#[cfg(not(unix))]
fn socket_pair() -> std::io::Result<(Socket, Socket)> {
    let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
    Ok((Socket::connect(listener.local_addr()?)?, listener.accept()?.0))
}

fn main() -> Result<()> {
    let trained = Trainer::new().budget(1024).implicit(true).borrowable(true).train((0..50).map(reading))?;
    // The receiver has its own copy, from the file.
    let loaded = Dictionary::from_slice(&trained.to_vec())?;
    let (near, far) = socket_pair()?;
    let sender = std::thread::spawn(move || send(near, &trained));
    receive(far, &loaded)?;
    sender.join().map_err(|_| "the sender has panicked")?
}
