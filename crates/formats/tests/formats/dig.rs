use formats::{Content, Dig, Error, ErrorKind, Member, Options, Source, Space};
use proptest::prelude::*;

use crate::{assert_refused, file, options, sample};

const HEADER: &str = "kind,id,x,y,strength,weight";

fn dig(text: String) -> Result<Dig, Error> {
    formats::read_dig(&file(text), &options("")).map(|read| read.0)
}

/// A file of robots and one of treasures, with the warnings.
fn apart(robots: &str, treasures: &str, mut options: Options) -> Result<(Dig, String), Error> {
    options.robots = Some(Source::memory("robots.csv", robots.to_owned()));
    options.treasures = Some(Source::memory("jobs.csv", treasures.to_owned()));
    let (dig, description) = formats::read_dig(&[], &options)?;
    Ok((dig, description.warnings.iter().map(|warning| format!("{warning}\n")).collect()))
}

fn with_ranges(mut options: Options) -> Options {
    options.ranges = true;
    options
}

fn each<T>(members: &[Member], part: impl Fn(&Member) -> T) -> Vec<T> {
    members.iter().map(part).collect()
}

#[test]
fn robots_and_treasures_have_amounts_and_skills() {
    let found = dig(sample("dig.csv")).unwrap();
    assert_eq!((found.space, found.skills), (Space::Volume, vec!["dig".into(), "lift".into()]));
    let all = found.treasures.iter().chain(&found.robots);
    let members: Vec<_> = all.map(|member| (&*member.id, member.amount, member.skills)).collect();
    assert_eq!(members, [("chest", 5, 0b11), ("r1", 3, 0b01), ("r2", 2, 0b10)]);
}

#[test]
fn skills_of_one_letter_may_run_together() {
    let found =
        dig("kind,x,y,skills\ntreasure,0,0,ab\nrobot,0,0,a\nrobot,0,0,\"b, a\"\nrobot,0,0,\n"
            .into())
        .unwrap();
    let skills: Vec<_> =
        found.treasures.iter().chain(&found.robots).map(|member| member.skills).collect();
    assert_eq!((skills, found.robots[0].amount), (vec![3, 1, 3, 0], 1));
}

#[test]
fn amounts_are_exact_and_each_kind_has_its_own_ids() {
    let found =
        dig(format!("{HEADER}\nRobot,1,0,0,9007199254740993\nTREASURE,1,0,0,,3.0\n")).unwrap();
    assert_eq!((found.robots[0].amount, found.treasures[0].amount), (9_007_199_254_740_993, 3));
}

#[test]
fn bad_rows_name_their_line() {
    let cases = [
        ("robot,b,0,0,-2,", ErrorKind::Row, "strength -2 is negative"),
        ("robot,b,0,0,,4", ErrorKind::Row, "strength is empty"),
        ("treasure,b,0,0,,NaN", ErrorKind::Row, "weight \"NaN\" is not a number"),
        ("dragon,b,0,0,1,1", ErrorKind::Row, "\"dragon\" is neither robot nor treasure"),
        ("robot,a,0,0,1,", ErrorKind::Row, "robot id \"a\" is repeated from line 2"),
        ("robot,b,0,0,9223372036854775807,", ErrorKind::Limit, "overflows"),
        ("treasure,b,0,0,,1e30", ErrorKind::Limit, "overflows"),
    ];
    for (row, kind, cause) in cases {
        assert_refused(dig(format!("{HEADER}\nrobot,a,0,0,1,\n{row}\n")), kind, 3, cause);
    }
    assert_refused(dig("x,y\n0,0\n".into()), ErrorKind::Columns, 1, "kind is missing");
    let rows: String = (0..65).map(|skill| format!("robot,0,0,s{skill}\n")).collect();
    assert_refused(
        dig(format!("kind,x,y,skills\n{rows}")),
        ErrorKind::Limit,
        66,
        "64 different skills",
    );
}

#[test]
fn dispatchers_words_are_kinds_and_missing_amounts_are_1() {
    let text = "type,x,y\nVehicle,0,0\nagent,0,0\njob,0,0\nTasks,0,0\ntreasure,0,0\n";
    let found = dig(text.into()).unwrap();
    assert_eq!(each(&found.robots, |it| it.amount), [1; 2]);
    assert_eq!(each(&found.treasures, |it| it.amount), [1; 3]);
    assert_eq!(formats::read(&file(text), &options("")).unwrap().0, Content::Dig(found));
    let shared = file("kind,x,y,weight\nrobot,0,0,5\njob,0,0,3\n");
    let warnings = formats::read_dig(&shared, &options("")).unwrap().1.warnings;
    assert!(warnings[0].message.contains("no column strength"));
    let both =
        formats::read_dig(&shared, &options("columns strength=weight,weight=weight")).unwrap().0;
    assert_eq!((both.robots[0].amount, both.treasures[0].amount), (5, 3));
}

#[test]
fn two_files_need_no_kind_and_keep_their_own_columns() {
    let robots = "type,vehicle,x,y,weight,payload\ntruck,7,0,0,900,2\n";
    let jobs = "vehicle,job,x,y,weight,priority\n7,101,1,0,3,5\n7,102,2,0,4,0.25\n";
    let (found, warnings) = apart(robots, jobs, options("")).unwrap();
    assert_eq!(each(&found.robots, |it| (it.id.clone(), it.amount)), [("7".into(), 1)]);
    assert_eq!(each(&found.treasures, |it| it.id.clone()), ["101", "102"]);
    assert_eq!((each(&found.treasures, |it| it.value), found.value_decimals), (vec![1, 1], None));
    assert!(warnings.contains("strength=payload") && warnings.contains("value=priority"));

    let (found, warnings) =
        apart(robots, jobs, options("columns strength=payload,value=priority")).unwrap();
    assert_eq!((found.robots[0].amount, found.value_decimals, &*warnings), (2, Some(2), ""));
    assert_eq!(each(&found.treasures, |it| it.value), [500, 25]);
    let found = apart(robots, jobs, options("columns value=weight")).unwrap().0;
    assert_eq!(each(&found.treasures, |it| (it.amount, it.value)), [(3, 3), (4, 4)]);
}

#[test]
fn the_two_files_are_checked() {
    let (plain, both) = ("x,y\n0,0\n", "kind,x,y\nrobot,0,0\njob,0,0\n");
    let cause = "does not belong in the file of --robots";
    assert_refused(apart(both, plain, options("")), ErrorKind::Row, 3, cause);
    let blank = "x,y,value\n0,0,\n";
    assert_refused(
        apart(plain, blank, options("columns value=value")),
        ErrorKind::Row,
        2,
        "value is empty",
    );
    let mut alone = options("");
    alone.robots = Some(Source::memory("robots.csv", plain));
    assert!(formats::read_dig(&[], &alone).unwrap_err().to_string().contains("--treasures"));
    assert_eq!(formats::read_snapshot(&file(plain), &alone).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn ranges_are_read_on_request_and_in_their_unit() {
    let (robots, jobs) = ("lon,lat,Range (km)\n8,50,2.5\n8,50,\n8,50,inf\n", "lon,lat\n8,50\n");
    let (found, warnings) = apart(robots, jobs, options("")).unwrap();
    assert!(found.robots[0].range.is_none() && warnings.contains("--range file"));
    let (found, warnings) = apart(robots, jobs, with_ranges(options(""))).unwrap();
    assert_eq!(each(&found.robots, |it| it.range), [Some(2500.0), None, None]);
    assert!(warnings.contains("reaches every treasure"));
    let refused = |robots| apart(robots, jobs, with_ranges(options("")));
    assert_refused(refused(jobs), ErrorKind::Columns, 2, "no column range");
    assert_refused(refused("lon,lat,range\n8,50,-1\n"), ErrorKind::Row, 2, "range -1 is negative");
}

#[test]
fn decimals_that_no_sum_can_hold_are_rounded_with_a_warning() {
    let robots = "x,y,strength\n0,0,0.30000000000000004\n0,0,1000\n0,0,1e-300\n";
    let (found, warnings) = apart(robots, "x,y\n0,0\n", options("")).unwrap();
    assert_eq!(each(&found.robots, |it| it.amount), [3 * 10u64.pow(14), 10u64.pow(18), 1]);
    assert!(found.decimals == 15 && warnings.contains("rounded the strengths and weights to 15"));
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn decimals_are_exact_however_they_are_written(units in 0..1u64 << 62, decimals in 0..18u32, form in 0..3usize) {
        let (whole, fraction) = (units / 10u64.pow(decimals), units % 10u64.pow(decimals));
        let fraction = format!("{fraction:0width$}0000", width = decimals as usize);
        let cell = [format!("{whole}.{fraction}"), format!("{whole},{fraction}"), format!("{units}E-{decimals}")];
        let text = format!("kind;x;y;strength;weight\nrobot;0;0;{};\njob;0;0;;1e-{decimals}\n", cell[form]);
        let found = dig(text).unwrap();
        prop_assert_eq!((found.robots[0].amount, found.treasures[0].amount, found.decimals), (units, 1, decimals));
    }
}
