//! Files that are kept with a run.

use dwell_store::{Error, File};

use crate::*;

/// The SHA-256 of `abc`, from FIPS 180-2.
const ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

#[test]
fn a_file_is_stored_once_and_found_by_its_hash_in_its_own_run() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let ((run, _), (other, _)) = (start(&store), start(&store));
    let file = File::new(b"abc".to_vec()).unwrap();
    assert_eq!(file.named("note").sha256, ABC);
    for _ in 0..2 {
        store.attach(&run, file.clone()).wait().unwrap();
    }
    assert_eq!(store.attachment(&run, ABC).wait().unwrap(), b"abc");
    let missing = Err(Error::NoSuchAttachment(ABC.into()));
    assert_eq!(store.attachment(&other, ABC).wait(), missing);
    let count = sql(folder.path(), "SELECT count(*) FROM attachments");
    assert_eq!(count.unwrap(), Some(1));

    assert!(sql(folder.path(), "DELETE FROM attachments").is_err());
    assert!(sql(folder.path(), "UPDATE attachments SET data = x'00'").is_err());
    let forged = "DROP TRIGGER attachments_never_change; UPDATE attachments SET data = x'00'";
    sql(folder.path(), forged).unwrap();
    let read = store.attachment(&run, ABC).wait();
    assert!(matches!(read, Err(Error::Damaged(_))), "{read:?}");
}

#[test]
fn a_batch_stores_its_files_with_its_entries_or_neither() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let (run, mut batch) = start(&store);
    let file = File::new(vec![7; 1 << 20]).unwrap();
    let hash = file.named("").sha256;
    batch.files.push(file);
    batch
        .entries
        .push(entry(1, Fact::Noted { text: "see".into() }));
    store.limit_size(Some(512 << 10)).wait().unwrap();
    assert_eq!(store.append(&run, batch.clone()).wait(), Err(Error::Full));
    assert_eq!(store.journal(&run, 0, 9).wait().unwrap().len(), 1);
    store.limit_size(None).wait().unwrap();
    assert_eq!(store.append(&run, batch).wait().unwrap().entries, 2);
    assert_eq!(store.attachment(&run, &hash).wait().unwrap().len(), 1 << 20);
}

#[test]
fn an_empty_or_oversized_file_is_refused() {
    for size in [0, File::MOST_BYTES + 1] {
        assert_eq!(File::new(vec![0; size]), Err(Error::FileSize(size)));
    }
}
