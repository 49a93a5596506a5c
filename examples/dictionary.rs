//! Trains a dictionary for small messages, extends it, and reads with an older one.

use serde::{Deserialize, Serialize};
use serde_packed::{Dictionary, Effort, Packer, Unpacker};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Alert {
    device: String,
    severity: String,
    advice: Option<String>,
}

fn alert(n: usize, advice: Option<&str>) -> Alert {
    let severity = ["information", "warning", "critical"][n % 3].into();
    Alert { device: format!("urn:example:plant:pump:{n}"), severity, advice: advice.map(String::from) }
}

fn samples(advice: Option<&str>) -> serde_packed::Result<Vec<Vec<u8>>> {
    (0..50).map(|n| serde_packed::to_vec(&alert(n, advice))).collect()
}

fn main() -> serde_packed::Result<()> {
    let old = Dictionary::train(samples(None)?, 200)?;
    let message = alert(5000, None);
    let bytes = Packer::new().effort(Effort::Best).dictionary(&old).to_vec(&message)?;
    println!("{} bytes plain, {} with the dictionary", serde_packed::to_vec(&message)?.len(), bytes.len());

    // Extending only appends, so the new dictionary reads the old message.
    let advice = Some("check the inlet filter");
    let new = Dictionary::from_slice(&old.extend(samples(advice)?, 400)?.to_vec())?;
    assert_eq!(Unpacker::new().dictionary(&new).from_slice::<Alert>(&bytes)?, message);

    let bytes = Packer::new().dictionary(&new).to_vec(&alert(5000, advice))?;
    let reader = Unpacker::new().dictionary(&old);
    if let Err(error) = reader.from_slice::<Alert>(&bytes) {
        println!("An old reader of a new message: {error}");
    }
    println!("The same in tolerant mode: {:?}", reader.tolerant(true).from_slice::<Alert>(&bytes)?);
    Ok(())
}
