use std::time::Duration;

use dwell_engine::{
    Entry, Fact, Finding, Hold, Moment, Placed, PlannedTest, Prompt, Question, RunPlan, Seen,
    Severity, Shot, Verdict,
};
use dwell_notify::{Notifier, Run};
use dwell_profile::{DischargeMode, Kind, Volts};
use jiff::Timestamp;
use serde_json::Value;

use crate::mock::{Mock, Step};

const LONG: Duration = Duration::from_secs(60);
const REAL: Run = Run {
    id: "20260101-0000-abcd",
    simulated: false,
};

fn start(toml: &str) -> Notifier {
    crate::start(toml).unwrap().unwrap()
}

fn hook(name: &str, mock: &Mock) -> String {
    format!(
        "[notify.webhook.{name}]\nurl = 'http://127.0.0.1:{}/KEY'\n",
        mock.port
    )
}

fn mail(mock: &Mock, security: &str) -> String {
    format!(
        "[notify.email]\nserver = '127.0.0.1'\nport = {}\nsecurity = '{security}'\nuser = 'u'\n\
         password = 'hunter2'\nfrom = 'dwell@example.com'\nto = 'a@example.com; b@example.com'\n",
        mock.port
    )
}

fn entry(fact: Fact) -> Entry {
    Entry {
        at: Moment(0),
        by: None,
        fact,
    }
}

fn tell(notifier: &Notifier, run: Run, facts: impl IntoIterator<Item = Fact>) {
    for fact in facts {
        notifier.tell(run, &entry(fact), Timestamp::UNIX_EPOCH);
    }
}

fn loaded(serial: &str) -> [Fact; 3] {
    let test = PlannedTest {
        id: "esd".into(),
        name: "ESD".into(),
        kind: Kind::Esd,
        required: Duration::ZERO,
    };
    let plan = Box::new(RunPlan {
        tests: vec![test],
        ..RunPlan::default()
    });
    let samples = vec![Placed {
        slot: 0,
        serial: serial.into(),
    }];
    [
        Fact::RunStarted { plan },
        Fact::TestStarted { test: 0 },
        Fact::Loaded {
            samples,
            waiver: None,
        },
    ]
}

fn failure() -> Fact {
    let finding = Finding {
        severity: Severity::Fail,
        text: "VDD draws 2.5 times its baseline.".into(),
    };
    Fact::Found { sample: 0, finding }
}

fn alert(text: &str) -> Fact {
    Fact::Alerted { text: text.into() }
}

fn discharge(number: u32) -> [Fact; 2] {
    let shot = Shot {
        mode: DischargeMode::Air,
        level: Volts(8000.0),
        point: "centre".into(),
        number,
        of: 50,
    };
    let question = Question::Discharge {
        sample: 0,
        serial: "A".into(),
        shot: shot.clone(),
        powered: true,
    };
    let prompt = Prompt {
        id: number,
        question,
        due: None,
        repeated: false,
    };
    [
        Fact::Asked { prompt },
        Fact::Discharged {
            sample: 0,
            shot,
            seen: Seen::Normal,
        },
    ]
}

fn json(request: &str) -> Value {
    serde_json::from_str(request.split_once("\r\n\r\n").unwrap().1).unwrap()
}

fn field(mock: &Mock, key: &str) -> Vec<String> {
    let text = |request: &String| json(request)[key].as_str().unwrap().to_owned();
    mock.all().iter().map(text).collect()
}

#[test]
fn each_kind_of_event_is_sent_once_and_fifty_discharges_make_one_message() {
    let (all, ends) = (Mock::http(&[]), Mock::http(&[]));
    let notifier = start(&(hook("all", &all) + &hook("ends", &ends) + "events = ['End']"));
    tell(&notifier, REAL, loaded("A"));
    tell(&notifier, REAL, (1..=50).flat_map(discharge));
    let cause = || "Why.".to_owned();
    let rest = [
        Fact::Held {
            hold: Hold::ChamberStopped,
            cause: cause(),
        },
        Fact::Held {
            hold: Hold::Stale,
            cause: cause(),
        },
        failure(),
        failure(),
        Fact::Stopped {
            reason: "Over-stress.".into(),
        },
        Fact::TestEnded {
            verdicts: vec![Verdict::Fail],
        },
        Fact::RunEnded,
    ];
    tell(&notifier, REAL, rest);
    assert_eq!(notifier.drain(LONG), 0);
    assert_eq!(
        field(&all, "subject"),
        [
            "[Dwell] A person is needed: Drain A, then discharge: air +8 kV at centre, 1 of 50.",
            "[Dwell] A person is needed: chamber stopped",
            "[Dwell] Alarm: Held, stale readings: Why.",
            "[Dwell] Sample A failed",
            "[Dwell] Alarm: Over-stress.",
            "[Dwell] The run has ended: fail",
        ]
    );
    assert_eq!(field(&ends, "event"), ["end"]);
}

#[test]
fn a_simulated_run_says_so_and_a_serial_number_stays_text() {
    let (smtp, http) = (Mock::smtp(&[]), Mock::http(&[]));
    let notifier = start(&(mail(&smtp, "none") + &hook("chat", &http)));
    let run = Run {
        simulated: true,
        ..REAL
    };
    tell(
        &notifier,
        run,
        loaded("A\r\nBcc: c@example.com\r\n.\r\n<!all>"),
    );
    tell(&notifier, run, [failure()]);
    assert_eq!(notifier.drain(LONG), 0);

    let mail = smtp.next();
    let (head, body) = mail.split_once("\n\n").unwrap();
    assert!(
        head.contains("\nSubject: SIMULATED [Dwell] Sample A Bcc: c@example.com . <!all> failed\n"),
        "{head}"
    );
    assert!(!head.contains("\nBcc"), "{head}");
    assert_eq!(head.matches("RCPT TO").count(), 2);
    assert!(
        body.starts_with("SIMULATED") && body.contains("2.5 times its baseline"),
        "{body}"
    );

    let request = http.next();
    assert!(request.starts_with("POST /KEY HTTP/1.1\r\n"));
    let json = json(&request);
    assert_eq!(
        (&json["simulated"], &json["event"]),
        (&true.into(), &"failure".into())
    );
    let text = json["text"].as_str().unwrap();
    assert!(
        text.starts_with("SIMULATED") && !text.contains('<'),
        "{text}"
    );
}

#[test]
fn a_failing_server_is_tried_again_with_the_same_message() {
    let http = Mock::http(&[Step::Answer("503 Busy"), Step::Close]);
    let smtp = Mock::smtp(&[Step::Answer("451 later"), Step::Hang]);
    let notifier = start(&format!(
        "notify.timeout = '1 s'\n{}{}",
        mail(&smtp, "none"),
        hook("chat", &http)
    ));
    tell(&notifier, REAL, [alert("One.")]);
    assert_eq!(notifier.drain(LONG), 0);
    let ids = field(&http, "id");
    assert!(ids.len() == 2 && ids[0] == ids[1], "{ids:?}");
    assert!(!smtp.next().contains("One."));
    assert!(smtp.next().contains("Subject: [Dwell] Alarm: One."));
}

#[test]
fn a_message_refused_for_good_does_not_hold_up_the_next() {
    let http = Mock::http(&[Step::Answer("400 Bad")]);
    let notifier = start(&hook("chat", &http));
    tell(&notifier, REAL, [alert("One."), alert("Two.")]);
    assert_eq!(notifier.drain(LONG), 0);
    assert_eq!(
        field(&http, "subject"),
        ["[Dwell] Alarm: One.", "[Dwell] Alarm: Two."]
    );
}

#[test]
fn a_hung_server_holds_up_nobody_and_its_queue_is_bounded() {
    let (hung, sound) = (Mock::smtp(&[Step::Hang]), Mock::http(&[]));
    let toml = format!(
        "notify.timeout = '24 h'\n{}{}",
        mail(&hung, "none"),
        hook("chat", &sound)
    );
    let notifier = start(&(toml + "events = ['failure']"));
    tell(&notifier, REAL, loaded("A"));
    tell(&notifier, REAL, (0..500).map(|n| alert(&n.to_string())));
    tell(&notifier, REAL, [failure()]);
    assert_eq!(json(&sound.next())["event"], "failure");
    let left = notifier.drain(Duration::from_millis(500));
    assert!((200..=202).contains(&left), "{left}");
}

#[test]
fn a_question_open_before_a_restart_is_recalled_but_old_news_is_not() {
    let http = Mock::http(&[]);
    let notifier = start(&format!(
        "notify.remind_after = '1 s'\n{}",
        hook("chat", &http)
    ));
    let [asked, _] = discharge(1);
    for fact in loaded("A").into_iter().chain([alert("Old."), asked]) {
        notifier.recall(REAL, &entry(fact), Timestamp::UNIX_EPOCH);
    }
    tell(&notifier, REAL, [Fact::Restarted]);
    let subject = json(&http.next())["subject"].to_string();
    assert!(
        subject.contains("Still waiting after") && subject.contains("Drain A"),
        "{subject}"
    );
}

#[test]
fn failures_are_explained_without_secrets() {
    let smtp = Mock::smtp(&[Step::Answer("535 hunter2 is wrong")]);
    let http = Mock::http(&[Step::Answer("302 Found\r\nlocation: /elsewhere")]);
    let outcomes = start(&(mail(&smtp, "none") + &hook("chat", &http))).try_out();
    let said = format!("{outcomes:?}");
    assert!(said.contains("535") && said.contains("302"), "{said}");
    assert!(!said.contains("hunter2") && !said.contains("KEY"), "{said}");
    assert_eq!(http.all().len(), 1);
}

#[test]
fn a_server_without_tls_never_gets_the_password() {
    let smtp = Mock::smtp(&[]);
    let outcomes = start(&mail(&smtp, "starttls")).try_out();
    assert!(outcomes[0].1.as_ref().unwrap_err().contains("STARTTLS"));
    assert!(!smtp.next().contains("AUTH"));
}
