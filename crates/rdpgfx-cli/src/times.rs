//! Times, as options give them and as messages show them.

use std::time::{Duration, SystemTime};

/// A recording whose times lie before the year 2000 has a clock of its own, not UTC.
pub(crate) const YEAR_2000: Duration = Duration::from_secs(946_684_800);
/// RFC 3339 has four digits for the year.
const YEAR_10000: Duration = Duration::from_secs(253_402_300_800);

/// Seconds, `M:SS` or `H:MM:SS`, with an optional fraction.
pub(crate) fn parse(text: &str) -> Result<Duration, &'static str> {
    sexagesimal(text).ok_or("expected seconds, M:SS or H:MM:SS, such as 90, 1:30 or 0:01:30.5")
}

fn sexagesimal(text: &str) -> Option<Duration> {
    let whole = |field: &str| field.parse::<u32>().ok().map(u64::from);
    let (minutes, seconds) = match text.split(':').collect::<Vec<_>>()[..] {
        [seconds] => return Duration::try_from_secs_f64(seconds.parse().ok()?).ok(),
        [minutes, seconds] => (whole(minutes)?, seconds),
        [hours, minutes, seconds] => {
            (whole(hours)? * 60 + whole(minutes).filter(|&minutes| minutes < 60)?, seconds)
        }
        _ => return None,
    };
    let seconds = seconds.parse().ok().filter(|&seconds: &f64| seconds < 60.0)?;
    Some(Duration::from_secs(minutes * 60) + Duration::try_from_secs_f64(seconds).ok()?)
}

pub(crate) fn parse_interval(text: &str) -> Result<Duration, &'static str> {
    let interval = parse(text)?;
    if interval < Duration::from_millis(1) { Err("expected 0.001 or more") } else { Ok(interval) }
}

/// In the form that [`parse`] reads, such as `4:15.700`.
pub(crate) fn elapsed(time: Duration) -> String {
    let seconds = format!("{:02}.{:03}", time.as_secs() % 60, time.subsec_millis());
    match time.as_secs() / 60 {
        minutes @ ..60 => format!("{minutes}:{seconds}"),
        minutes => format!("{}:{:02}:{seconds}", minutes / 60, minutes % 60),
    }
}

/// A time since 1970 by RFC 3339, such as `2001-09-09T01:46:40.000Z`.
pub(crate) fn utc(time: Duration) -> Option<String> {
    let is_date = (YEAR_2000..YEAR_10000).contains(&time);
    let time = SystemTime::UNIX_EPOCH.checked_add(time).filter(|_| is_date)?;
    Some(humantime::format_rfc3339_millis(time).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_is_read_to_the_nanosecond() {
        for text in ["3725.1", "62:05.1", "1:02:05.100", "3725.0999999999995"] {
            assert_eq!(parse(text), Ok(Duration::from_millis(3_725_100)), "{text}");
        }
        for text in ["", "-1", "1:60", "1:60:00", "1:2:3:4", "1.5:00", "1:", "nan", "inf", "5s"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_are_worded() {
        assert_eq!(elapsed(Duration::from_millis(255_700)), "4:15.700");
        assert_eq!(elapsed(Duration::from_millis(3_725_100)), "1:02:05.100");
        assert_eq!(utc(Duration::from_secs(1_000_000_000)).unwrap(), "2001-09-09T01:46:40.000Z");
        assert_eq!(utc(YEAR_10000), None);
    }
}
