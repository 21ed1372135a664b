//! Numbers and names as people read them. The commands share these; they are no part of the API.

/// A count with commas between the thousands.
pub fn whole(count: impl TryInto<u128>) -> String {
    grouped(&count.try_into().unwrap_or(u128::MAX).to_string())
}

/// So many units of 10 to the minus `decimals`, with every digit.
pub(crate) fn decimal(units: u64, decimals: u32) -> String {
    let digits = format!("{units:0width$}", width = decimals as usize + 1);
    let (before, after) = digits.split_at(digits.len() - decimals as usize);
    let after = after.trim_end_matches('0');
    format!("{}{}{after}", grouped(before), if after.is_empty() { "" } else { "." })
}

/// A count and its noun, which is given in the singular.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "facility") => format!("{} facilities", whole(count)),
        (_, "fix") => format!("{} fixes", whole(count)),
        _ => format!("{} {noun}s", whole(count)),
    }
}

/// A quantity with at least four significant digits, and every digit before the point.
pub fn amount(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    } else if !(1e-4..1e15).contains(&value.abs()) {
        return format!("{value:.3e}");
    }
    let decimals = (3.0 - value.abs().log10().floor()).max(0.0) as usize;
    let digits = format!("{:.decimals$}", value.abs());
    let (before, after) = digits.split_once('.').unwrap_or((&digits, ""));
    let (sign, after) = (if value < 0.0 { "-" } else { "" }, after.trim_end_matches('0'));
    format!("{sign}{}{}{after}", grouped(before), if after.is_empty() { "" } else { "." })
}

/// A distance, with its unit if that is known.
pub fn length(value: f64, in_metres: bool) -> String {
    match in_metres {
        true if value >= 10_000.0 => format!("{} km", amount(value / 1000.0)),
        true => format!("{} m", amount(value)),
        false => amount(value),
    }
}

/// A share as a percentage. It is rounded up, so that a bound stays a bound.
pub fn percent_at_most(share: f64) -> String {
    let steps = if share < 0.01 { 100.0 } else { 10.0 };
    format!("{}%", amount((share * 100.0 * steps - 1e-9).ceil().max(0.0) / steps))
}

/// A length of time, in the unit that suits it.
pub fn duration(seconds: f64) -> String {
    let units = [(172_800.0, 86_400.0, "days"), (7200.0, 3600.0, "h"), (120.0, 60.0, "min")];
    let small = if seconds < 1.0 { (0.0, 1e-3, "ms") } else { (0.0, 1.0, "s") };
    let (_, length, unit) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or(small);
    format!("{} {unit}", amount(rounded(seconds / length, 3)))
}

/// The number nearest to `value` that has at most `digits` significant decimal digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// At most 200 characters of a name from the input.
pub fn shortened(name: &str) -> String {
    match name.char_indices().nth(200) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}

/// Text from the input, without the control characters that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// A setting as a command line spells it.
pub fn flag(setting: &str) -> String {
    format!("--{}", setting.replace('_', "-"))
}

fn grouped(digits: &str) -> String {
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_keep_four_digits_and_all_whole_ones() {
        let values = [0.0, 0.012345, -2.5, 99.996, 1234.56, 932_615.75, 1e20, 1e-7];
        let texts = ["0", "0.01235", "-2.5", "100", "1,235", "932,616", "1.000e20", "1.000e-7"];
        assert_eq!(values.map(amount), texts);
    }

    #[test]
    fn a_gap_is_never_understated() {
        let texts = ["0%", "0.01%", "0.5%", "2.2%", "150%"];
        assert_eq!([0.0, 1e-7, 0.005, 0.02101, 1.5].map(percent_at_most), texts);
    }

    #[test]
    fn durations_pick_a_unit() {
        let texts = ["12.3 ms", "61 s", "60 min", "24 h", "10 days"];
        assert_eq!([0.01234, 61.0, 3599.0, 86_400.0, 864e3].map(duration), texts);
    }
}
