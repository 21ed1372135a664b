//! The jobs as a program calls them. The tests of the command cover what they find.

mod live;

use std::sync::Mutex;

use geoassign::formats::{self, Dig, Options, Snapshot, Source, Tracks};
use geoassign::track::{Recording, Sample, Sampler, Scorer};
use geoassign::{Choice, Error, ErrorKind, NodeId, Observer, Outcome, Pricing, Role};
use geoassign::{place, track, unearth};

fn tracks() -> Tracks {
    let table = "id,time,x,y\na,0,0,0\na,4,0,0\nb,0,0,0\nb,4,40,0\nc,1,3,0\nc,3,3,0\nd,2,9,9\n";
    formats::read_tracks(&[Source::memory("t.csv", table)], &Options::default()).unwrap().0
}

fn towns() -> Snapshot {
    let table = "id,x,y\nA,0,0\nB,3,0\nC,4,0\nD,90,0\n";
    formats::read_snapshot(&[Source::memory("p.csv", table)], &Options::default()).unwrap().0
}

fn dig() -> Dig {
    let table = "kind,id,x,y,strength,weight\nrobot,r,0,0,2,\ntreasure,t,1,0,,2\n";
    formats::read_dig(&[Source::memory("d.csv", table)], &Options::default()).unwrap().0
}

fn at_cost(cost: f64) -> Pricing {
    let mut pricing = Pricing::default();
    pricing.cost = Some(cost);
    pricing
}

#[derive(Default)]
struct Diary(Mutex<Vec<String>>);

impl Observer for Diary {
    fn begin(&self, task: &str, _: bool) {
        self.0.lock().unwrap().push(task.to_owned());
    }

    fn end(&self) {
        self.0.lock().unwrap().push("end".to_owned());
    }

    fn warn(&self, warning: &str) {
        self.0.lock().unwrap().push(warning.to_owned());
    }
}

struct Stop;

impl Observer for Stop {
    fn should_stop(&self) -> bool {
        true
    }
}

#[test]
fn the_observer_hears_of_tasks_and_of_warnings_that_name_settings() {
    let (mut settings, diary) = (track::Settings::default(), Diary::default());
    (settings.pricing, settings.step) = (at_cost(10.0), Some(1.0));
    let tracking = track(tracks(), &settings, &diary).unwrap();
    let warnings = [
        "`step` has no effect on the method steady",
        "no role for 1 node seen only at single instants, such as d",
    ];
    assert_eq!(tracking.summary().warnings(), warnings);
    let tasks = ["Tracking with steady", "end", "Bounding the optimum", "end"];
    assert_eq!(*diary.0.lock().unwrap(), [&warnings[..], &tasks].concat());
    assert!(
        !tracking.summary().to_string().contains("--")
            && tracking.report().html().contains("Replay")
    );
}

#[test]
fn a_lapse_of_the_proved_ratio_draws_a_warning() {
    let run = |cost| {
        let mut settings = track::Settings::default();
        settings.pricing = at_cost(cost);
        let tracking = track(tracks(), &settings, &()).unwrap();
        let warned = tracking.summary().warnings().iter().any(|it| it.contains("ratio lapsed"));
        (tracking.run.stretched > Some(0), warned)
    };
    assert_eq!([run(0.0), run(1e-6)], [(true, true), (false, false)]);
}

#[test]
fn every_method_can_be_stopped() {
    let kind = |error: Error| error.kind();
    for &method in track::Method::ALL {
        let mut settings = track::Settings::default();
        (settings.method, settings.pricing) = (method, at_cost(1.0));
        assert_eq!(track(tracks(), &settings, &Stop).map_err(kind).err(), Some(ErrorKind::Stopped));
    }
    for &method in place::Method::ALL {
        let mut settings = place::Settings::default();
        (settings.method, settings.pricing) = (method, at_cost(1.0));
        assert_eq!(place(towns(), &settings, &Stop).map_err(kind).err(), Some(ErrorKind::Stopped));
    }
    for &method in unearth::Method::ALL {
        let mut settings = unearth::Settings::default();
        (settings.method, settings.range) = (method, Some(1.0));
        assert_eq!(unearth(dig(), &settings, &Stop).map_err(kind).err(), Some(ErrorKind::Stopped));
    }
}

#[test]
fn the_time_limit_covers_the_search_for_an_opening_cost() {
    let mut settings = place::Settings::default();
    (settings.pricing.facilities, settings.time_limit) = (Some(2), Some(0.0));
    assert_eq!(place(towns(), &settings, &()).unwrap().run.solution.facilities.len(), 2);
    settings.method = place::Method::MettuPlaxton;
    let placement = place(towns(), &settings, &()).unwrap();
    assert!(placement.summary().warnings()[0].contains("stopped the search for an opening cost"));
    assert!(!placement.run.solution.facilities.is_empty());
}

#[test]
fn bad_settings_are_refused_by_name() {
    let refused = |name: &str, error: Error| {
        assert!(error.kind() == ErrorKind::Setting && error.to_string().contains(name), "{error}");
    };
    let tracking = |change: fn(&mut track::Settings)| {
        let mut settings = track::Settings::default();
        change(&mut settings);
        track(tracks(), &settings, &()).unwrap_err()
    };
    refused("`step`", tracking(|it| it.step = Some(0.0)));
    refused("`look_ahead`", tracking(|it| it.look_ahead = Some(f64::NAN)));
    refused("`loss`", tracking(|it| it.simulation.loss = Some(1.0)));
    refused("`cost`", tracking(|it| it.pricing.cost = Some(-1.0)));
    refused("`facilities`", tracking(|it| it.pricing.facilities = Some(0)));
    refused(
        "not both",
        tracking(|it| (it.pricing.cost, it.pricing.facilities) = (Some(1.0), Some(1))),
    );
    let mut settings = place::Settings::default();
    settings.time_limit = Some(-1.0);
    refused("`time_limit`", place(towns(), &settings, &()).unwrap_err());
    let mut settings = unearth::Settings::default();
    settings.range = Some(-1.0);
    refused("`range`", unearth(dig(), &settings, &()).unwrap_err());
    refused("dimensions", Recording::<1>::new(tracks(), &at_cost(1.0), &()).unwrap_err());
}

/// Opens the node with this number in every sample.
struct Always(u32);

impl Sampler<2> for Always {
    fn solve(&mut self, _: &Sample<2>) -> Result<Vec<NodeId>, Error> {
        Ok(vec![NodeId(self.0)])
    }
}

#[test]
fn a_method_of_the_callers_own_is_played_and_scored() {
    use Role::{Absent, Client, Facility};
    let recording = Recording::<2>::new(tracks(), &at_cost(10.0), &()).unwrap();
    let roles = recording.play(&[0.0, 2.0], &mut Always(0), &()).unwrap();
    let rows: Vec<_> = roles.iter().map(|row| (row.time, row.node.0, row.role)).collect();
    let arrivals = [(0.0, 0, Facility), (0.0, 1, Client), (1.0, 2, Client)];
    assert_eq!(rows, [arrivals, [(3.0, 2, Absent), (4.0, 0, Absent), (4.0, 1, Absent)]].concat());

    let score = Scorer::new(&recording).score(&roles);
    assert_eq!((score.role_changes, score.mean_facilities, score.costs.len()), (0, 1.0, 100));
    for (time, cost) in score.costs {
        let visitor = if (1.0..3.0).contains(&time) { 3.0 } else { 0.0 };
        assert!((cost - (10.0 + 10.0 * time + visitor)).abs() < 1e-9);
    }
    assert!(recording.play(&[0.0], &mut Always(7), &()).is_err());
    assert!(recording.play(&[2.0, 0.0], &mut Always(0), &()).is_err());
}

#[test]
fn a_comparison_has_the_runs_that_each_method_gives_alone() {
    let mut settings = track::Settings::default();
    settings.pricing = at_cost(10.0);
    let comparison = track::compare(tracks(), &[], &settings, &()).unwrap();
    assert_eq!(comparison.runs().len(), track::Method::ALL.len());
    for (run, score) in comparison.runs() {
        settings.method = run.method;
        let alone = track(tracks(), &settings, &()).unwrap();
        assert_eq!((&run.roles, score), (&alone.run.roles, &alone.score));
    }
}
