//! Tests of the domains through their public interface.

mod laws;
mod partitioned;
