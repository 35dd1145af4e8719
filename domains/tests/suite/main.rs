//! Tests of the domains through their public interface.

mod laws;
mod octagon;
mod partitioned;
mod sharing;
mod values;
