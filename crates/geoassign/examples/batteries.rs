//! Hubs take turns as batteries drain.
//!
//! Six sensors stand in a ring. Being the hub drains a battery five times as fast as being a client,
//! and each sensor reports an opening cost that rises as its charge falls.

use geoassign::Role;
use geoassign::formats::{Fix, Space};
use geoassign::live::{Live, Settings};

const SENSORS: usize = 6;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut live = Live::new(Settings::default(), &())?;
    let (mut charges, mut hub, mut turns) = ([100.0; SENSORS], None, [0; SENSORS]);
    for hour in 0..240 {
        for (sensor, charge) in charges.iter_mut().enumerate() {
            *charge -= if hub == Some(sensor) { 1.0 } else { 0.2 };
            let (y, x) = (std::f64::consts::TAU * sensor as f64 / SENSORS as f64).sin_cos();
            let mut fix = Fix::new(sensor.to_string(), hour.into(), Some([x, y, 0.0]));
            fix.cost = Some(2000.0 / *charge);
            live.report(fix, Space::Plane)?;
        }
        for change in live.take_changes().iter().filter(|it| it.role == Role::Facility) {
            let sensor = change.id.parse()?;
            println!("hour {hour:3}: sensor {sensor} is the hub; charges {charges:3.0?}");
            (hub, turns[sensor]) = (Some(sensor), turns[sensor] + 1);
        }
    }
    // A hub that never changed would have been flat after 100 hours.
    assert!(turns.iter().all(|&count| count > 0) && charges.iter().all(|&charge| charge > 10.0));
    Ok(())
}

#[test]
fn every_sensor_takes_its_turn() {
    main().unwrap();
}
