//! Trains a dictionary for small messages, extends it, and reads with an older one.

use serde::{Deserialize, Serialize};
use serde_packed::{Codec, Dictionary, Trainer, Unpacker};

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

fn samples(advice: Option<&str>) -> impl Iterator<Item = Alert> + '_ {
    (0..50).map(move |n| alert(n, advice))
}

fn main() -> serde_packed::Result<()> {
    let old = Trainer::new().budget(200).implicit(true).train(samples(None))?;
    let message = alert(5000, None);
    let bytes = Codec::new(old.clone()).to_vec(&message)?;
    println!("{} bytes plain, {} with the dictionary", serde_packed::to_vec(&message)?.len(), bytes.len());

    // Extending only appends, so the new dictionary reads the old message.
    let advice = Some("check the inlet filter");
    let file = Trainer::new().budget(400).extending(&old).train(samples(advice))?.to_vec();
    let new = Codec::new(Dictionary::from_slice(&file)?);
    assert_eq!(new.from_slice::<Alert>(&bytes)?, message);

    let bytes = new.to_vec(&alert(5000, advice))?;
    let reader = Unpacker::new().dictionary(&old);
    if let Err(error) = reader.from_slice::<Alert>(&bytes) {
        println!("An old reader of a new message: {error}");
    }
    println!("The same in tolerant mode: {:?}", reader.tolerant(true).from_slice::<Alert>(&bytes)?);
    Ok(())
}
