//! `impcheck lsp`.

use std::io::{self, BufReader};

use super::{Error, Status, Terminal};
use crate::lsp::{self, Farewell};

#[derive(clap::Args)]
pub struct Args {
    /// Changes nothing; some editors pass it to every server
    #[arg(long)]
    stdio: bool,
}

pub fn run(_: Args, out: &mut Terminal) -> Result<Status, Error> {
    Ok(match lsp::serve(BufReader::new(io::stdin()), out)? {
        Farewell::Orderly => Status::Clean,
        // The protocol asks for status 1.
        Farewell::Abrupt => Status::Findings,
    })
}
