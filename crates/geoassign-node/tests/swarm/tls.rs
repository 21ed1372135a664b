//! The example configurations, moved to loopback.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::harness::Process;

/// Makes `name`.key and `name`.pem as docs/swarm.md does. It is self-signed without an `issuer`.
fn certify(folder: &Path, name: &str, issuer: Option<&str>) {
    let mut arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name} \
         -keyout {name}.key -out {name}.pem"
    );
    if let Some(issuer) = issuer {
        arguments += &format!(
            " -CA {issuer}.pem -CAkey {issuer}.key -addext basicConstraints=CA:FALSE \
             -addext subjectAltName=IP:127.0.0.1"
        );
    }
    let made = Command::new("openssl").current_dir(folder).args(arguments.split(' ')).output();
    assert!(made.as_ref().unwrap().status.success(), "{made:?}");
}

#[test]
#[ignore = "needs the openssl program"]
fn only_the_robots_on_the_list_take_part() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    ["ca", "other-ca"].into_iter().for_each(|name| certify(folder, name, None));
    for name in ["relay", "robot-1", "robot-2", "dashboard"] {
        certify(folder, name, Some("ca"));
    }
    certify(folder, "outsider", Some("other-ca"));

    let config = include_str!("../../config/relay.json5").replace("0.0.0.0:7447", "127.0.0.1:0");
    assert!(config.contains(r#"["tls/127.0.0.1:0"]"#));
    fs::write(folder.join("relay.json5"), config).unwrap();
    let relay = Process::start_in(folder, "relay --zenoh-config relay.json5");
    let endpoint = relay.endpoint();
    let start = |name: &str, flags: &str| {
        let config = include_str!("../../config/robot.json5").replace("robot-1", name);
        let config = config.replace("tls/relay.example:7447", &endpoint);
        let config =
            config.replace("// mode:", if name == "robot-1" { "mode:" } else { "// mode:" });
        assert!(config.contains(r#"["tls/127.0.0.1:"#));
        fs::write(folder.join(name), config).unwrap();
        let common = "roles --view 100 --heartbeat 0.2 --health --swarm fleet/north --zenoh-config";
        Process::start_in(folder, &format!("{common} {name} {flags}"))
    };

    let outsider = start("outsider", "--id 4 --cost 0 --at 0,0");
    let dashboard = start("dashboard", "--id 3 --cost 0 --at 0,0");
    dashboard.expect(json!({"role": "facility"}));
    dashboard.expect_on_stderr("access control");
    let _depot = start("robot-1", "--id 1 --cost 0 --at 5,0");
    let robot = start("robot-2", "--id 2 --cost 30 --at 0,0");
    robot
        .expect(json!({"role": "client", "facility": 1, "state": {"neighbours": 1, "calm": true}}));

    let (code, error) = outsider.finish();
    assert!(code == Some(1) && error.contains("cannot open the Zenoh session"), "{error}");
    let late = json!({"event": "health", "heartbeat": 100});
    assert_eq!(dashboard.expect(late.clone())["traffic"]["received"], 0);
    assert_eq!(robot.expect(late)["state"]["neighbours"], 1);
}
