//! Who may do what.

use std::io::{BufRead, BufReader};

use rustix::process::Signal;
use serde_json::json;

use super::{Daemon, PASSWORD, account, actions, text, typing};
use crate::program::Folder;

const ROLES: [&str; 3] = ["viewer", "operator", "engineer"];
const OPEN: [&str; 6] = [
    "GET /",
    "GET /api/v1/openapi.json",
    "GET /assets/0",
    "GET /healthz",
    "POST /api/v1/login",
    "POST /sign-in",
];
const LOG_OUT: &str = "POST /api/v1/logout";

/// Every route of the daemon, with the role that it says it needs. It serves no other.
fn routes(daemon: &Daemon) -> Vec<(String, Option<String>)> {
    let mut routes = Vec::new();
    for (path, item) in daemon.get("openapi.json")["paths"].as_object().unwrap() {
        let part = |part| {
            if str::starts_with(part, '{') {
                "0"
            } else {
                part
            }
        };
        let path = path.split('/').map(part).collect::<Vec<_>>().join("/");
        for (method, operation) in item.as_object().unwrap() {
            let role = operation["security"][0]["token"][0]
                .as_str()
                .map(Into::into);
            routes.push((format!("{} {path}", method.to_uppercase()), role));
        }
    }
    routes.sort();
    routes
}

fn bearer(token: &str) -> String {
    format!("Bearer {token}")
}

#[test]
fn every_route_refuses_no_credentials_and_too_low_a_role() {
    let folder = Folder::new();
    let tokens = ROLES.map(|role| bearer(&account(&folder, role)));
    let daemon = Daemon::start(&folder, &["--sim"]);
    let (open, mut closed): (Vec<_>, Vec<_>) = routes(&daemon)
        .into_iter()
        .partition(|(_, role)| role.is_none());
    assert_eq!(
        open.iter().map(|(route, _)| route).collect::<Vec<_>>(),
        OPEN
    );
    assert!(closed.len() >= 21, "{closed:?}");

    // Logging out spends the tokens.
    closed.sort_by_key(|(route, _)| route == LOG_OUT);
    for (route, role) in closed {
        let least = ROLES
            .iter()
            .position(|known| Some(*known) == role.as_deref())
            .unwrap();
        let reads = route.starts_with("GET ") || route == LOG_OUT;
        assert!(reads || least > 0, "a viewer can {route}");
        for headers in [
            &[][..],
            &[("authorization", "Bearer wrong")],
            &[("dwell-user", "engineer")],
        ] {
            assert_eq!(daemon.open(&route, headers, "").status(), 401, "{route}");
        }
        for (rank, token) in tokens.iter().enumerate() {
            let status = daemon
                .open(&route, &[("authorization", token)], "")
                .status()
                .as_u16();
            assert_eq!(
                status == 403,
                rank < least,
                "{route} as {}: {status}",
                ROLES[rank]
            );
            assert!(status != 401 && status < 500, "{route}: {status}");
        }
    }
    let spent = [("authorization", &*tokens[0])];
    daemon.call("GET /metrics", &spent, "").json(401);
    assert_eq!(daemon.open("HEAD /metrics", &[], "").status(), 401);
}

#[test]
fn every_route_refuses_a_foreign_host_or_origin() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, &["--sim"]);
    for (route, _) in routes(&daemon) {
        for header in [
            ("host", "other.example"),
            ("host", "localhost.other.example"),
            ("origin", "https://other.example"),
            ("origin", "http://127.0.0.1:1"),
            ("origin", "null"),
        ] {
            let refusal = daemon.call(&route, &[header], "").json(403);
            assert_eq!(refusal["code"], "foreign", "{route} {header:?}");
        }
    }
    daemon
        .call("GET /api/v1/runs", &[("origin", &daemon.url)], "")
        .json(200);
    daemon
        .call("GET /api/v1/runs", &[("host", "localhost:8000")], "")
        .json(200);
    // A proxy that nobody told the daemon of does not make its users local.
    daemon
        .call("GET /api/v1/runs", &[("x-forwarded-for", "192.0.2.1")], "")
        .json(401);
}

#[test]
fn the_network_needs_accounts_and_tls() {
    let folder = Folder::new();
    let refusal = || {
        let ended = folder.run(&["serve", "--sim", "--listen", "0.0.0.0:0", "--json"]);
        text(&ended.json(2)["error"])
    };
    assert!(refusal().contains("dwell user add"), "{}", refusal());
    account(&folder, "viewer");
    assert!(refusal().contains("daemon.tls_certificate") && !refusal().contains("user add"));
}

#[test]
fn behind_a_proxy_its_name_is_taken_and_nobody_is_local() {
    let folder = Folder::new();
    let token = bearer(&account(&folder, "viewer"));
    folder.write(
        "settings.toml",
        "daemon.tls_proxy = 'https://dwell.example'",
    );
    let daemon = Daemon::start(&folder, &["--sim", "--settings", "settings.toml"]);
    let from = |origin| {
        let headers = [
            ("host", "dwell.example"),
            ("origin", origin),
            ("authorization", &token),
        ];
        daemon.call("GET /api/v1/runs", &headers, "").status
    };
    assert_eq!(
        [from("https://dwell.example"), from("http://dwell.example")],
        [200, 403]
    );
    folder.run(&["user", "remove", "viewer", "--json"]).json(0);
    daemon.call("GET /api/v1/runs", &[], "").json(401);
}

#[test]
fn an_operator_acts_in_their_own_name_and_overrides_nothing() {
    let folder = Folder::new();
    let token = account(&folder, "operator");
    let daemon = Daemon::start(&folder, &["--sim"]);
    let environment = [("DWELL_TOKEN", &*token), ("USER", "engineer")];
    let run = |arguments: &[&str]| daemon.begin(arguments, &environment).wait();
    for refused in [
        &["submit", "wks70003", "--override", "only one made"][..],
        &["submit", crate::program::CONTRACT_PROFILE],
        &["handover"],
    ] {
        assert!(
            run(refused).stderr.contains("needs the role engineer"),
            "{refused:?}"
        );
    }
    let id = text(&run(&["submit", "wks70003", "--attended", "--json"]).json(0)["run"]);
    run(&["note", &id, "seen", "--json"]).json(0);
    let token = bearer(&token);
    let signed = [("authorization", &*token)];
    let waived = json!({"answer": "samples", "serials": ["A"], "waiver": "only one made"});
    let answer = format!("POST /api/v1/runs/{id}/prompts/1/answer");
    daemon.call(&answer, &signed, &waived.to_string()).json(403);
    let journal = daemon.call(&format!("GET /api/v1/runs/{id}/journal"), &signed, "");
    assert_eq!(
        actions(&journal.json(200)),
        ["run-started operator", "noted operator"]
    );
    assert!(!daemon.call("GET /", &[], "").text.contains(&id));
    assert!(daemon.call("GET /", &signed, "").text.contains(&id));
}

#[test]
fn logins_are_limited_tokens_end_and_secrets_are_kept_nowhere() {
    let folder = Folder::new();
    let made = account(&folder, "operator");
    let daemon = Daemon::start(&folder, &["--sim", "--verbose"]);
    let log_in = |password| {
        typing(
            &folder,
            &["login", "operator", "--server", &daemon.url],
            password,
        )
    };
    let token = log_in(PASSWORD).stdout.trim().to_owned();
    let with = |token: &str, command| {
        daemon
            .begin(&[command], &[("DWELL_TOKEN", token)])
            .wait()
            .status
    };
    assert_eq!(
        [
            with(&token, "status"),
            with(&token, "logout"),
            with(&token, "status")
        ],
        [0, 0, 2].map(Some)
    );

    // Revoking a token also ends the stream that it opened.
    let events = daemon.open(
        "GET /api/v1/events",
        &[("authorization", &bearer(&made))],
        "",
    );
    assert_eq!(events.status(), 200);
    let id = text(&folder.run(&["token", "list", "--json"]).json(0)["tokens"][0]["id"]);
    folder.run(&["token", "revoke", &id, "--json"]).json(0);
    assert!(
        BufReader::new(events.into_body().into_reader())
            .lines()
            .take(100)
            .count()
            < 100
    );
    assert_eq!(with(&made, "status"), Some(2));

    let wrong = json!({"name": "operator", "password": "a wrong guess"}).to_string();
    let tries = [0; 6].map(|_| daemon.call("POST /api/v1/login", &[], &wrong).status);
    assert_eq!(tries, [401, 401, 401, 401, 401, 429]);
    assert!(log_in(PASSWORD).stderr.contains("too many logins"));

    let kept = folder.read("dwell-data/accounts.json");
    assert!(kept.contains("$argon2id$"));
    let log = daemon.process.stop(Signal::TERM).stderr;
    assert!(log.contains("logged in"), "{log}");
    for secret in [PASSWORD, "a wrong guess", &made[15..], &token[15..]] {
        assert!(!log.contains(secret) && !kept.contains(secret), "{secret}");
    }
}

#[test]
fn a_damaged_accounts_file_lets_nobody_in() {
    let folder = Folder::new();
    account(&folder, "viewer");
    let daemon = Daemon::start(&folder, &["--sim"]);
    folder.write("dwell-data/accounts.json", "");
    assert_eq!(
        daemon.call("GET /api/v1/runs", &[], "").json(500)["code"],
        "storage"
    );
    assert!(folder.run(&["user", "list"]).stderr.contains("damaged"));
}
