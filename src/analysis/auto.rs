//! `auto`: start cheap, and spend more only on the checks that are still open.

use super::inquiry::Inquiry;
use super::method::built_in_setup;
use crate::cfg::Program;
use crate::options::Options;

pub fn investigate<'a>(program: &'a Program, options: &'a Options) -> Inquiry<'a> {
    let mut inquiry = Inquiry::open(program, options, &[built_in_setup("interval", options)]);
    inquiry.refute(&inquiry.open_checks(), 200_000);
    inquiry
}
