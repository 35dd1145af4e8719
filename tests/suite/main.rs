//! Tests of the whole product, in one binary so that they link once.

mod binary;
mod cli;
mod random_imp;
mod soundness;
