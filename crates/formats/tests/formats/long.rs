//! Long tables, read on several threads and on one.

use proptest::prelude::*;
use proptest::sample::select;

use crate::{seeded, track};

const ROWS: usize = 22_000;

/// What may stand in place of a row. `@` is the row itself, and `$` the sum of the x above it.
const ODDITIES: [&str; 14] = [
    "",
    "# a note",
    "#@",
    "id,time,x,y,note",
    "@,more",
    "short,1",
    "n1,,1,2,",
    "n1,T,,2,",
    "n1,T,far,2,",
    "Total,T,$,2,",
    "n1,T,$,2,",
    "n1,T,1,2,\"two\n@\nlines\"",
    "n1,T,1,2,\"open",
    "n2,13/06/2020 10:00,1,2,",
];

fn time(kind: usize, step: usize) -> String {
    let (minute, second) = (step / 60, step % 60);
    match kind {
        0 => step.to_string(),
        1 => format!("2020-06-01T10:{minute:02}:{second:02}Z"),
        _ => format!("01/06/2020 10:{minute:02}:{second:02}"),
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn other_threads_change_nothing(
        oddities in prop::collection::btree_map(4000..ROWS, select(&ODDITIES[..]), 0..12),
        (kind, wide) in (0..3_usize, 0..3 * ROWS),
        end in select(&["\n", "\r\n"][..]),
        flags in select(&["", "skip", "skip", "skip | time-format day-first", "skip | time-format order"][..]),
    ) {
        let (mut lines, mut sum) = (vec!["id,time,x,y,note".to_owned()], 0);
        for row in 0..ROWS {
            let (time, x, note) = (time(kind, row / 50), row % 97, if row == wide { 70_000 } else { 1 });
            let plain = format!("n{},{time},{x},0.5,{}", row % 50, "é".repeat(note));
            let odd = oddities.get(&row).map(|it| it.replace(",T,", &format!(",{time},")).replace('$', &sum.to_string()).replace('@', &plain));
            sum += if odd.is_some() { 0 } else { x };
            lines.push(odd.unwrap_or(plain));
        }
        let [alone, together] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| track(lines.join(end), flags))
        });
        prop_assert_eq!(alone.as_ref().map(|it| &it.1), together.as_ref().map(|it| &it.1));
        prop_assert!(alone == together);
    }
}
