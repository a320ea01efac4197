use dwell_engine::{Finding, Phase, Placed, Severity, Verdict};
use dwell_store::{Error, Instrument};

use super::*;

#[test]
fn a_header_reads_back_and_a_retried_submission_makes_one_run() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let header = Header {
        simulated: true,
        profile: "id = 'x'; -- 液晶\n".into(),
        instruments: vec![Instrument::default()],
        submission: Some("key".into()),
        request: serde_json::json!({"seed": u64::MAX}),
        ..header()
    };
    let first = store.create(header.clone()).wait().unwrap();
    let again = store.create(header.clone()).wait().unwrap();
    assert_eq!((first.new, again.new, &again.id), (true, false, &first.id));
    assert!(first.id.as_str().starts_with("20261221-1204-"));
    let run = store.run(first.id.as_str()).wait().unwrap();
    assert_eq!(run.header, header);
    assert_eq!(
        (run.status.verdict, run.status.ended),
        (Verdict::Pending, None)
    );
    assert_eq!(store.runs().wait().unwrap(), [run.status]);
}

#[test]
fn a_run_is_found_by_prefix_or_as_the_latest() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let find = |name: &str| store.run(name).wait().map(|run| run.status.id);
    assert!(matches!(find("latest"), Err(Error::NoSuchRun(_))));
    let (first, _) = start(&store);
    assert_eq!(find("2026"), Ok(first.clone()));
    for name in ["", "%", "2025"] {
        assert_eq!(find(name), Err(Error::NoSuchRun(name.into())));
    }
    let (second, _) = start(&store);
    assert!(matches!(find("2026"), Err(Error::Ambiguous { .. })));
    assert_eq!(find(&format!(" {first} ").to_uppercase()), Ok(first));
    assert_eq!(find("latest"), Ok(second));
}

#[test]
fn lists_and_histories_follow_the_journal() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let (id, mut batch) = start(&store);
    let placed = |slot, serial: &str| Placed {
        slot,
        serial: serial.into(),
    };
    let found = |sample, severity| Fact::Found {
        sample,
        finding: Finding {
            severity,
            text: "dead".into(),
        },
    };
    let mut append = |facts: Vec<Fact>| {
        batch.entries.extend(facts.into_iter().map(|f| entry(5, f)));
        store.append(&id, batch.take()).wait().unwrap();
        let history = |serial| store.history(serial).wait().unwrap();
        let uses = ["a", "B", "C"].into_iter().flat_map(history);
        uses.map(|u| (u.verdict, u.stressed)).collect::<Vec<_>>()
    };
    use Verdict::{Fail, Invalid, Pending};
    let loaded = append(vec![
        Fact::TestStarted { test: 0 },
        Fact::Loaded {
            samples: vec![placed(0, "A"), placed(1, "B")],
            waiver: None,
        },
    ]);
    assert_eq!(loaded, [(Pending, false); 2]);
    let ramping = append(vec![
        found(1, Severity::Invalid),
        Fact::TakenOut {
            sample: 1,
            replacement: Some("C".into()),
            waiver: None,
        },
        Fact::PhaseEntered { phase: Phase::Ramp },
        found(0, Severity::Fail),
    ]);
    assert_eq!(ramping, [(Fail, true), (Invalid, false), (Pending, true)]);
    let status = || store.runs().wait().unwrap().remove(0);
    assert_eq!((status().verdict, status().ended), (Fail, None));
    append(vec![Fact::RunEnded]);
    assert_eq!(status().ended, Some(stamp(5, ()).utc));
    assert_eq!(status().tests, ["hot"]);
}

#[test]
fn the_journal_is_append_only_and_a_hole_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let (id, mut batch) = start(&store);
    let note = |n: u64| {
        entry(
            n,
            Fact::Noted {
                text: n.to_string(),
            },
        )
    };
    batch.entries.extend((0..2500).map(note));
    store.append(&id, batch).wait().unwrap();
    let status = store.run("latest").wait().unwrap().status;
    let notes = store.entries(&status).skip(1).map(Result::unwrap);
    assert!(notes.eq((0..2500).map(note)));

    for change in [
        "UPDATE journal SET entry = ''",
        "DELETE FROM journal",
        "REPLACE INTO journal VALUES (1, 1, 0, '', '')",
        "UPDATE runs SET simulated = 0",
    ] {
        let error = sql(folder.path(), change).unwrap_err().to_string();
        assert!(error.contains("append-only"), "{change}: {error}");
    }
    let cut = "DROP TRIGGER journal_stays; DELETE FROM journal WHERE seq = 2501";
    sql(folder.path(), cut).unwrap();
    let missing = Error::Damaged("journal entry 2501 is missing".into());
    assert_eq!(store.entries(&status).last(), Some(Err(missing)));
}

#[test]
fn a_batch_that_does_not_fit_the_run_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let (id, next) = start(&store);
    let before = store.runs().wait().unwrap();
    let faults: [fn(&mut Batch); 5] = [
        |batch| {
            batch.entries[0].item.fact = Fact::ChamberOrdered {
                temperature: dwell_profile::Celsius(f64::NAN),
                humidity: None,
            }
        },
        |batch| batch.after.rows += 1,
        |batch| batch.after.entries -= 1,
        |batch| batch.rows[0].item.values.push(None),
        |batch| batch.entries.push(entry(1, Fact::TestStarted { test: 7 })),
    ];
    let mut good = next;
    good.entries.push(entry(1, Fact::TestStarted { test: 0 }));
    good.rows.push(row(0));
    for fault in faults {
        let mut batch = good.clone();
        fault(&mut batch);
        let refused = store.append(&id, batch).wait();
        assert!(matches!(refused, Err(Error::Refused(_))), "{refused:?}");
        assert_eq!(store.runs().wait().unwrap(), before);
    }
    assert_eq!(store.append(&id, good.clone()).wait(), Ok(good.end()));
}
