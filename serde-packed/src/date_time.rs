//! Dates and times as RFC 3339 writes them, and as seconds since 1970.

/// Parses RFC 3339's `date-time`. Gives its whole seconds since 1970, or `None` for those if it is a leap second, and the
/// digits after the decimal point. It takes only an upper-case `T` and `Z`, as RFC 4287 and RFC 8949 have it.
pub fn parse(text: &[u8]) -> Option<(Option<i64>, &[u8])> {
    let (stamp, rest) = text.split_at_checked(19).filter(|(stamp, _)| fits(stamp, b"0000-00-00T00:00:00"))?;
    let [century, year, month, day, hour, minute, second] = [0, 2, 5, 8, 11, 14, 17].map(|at| two_digits(stamp, at));
    let year = 100 * i64::from(century) + i64::from(year);
    let (fraction, zone) = match rest {
        [b'.', digits @ ..] if digits.first()?.is_ascii_digit() => {
            digits.split_at(digits.iter().take_while(|byte| byte.is_ascii_digit()).count())
        }
        _ => (&[][..], rest),
    };
    let (days, minute_in_utc) =
        (days_in_month(year, month), 60 * i32::from(hour) + i32::from(minute) - minutes_east(zone)?);
    // A leap second ends the last minute of a month in UTC, which in the east is on the next day.
    let may_leap = (minute_in_utc == 24 * 60 - 1 && day == days) || (minute_in_utc == -1 && day == 1);
    let is_valid = (1..=days).contains(&day) && hour < 24 && minute < 60 && (second < 60 || second == 60 && may_leap);
    let earlier_months: i64 = (1..month).map(|month| i64::from(days_in_month(year, month))).sum();
    let seconds = (days_until(year) + earlier_months + i64::from(day) - 1) * DAY
        + 60 * i64::from(minute_in_utc)
        + i64::from(second);
    is_valid.then_some(((second < 60).then_some(seconds), fraction))
}

const DAY: i64 = 86_400;

/// The seconds since 1970 that RFC 3339 can write, which are those of the years 0 to 9999.
#[cfg(feature = "std")]
pub const SECONDS: core::ops::Range<i64> = DAY * days_until(0)..DAY * days_until(10_000);

/// The text for one of `SECONDS` in UTC, up to its fraction.
#[cfg(feature = "std")]
pub fn format(seconds: i64) -> alloc::string::String {
    let (days, second) = (seconds.div_euclid(DAY), seconds.rem_euclid(DAY));
    // 400 years have 146,097 days, so this guess is at most two years late.
    let mut year = 1971 + (days * 400).div_euclid(146_097);
    while days_until(year) > days {
        year -= 1;
    }
    let (mut month, mut day) = (1, days - days_until(year));
    while day >= days_in_month(year, month).into() {
        day -= i64::from(days_in_month(year, month));
        month += 1;
    }
    alloc::format!(
        "{year:04}-{month:02}-{:02}T{:02}:{:02}:{:02}",
        day + 1,
        second / 3600,
        second / 60 % 60,
        second % 60
    )
}

/// The days from the start of 1970 to the start of a year that is not negative.
const fn days_until(year: i64) -> i64 {
    const FROM_YEAR_0_TO_1970: i64 = 719_528;
    365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400 - FROM_YEAR_0_TO_1970
}

/// How many days a month has. It is 0 for a month that does not exist.
fn days_in_month(year: i64, month: u8) -> u8 {
    match month {
        2 => 28 + u8::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    }
}

/// The value of a `time-offset`.
fn minutes_east(zone: &[u8]) -> Option<i32> {
    let (sign, offset) = match zone {
        b"Z" => return Some(0),
        [b'+', offset @ ..] if fits(offset, b"00:00") => (1, offset),
        [b'-', offset @ ..] if fits(offset, b"00:00") => (-1, offset),
        _ => return None,
    };
    let (hours, minutes) = (i32::from(two_digits(offset, 0)), i32::from(two_digits(offset, 3)));
    (hours < 24 && minutes < 60).then_some(sign * (60 * hours + minutes))
}

/// Whether the text is the pattern, with any digit for each `0`.
fn fits(text: &[u8], pattern: &[u8]) -> bool {
    text.len() == pattern.len()
        && text.iter().zip(pattern).all(|(byte, wanted)| byte == wanted || *wanted == b'0' && byte.is_ascii_digit())
}

fn two_digits(text: &[u8], at: usize) -> u8 {
    (text[at] - b'0') * 10 + (text[at + 1] - b'0')
}
