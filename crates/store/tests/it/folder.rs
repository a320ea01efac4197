use dwell_store::Error;

use super::*;

#[test]
fn a_folder_has_one_owner_and_any_readers() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let (id, _) = start(&store);
    let refused = Store::open(&folder).unwrap_err();
    assert_eq!(refused, Error::Owned(folder.path().into()));
    let reader = Reader::open(&folder).unwrap();
    assert_eq!(reader.runs().wait().unwrap()[0].id, id);
    drop(store);
    assert_eq!(
        Store::open(&folder).unwrap().runs().wait().unwrap().len(),
        1
    );
}

#[test]
fn a_reader_makes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().to_owned(), folder.path().join("absent")] {
        assert_eq!(Reader::open(&path).unwrap_err(), Error::NoData(path));
    }
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_newer_or_foreign_file_is_refused_and_left_alone() {
    let refusal = |prepare: fn(&Path)| {
        let folder = tempfile::tempdir().unwrap();
        prepare(folder.path());
        let bytes = || std::fs::read(folder.path().join("dwell.db")).unwrap();
        let before = bytes();
        let error = Store::open(&folder).unwrap_err();
        assert_eq!(Reader::open(&folder).unwrap_err(), error);
        assert!(bytes() == before);
        error.to_string()
    };
    let newer = refusal(|folder| {
        drop(Store::open(folder).unwrap());
        sql(folder, "PRAGMA user_version = 99").unwrap();
    });
    assert!(newer.contains("newer Dwell (format 99"), "{newer}");
    let other = refusal(|folder| assert!(sql(folder, "CREATE TABLE pets (name)").is_ok()));
    assert!(other.contains("not a Dwell database"), "{other}");
    let text = refusal(|folder| std::fs::write(folder.join("dwell.db"), [b'x'; 999]).unwrap());
    assert!(text.contains("not a Dwell database"), "{text}");
}

#[test]
fn the_files_as_a_kill_leaves_them_hold_every_confirmed_batch() {
    let (folder, copy) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let store = Store::open(&folder).unwrap();
    let (id, mut batch) = start(&store);
    batch.rows.extend((0..2100).map(row));
    store.append(&id, batch.take()).wait().unwrap();
    for name in ["dwell.db", "dwell.db-wal", "dwell.lock"] {
        std::fs::copy(folder.path().join(name), copy.path().join(name)).unwrap();
    }
    assert_eq!(
        rows_of(&Reader::open(&copy).unwrap(), &id).unwrap().len(),
        2100
    );

    let store = Store::open(&copy).unwrap();
    let status = store.run("latest").wait().unwrap().status;
    assert_eq!(status.latest, Some((Moment(2_099_000), row(2099).utc)));
    let mut batch = Batch::after(status.position);
    batch.rows.extend((2100..5000).map(row));
    store.append(&id, batch).wait().unwrap();
    assert!(
        rows_of(&store, &id)
            .unwrap()
            .into_iter()
            .eq((0..5000).map(row))
    );
}

#[tokio::test(start_paused = true)]
async fn waiting_keeps_a_paused_clock_still_and_reads_follow_writes() {
    let folder = tempfile::tempdir().unwrap();
    let before = tokio::time::Instant::now();
    let timer = tokio::spawn(tokio::time::sleep(Duration::from_secs(60)));
    let store = Store::open(&folder).unwrap();
    let (id, mut batch) = start(&store);
    assert_eq!(before.elapsed(), Duration::ZERO);
    timer.abort();

    batch.rows.extend((0..9000).map(row));
    let written = store.append(&id, batch);
    assert_eq!(store.run("latest").await.unwrap().status.values, 18_000);
    assert_eq!(written.await.unwrap().rows, 9000);
}
