//! The control-flow graph with its invariants, for Graphviz.

use std::io::{self, Write};

use super::flow::{Edges, nodes, shown_marks};
use super::style::clipped;
use super::table::wrap;
use super::{FileResult, Form, printable};
use crate::cfg::{BlockId, Graph, Mark};
use crate::facade::Analysis;

const LINE_WIDTH: usize = 60;
const INVARIANT_COLOR: &str = "#0b6e99";
const DEAD_COLOR: &str = "#999999";

pub struct Dot;

impl Form for Dot {
    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()> {
        let FileResult::Analyzed(analysis) = result else { return Ok(()) };
        let program = analysis.program();
        let path = program.source().main().path().to_string_lossy();
        writeln!(out, "digraph {{\n  label=<{} >; labelloc=t; fontname=Helvetica;", escape(&path))?;
        writeln!(out, "  node [shape=box, style=rounded, fontname=Courier, fontsize=11];")?;
        writeln!(out, "  edge [fontname=Helvetica, fontsize=10];")?;
        for (index, function) in program.cfg().functions.iter().enumerate() {
            let graph = &function.graph;
            if nodes(graph).next().is_none() {
                continue;
            }
            if function.name_span.is_some() {
                let name = escape(&function.name);
                writeln!(out, "  subgraph cluster_{index} {{\n  label=<{name}>; color=gray;")?;
            } else {
                writeln!(out, "  {{")?;
            }
            write_graph(out, analysis, graph, &format!("f{index}_"))?;
            writeln!(out, "  }}")?;
        }
        writeln!(out, "}}")
    }
}

fn write_graph(
    out: &mut dyn Write,
    analysis: &Analysis<'_>,
    graph: &Graph,
    prefix: &str,
) -> io::Result<()> {
    writeln!(out, "  {prefix}start [shape=point, width=0.12];")?;
    let mut edges = Edges::new(graph);
    write_edges(out, analysis, &mut edges, prefix, None)?;
    for block in graph.node_indices() {
        let Some(first) = shown_marks(graph, block).next() else { continue };
        let label: String = shown_marks(graph, block).map(|mark| lines(analysis, mark)).collect();
        let style = match analysis.reaches(first) {
            true => String::new(),
            false => format!(", style=\"rounded,dashed\", color=\"{DEAD_COLOR}\""),
        };
        writeln!(out, "  {prefix}{} [label=<{label}>{style}];", block.index())?;
        write_edges(out, analysis, &mut edges, prefix, Some(block))?;
    }
    Ok(())
}

/// Draws the edges from a node, or from the start, to the nodes that control reaches next.
fn write_edges(
    out: &mut dyn Write,
    analysis: &Analysis<'_>,
    edges: &mut Edges<'_>,
    prefix: &str,
    from: Option<BlockId>,
) -> io::Result<()> {
    let name = from.map_or("start".to_owned(), |block| block.index().to_string());
    for (block, outcome) in edges.after(from) {
        write!(out, "  {prefix}{name} -> {prefix}{}", block.index())?;
        if let Some(mark @ Mark::Outcome(_, value)) = outcome {
            let dead = format!(", style=dashed, color=\"{DEAD_COLOR}\"");
            let style = if analysis.reaches(mark) { "" } else { &dead };
            write!(out, " [label=\" {value}\"{style}]")?;
        }
        writeln!(out, ";")?;
    }
    Ok(())
}

/// The invariant at `mark`, and then its statement.
fn lines(analysis: &Analysis<'_>, mark: Mark) -> String {
    let line = |color: &str, text: &str| {
        format!("<font color=\"{color}\">{}</font><br align=\"left\"/>", escape(text))
    };
    let (point, source) = (analysis.point(mark), analysis.program().source());
    let (invariant_color, statement_color) =
        if point.is_reachable() { (INVARIANT_COLOR, "black") } else { (DEAD_COLOR, DEAD_COLOR) };
    let statement = match mark {
        Mark::End => "end".to_owned(),
        _ => {
            let text = clipped(source.text(point.span()), LINE_WIDTH);
            format!("{}: {text}", source.line(point.span().start))
        }
    };
    let invariant = wrap(&format!("{{ {} }}", point.summary()), LINE_WIDTH);
    let invariant = invariant.iter().map(|text| line(invariant_color, text));
    invariant.chain([line(statement_color, &statement)]).collect()
}

/// `text` for an HTML-like label, in which a backslash would start an escape too.
fn escape(text: &str) -> String {
    let text = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\\', "\\\\")
}
