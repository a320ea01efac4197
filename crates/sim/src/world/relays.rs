//! Relays between a shared supply output and each sample.

use super::World;
use crate::wiring::Terminal;

/// Relays that open by themselves.
pub(super) struct Release {
    at: f64,
    board: usize,
    mask: u8,
}

impl World {
    /// Sets the relays in `mask` to `bits` together, and opens them again after `release` seconds.
    pub(crate) fn switch_relays(&mut self, board: usize, mask: u8, bits: u8, release: Option<f64>) {
        self.releases.retain_mut(|earlier| {
            earlier.mask &= if earlier.board == board {
                !mask
            } else {
                u8::MAX
            };
            earlier.mask != 0
        });
        self.releases.extend(release.map(|after| Release {
            at: self.now + after,
            board,
            mask,
        }));
        self.move_relays(board, mask, bits, true);
    }

    pub(super) fn is_closed(&self, relay: Terminal) -> bool {
        self.devices[relay.device].relays >> (relay.number - 1) & 1 == 1
    }

    pub(super) fn next_release(&self) -> f64 {
        self.releases
            .iter()
            .map(|release| release.at)
            .fold(f64::INFINITY, f64::min)
    }

    pub(super) fn release_relays(&mut self) {
        while let Some(due) = self
            .releases
            .iter()
            .position(|release| release.at <= self.now)
        {
            let Release { board, mask, .. } = self.releases.remove(due);
            self.move_relays(board, mask, 0, false);
        }
    }

    fn move_relays(&mut self, board: usize, mask: u8, bits: u8, by_host: bool) {
        let relays = &mut self.devices[board].relays;
        *relays = *relays & !mask | bits & mask;
        for (slot, wired) in self.wiring.clone().slots.iter().enumerate() {
            let mut feeds = wired
                .feeds
                .iter()
                .filter(|feed| feed.relay.is_some_and(|relay| relay.device == board))
                .peekable();
            if feeds.peek().is_some() {
                self.refresh_rails(slot, by_host);
            }
            feeds.for_each(|feed| self.trip_protections(feed.output.device));
        }
    }
}
