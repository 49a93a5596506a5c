//! A point in time as tag 1, or as tag 0 where that would not keep it exactly.
//!
//! It takes any type that converts to and from `SystemTime`, can be compared, and adds a `Duration`: `SystemTime` itself,
//! chrono's `DateTime<Utc>`, jiff's `Timestamp` and time's `OffsetDateTime`. **A time keeps its nanoseconds**, but not
//! its time zone. A `SystemTime` on Windows has steps of 100 ns, and gets the nearest.
//!
//! | The time | Is written as |
//! |---|---|
//! | Whole seconds | Tag 1, with the seconds since 1970 as an integer |
//! | One that a float gives back, as for any microsecond from the year 1700 to 2240 | Tag 1, with a float |
//! | Any other | Tag 0, with RFC 3339 text |
//!
//! A float is read as the shortest decimal that it stands for, so `1700000000.1` is 100 ms past the second. If that has
//! more than nine places, it is the nearest nanosecond. Text that is finer than a nanosecond, a leap second, a year
//! outside 0 to 9999, and a time that the type cannot hold exactly are errors.

use super::content::{self, Content};
use super::field::{Convert, Epoch};
use crate::date_time;
use crate::tags::Tagged;
use alloc::{format, string::String};
use core::ops::Add;
use serde::{de, ser, Deserializer, Serialize, Serializer};
use std::time::{Duration, SystemTime};

const TEXT: u64 = 0;
const SECONDS: u64 = 1;
const BILLION: i128 = 1_000_000_000;
/// The coarsest step that a `SystemTime` has on any platform, in nanoseconds.
const STEP: u64 = 100;
const LEAP_SECOND: &str = "seconds since 1970 cannot hold a leap second";
const OUT_OF_RANGE: &str = "the time is outside the years 0 to 9999";

functions!(Epoch);

impl<T: Time> Convert<T> for Epoch {
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        let time = Nanoseconds::of_value(value).map_err(ser::Error::custom)?;
        if serializer.is_human_readable() {
            return serializer.serialize_str(&time.to_text());
        }
        if let (seconds, 0) = time.split() {
            return Tagged::new(Some(SECONDS), seconds).serialize(serializer);
        }
        match time.to_float() {
            Some(seconds) => Tagged::new(Some(SECONDS), seconds).serialize(serializer),
            None => Tagged::new(Some(TEXT), time.to_text()).serialize(serializer),
        }
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        let found = content::read(deserializer)?;
        let time = match (found.tag, &found.value) {
            (None | Some(SECONDS), Content::Integer(seconds)) => Ok(Nanoseconds(seconds.saturating_mul(BILLION))),
            (None | Some(SECONDS), &Content::Float(seconds)) => Nanoseconds::from_float(seconds).ok_or(OUT_OF_RANGE),
            (None | Some(TEXT), Content::Text(text)) => Nanoseconds::from_text(text),
            _ => return Err(content::refuse(&found, "a time: a number in tag 1, or text in tag 0")),
        };
        // The range is checked first, since chrono and time panic at a `SystemTime` that is beyond theirs.
        let time = time.and_then(Nanoseconds::in_range).map_err(de::Error::custom)?;
        time.to_value()
            .ok_or_else(|| de::Error::custom(format_args!("the type cannot hold the time {}", time.to_text())))
    }
}

/// The types that this module takes.
trait Time: Clone + PartialEq + Into<SystemTime> + TryFrom<SystemTime> + Add<Duration, Output = Self> {
    fn plus(&self, nanoseconds: u64) -> Self {
        self.clone() + Duration::from_nanos(nanoseconds)
    }
}

impl<T: Clone + PartialEq + Into<SystemTime> + TryFrom<SystemTime> + Add<Duration, Output = T>> Time for T {}

/// A time, counted from the start of 1970.
#[derive(Clone, Copy, PartialEq)]
struct Nanoseconds(i128);

impl Nanoseconds {
    fn of(time: SystemTime) -> Nanoseconds {
        match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => Nanoseconds(after.as_nanos() as i128),
            Err(before) => Nanoseconds(-(before.duration().as_nanos() as i128)),
        }
    }

    /// The time that a value is. Its `SystemTime` may lack the last digits, which are then found by counting.
    fn of_value<T: Time>(value: &T) -> Result<Nanoseconds, &'static str> {
        let system_time: SystemTime = value.clone().into();
        let rough = Nanoseconds::of(system_time).in_range()?;
        let converted = T::try_from(system_time).map_err(|_| OUT_OF_RANGE)?;
        let distance = |from: &T, to: &T| (0..STEP).find(|&count| from.plus(count) == *to).map(i128::from);
        // chrono converts a leap second to the second after it.
        let cut_off = distance(&converted, value).or_else(|| Some(-distance(value, &converted)?)).ok_or(LEAP_SECOND)?;
        Nanoseconds(rough.0 + cut_off).in_range()
    }

    /// The value for this time. Whole steps go through a `SystemTime`, and the rest is added to the value.
    fn to_value<T: Time>(self) -> Option<T> {
        let rest = self.0.rem_euclid(STEP.into()) as u64;
        let system_time = Nanoseconds(self.0 - i128::from(rest)).to_system_time()?;
        let rough =
            T::try_from(system_time).ok().filter(|value| Into::<SystemTime>::into(value.clone()) == system_time)?;
        let exact = rough.plus(rest);
        let is_nearer_to_next_step = exact == rough && rest >= STEP / 2;
        Some(if is_nearer_to_next_step { rough.plus(STEP) } else { exact })
    }

    fn in_range(self) -> Result<Nanoseconds, &'static str> {
        let is_in_range =
            self.0.div_euclid(BILLION).try_into().is_ok_and(|seconds: i64| date_time::SECONDS.contains(&seconds));
        is_in_range.then_some(self).ok_or(OUT_OF_RANGE)
    }

    /// The whole seconds of a time that is in range, and the nanoseconds after them.
    fn split(self) -> (i64, u32) {
        (self.0.div_euclid(BILLION) as i64, self.0.rem_euclid(BILLION) as u32)
    }

    fn to_system_time(self) -> Option<SystemTime> {
        let (seconds, nanoseconds) = Nanoseconds(self.0.abs()).split();
        let distance = Duration::new(seconds as u64, nanoseconds);
        match self.0 {
            ..0 => SystemTime::UNIX_EPOCH.checked_sub(distance),
            _ => SystemTime::UNIX_EPOCH.checked_add(distance),
        }
    }

    /// The seconds as a float, if that reads back as the same time.
    fn to_float(self) -> Option<f64> {
        format!("{}e-9", self.0).parse().ok().filter(|&seconds| Nanoseconds::from_float(seconds) == Some(self))
    }

    fn from_float(seconds: f64) -> Option<Nanoseconds> {
        let mut text = format!("{seconds}");
        if text.split_once('.').is_some_and(|(_, fraction)| fraction.len() > 9) {
            text = format!("{seconds:.9}");
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        format!("{whole}{fraction:0<9}").parse().ok().map(Nanoseconds)
    }

    /// RFC 3339 text in UTC, with as many of 0, 3, 6 or 9 places as it needs.
    fn to_text(self) -> String {
        let (seconds, nanoseconds) = self.split();
        let fraction = format!(".{nanoseconds:09}");
        format!("{}{}Z", date_time::format(seconds), fraction.trim_end_matches("000").trim_end_matches('.'))
    }

    fn from_text(text: &str) -> Result<Nanoseconds, &'static str> {
        let (seconds, fraction) =
            date_time::parse(text.as_bytes()).ok_or("the text is no date and time of RFC 3339")?;
        let seconds = seconds.ok_or(LEAP_SECOND)?;
        if fraction.iter().skip(9).any(|&digit| digit != b'0') {
            return Err("the time is finer than a nanosecond");
        }
        let digits = fraction.iter().chain(&[b'0'; 9]).take(9);
        Ok(Nanoseconds(
            i128::from(seconds) * BILLION + digits.fold(0, |sum, digit| 10 * sum + i128::from(digit - b'0')),
        ))
    }
}
