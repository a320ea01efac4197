//! The limit on attempts to log in.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(60);
pub(crate) const FOR_ONE_NAME: usize = 5;
pub(crate) const IN_ALL: usize = 30;

/// The last minute's attempts. It counts by name, since a proxy hides the caller's address.
#[derive(Debug, Default)]
pub(crate) struct Throttle {
    attempts: VecDeque<(Instant, String)>,
}

impl Throttle {
    /// Counts an attempt before its password is checked, or refuses it.
    pub(crate) fn admit(&mut self, name: &str, now: Instant) -> bool {
        let name = key(name);
        self.attempts.retain(|(at, _)| now - *at < WINDOW);
        let own = self.attempts.iter().filter(|(_, tried)| *tried == name);
        let admitted = own.count() < FOR_ONE_NAME && self.attempts.len() < IN_ALL;
        if admitted {
            self.attempts.push_back((now, name));
        }
        admitted
    }

    /// After a right password, the name's attempts count only towards the total.
    pub(crate) fn forgive(&mut self, name: &str) {
        let name = key(name);
        let own = self.attempts.iter_mut().filter(|(_, tried)| *tried == name);
        own.for_each(|(_, tried)| tried.clear());
    }
}

fn key(name: &str) -> String {
    name.trim().to_lowercase().chars().take(128).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_refused_until_its_oldest_attempt_is_a_minute_old() {
        let (mut throttle, start) = (Throttle::default(), Instant::now());
        assert!((0..5).all(|_| throttle.admit("ana", start)));
        assert!(!throttle.admit(" ANA", start + Duration::from_secs(59)));
        assert!(throttle.admit("ben", start));
        assert!(throttle.admit("ana", start + WINDOW));
    }

    #[test]
    fn right_passwords_count_only_towards_the_total() {
        let (mut throttle, start) = (Throttle::default(), Instant::now());
        for _ in 0..30 {
            assert!(throttle.admit("ana", start));
            throttle.forgive("ana");
        }
        assert!(!throttle.admit("ben", start));
    }
}
