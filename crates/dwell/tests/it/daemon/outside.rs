//! The daemon against outside programs.

use std::process::Command;

use super::{Daemon, account, text};
use crate::program::Folder;

/// Gives what the program printed.
fn succeed(folder: &Folder, program: &str, arguments: &str) -> String {
    let mut command = Command::new(program);
    command
        .args(arguments.split_whitespace())
        .current_dir(folder.path(""));
    let output = command.env("no_proxy", "*").output().unwrap();
    let [out, err] =
        [output.stdout, output.stderr].map(|b| String::from_utf8_lossy(&b).into_owned());
    assert!(output.status.success(), "{program}:\n{out}{err}");
    out
}

#[test]
#[ignore = "needs schemathesis in DWELL_TEST_PYTHON"]
fn schemathesis_finds_no_server_error() {
    let python = std::env::var("DWELL_TEST_PYTHON").unwrap();
    let folder = Folder::new();
    let token = account(&folder, "engineer");
    let daemon = Daemon::start(&folder, &["--sim", "--speed", "10"]);
    let signed = |arguments: &[&str]| daemon.begin(arguments, &[("DWELL_TOKEN", &token)]).wait();
    signed(&["submit", "wks70003", "--attended", "--json"]).json(0);
    folder.write(
        "schemathesis.toml",
        format!("headers = {{ Authorization = 'Bearer {token}' }}"),
    );
    // An event stream does not end, and logging out would end the token.
    let arguments = format!(
        "-m schemathesis.cli run {}/api/v1/openapi.json --exclude-path-regex (events|logout)$ \
         --checks not_a_server_error,status_code_conformance,content_type_conformance,\
         response_schema_conformance --max-examples 25 --seed 1 --generation-database none \
         --phases examples,coverage,fuzzing --suppress-health-check all --request-timeout 120 \
         --max-redirects 0 --no-color",
        daemon.url
    );
    println!("{}", succeed(&folder, &python, &arguments));
    let runs = signed(&["status", "--all", "--json"]).json(0);
    assert!(
        runs["runs"].as_array().unwrap().len() > 1,
        "no submission got through"
    );
    assert!(!daemon.process.stderr().contains("panicked"));
}

#[test]
#[ignore = "needs openssl and curl"]
fn tls_serves_the_names_in_its_certificate() {
    let folder = Folder::new();
    let new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    succeed(
        &folder,
        "openssl",
        &format!("{new} -subj /CN=lab -keyout ca.key -out ca.pem"),
    );
    let own = "-subj /CN=dwell -keyout dwell.key -out dwell.pem -CA ca.pem -CAkey ca.key \
               -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:dwell.example,IP:127.0.0.1";
    succeed(&folder, "openssl", &format!("{new} {own}"));
    let use_key = |key| {
        let settings = format!("[daemon]\ntls_certificate = 'dwell.pem'\ntls_key = '{key}'");
        folder.write("settings.toml", settings);
    };
    let serve = ["--sim", "--settings", "settings.toml"];
    for (key, cause) in [
        ("ca.key", "cannot be used"),
        ("ca.pem", "no unencrypted private key"),
    ] {
        use_key(key);
        let refusal = folder.run(&[&["serve", "--listen", "0", "--json"], &serve[..]].concat());
        assert!(
            text(&refusal.json(2)["error"]).contains(cause),
            "{refusal:?}"
        );
    }

    use_key("dwell.key");
    let daemon = Daemon::start(&folder, &serve);
    daemon
        .begin(&["status", "--json"], &[("SSL_CERT_FILE", "ca.pem")])
        .wait()
        .json(0);
    assert!(daemon.run(&["status"]).stderr.contains("certificate"));
    let get = |headers: &str| {
        let arguments = format!("-sS --cacert ca.pem {headers} {}/healthz", daemon.url);
        succeed(&folder, "curl", &arguments)
    };
    assert_eq!(
        get("-H Host:dwell.example -H Origin:https://dwell.example"),
        "ok\n"
    );
    assert!(get("-H Host:other.example").contains("foreign"));
    assert!(get("-H Host:dwell.example -H Origin:http://dwell.example").contains("foreign"));
}
