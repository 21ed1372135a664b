//! The Zenoh configuration: loopback only, unless a file says otherwise.

use std::fs;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use serde_json::{Value, json};
use zenoh::key_expr::keyexpr;

const FREE_LOOPBACK_PORT: &str = "tcp/127.0.0.1:0";
const MAX_FILE_BYTES: u64 = 1 << 20;
/// A link counts as dead after this long without a sign of life, and a dial after this long without
/// an answer. Zenoh's own 10 s would outlast the default expiry.
const SILENCE_MS: u64 = 3000;

pub struct Config {
    pub(super) zenoh: zenoh::Config,
    /// For how long to try again if the session does not open.
    pub(super) patience: Duration,
}

#[derive(Args, Default)]
#[group(id = "network")]
#[command(next_help_heading = "Network")]
pub struct Flags {
    /// Dial a relay, or a node that listens, such as tcp/127.0.0.1:7447. May be repeated
    #[arg(long, value_name = "ENDPOINT", value_parser = loopback)]
    connect: Vec<String>,
    /// Listen here, and pass on others' messages [default: a free loopback port, unless it dials]
    #[arg(long, value_name = "ENDPOINT", value_parser = loopback)]
    listen: Vec<String>,
    /// A Zenoh configuration in JSON5. Only this can open the node to a real network
    #[arg(long, value_name = "FILE", conflicts_with_all = ["connect", "listen"])]
    zenoh_config: Option<PathBuf>,
}

impl Flags {
    /// For a node, which is a Zenoh client if it only dials, and otherwise a router.
    pub fn node_config(&self) -> Result<Config> {
        self.config(false)
    }

    pub fn relay_config(&self) -> Result<Config> {
        self.config(true)
    }

    fn config(&self, relays: bool) -> Result<Config> {
        let Some(file) = &self.zenoh_config else {
            let listen = (!self.listen.is_empty()).then_some(&self.listen);
            let connect = (!self.connect.is_empty()).then_some(&self.connect);
            let wishes =
                json!({"listen": {"endpoints": listen}, "connect": {"endpoints": connect}});
            return complete(wishes, relays);
        };
        let config = read(file).and_then(|wishes| complete(wishes, relays));
        config.with_context(|| {
            format!("cannot use {} as a Zenoh configuration in JSON5", file.display())
        })
    }
}

/// For a relay on a free port, which dials the loopback endpoints `connect`.
pub fn loopback_relay(connect: Vec<String>) -> Result<Config> {
    Flags { connect, ..Flags::default() }.relay_config()
}

fn read(file: &Path) -> Result<Value> {
    let facts = fs::metadata(file)?;
    ensure!(facts.is_file() && facts.len() <= MAX_FILE_BYTES, "it must be a file of at most 1 MiB");
    let wishes: Value = json5::from_str(&fs::read_to_string(file)?)?;
    ensure!(wishes.is_object(), "it must hold one object, in braces");
    Ok(wishes)
}

/// Lays `wishes` over our defaults. Zenoh's own would listen on every interface and scout by
/// multicast, so they must not show through wherever the wishes are silent.
fn complete(wishes: Value, relays: bool) -> Result<Config> {
    let states = |part: &str| !wishes[part]["endpoints"].is_null();
    let only_dials = !relays && states("connect") && !states("listen");
    let mode = wishes["mode"].as_str().unwrap_or(if only_dials { "client" } else { "router" });
    let is_client = mode == "client";
    let protocols = wishes.pointer("/transport/link/protocols").and_then(Value::as_array);
    let listens = !is_client && protocols.is_none_or(|allowed| allowed.contains(&json!("tcp")));
    let mut config = json!({
        "mode": mode,
        "listen": {"endpoints": if listens { vec![FREE_LOOPBACK_PORT] } else { vec![] }},
        "connect": {
            // A client's session does not open until it has a relay. Others dial for ever.
            "timeout_ms": if is_client { 30_000 } else { -1 },
            "retry": {"period_init_ms": 100, "period_max_ms": 1000, "period_increase_factor": 2},
        },
        "scouting": {"delay": 0, "multicast": {"enabled": false}, "gossip": {"enabled": false}},
        "adminspace": {"enabled": false},
        "timestamping": {"enabled": false},
        "transport": {"unicast": {"open_timeout": SILENCE_MS}, "link": {
            "rx": {"max_message_size": 1 << 20},
            "tx": {
                "lease": SILENCE_MS,
                // A stuck link must be given up before the nodes behind it cause others to expire.
                "queue": {"congestion_control": {"block": {"wait_before_close": 1_000_000}}},
            },
        }},
    });
    overlay(&mut config, wishes);
    let check = |key: &str| config.pointer(key).is_some_and(|value| !value.is_null());
    let guarded = ["/listen/endpoints", "/scouting/multicast/enabled", "/scouting/gossip/enabled"];
    ensure!(guarded.into_iter().all(check), "`listen` and `scouting` must be objects, in braces");
    let parse = |config: &Value| {
        let parsed = zenoh::Config::from_json5(&config.to_string());
        parsed.map_err(|error| anyhow!(super::link::cause(&error)))
    };
    let zenoh = parse(&config)?;
    let Some(timeout) = config.pointer_mut("/connect/timeout_ms").filter(|_| is_client) else {
        return Ok(Config { zenoh, patience: Duration::ZERO });
    };
    // Given time, Zenoh spends all of it on a client's first endpoint. Given none, it tries each once.
    let millis = timeout.get("client").unwrap_or(timeout).as_i64().unwrap_or(0);
    *timeout = json!(0);
    let patience = u64::try_from(millis).map_or(Duration::MAX, Duration::from_millis);
    Ok(Config { zenoh: parse(&config)?, patience })
}

/// A `null` counts as silence, since Zenoh would read it as its own default.
fn overlay(base: &mut Value, top: Value) {
    match (base, top) {
        (_, Value::Null) => {}
        (Value::Object(base), Value::Object(top)) => {
            for (key, value) in top.into_iter().filter(|(_, value)| !value.is_null()) {
                overlay(base.entry(key).or_insert(Value::Null), value);
            }
        }
        (base, top) => *base = top,
    }
}

fn loopback(text: &str) -> Result<String, String> {
    let address = text.strip_prefix("tcp/").unwrap_or(text).replace("localhost:", "127.0.0.1:");
    match address.parse::<SocketAddr>() {
        Ok(address) if address.ip().is_loopback() => Ok(format!("tcp/{address}")),
        _ => Err("give a loopback endpoint such as tcp/127.0.0.1:7447; \
                  any other needs --zenoh-config"
            .into()),
    }
}

/// Parses a key, or the start of keys, that names no wildcard.
pub fn key(text: &str) -> Result<String, String> {
    if text.len() <= 200 && keyexpr::new(text).is_ok() && !text.contains('*') {
        Ok(text.into())
    } else {
        Err("give a Zenoh key such as fleet/north: at most 200 bytes, without * $ ? or #".into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mode, the listeners, and whether it scouts by multicast and by gossip.
    fn exposure(config: Result<Config>) -> Value {
        let config = config.unwrap().zenoh;
        let keys =
            ["mode", "listen/endpoints", "scouting/multicast/enabled", "scouting/gossip/enabled"];
        let get = |key| serde_json::from_str::<Value>(&config.get_json(key).unwrap()).unwrap();
        keys.into_iter().map(get).collect()
    }

    fn from_file(text: &str) -> Result<Config> {
        let file = tempfile::NamedTempFile::new()?;
        fs::write(&file, text)?;
        Flags { zenoh_config: Some(file.path().into()), ..Flags::default() }.node_config()
    }

    #[test]
    fn flags_keep_to_loopback() {
        let closed = json!(["router", [FREE_LOOPBACK_PORT], false, false]);
        assert_eq!(exposure(Flags::default().node_config()), closed);
        let dials = Flags { connect: vec![loopback("localhost:9").unwrap()], ..Flags::default() };
        assert_eq!(exposure(dials.node_config()), json!(["client", [], false, false]));
        assert_eq!(exposure(dials.relay_config()), closed);
        for open in ["tcp/0.0.0.0:1", "tcp/[::]:1", "192.0.2.1:1", "udp/127.0.0.1:1", "a.test:1"] {
            assert!(loopback(open).unwrap_err().contains("--zenoh-config"));
        }
    }

    #[test]
    fn a_file_opens_only_what_it_names() {
        let dials = "connect: {endpoints: ['tcp/192.0.2.1:7447']}";
        for (text, expected) in [
            (format!("{{{dials}}}"), json!(["client", [], false, false])),
            (format!("{{mode: 'peer', {dials}}}"), json!(["peer", [FREE_LOOPBACK_PORT], false, false])),
            (
                "{listen: {timeout_ms: 0, endpoints: null}, scouting: {multicast: {enabled: null}}}"
                    .into(),
                json!(["router", [FREE_LOOPBACK_PORT], false, false]),
            ),
            (
                "{listen: {endpoints: ['tcp/0.0.0.0:7447']}, scouting: {gossip: {enabled: true}}}"
                    .into(),
                json!(["router", ["tcp/0.0.0.0:7447"], false, true]),
            ),
        ] {
            assert_eq!(exposure(from_file(&text)), expected, "{text}");
        }
    }

    #[test]
    fn the_example_files_use_tls_alone() {
        let relay = json!(["router", ["tls/0.0.0.0:7447"], false, false]);
        assert_eq!(exposure(from_file(include_str!("../../config/relay.json5"))), relay);
        let robot = json!(["client", [], false, false]);
        assert_eq!(exposure(from_file(include_str!("../../config/robot.json5"))), robot);
        let router = include_str!("../../config/robot.json5").replace("// mode:", "mode:");
        assert_eq!(exposure(from_file(&router)), json!(["router", [], false, false]));
    }

    #[test]
    fn a_client_keeps_dialling_for_the_time_that_its_file_gives() {
        for (timeout, patience) in [
            ("null", Duration::from_secs(30)),
            ("1500", Duration::from_millis(1500)),
            ("{client: -1}", Duration::MAX),
        ] {
            let text =
                format!("{{connect: {{endpoints: ['tcp/192.0.2.1:1'], timeout_ms: {timeout}}}}}");
            assert_eq!(from_file(&text).unwrap().patience, patience);
        }
    }

    #[test]
    fn a_bad_file_is_refused() {
        for text in ["", "[]", "mode: peer", "{lisen: {}}", "{mode: 3}", "{scouting: []}"] {
            let error = from_file(text).err().unwrap().to_string();
            assert!(error.contains("as a Zenoh configuration"), "{text}");
        }
    }

    #[test]
    fn keys_name_no_wildcard() {
        assert!(key("fleet/north").is_ok());
        assert!(["", "a/**", "a//b", "a?b", "/a"].iter().all(|text| key(text).is_err()));
    }
}
