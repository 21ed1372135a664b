//! A seeded, quick form of the targets in `fuzz/`. `FUZZ_ROUNDS` makes it longer.

use formats::{Format, Options};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::containers::{workbook, zip, zstd};
use crate::{gzip, invariants, options};

const FRAGMENTS: &str = "\n~\r~,~;~\t~ ~\"~#~.~-~:~/~0~1~9~-0~1e100~1e-320~1e309~NaN~NA~é~\u{feff}~\u{a0}~\
    18446744073709551615~99999~1,234~[~]~{~}~<~>~</~&#0;~$~\\~T~Z~x~id~cost~date~null~\0";

const FLAGS: [&str; 12] = [
    "",
    "",
    "skip",
    "skip | max-gap 1",
    "columns x=1,y=2",
    "columns id=1,time=2,lon=3,lat=4 | skip",
    "time-format order",
    "time-format epoch-ms | decimal comma",
    "time-format %d/%m/%Y %H:%M:%S",
    "encoding utf-16le",
    "max-speed 1 | linger 2",
    "from 1 | until 15 | max-gap 5",
];

fn samples() -> Vec<Vec<u8>> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

fn mutate(bytes: &mut Vec<u8>, donor: &[u8], random: &mut Pcg64) {
    let start = random.random_range(0..=bytes.len());
    let end = bytes.len().min(start + random.random_range(0..12));
    let word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'.';
    let line = |byte: &u8| *byte != b'\n';
    let around = |inside: &dyn Fn(&u8) -> bool| {
        let before = bytes[..start].iter().rev().take_while(|byte| inside(byte)).count();
        start - before..start + bytes[start..].iter().take_while(|byte| inside(byte)).count()
    };
    let fragments: Vec<&str> = FRAGMENTS.split('~').collect();
    let fragment = fragments[random.random_range(0..fragments.len())].as_bytes().to_vec();
    let from = random.random_range(0..donor.len());
    let (range, replacement) = match random.random_range(0..10) {
        0 => (start..end, Vec::new()),
        1 => (start..bytes.len(), Vec::new()),
        2 => (start..start, vec![random.random()]),
        3 => (start..end, donor[from..donor.len().min(from + 20)].to_vec()),
        4 => (around(&line), Vec::new()),
        5 => (around(&line), [&bytes[around(&line)]; 2].join(&b'\n')),
        6 => (start..start, fragment),
        _ => (around(&word), fragment),
    };
    bytes.splice(range, replacement);
}

#[test]
fn damaged_files_give_an_error_or_a_sound_result() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(6000, |rounds| rounds.parse().unwrap());
    let (samples, mut random, mut accepted) = (samples(), Pcg64::seed_from_u64(rounds as u64), 0);
    for round in 0..rounds {
        let mut bytes = samples[round % samples.len()].clone();
        for _ in 0..random.random_range(1..4) {
            mutate(&mut bytes, &samples[random.random_range(0..samples.len())], &mut random);
        }
        if round % 23 == 0 {
            bytes = match random.random_range(0..4) {
                0 => gzip(&bytes),
                1 => zstd(&bytes),
                2 => zip(&[("inner", &bytes)]),
                _ => workbook(&[("sheet", &String::from_utf8_lossy(&bytes))]),
            };
            if random.random_bool(0.7) {
                mutate(&mut bytes, &samples[0], &mut random);
            }
        }
        let mut options: Options = options(FLAGS[random.random_range(0..FLAGS.len())]);
        if random.random_bool(0.1) {
            options.format = Some(Format::ALL[random.random_range(0..Format::ALL.len())].0);
        }
        let checked = std::panic::catch_unwind(|| invariants::check(&bytes, &options));
        let input = || format!("{:?} with {options:?}", String::from_utf8_lossy(&bytes));
        accepted += usize::from(checked.unwrap_or_else(|_| panic!("on {}", input())));
    }
    assert!((rounds / 10..rounds * 9 / 10).contains(&accepted), "{accepted} were accepted");
}

#[test]
fn every_format_has_a_seed_and_survives_the_others() {
    let mut detected = Vec::new();
    for bytes in samples() {
        if let Ok((_, description)) = formats::read(&crate::file(bytes.clone()), &options("")) {
            detected.push(description.files[0].format);
        }
        for (_, name) in Format::ALL {
            invariants::check(&bytes, &options(&format!("format {name}")));
        }
    }
    for (format, name) in Format::ALL {
        assert!(detected.contains(format), "no sample is detected as {name}");
        assert_eq!(format.to_string(), *name);
    }
}
