//! A whole profile on every driver.

use dwell_engine::{Measure, Verdict};
use dwell_profile::Profile;
use dwell_sim::{ChamberModel, MeterModel, SupplyModel};
use dwell_station::{Station, Submission};
use dwell_store::Store;

use crate::stage::{MODULE, Stage};

/// All of `pv035hv`. Its dwells last an hour, unless DWELL_TEST_FULL_LENGTH is set.
fn whole_profile(bench: &str) -> Stage {
    let mut stage = Stage::new("", bench);
    let text = Profile::builtin("pv035hv").unwrap().text;
    stage.asked.profile = match std::env::var_os("DWELL_TEST_FULL_LENGTH") {
        Some(_) => text,
        None => text
            .replace("\"72 h\"", "\"1 h\"")
            .replace("\"27 h\"", "\"1 h\""),
    };
    stage
}

macro_rules! whole_profile_on {
    ($($name:ident)*) => {
        const COVERED: &[&str] = &[$(stringify!($name)),*];

        mod a_whole_profile_passes_on {
            $(
                #[tokio::test]
                async fn $name() {
                    let played = super::whole_profile(stringify!($name)).play().await;
                    assert_eq!(played.passed_cleanly().record.tests.len(), 5);
                }
            )*
        }
    };
}

whole_profile_on! {
    watlow_f4t watlow_f4t_cascade watlow_f4 espec weiss_simserv weiss_ascii2 cts binder_mb1
    binder_mb2 temi temi_modbus thermotron thermotron_3800
    rigol_dp832 keysight_e36312a rs_hmp4040 siglent_spd3303x aim_tti korad
}

/// The two-zone chamber has no humidity, so it runs with the shocks.
#[test]
fn no_model_is_left_out() {
    let chambers = ChamberModel::ALL.iter().map(|model| model.name());
    let models = chambers.chain(SupplyModel::ALL.iter().map(|model| model.name()));
    let left_out = models.filter(|name| !COVERED.contains(&&*name.replace('-', "_")));
    assert_eq!(left_out.collect::<Vec<_>>(), ["weiss-shock"]);
}

#[tokio::test]
async fn every_meter_proves_a_surface() {
    for meter in MeterModel::ALL {
        let played = Stage::new("hot-operation", meter.name())
            .profile(
                "kind = \"operation\"",
                "kind = \"operation\"\nsensor = \"surface\"",
            )
            .play()
            .await;
        let (_, hottest) = played.ended(Verdict::Pass).extremes(Measure::Surface, None);
        assert!((69.0..76.0).contains(&hottest), "{meter:?} {hottest}");
    }
}

#[tokio::test]
async fn a_users_own_files_drive_a_chamber_and_a_supply() {
    let map = "format = 1\ntitle = \"Ours\"\nunit = \"C\"\n\
               run = { register = 2000, mask = 1, on = 1, off = 0 }\n\
               [temperature]\nencoding = \"int16\"\ndecimals = 1\nvalue = 100\nset_point = 300\n";
    let keys = "run_event = 1\nhumidity_event = 2\npurge_event = 3\nalarms = [1]\n";
    let model = include_str!("../../../power-supply/models/rigol-dp832.toml");
    let stage = Stage::new("hot-operation", "watlow-f4")
        .file("oven.toml", map)
        .lab(keys, "")
        .lab("\"watlow-f4\"", "\"modbus\"\nmap = \"oven.toml\"")
        .file("psu.toml", model)
        .lab("\"rigol-dp832\"", "\"scpi\"\nfile = \"psu.toml\"");
    stage.play().await.passed_cleanly();
}

#[tokio::test]
async fn a_run_on_one_address_of_a_line_leaves_the_other_alone() {
    for chamber in ["watlow-f4", "espec", "temi"] {
        let mut stage = Stage::new("hot-operation", &format!("{chamber} shared-line"));
        stage.options.chambers = 2;
        stage.asked.slots = vec!["3".into(), "4".into()];
        let played = stage.play().await;
        let running = |name| played.passed_cleanly().sim.climate(name).unwrap().running;
        assert_eq!([running("oven"), running("oven2")], [false, true]);
    }
}

#[tokio::test]
async fn the_wire_log_holds_a_run_in_the_form_that_replays() {
    let logged = |name: &str| {
        Stage::new("hot-operation", "").lab("format = 1", &format!("wire_log = \"{name}\""))
    };
    let played = logged("wire.log").play().await;
    let log = std::fs::read_to_string(played.passed_cleanly().path("wire.log")).unwrap();
    assert!(log.contains("> \"*IDN?\\n\"") && log.contains("< \"RIGOL"));
    dwell_link::Replay::parse(&log).unwrap();

    let refusal = logged("nowhere/wire.log").refusal().await;
    assert!(refusal.contains("cannot be written"), "{refusal}");
}

#[tokio::test]
async fn a_submission_chooses_the_simulated_instruments() {
    let folder = tempfile::tempdir().unwrap();
    let station = Station::simulated(None, Store::open(folder.path()).unwrap()).unwrap();
    let mut asked = Submission::default();
    (asked.profile, asked.tests) = (MODULE.into(), vec!["hot-operation".into()]);
    asked.bench = vec!["espek".into()];
    let refusal = station.submit(asked.clone(), None).await.unwrap_err();
    assert!(refusal.to_string().contains("no `espek`; choose from"));

    asked.bench = vec!["ESPEC".into(), "rs-hmp4040".into(), "relays".into()];
    let id = station.submit(asked, None).await.unwrap().id;
    station.finished(&id).await.unwrap();
    let run = station.store().run(id.as_str()).await.unwrap();
    let drivers = run.header.instruments.iter().map(|it| it.driver.as_str());
    let mut drivers: Vec<_> = drivers.collect();
    drivers.dedup();
    let expected = ["espec", "rs-hmp4040", "keysight-34970a", "modbus-relay"];
    assert_eq!(drivers, expected);
    assert_eq!(run.status.verdict, Verdict::Pass);
}
