//! The timeline on the wall clock.

use dwell_engine::{Fact, Phase};
use dwell_profile::{Profile, Test};
use dwell_station::{
    OffHours, Schedule, Station, Submission, WorkingHours, choose_tests, parse_start,
};
use dwell_store::Store;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::{CONTRACT_PROFILE, edited};

fn berlin() -> TimeZone {
    TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap()
}

fn at(text: &str) -> Timestamp {
    berlin().to_timestamp(text.parse().unwrap()).unwrap()
}

fn local(time: Timestamp) -> String {
    berlin()
        .to_datetime(time)
        .strftime("%a %d %H:%M")
        .to_string()
}

/// Tests of these lengths, with next to no ramp, and an inspection 2 to 4 h after each.
fn plan(hours: &[u32], start: Timestamp) -> Schedule {
    let text = edited(
        CONTRACT_PROFILE,
        "[\"current\"]",
        "[\"current\", \"visual\"]\nreuse = false",
    );
    let mut text = edited(&text, "recovery = \"1 s\"", "recovery = [\"2 h\", \"4 h\"]");
    for hours in hours {
        text = edited(&text, "\"8 s\"", &format!("\"{hours} h\""));
    }
    let profile = Profile::parse(&text).unwrap();
    let tests: Vec<_> = profile.tests.iter().take(hours.len()).collect();
    let hours = WorkingHours::parse("8-18", berlin()).unwrap();
    Schedule::new(&profile, &tests, Some(5), start, &hours)
}

#[test]
fn a_test_that_ends_in_working_hours_needs_no_other_start() {
    let schedule = plan(&[48], at("2027-03-01 09:00"));
    let visits = schedule.visits.iter();
    let visits: Vec<_> = visits
        .map(|v| (v.during.phase, local(v.during.from)))
        .collect();
    let expected = [
        (Phase::Load, "Mon 01 09:00".to_owned()),
        (Phase::Baseline, "Mon 01 09:10".to_owned()),
        (Phase::Final, "Wed 03 11:15".to_owned()),
    ];
    assert_eq!(visits, expected);
    assert_eq!(local(schedule.visits[2].window.unwrap().1), "Wed 03 13:15");
    assert!(schedule.is_in_hours() && schedule.better_start.is_none());
    assert!(
        schedule
            .phases
            .windows(2)
            .all(|pair| pair[0].to == pair[1].from)
    );
}

#[test]
fn nights_and_weekends_are_flagged_and_the_first_start_without_them_is_found() {
    let night = plan(&[48], at("2027-03-01 17:00"));
    assert_eq!(night.visits[2].off_hours, Some(OffHours::Night));
    assert_eq!(local(night.better_start.unwrap()), "Tue 02 08:00");
    let weekend = plan(&[120], at("2027-03-01 09:00"));
    assert_eq!(weekend.visits[2].off_hours, Some(OffHours::Weekend));
    assert_eq!(local(weekend.better_start.unwrap()), "Wed 03 08:00");
}

#[test]
fn an_inspection_waits_for_the_morning_if_its_window_allows() {
    let schedule = plan(&[12], at("2027-03-01 16:30"));
    let inspection = &schedule.visits[2];
    assert_eq!(local(inspection.window.unwrap().0), "Tue 02 06:45");
    assert_eq!(local(inspection.during.from), "Tue 02 08:00");
    assert!(schedule.is_in_hours());
}

#[test]
fn a_change_to_summer_time_moves_the_hours_and_not_the_dwell() {
    let schedule = plan(&[72], at("2027-03-26 09:00"));
    assert_eq!(local(schedule.visits[2].during.from), "Mon 29 12:15");
}

#[test]
fn tests_that_fit_no_common_start_get_one_each() {
    let schedule = plan(&[30, 30], at("2027-03-01 09:00"));
    assert_eq!(schedule.better_start, None);
    let starts: Vec<_> = schedule
        .separate_starts
        .iter()
        .map(|one| local(one.start))
        .collect();
    assert_eq!(starts, ["Mon 01 09:00", "Wed 03 08:00"]);
}

#[test]
fn a_start_is_read_as_people_type_it_and_never_guessed() {
    let read = |text| parse_start(text, at("2027-03-01 09:00"), &berlin()).map(local);
    for (text, expected) in [
        ("now", "Mon 01 09:00"),
        ("14:30", "Mon 01 14:30"),
        (" 8:00 ", "Tue 02 08:00"),
        ("Tomorrow  8:00", "Tue 02 08:00"),
        ("MON 08:00", "Mon 08 08:00"),
        ("thursday 08:00", "Thu 04 08:00"),
        ("2027-03-05T08:00", "Fri 05 08:00"),
        ("2027/3/5 08:00:00", "Fri 05 08:00"),
        ("2027-03-05T07:00:00Z", "Fri 05 08:00"),
    ] {
        assert_eq!(read(text).as_deref(), Ok(expected), "{text}");
    }
    for text in [
        "",
        "8",
        "t 08:00",
        "03/04/2027 08:00",
        "2027-03-05",
        "8:00 pm",
        "2027-03-28 02:30",
        "today 08:00",
    ] {
        assert!(read(text).is_err(), "{text}");
    }
    assert!(WorkingHours::parse("9-5", berlin()).is_err());
}

/// For each test, how many minutes after its plan the inspection came in a simulated run.
async fn lateness(id: &str, tests: &[&str]) -> Vec<(String, i64)> {
    let (profile, folder) = (Profile::builtin(id).unwrap(), tempfile::tempdir().unwrap());
    let station = Station::simulated(None, Store::open(folder.path()).unwrap()).unwrap();
    let mut submission = Submission::default();
    submission.profile = profile.text.clone();
    submission.tests = tests.iter().map(|id| (*id).to_owned()).collect();
    let tests = choose_tests(&profile, &submission.tests).unwrap();
    let id = station.submit(submission, None).await.unwrap().id;
    station.finished(&id).await.unwrap();

    let run = station.store().run(id.as_str()).await.unwrap();
    let entries: Vec<_> = station
        .store()
        .entries(&run.status)
        .map(Result::unwrap)
        .collect();
    let entered = |phase| {
        let found = entries
            .iter()
            .filter(move |it| it.item.fact == Fact::PhaseEntered { phase });
        found.map(|it| it.utc)
    };
    let always = WorkingHours::parse("0-24", TimeZone::UTC).unwrap();
    let late = |(test, (baseline, last)): (&&Test, (Timestamp, Timestamp))| {
        let plan = Schedule::new(&profile, &[test], None, at("2027-03-01 09:00"), &always);
        let planned = |phase| plan.phases.iter().find(|it| it.phase == phase).unwrap();
        let inspection = plan.visits.last().and_then(|it| it.window);
        let due = inspection.map_or(planned(Phase::Final).from, |(opens, _)| opens);
        // The scripted operator takes no time over the baseline.
        let late = last.duration_since(baseline) - due.duration_since(planned(Phase::Baseline).to);
        (test.id.clone(), late.as_mins())
    };
    let seen = entered(Phase::Baseline).zip(entered(Phase::Final));
    let lateness: Vec<_> = tests.iter().zip(seen).map(late).collect();
    assert_eq!(lateness.len(), tests.len());
    lateness
}

#[tokio::test]
async fn simulated_runs_reach_their_inspections_when_the_plan_says() {
    for (id, test, minutes) in [
        ("pv035hv", "damp-heat", -10..=10),
        ("ltk057ftblm12", "cold-operation", -10..=10),
        // Each of its 30 ramps ends as the air comes within 2 K, which is up to 2 minutes early.
        ("wks70003", "thermal-cycle", -60..=0),
    ] {
        let late = lateness(id, &[test]).await;
        assert!(minutes.contains(&late[0].1), "{id}: {late:?}");
    }
}
