//! The profile crate, through its public interface.
#![cfg(test)]

mod builtin;
