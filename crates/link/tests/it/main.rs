//! Links against scripted streams, loopback sockets and pseudo-terminals.
#![allow(clippy::unwrap_used, reason = "helpers of tests may panic too")]

mod address;
mod exchange;
mod modbus;
mod peer;
mod settings;
mod system;
mod wire_log;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

fn paused<T>(test: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build();
    runtime.unwrap().block_on(test)
}
