//! The thread on which instruments and engines run, so that nothing else can delay them.

use std::thread::JoinHandle;
use std::time::Duration;

use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;

use crate::Error;

const FASTEST: f64 = 1e6;
/// A paced simulation moves in steps of this much real time.
const PACE_STEP: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pace {
    Real,
    /// A virtual clock, held back to this multiple of real time.
    Times(f64),
    /// A virtual clock that leaps to each next deadline.
    FlatOut,
}

impl Pace {
    pub(super) fn simulated(speed: Option<f64>) -> Result<Self, Error> {
        match speed {
            None => Ok(Self::FlatOut),
            Some(speed) if (1.0..=FASTEST).contains(&speed) => Ok(Self::Times(speed)),
            Some(speed) => Err(Error::Refused(format!(
                "a speed of {speed} is not from 1 to {FASTEST}"
            ))),
        }
    }
}

pub(super) struct Thread {
    runtime: Handle,
    pace: Pace,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Thread {
    pub(super) fn spawn(pace: Pace) -> Result<Self, Error> {
        let failed = |cause| Error::NotNow(format!("the station's thread cannot start: {cause}"));
        let mut builder = Builder::new_current_thread();
        match pace {
            Pace::Real => builder.enable_all(),
            Pace::Times(_) | Pace::FlatOut => builder.enable_time().start_paused(true),
        };
        let runtime = builder.build().map_err(failed)?;
        let handle = runtime.handle().clone();
        if let Pace::Times(speed) = pace {
            runtime.spawn(hold_back(speed));
        }
        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::Builder::new().name("station".into());
        let thread = thread
            .spawn(move || drop(runtime.block_on(stopped)))
            .map_err(failed)?;
        Ok(Self {
            runtime: handle,
            pace,
            running: Some((stop, thread)),
        })
    }

    pub(super) fn pace(&self) -> Pace {
        self.pace
    }

    /// Calls `make` with the thread's clock as tokio's.
    pub(super) fn within<T>(&self, make: impl FnOnce() -> T) -> T {
        let _entered = self.runtime.enter();
        make()
    }

    /// Runs `work` on the thread, to its end even if the caller stops waiting.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        work: impl Future<Output = T> + Send + 'static,
    ) -> Result<T, Error> {
        let done = self.runtime.spawn(work).await;
        done.map_err(|cause| Error::NotNow(format!("the station has stopped: {cause}")))
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        // Joining frees the data folder before the caller goes on.
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// Blocks the thread for whatever real time each step of virtual time has not used.
async fn hold_back(speed: f64) {
    loop {
        let began = std::time::Instant::now();
        tokio::time::sleep(PACE_STEP.mul_f64(speed)).await;
        std::thread::sleep(PACE_STEP.saturating_sub(began.elapsed()));
    }
}
