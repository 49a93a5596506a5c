//! Sends telemetry over TCP with tokio: it trains a dictionary, has the two sides compare fingerprints
//! once, and then sends messages that do not name it. One message is of the wrong type, and one is
//! held up halfway.

use futures_util::{SinkExt, StreamExt};
use serde::{Deserialize, Serialize};
use serde_packed::{Codec, Dictionary, Framing, Trainer};
use std::net::{Ipv4Addr, SocketAddr};
use std::time::{Duration, SystemTime};
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio_util::codec::{FramedRead, FramedWrite};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PATIENCE: Duration = Duration::from_millis(100);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Reading {
    sensor: String,
    unit: String,
    value: u32,
    #[serde(with = "serde_packed::with::epoch")]
    at: SystemTime,
}

fn reading(n: u32) -> Reading {
    let (sensor, unit) = [("boiler pressure", "hectopascal"), ("inlet temperature", "kelvin")][n as usize % 2];
    let at = SystemTime::UNIX_EPOCH + Duration::from_secs(1_700_000_000 + 60 * u64::from(n));
    Reading { sensor: sensor.into(), unit: unit.into(), value: 290 + n, at }
}

async fn send(address: SocketAddr, dictionary: Dictionary) -> Result<()> {
    let (fingerprint, codec) = (dictionary.fingerprint(), Codec::new(dictionary));
    let mut greeting = FramedWrite::new(TcpStream::connect(address).await?, Framing::<()>::plain());
    greeting.send(fingerprint).await?;

    let mut messages = greeting.map_encoder(|_| Framing::<()>::new(codec.clone()));
    messages.send(reading(100)).await?;
    messages.send("not a reading").await?;
    let late = codec.to_vec(&reading(101))?;
    messages.get_mut().write_all(&late[..3]).await?;
    tokio::time::sleep(PATIENCE * 3 / 2).await;
    messages.get_mut().write_all(&late[3..]).await?;
    Ok(messages.send(reading(102)).await?)
}

async fn receive(listener: TcpListener, dictionary: Dictionary) -> Result<Vec<Reading>> {
    let mut greeting = FramedRead::new(listener.accept().await?.0, Framing::<u64>::plain().max_len(9));
    let theirs = greeting.next().await.ok_or("the sender has left")???;
    if theirs != dictionary.fingerprint() {
        return Err(format!("the sender's dictionary is {theirs:x}, and ours {:x}", dictionary.fingerprint()).into());
    }
    println!("Both sides have the dictionary {theirs:016x}");

    let mut messages = greeting.map_decoder(|_| Framing::<Reading>::new(Codec::new(dictionary)).max_len(1024));
    let mut readings = Vec::new();
    loop {
        let Ok(next) = tokio::time::timeout(PATIENCE, messages.next()).await else {
            println!("Waiting, {} bytes into a message", messages.read_buffer().len());
            continue;
        };
        // An error of the connection ends it. One that is about a single message does not.
        match next.transpose()? {
            Some(Ok(reading)) => {
                println!("{}: {} {}", reading.sensor, reading.value, reading.unit);
                readings.push(reading);
            }
            Some(Err(error)) => println!("Passed over: {error}"),
            None => return Ok(readings),
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let trained = Trainer::new().budget(1024).implicit(true).train((0..50).map(reading))?;
    // The receiver has its own copy, from the file.
    let loaded = Dictionary::from_slice(&trained.to_vec())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let ((), readings) = tokio::try_join!(send(listener.local_addr()?, trained), receive(listener, loaded))?;
    assert_eq!(readings, [100, 101, 102].map(reading));
    Ok(())
}
