use crate::start;

fn problems(toml: &str) -> String {
    start(toml).err().unwrap().to_string()
}

#[test]
fn no_destination_means_no_notifier() {
    assert!(start("").unwrap().is_none());
    assert!(start("[notify]\nstation = 'Lab 2'").unwrap().is_none());
}

#[test]
fn every_problem_is_named_at_once() {
    let said = problems(
        "[notify]\nremind_after = 30\n[notify.email]\nserver = 'smtp.example.com:587'\n\
         pasword = 'hunter2'\nuser = 'u'\nto = ['nobody']\nevents = ['fail']",
    );
    for part in [
        "notify.remind_after is no time",
        "notify.email.server is no host's name",
        "notify.email.pasword is not a setting",
        "notify.email.password is missing",
        "notify.email.from is missing",
        "notify.email.to holds \"nobody\"",
        "notify.email.events has an unknown word",
    ] {
        assert!(said.contains(part), "{part} in {said}");
    }
    assert!(!said.contains("hunter2"));
}

#[test]
fn a_misplaced_secret_is_not_repeated() {
    for toml in [
        "[notify]\nwebhook = 'https://example.com/SECRET'",
        "[notify.webhook]\nurl = 'https://example.com/SECRET'",
        "[[notify.webhook]]\nurl = 'https://example.com/SECRET'",
        "[notify.webhook.a]\nurl = 'example.com/SECRET'",
        "[notify.webhook.a]\nurl = ['https://example.com/SECRET']",
        "[notify]\nemail = 'smtp://u:SECRET@example.com'",
        "[notify.email]\nserver = 'smtp://u:SECRET@example.com'",
        "notify = 'https://example.com/SECRET'",
    ] {
        let said = problems(toml);
        assert!(
            said.starts_with("notify") && !said.contains("SECRET"),
            "{said}"
        );
    }
}

#[test]
fn a_password_is_not_sent_in_the_clear_to_another_machine() {
    let said = problems(
        "[notify.email]\nserver = 'smtp.example.com'\nsecurity = 'none'\nuser = 'u'\n\
         password = 'p'\nfrom = 'a@example.com'\nto = 'b@example.com'",
    );
    assert!(said.contains("in the clear"), "{said}");
}
