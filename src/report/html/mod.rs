//! One self-contained page: the source beside its control-flow graph.
//!
//! Each file adds a `<template>` that holds its results as JSON and its graphs as SVG. The scripts
//! in `page/` show one template at a time, so the page of a large corpus opens quickly.

mod data;
mod grid;
mod routes;
mod svg;

use std::io::{self, Write};

use serde::Serialize;

use super::{FileResult, Form, Replay, Totals, to_json};

const STYLE: &str = include_str!("page/style.css");
const BODY: &str = include_str!("page/body.html");
const SCRIPTS: [&str; 8] = [
    include_str!("page/dom.js"),
    include_str!("page/source.js"),
    include_str!("page/graph.js"),
    include_str!("page/panels.js"),
    include_str!("page/stepper.js"),
    include_str!("page/file.js"),
    include_str!("page/overview.js"),
    include_str!("page/main.js"),
];

pub struct Html(pub Replay);

impl Html {
    /// Writes the part of one file, from what each of the compared set-ups made of it.
    pub fn compared(
        &self,
        out: &mut dyn Write,
        results: &[(&str, FileResult<'_>)],
    ) -> io::Result<()> {
        let Some(&(_, first)) = results.first() else { return Ok(()) };
        writeln!(out, "<template class=\"file\">")?;
        write_json(out, "summary", &data::Summary::new(first.source(), results))?;
        write_json(out, "detail", &data::Detail::new(first, results, &self.0))?;
        if let FileResult::Analyzed(analysis) = first {
            svg::write(out, analysis.program())?;
        }
        writeln!(out, "</template>")
    }
}

impl Form for Html {
    fn open(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}<style>\n{STYLE}</style>\n{BODY}", include_str!("page/head.html"))
    }

    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()> {
        let name = match result {
            FileResult::Analyzed(analysis) => analysis.setups().join(", "),
            FileResult::Refused(_) => String::new(),
        };
        self.compared(out, &[(&name, result)])
    }

    fn close(&self, out: &mut dyn Write, _: &Totals) -> io::Result<()> {
        writeln!(out, "<script type=\"module\">\n{}</script>", SCRIPTS.join("\n"))
    }

    fn shows_refusals(&self) -> bool {
        true
    }
}

/// Only a `<` can end a script element, or start a comment in it.
fn write_json(out: &mut dyn Write, class: &str, value: &impl Serialize) -> io::Result<()> {
    let json = to_json(value)?.replace('<', "\\u003c");
    writeln!(out, "<script type=\"application/json\" class=\"{class}\">{json}</script>")
}
