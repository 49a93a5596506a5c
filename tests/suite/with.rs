//! The standard tags of `serde_packed::with`. `tests/cbor2` and `tests/cbor_x` check them against those libraries.

use crate::common::notation::{cbor, hex};
use crate::properties::holds;
use crate::wrong_data::each_form;
use bigdecimal::BigDecimal;
use serde::{de::DeserializeOwned, Deserialize, Serialize};
use serde_packed::{from_slice, to_vec, with, Unpacker};
use std::fmt::Debug;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

macro_rules! fields {
    ($($name:ident($type:ty, $module:literal);)*) => {$(
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        struct $name(#[serde(with = $module)] $type);
    )*};
}

fields! {
    Time(SystemTime, "with::epoch");
    MaybeTime(Option<SystemTime>, "with::epoch");
    Chrono(chrono::DateTime<chrono::Utc>, "with::epoch");
    Jiff(jiff::Timestamp, "with::epoch");
    Offset(time::OffsetDateTime, "with::epoch");
    Money(rust_decimal::Decimal, "with::decimal");
    Big(BigDecimal, "with::decimal");
    MaybeBig(Option<BigDecimal>, "with::decimal");
    Address(IpAddr, "with::ip");
    Four(Ipv4Addr, "with::ip");
    MaybeSix(Option<Ipv6Addr>, "with::ip");
    Id(uuid::Uuid, "with::uuid");
    MaybeId(Option<[u8; 16]>, "with::uuid");
    Bytes(Vec<u8>, "with::bytes");
    MaybeBytes(Option<[u8; 2]>, "with::bytes");
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type")]
enum Buffered<T> {
    Has { value: T },
}

/// Checks both forms of a value, in both directions, and that it comes through serde's buffer.
#[track_caller]
fn is<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, bytes: Vec<u8>, json: &str) {
    assert_eq!(to_vec(&value).unwrap(), bytes);
    assert_eq!(each_form::<T>(&Unpacker::new(), &bytes).unwrap(), value);
    assert_eq!(serde_json::to_string(&value).unwrap(), json);
    assert_eq!(serde_json::from_str::<T>(json).unwrap(), value);
    let buffered = Buffered::Has { value };
    assert_eq!(from_slice::<Buffered<T>>(&to_vec(&buffered).unwrap()).unwrap(), buffered);
}

#[track_caller]
fn refuses<T: DeserializeOwned + Debug>(bytes: Vec<u8>, message: &str) {
    let error = from_slice::<T>(&bytes).unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}

#[test]
fn a_time_has_the_shortest_form_that_keeps_it() {
    let at = |nanoseconds| UNIX_EPOCH + Duration::new(1363896240, nanoseconds);
    is(Time(at(0)), hex("c11a514b67b0"), r#""2013-03-21T20:04:00Z""#);
    is(Time(at(500_000_000)), hex("c1fb41d452d9ec200000"), r#""2013-03-21T20:04:00.500Z""#);
    is(Chrono(at(1).into()), cbor("0('2013-03-21T20:04:00.000000001Z')"), r#""2013-03-21T20:04:00.000000001Z""#);
    is(Jiff(at(0).try_into().unwrap()), hex("c11a514b67b0"), r#""2013-03-21T20:04:00Z""#);
    is(Offset(at(0).into()), hex("c11a514b67b0"), r#""2013-03-21T20:04:00Z""#);
    is(MaybeTime(Some(UNIX_EPOCH - Duration::from_millis(1500))), hex("c1f9be00"), r#""1969-12-31T23:59:58.500Z""#);
    is(MaybeTime(None), cbor("null"), "null");
    assert_eq!(
        from_slice::<Time>(&cbor("55799(0('2013-03-21T21:34:00.1000000000+01:30'))")).unwrap().0,
        at(100_000_000)
    );
    assert_eq!(from_slice::<Time>(&to_vec(&1363896240.1).unwrap()).unwrap().0, at(100_000_000));
}

#[test]
fn any_time_agrees_with_jiff_and_keeps_its_nanoseconds() {
    holds(2000, |choices| {
        let number = |skip| choices.iter().skip(skip).take(7).fold(0, |sum, &byte| sum << 8 | i64::from(byte));
        let unit = [1, 1000, 1_000_000, 1_000_000_000][choices.len() % 4];
        let seconds = -62_167_219_200 + number(0) % 315_569_000_000;
        let time = Jiff(jiff::Timestamp::new(seconds, (number(7) % 1_000_000_000 / unit * unit) as i32).unwrap());
        assert_eq!(from_slice::<Jiff>(&to_vec(&time).unwrap()).unwrap(), time);
        assert_eq!(serde_json::to_value(&time).unwrap().as_str().unwrap().parse::<jiff::Timestamp>().unwrap(), time.0);
        assert_eq!(serde_json::from_value::<Jiff>(time.0.to_string().into()).unwrap(), time);
        let microseconds = jiff::Timestamp::from_microsecond(number(0) % 8_500_000_000_000_000).unwrap();
        assert_eq!(to_vec(&Jiff(microseconds)).unwrap()[0], 0xc1);
    });
}

#[test]
fn a_time_that_cannot_be_kept_is_an_error() {
    for far in [
        "c11b7fffffffffffffff",
        "c13bffffffffffffffff",
        "c1f97e00",
        "c1f97c00",
        "c1fb7e37e43c8800759c",
        "c11b0000003afff44180",
    ] {
        refuses::<Chrono>(hex(far), "outside the years");
        refuses::<Offset>(hex(far), "outside the years");
    }
    refuses::<Jiff>(cbor("0('9999-12-31T23:59:59Z')"), "cannot hold");
    refuses::<Time>(cbor("0('2016-12-31T23:59:60Z')"), "leap second");
    refuses::<Time>(cbor("0('2013-03-21T20:04:00.0000000001Z')"), "finer than");
    refuses::<Time>(cbor("0('2013-02-29T20:04:00Z')"), "RFC 3339");
    refuses::<Time>(cbor("100(19000)"), "an integer in tag 100");
    refuses::<Time>(cbor("1(100(19000))"), "another tag");
    assert!(to_vec(&Time(UNIX_EPOCH + Duration::from_secs(1 << 40))).is_err());
}

#[test]
fn a_decimal_keeps_its_digits() {
    is(Money("273.15".parse().unwrap()), hex("c48221196ab3"), r#""273.15""#);
    is(Money("-1.50".parse().unwrap()), cbor("4([-2, -150])"), r#""-1.50""#);
    is(MaybeBig(Some("0.005".parse().unwrap())), cbor("4([-3, 5])"), r#""0.005""#);
    is(MaybeBig(None), cbor("null"), "null");
    // The mantissa is -2^136, so its bytes are those of 2^136 - 1.
    let long = Big("-8711228593176024664662389950253266213273.6".parse().unwrap());
    assert_eq!(to_vec(&long).unwrap(), hex(&format!("c48220c351{}", "ff".repeat(17))));
    assert_eq!(from_slice::<Big>(&to_vec(&long).unwrap()).unwrap(), long);
    for (notation, text) in [("4([2, 5])", "500"), ("7", "7"), ("4([-1, 0])", "0.0"), ("'15e-1'", "1.5")] {
        assert_eq!(from_slice::<Money>(&cbor(notation)).unwrap().0.to_string(), text);
    }
    holds(300, |choices| {
        let mantissa = bigdecimal::num_bigint::BigInt::from_signed_bytes_be(&choices[..choices.len() % 40]);
        let number = Big(BigDecimal::new(mantissa, choices.len() as i64 - 300));
        assert_eq!(from_slice::<Big>(&to_vec(&number).unwrap()).unwrap(), number);
    });
}

#[test]
fn a_decimal_is_never_rounded() {
    refuses::<Money>(cbor("4([-30, 123])"), "exactly");
    refuses::<Money>(cbor("4([40, 1])"), "exactly");
    refuses::<Money>(cbor("'1.00000000000000000000000000001'"), "exactly");
    refuses::<Big>(to_vec(&0.1).unwrap(), "a float");
    refuses::<Big>(cbor("5([-1, 3])"), "tag 5");
    refuses::<Big>(cbor("4([4000000000, 1])"), "within 1,000 digits");
    refuses::<Big>(cbor("4([1, 2, 3])"), "trailing");
}

#[test]
fn addresses_uuids_and_bytes() {
    is(Address([192, 0, 2, 1].into()), hex("d83444c0000201"), r#""192.0.2.1""#);
    is(Four(Ipv4Addr::LOCALHOST), hex("d834447f000001"), r#""127.0.0.1""#);
    is(MaybeSix(Some(Ipv6Addr::LOCALHOST)), hex(&format!("d83650{:032x}", 1)), r#""::1""#);
    refuses::<Four>(hex(&format!("d83650{:032x}", 1)), "an IPv4 address");
    refuses::<Address>(hex("d83644c0000201"), "4 bytes in tag 54");

    let id = uuid::Uuid::from_u128(0x0123_4567_89ab_cdef << 60);
    is(Id(id), hex(&format!("d82550{}", id.simple())), &format!("\"{id}\""));
    is(MaybeId(Some(id.into_bytes())), hex(&format!("d82550{}", id.simple())), &format!("\"{id}\""));
    refuses::<Id>(hex("d8254101"), "1 bytes in tag 37");
    refuses::<Id>(cbor("'+0123456-789a-bcde-f000-000000000000'"), "a UUID");

    is(Bytes(vec![1, 200]), hex("4201c8"), "[1,200]");
    is(MaybeBytes(Some([1, 200])), hex("4201c8"), "[1,200]");
    is(MaybeBytes(None), cbor("null"), "null");
    assert_eq!(from_slice::<Bytes>(&cbor("[1, 200]")).unwrap().0, [1, 200]);
    assert_eq!(postcard::from_bytes::<Bytes>(&[2, 1, 200]).unwrap().0, [1, 200]);
    refuses::<MaybeBytes>(hex("4101"), "invalid length 1");
    assert!(serde_json::from_str::<Bytes>(r#""AQI=""#).is_err());
}

#[test]
fn a_leap_second_is_not_written_as_the_next_day() {
    let leap: chrono::DateTime<chrono::Utc> = "2016-12-31T23:59:60.5Z".parse().unwrap();
    assert!(to_vec(&Chrono(leap)).unwrap_err().to_string().contains("leap second"));
}

/// Nanoseconds since 1970, which go to and from a `SystemTime` in steps of 100, as on Windows. The type itself has steps
/// of `STEP`.
#[derive(Clone, Debug, PartialEq)]
struct OnWindows<const STEP: i64>(i64);

impl<const STEP: i64> From<OnWindows<STEP>> for SystemTime {
    fn from(time: OnWindows<STEP>) -> SystemTime {
        let distance = Duration::from_nanos(time.0.unsigned_abs() / 100 * 100);
        if time.0 < 0 {
            UNIX_EPOCH - distance
        } else {
            UNIX_EPOCH + distance
        }
    }
}

impl<const STEP: i64> From<SystemTime> for OnWindows<STEP> {
    fn from(time: SystemTime) -> Self {
        let nanoseconds = time
            .duration_since(UNIX_EPOCH)
            .map_or_else(|before| -(before.duration().as_nanos() as i64), |after| after.as_nanos() as i64);
        OnWindows(nanoseconds / 100 * 100)
    }
}

impl<const STEP: i64> std::ops::Add<Duration> for OnWindows<STEP> {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        OnWindows(self.0 + duration.as_nanos() as i64 / STEP * STEP)
    }
}

#[test]
fn a_coarse_system_time_cuts_no_nanoseconds() {
    fields! {
        Fine(OnWindows<1>, "with::epoch");
        Coarse(OnWindows<100>, "with::epoch");
    }
    for (nanoseconds, nearest) in [(1_700_000_000_123_456_789, 1_700_000_000_123_456_800), (-149, -100), (49, 0)] {
        let bytes = to_vec(&Fine(OnWindows(nanoseconds))).unwrap();
        assert_eq!(from_slice::<Jiff>(&bytes).unwrap().0.as_nanosecond(), nanoseconds.into());
        assert_eq!(from_slice::<Fine>(&bytes).unwrap().0 .0, nanoseconds);
        assert_eq!(from_slice::<Coarse>(&bytes).unwrap().0 .0, nearest);
    }
}

#[test]
fn a_zero_keeps_its_places() {
    is(Big("0.000".parse().unwrap()), cbor("4([-3, 0])"), r#""0.000""#);
    is(Money("0.000".parse().unwrap()), cbor("4([-3, 0])"), r#""0.000""#);
    assert_eq!(from_slice::<Big>(&cbor("4([-3, 0])")).unwrap().0.fractional_digit_count(), 3);
    is(Big(0.into()), cbor("4([0, 0])"), r#""0""#);
}

#[test]
fn a_decimal_has_one_limit_for_writing_and_reading() {
    for digits in [1, 2, 39, 40, 990, 999, 1000, 1001] {
        for (exponent, sign) in [-1001i32, -1000, -999, -41, 0, 1, 15, 16, 41, 999, 1000, 1001]
            .into_iter()
            .zip(["", "-"].into_iter().cycle())
        {
            let number = Big(format!("{sign}{}e{exponent}", "9".repeat(digits)).parse().unwrap());
            match to_vec(&number) {
                Ok(bytes) => assert_eq!(from_slice::<Big>(&bytes).unwrap(), number),
                Err(_) => assert!(
                    digits + exponent.clamp(0, 15) as usize > 1000 || exponent.abs() > 1000,
                    "{digits} {exponent}"
                ),
            }
        }
    }
}

#[test]
fn a_float_takes_the_nearest_value_to_a_decimal() {
    let float = |bytes: &[u8]| each_form::<f64>(&Unpacker::new(), bytes);
    for text in ["273.15", "-12345678901234567.89", "0.000", &format!("-0.{}", "3".repeat(300))] {
        assert_eq!(float(&to_vec(&Big(text.parse().unwrap())).unwrap()).unwrap(), text.parse::<f64>().unwrap());
    }
    assert_eq!(crate::read::<Vec<Option<f32>>>("[4([-1, 15]), 2.5]"), [Some(1.5), Some(2.5)]);
    for notation in ["4([400, 1])", "4([-400, 1])", "4([1])", "4([1, 2, 3])", "4([1.5, 2])", "[-1, 15]", "5([-1, 3])"] {
        assert!(float(&cbor(notation)).is_err(), "{notation}");
    }
    assert!(Unpacker::new().strict(true).from_slice::<f64>(&cbor("4([-1, 15])")).is_err());
}
