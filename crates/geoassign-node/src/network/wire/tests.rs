use std::fmt::Debug;

use local_fl::{BackupAnnouncement, LocalAnnouncement, Message, SteadyAnnouncement};
use mis_local::Frame;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use unearth::{GreedyMessage, LocalMessage};

use super::*;

type Steady = Heartbeat<Message<SteadyAnnouncement>>;
type Local = Heartbeat<Message<LocalAnnouncement>>;

fn floats(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// Checks that `bytes`, spelled out as docs/swarm.md gives them, and `body` stand for each other.
fn pin<B>(kind: Kind, body: Value, bytes: &[u8])
where
    B: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let body: B = serde_json::from_value(body).unwrap();
    assert_eq!(kind.encode(&body), bytes, "the format has changed, so VERSION must rise");
    assert_eq!(kind.decode(bytes), Ok(body));
}

fn heartbeat(says: Value) -> Value {
    let message = json!({"from": 7, "incarnation": 300, "sequence": 2, "says": says});
    json!({"view": 80.0, "position": [1.0, 2.0, 0.0], "message": message})
}

fn heartbeat_bytes(kind: u8, says: &[u8]) -> Vec<u8> {
    [&[b'G', b'A', 1, kind], &floats(&[80.0, 1.0, 2.0, 0.0])[..], &[7, 0xac, 2, 2], says].concat()
}

fn steady_bytes() -> Vec<u8> {
    let (reach, service, gain) = (floats(&[60.0]), floats(&[1.0, 5.0, 9.0]), floats(&[-3.0]));
    let stance = [1, 2, 4, 5, 6, 8, 0, 1, 0];
    heartbeat_bytes(1, &[&[1, 0], &reach[..], &[1, 5], &service, &[1], &gain, &stance].concat())
}

#[test]
fn heartbeats_have_the_documented_bytes() {
    let bid = json!({"change": {"Swap": {"open": 4, "close": 5}}, "rank": 6, "serial": 8});
    let says = json!({
        "is_facility": false, "reach": 60.0, "server": 5, "closing_gain": -3.0,
        "service": {"demand": 1.0, "nearest": 5.0, "second": 9.0},
        "stance": {"bid": bid, "part": {"Pledged": {"opener": true, "closer": false}}},
    });
    let cover = json!({"backup": 3, "has_spare": true, "penalty": 450.0});
    let bytes = [&b"GA\x01\x05"[..], &steady_bytes()[4..], &[1, 3, 1], &floats(&[450.0])].concat();
    let with_backup = heartbeat(json!([says, cover]));
    pin::<Heartbeat<Message<BackupAnnouncement>>>(Kind::BackupHeartbeat, with_backup, &bytes);
    pin::<Steady>(Kind::SteadyHeartbeat, heartbeat(says), &steady_bytes());
    pin::<Steady>(Kind::SteadyHeartbeat, heartbeat(Value::Null), &heartbeat_bytes(1, &[0]));
    pin::<Local>(Kind::LocalHeartbeat, heartbeat(json!([9])), &heartbeat_bytes(2, &[1, 1, 9]));
}

#[test]
fn frames_have_the_documented_bytes() {
    let round = |all: Value, each: Value| {
        let messages = json!({"all": all, "each": each});
        json!({"terms": 9, "frame": {"from": 7, "round": 3, "last": true, "messages": messages}})
    };
    let each = json!([[1, "Want"], [2, {"Bid": 8}], [3, "Grant"], [4, "Hire"], [5, "Gone"]]);
    let bytes =
        b"GA\x01\x03\x09\x07\x03\x01\x01\x00\x06\x05\x01\x01\x02\x02\x08\x03\x03\x04\x04\x05\x05";
    pin::<Round<Frame<GreedyMessage>>>(Kind::GreedyFrame, round(json!({"Price": 6}), each), bytes);

    let each = json!([
        [1, "Off"], [2, {"Elect": {"Value": 8}}], [3, {"Elect": "Rules"}], [4, {"Elected": true}],
        [5, {"Centres": [8, 9]}], [6, {"Choose": 8}], [7, {"Order": 8}],
    ]);
    let entries = [1, 0, 2, 1, 0, 8, 3, 1, 2, 4, 2, 1, 5, 3, 2, 8, 9, 6, 4, 8, 7, 5, 1, 8];
    let bytes = [&b"GA\x01\x04\x09\x07\x03\x01\x00\x07"[..], &entries].concat();
    pin::<Round<Frame<LocalMessage>>>(Kind::LocalFrame, round(Value::Null, each), &bytes);
}

#[test]
fn other_bytes_are_refused_with_their_fault() {
    let (good, fault) =
        (steady_bytes(), |bytes: &[u8]| Kind::SteadyHeartbeat.decode::<Steady>(bytes).err());
    assert!((0..good.len()).all(|cut| fault(&good[..cut]) == Some(Fault::Malformed)));
    assert_eq!(fault(&[&good[..], &[0]].concat()), Some(Fault::Malformed));
    assert_eq!(fault(&[b"GA\x02", &good[3..]].concat()), Some(Fault::Version(2)));
    assert_eq!(fault(&heartbeat_bytes(2, &[0])), Some(Fault::Foreign));
    assert_eq!(fault(&[0; MAX_HEARTBEAT_BYTES + 1]), Some(Fault::Oversized));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_heartbeat_is_refused_or_valid(at in 0..steady_bytes().len(), byte: u8) {
        let (mut bytes, kind) = (steady_bytes(), Kind::SteadyHeartbeat);
        bytes[at] = byte;
        if let Ok(Heartbeat { message, .. }) = kind.decode::<Steady>(&bytes) {
            let reach = message.says.and_then(|says| local_fl::Announcement::reach(&says));
            prop_assert!(reach.is_none_or(|reach| reach >= 0.0 && reach.is_finite()));
        }
    }
}
