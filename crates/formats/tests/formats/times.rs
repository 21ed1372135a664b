use formats::{Clock, Error, ErrorKind, WarningKind};
use proptest::prelude::*;

use crate::{assert_refused, fixes, sample, seeded, tallies, track, warns};

/// 2020-06-30T14:05:09Z.
const INSTANT: f64 = 1_593_525_909.0;

/// The time that each cell is read as.
fn times(cells: &[&str], flags: &str) -> Result<Vec<f64>, Error> {
    let rows = cells.iter().enumerate().map(|(id, cell)| format!("{id};{cell};1;2\n"));
    let tracks = track(rows.fold("id;time;x;y\n".to_string(), |all, row| all + &row), flags)?.0;
    Ok(tracks.nodes.iter().flat_map(|node| node.fixes()).map(|fix| fix.0).collect())
}

#[test]
fn every_spelling_of_an_instant_agrees() {
    let spellings = [
        "2020-06-30T14:05:09Z",
        "2020-06-30 14:05:09",
        "2020-06-30t14:05:09.000z",
        "2020-06-30 14:05:09 UTC",
        "2020-06-30T19:35:09+05:30",
        "2020-06-30 08:05:09-0600",
        "2020-07-01 01:05:09+11",
        "2020-06-30 16:05:09 +0200 CEST",
        "2020-06-30T16:05:09+02:00[Europe/Berlin]",
        "2020/6/30 14:5:9",
        "20200630T140509Z",
        "20200630140509",
        "30/06/2020 14:05:09",
        "6/30/2020, 2:05:09 PM",
        "6/30/20 2:05:09\u{202f}pm",
        "30.06.2020 14:05:09",
        "30-Jun-2020 14:05:09",
        "Tue, 30 June 2020 14:05:09 GMT",
        "Jun 30, 2020 14:05:09",
    ];
    for cell in spellings {
        assert_eq!(times(&[cell], ""), Ok(vec![INSTANT]), "{cell}");
    }
    assert_eq!(
        times(&["1970-01-02", "1/1/1970 12:30 AM", "1969-12-31 24:00"], ""),
        Ok(vec![86_400.0, 1800.0, 0.0])
    );
}

#[test]
fn impossible_times_are_refused() {
    for cell in [
        "2020-02-30 10:00",
        "2020-06-30 25:00:00",
        "2020-06-30 10:61",
        "2020-06-30 10:00 EST",
        "13/13/2020",
    ] {
        assert_refused(times(&[cell], ""), ErrorKind::Row, 2, "--time-format");
    }
    assert_refused(times(&["2020-06-30", "17"], ""), ErrorKind::Row, 3, "not a date");
    assert_refused(times(&["17", "2020-06-30"], ""), ErrorKind::Row, 3, "not a number");
}

#[test]
fn the_order_of_day_and_month_comes_from_any_row_or_the_flag() {
    let [june_first, january_sixth] = [1_527_811_200.0, 1_515_196_800.0];
    let first = |cells: &[&str], flags| times(cells, flags).unwrap()[0];
    assert_refused(times(&["01/06/2018"], ""), ErrorKind::Ambiguous, 2, "--time-format day-first");
    assert_eq!(first(&["01/06/2018"], "time-format day-first"), june_first);
    assert_eq!(first(&["01/06/2018"], "time-format month-first"), january_sixth);
    assert_eq!(first(&["01/06/2018"], "time-format %d/%m/%Y"), june_first);
    assert_eq!(first(&["01.06.2018"], ""), june_first);
    let many = vec!["01/06/2018"; 20_000];
    assert_eq!(first(&[&many[..], &["13/06/2018"]].concat(), ""), june_first);
    assert_eq!(first(&[&many[..], &["06/13/2018"]].concat(), ""), january_sixth);
    assert_refused(times(&["13/06/2018", "06/13/2018"], ""), ErrorKind::Row, 3, "day first");
}

#[test]
fn dates_that_turn_out_month_first_are_sorted_again() {
    let table = "id,time,x,y\na,02/01/2018,1,0\na,01/02/2018,2,0\nb,01/13/2018,3,0\n";
    let tracks = track(table, "").unwrap().0;
    assert_eq!(fixes(&tracks, "a").iter().map(|fix| fix.1[0]).collect::<Vec<_>>(), [2.0, 1.0]);
}

#[test]
fn numbers_stay_in_their_unit_unless_the_flag_makes_them_dates() {
    let table = "id,time,x,y\na,1593525909500,1,2\n";
    let (tracks, description) = track(table, "max-gap 60").unwrap();
    assert_eq!((tracks.clock, tracks.start), (Clock::Numbers, 1_593_525_909_500.0));
    assert!(warns(&description, "--max-gap is in milliseconds"));
    let tracks = track(table, "time-format epoch-ms").unwrap().0;
    assert_eq!((tracks.clock, tracks.start), (Clock::Dates, INSTANT + 0.5));
    assert!(warns(&track(format!("{table}a,1593525910,1,2\n"), "").unwrap().1, "mix seconds"));
    assert_eq!(times(&["20200630140509"], "time-format number"), Ok(vec![20_200_630_140_509.0]));
    assert_eq!(times(&["0,5", "7"], ""), Ok(vec![0.5, 7.0]));
    assert_eq!(times(&["7:00:01.5", "25:00"], ""), Ok(vec![25_201.5, 90_000.0]));
}

#[test]
fn patterns_are_those_of_strftime() {
    let read = |cell, pattern| times(&[cell], &format!("time-format {pattern}"));
    assert_eq!(read("14h05m09 182 2020", "%Hh%Mm%S %j %Y"), Ok(vec![INSTANT]));
    assert_eq!(
        read("2020-06-30 15:05:09.25 +0100", "%Y-%m-%d %H:%M:%S.%f %z"),
        Ok(vec![INSTANT + 0.25])
    );
    assert_eq!(read("1593525909", "%s"), Ok(vec![INSTANT]));
    assert_refused(read("June", "%Y"), ErrorKind::Row, 2, "does not fit --time-format");
}

#[test]
fn date_and_time_may_be_columns_of_their_own() {
    let start = |cells: &str, flags| {
        track(format!("id,date,time,x,y\na,{cells},1,2\n"), flags).map(|read| read.0.start)
    };
    for cells in [
        "2020-06-30,14:05:09",
        "20200630,14:05:09",
        "44012,14:05:09",
        "2020-06-30,2020-06-30T14:05:09",
        "2020-06-30,1593525909",
    ] {
        assert_eq!(start(cells, ""), Ok(INSTANT), "{cells}");
    }
    assert_eq!(start("2020-06-30,140509", "time-format %Y-%m-%d %H%M%S"), Ok(INSTANT));
    assert_refused(
        start("2020-06-30,140509,1,2\na,2020-07-01,1000", ""),
        ErrorKind::Ambiguous,
        3,
        "date=none",
    );
    assert_eq!(track("id,date,x,y\na,19700102,1,2\n", "").unwrap().0.start, 86_400.0);
    assert_eq!(track("id time x y\na 2020-06-30 14:05:09 1 2\n", "").unwrap().0.start, INSTANT);
    let (tracks, _) = track(sample("ships.csv"), "").unwrap();
    assert_eq!(tracks.end - tracks.start, 12.0 * 86_400.0 + 5415.5);
}

#[test]
fn rows_without_a_usable_time_are_counted() {
    let table = "id,date,time,x,y\na,2020-06-30,7:00,1,2\na,2020-06-30,NA,1,2\na,2020-06-30,25:00:34,1,2\na,,7:01,1,2\n";
    let (tracks, description) = track(table, "").unwrap();
    assert_eq!(fixes(&tracks, "a").len(), 1);
    assert_eq!(
        tallies(&description),
        [(WarningKind::NoTime, 2, 3), (WarningKind::PastMidnight, 1, 4)]
    );
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn dates_agree_with_jiff_and_are_written_without_loss(
        second in prop_oneof![-3_000_000_000..5_000_000_000_i64, -100..100_i64],
        nanosecond in prop_oneof![0..1_000_000_000, (0..1000).prop_map(|milli| milli * 1_000_000)],
        quarter_hours in -48..56,
    ) {
        let instant = jiff::Timestamp::new(second, nanosecond).unwrap();
        let offset = jiff::tz::Offset::from_seconds(900 * quarter_hours).unwrap();
        let read = times(&[&instant.display_with_offset(offset).to_string()], "").unwrap()[0];
        prop_assert_eq!(read, format!("{}e-9", instant.as_nanosecond()).parse::<f64>().unwrap());
        prop_assert_eq!(times(&[&Clock::Dates.show(read).to_string()], ""), Ok(vec![read]));
    }

    #[test]
    fn any_time_in_a_run_reads_back_the_same(time in 1e8..4e9, number in -1e15..1e15) {
        prop_assert_eq!(times(&[&Clock::Dates.show(time).to_string()], ""), Ok(vec![time]));
        prop_assert_eq!(Clock::Numbers.show(number).to_string().parse(), Ok(number));
    }
}

#[test]
fn sumo_counts_days_and_danish_ais_has_the_day_first() {
    let sumo = track("id,time,x,y\na,24:00:00,1,2\na,1:00:00:01.5,1,2\n", "").unwrap().0;
    assert_eq!((sumo.start, sumo.end), (86_400.0, 86_401.5));
    let ais = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude\n02/01/1970 00:00:00,A,7,55,11\n";
    assert_eq!(track(ais, "").unwrap().0.start, 86_400.0);
}
