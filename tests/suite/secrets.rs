//! What must stay out of a dictionary: credentials, rare keys, and whatever has been excluded.

use crate::common::notation::cbor;
use crate::occurrences;
use serde::{Deserialize, Serialize};
use serde_json::{json, Value};
use serde_packed::{Codec, Dictionary, ErrorKind, Trainer};
use std::collections::BTreeMap;

const SECRET: &str = "Zq8vK2mWx7Lp4TnB";

/// Whether the image, which has each entry in one piece, has any six neighbouring bytes of the text.
fn has(dictionary: &Dictionary, text: &str) -> bool {
    let image = dictionary.compile();
    (0..=text.len().saturating_sub(6)).any(|start| occurrences(&image, &text[start..text.len().min(start + 6)]) > 0)
}

fn trained(trainer: &Trainer, sample: &Value) -> Dictionary {
    trainer.train(vec![json!({"kind": "harmless", "data": sample}); 12]).unwrap()
}

#[track_caller]
fn stays_out_unless_included(sample: Value) {
    let dictionary = trained(&Trainer::new(), &sample);
    assert!(!has(&dictionary, SECRET) && has(&dictionary, "harmless"), "{sample}");
    assert!(has(&trained(&Trainer::new().include("/data"), &sample), SECRET), "{sample}");
}

#[test]
fn nothing_comes_from_under_a_key_that_names_a_credential() {
    let keys = "password PASSWORD user_passwd Pass-Word clientSecret token next_token accessToken X-API-Key api_key \
                apiKey Authorization Set-Cookie cookies session sessionId SESSION_ID private.key PrivateKey db_pwd auth \
                basicAuth AppSKey";
    keys.split(' ').for_each(|key| stays_out_unless_included(json!({ key: SECRET })));
    for value in [json!([SECRET]), json!({"inner": {"deeper": SECRET}}), json!({ SECRET: 1 })] {
        stays_out_unless_included(json!({ "api key": value }));
    }
    stays_out_unless_included(json!([["Accept", "text"], ["Cookie", SECRET]]));
    stays_out_unless_included(json!({"name": "Cookie", "value": SECRET}));
    for notation in
        ["{'token': 0x5a7138764b326d57}", "{h'746f6b656e': h'5a7138764b326d57'}", "{99('token'): 'Zq8vK2mW'}"]
    {
        let notation = notation.replace("0x5a7138764b326d57", &0x5a71_3876_4b32_6d57_u64.to_string());
        assert!(!has(&Trainer::new().train_bytes(vec![cbor(&notation); 9]).unwrap(), SECRET), "{notation}");
    }
}

#[test]
fn nothing_comes_from_a_text_that_has_a_credentials_form() {
    for text in [
        "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.$",
        "refused eyJhbGciOiJIUzI1NiJ9.$.c2ln, twice",
        "Bearer $",
        "retry with bearer $ later",
        "Basic $==",
        "-----BEGIN PRIVATE KEY-----\n$\n-----END PRIVATE KEY-----",
        "postgres://app:$@db.example/orders",
        "https://example.com/a?b=1&access_token=$",
        "https://example.com/a?key=$",
        "host=db Password=$;",
        r#"{"api-key": "$"}"#,
        "ghp_$",
    ] {
        let text = text.replace('$', SECRET);
        stays_out_unless_included(json!(text));
        stays_out_unless_included(json!({ text: 1 }));
    }
}

#[test]
fn what_only_resembles_a_credential_is_taken() {
    for sample in [
        json!({ "author": SECRET }),
        json!({ "passenger": SECRET }),
        json!({ "key": SECRET }),
        json!(format!("https://example.com:8080/@{SECRET}")),
        json!(format!("session opened for {SECRET}")),
    ] {
        assert!(has(&trained(&Trainer::new(), &sample), SECRET), "{sample}");
    }
}

#[test]
fn an_inclusion_reaches_into_a_credential_and_yields_to_an_exclusion() {
    let sample = json!({"session": {"browser": "Lynx on a teletype", "id": SECRET}});
    let trainer = Trainer::new().include("/data/session/browser");
    let dictionary = trained(&trainer, &sample);
    assert!(has(&dictionary, "teletype") && !has(&dictionary, SECRET));
    assert!(!has(&trained(&trainer.clone().exclude("/data/session"), &sample), "teletype"));

    let plain =
        serde_packed::to_vec(&json!({"data": sample, "logins": [{"note": "Bearer x"}], "token": null})).unwrap();
    assert_eq!(trainer.credentials_in([&plain]).unwrap(), ["/data/session", "/logins/*/note"]);
    assert_eq!(Trainer::new().include("/data").exclude("/logins").credentials_in([&plain]).unwrap(), [""; 0]);
}

#[serde_packed::keyed]
#[derive(Serialize, Deserialize)]
struct Keyed {
    #[keyed(1)]
    user: String,
    #[keyed(-1)]
    secret: String,
}

#[test]
fn a_keyed_field_is_judged_by_its_name_and_pointed_to_by_its_key() {
    let samples = || (0..9).map(|_| Keyed { user: "harmless".into(), secret: SECRET.into() });
    let dictionary = Trainer::new().train(samples()).unwrap();
    assert!(!has(&dictionary, SECRET) && has(&dictionary, "harmless"));
    assert!(has(&Trainer::new().include("/-1").train(samples()).unwrap(), SECRET));
    for trainer in [Trainer::new(), Trainer::new().of::<Keyed>()] {
        let message = trainer.exclude("/secret").train(samples()).unwrap_err().to_string();
        assert!(message.contains("/secret") && message.contains("/-1"), "{message}");
    }
}

#[test]
fn a_key_that_is_data_needs_enough_samples() {
    let name = |n: u32| {
        format!("alice_{}", String::from_iter([n / 400, n / 20, n].map(|n| char::from(b'a' + (n % 20) as u8))))
    };
    let sample = |n: u32| json!({"sessions": 0, "users": { name(n): "online", "everyone": 1 }});
    for trainer in [Trainer::new(), Trainer::new().for_devices(64)] {
        let dictionary = trainer.train((0..400).map(sample)).unwrap();
        assert!(!has(&dictionary, "alice_") && has(&dictionary, "everyone"));
    }
    let excluded = Trainer::new().exclude("/users/*").train((0..400).map(|n| sample(n / 9))).unwrap();
    assert!(!has(&excluded, "alice_") && !has(&excluded, "everyone") && has(&excluded, "users"));
}

#[derive(Serialize, Deserialize)]
enum Event {
    Login {
        #[serde(alias = "code")]
        pin: String,
    },
    Batch(Vec<Option<Event>>),
    Notes(BTreeMap<String, (u8, String)>),
}

#[test]
fn a_pointer_that_leads_to_nothing_is_an_error_with_the_nearest_paths() {
    let samples = || (0..9).map(|_| Event::Login { pin: SECRET.into() });
    for pointer in ["/pin", "/Login/Pin", "/login/pin", "/Login/code", "/Login/pin/0"] {
        for trainer in [Trainer::new().exclude(pointer), Trainer::new().include(pointer).of::<Event>()] {
            let error = trainer.train(samples()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Pointer);
            assert!(
                error.to_string().contains(pointer)
                    && error.to_string().split("paths").nth(1).unwrap().contains("/Login/pin"),
                "{error}"
            );
        }
    }
    for pointer in ["/Batch/*/Batch/3/Login/pin", "/Notes/anyone/1", "/*/pin"] {
        Trainer::new().of::<Event>().exclude(pointer).train([(); 0]).unwrap();
    }
    assert!(Trainer::new().exclude("/Batch/0").train(samples()).is_err());
}

#[test]
fn a_pointer_may_lead_into_a_sample_that_is_not_kept() {
    let sample = |n: u32| {
        BTreeMap::from([(
            if n == 4321 { "rare" } else { "usual" },
            serde_bytes::ByteBuf::from(n.to_be_bytes().repeat(500)),
        )])
    };
    assert!(has(&Trainer::new().exclude("/rare").train((0..5000).map(sample)).unwrap(), "usual"));
}

#[test]
fn an_extension_keeps_the_options_of_its_ancestor() {
    let sample = |round: &str, n: u32| json!({"owner": format!("{round}{SECRET}"), "token": format!("{round} page"), "group": format!("{round} group of four {}", n / 4), "url": format!("https://{round}.example/{n}")});
    let trainer = Trainer::new().exclude("/owner").include("/token").borrowable(true).min_samples(5);
    let old = Dictionary::from_slice(&trainer.train((0..40).map(|n| sample("first", n))).unwrap().to_vec()).unwrap();
    // These samples have nothing at the old pointers.
    let between = Trainer::new().extending(&old).train(["pressure"; 9]).unwrap();
    let new = Trainer::new().extending(&between).train((0..40).map(|n| sample("second", n))).unwrap();
    assert!(!has(&new, SECRET) && !has(&new, "of four") && occurrences(&new.to_vec(), "second page") == 1);
    let codec = Codec::new(new);
    assert_eq!(
        codec.from_slice::<BTreeMap<&str, &str>>(&codec.to_vec(&sample("second", 99)).unwrap()).unwrap().len(),
        4
    );
}
