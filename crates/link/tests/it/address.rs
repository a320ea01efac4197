//! Addresses as people type them.

use dwell_link::{Address, LinkDefaults, Links};
use proptest::prelude::*;

fn endpoint(text: &str) -> Result<String, String> {
    let address = text.parse::<Address>().map_err(|error| error.to_string())?;
    let link = Links::system()
        .link(&address, &LinkDefaults::MODBUS)
        .map_err(|problem| problem.message)?;
    Ok(link.endpoint().to_string())
}

#[test]
fn defaults_fill_in_what_is_left_out() {
    for (text, expected) in [
        ("tcp://127.0.0.1:5020", "127.0.0.1:5020"),
        (" TCP://oven/ ", "oven:502"),
        ("tcp://[::1]:5020?unit=3&timeout=1.5 s", "[::1]:5020"),
        ("serial:///dev/ttyUSB0", "/dev/ttyUSB0 at 9600 8N1"),
        (
            "serial:///dev/ttyS1?Baud=19200&parity=Odd&bits=7&stop=2&pacing=0",
            "/dev/ttyS1 at 19200 7O2",
        ),
    ] {
        assert_eq!(endpoint(text).as_deref(), Ok(expected));
    }
}

#[test]
fn a_bad_address_gets_its_cause_and_remedy() {
    for (text, expected) in [
        ("10.0.0.5:502", "write tcp://HOST:PORT"),
        ("http://oven", "not a kind of link"),
        ("tcp://oven:70000", "from 1 to 65535"),
        ("tcp://:502", "not a host name"),
        ("tcp://oven?baud=9600", "only to serial://"),
        ("tcp://oven?unit=0", "from 1 to 255"),
        ("tcp://oven?timeout=5", "with its unit"),
        ("tcp://oven?timeout=0s", "above zero"),
        ("tcp://oven?pacing=1e99s", "up to 60 s"),
        ("serial://dev/ttyUSB0", "three slashes"),
        ("serial:///dev/ttyUSB0?buad=9600", "did you mean \"baud\"?"),
        ("serial:///dev/ttyUSB0?baud=9600&baud=300", "given twice"),
        ("usbtmc:///dev/usbtmc0", "does not speak USBTMC"),
    ] {
        let message = endpoint(text).unwrap_err();
        assert!(message.contains(expected), "{text}: {message}");
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_text_is_refused_or_reads_the_same_again(
        text in "(tcp|serial|é)://[/a-c\\[\\]:0-9é ]{0,9}(\\?((baud|unit|timeout|pacing|é)=[-0-9.ems]{0,6}&?){0,3})?"
    ) {
        match text.parse::<Address>() {
            Ok(address) => prop_assert_eq!(address.to_string().parse(), Ok(address)),
            Err(error) => prop_assert!(error.to_string().contains("; "), "no remedy: {error}"),
        }
    }
}
