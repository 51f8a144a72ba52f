//! `xsd:dateTime`. One instant with two offsets is two values, as XSD 1.1 has it.

use std::sync::LazyLock;

use regex::Regex;

use super::Region;

static DATE_TIME: LazyLock<Regex> = LazyLock::new(|| {
    let date = "(-?(?:[1-9][0-9]{3,}|0[0-9]{3}))-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])";
    let time = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?";
    let offset = "Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00)";
    Regex::new(&format!("^{date}T({time})({offset}|)$")).expect("the pattern is valid")
});

pub(super) fn canonical(text: &str) -> Option<(Region, String)> {
    let (_, [year, month, day, time, offset]) = DATE_TIME.captures(text)?.extract();
    let (mut month, mut day): (u8, u8) = (month.parse().ok()?, day.parse().ok()?);
    let mut year = if year == "-0000" { "0000" } else { year }.to_owned();
    // The calendar repeats every 400 years, so the last four digits decide.
    let cycle: u16 = year[year.len() - 4..].parse().ok()?;
    let is_leap =
        cycle.is_multiple_of(4) && (!cycle.is_multiple_of(100) || cycle.is_multiple_of(400));
    let days = match month {
        2 => 28 + u8::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    if day > days {
        return None;
    }
    let mut time =
        if time.contains('.') { time.trim_end_matches('0').trim_end_matches('.') } else { time };
    if time == "24:00:00"
        && let Ok(number) = year.parse::<i64>()
    {
        (time, day) = ("00:00:00", day % days + 1);
        month = if day == 1 { month % 12 + 1 } else { month };
        let number = i128::from(number) + i128::from((month, day) == (1, 1));
        year = format!("{}{:04}", if number < 0 { "-" } else { "" }, number.abs());
    }
    let offset = if offset.ends_with("00:00") { "Z" } else { offset };
    let region = if offset.is_empty() { Region::LocalDateTime } else { Region::DateTimeStamp };
    Some((region, format!("{year}-{month:02}-{day:02}T{time}{offset}")))
}
