//! The control-flow graph of each function, as SVG.
//!
//! The drawing is the same for all set-ups. It names statements by their numbers, and the end of
//! the program by the next number, so that the page can grey out what a set-up finds dead.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::routes::{Frame, Layout, Point, lay_out};
use crate::cfg::{Function, Graph, Mark, StatementKind};
use crate::facade::Program;
use crate::report::{clipped, flow};
use crate::source::Span;

/// The most characters of a statement that are shown.
const LINE_WIDTH: usize = 28;
/// These fit the font in `page/style.css`.
const CHARACTER_WIDTH: f32 = 7.3;
const LINE_HEIGHT: u32 = 18;
const PADDING: Point = [10, 6];
const CORNER_RADIUS: u32 = 6;

struct Node {
    class: &'static str,
    lines: Vec<Line>,
}

#[derive(Default)]
struct Line {
    statement: Option<usize>,
    number: String,
    text: String,
}

struct Edge {
    ends: (usize, usize),
    outcome: Option<Mark>,
}

pub fn write(out: &mut dyn Write, program: &Program) -> io::Result<()> {
    let is_own = |function: &&Function| {
        function.name_span.is_none_or(|name| program.source().file_at(name.start).start() == 0)
    };
    for function in program.cfg().functions.iter().filter(is_own) {
        let title = if function.name_span.is_some() { &function.name } else { "start" };
        let (nodes, edges) = gather(program, &function.graph, clipped(title, LINE_WIDTH));
        if nodes.len() > 1 {
            write_graph(out, &nodes, &edges)?;
        }
    }
    Ok(())
}

/// The nodes in source order, after one that holds the title.
fn gather(program: &Program, graph: &Graph, title: String) -> (Vec<Node>, Vec<Edge>) {
    let mut blocks = Vec::from_iter(flow::nodes(graph));
    blocks.sort_by_cached_key(|&block| {
        let first = flow::shown_marks(graph, block).next();
        first.and_then(|mark| shown_span(program, mark)).map_or(u32::MAX, |span| span.start)
    });
    let positions: FxHashMap<_, usize> = blocks.iter().copied().zip(1..).collect();

    let mut nodes =
        vec![Node { class: "start", lines: vec![Line { text: title, ..Line::default() }] }];
    for &block in &blocks {
        let is_loop = |mark| matches!(mark, Mark::Before(id) if program.cfg()[id].kind == StatementKind::Loop);
        let class = if flow::shown_marks(graph, block).any(is_loop) { "node loop" } else { "node" };
        let lines = flow::shown_marks(graph, block).map(|mark| line(program, mark)).collect();
        nodes.push(Node { class, lines });
    }
    let (mut edges, mut finder) = (vec![], flow::Edges::new(graph));
    for (from, block) in [None].into_iter().chain(blocks.into_iter().map(Some)).enumerate() {
        let targets = finder.after(block).into_iter();
        edges.extend(targets.map(|(to, outcome)| Edge { ends: (from, positions[&to]), outcome }));
    }
    // The first edge of a node is the one that may go straight down.
    edges.sort_by_key(|edge| edge.ends);
    (nodes, edges)
}

/// The test of a statement that has one, and else all of it.
fn shown_span(program: &Program, mark: Mark) -> Option<Span> {
    let Mark::Before(id) = mark else { return None };
    let statement = &program.cfg()[id];
    let test = statement.test.map(|test| test.span).filter(|&test| statement.span.contains(test));
    Some(test.unwrap_or(statement.span))
}

fn line(program: &Program, mark: Mark) -> Line {
    let (cfg, source) = (program.cfg(), program.source());
    let (Mark::Before(id), Some(span)) = (mark, shown_span(program, mark)) else {
        let statement = Some(cfg.statements.len());
        return Line { statement, number: String::new(), text: "end".to_owned() };
    };
    let lead = source.text(Span { start: cfg[id].span.start, end: span.start });
    let text = keyword(lead).to_owned() + " " + &clipped(source.text(span), LINE_WIDTH);
    let text = clipped(text.trim_start(), LINE_WIDTH);
    Line { statement: Some(id.index()), number: source.line(span.start).to_string(), text }
}

/// The word before a test, given the text of its statement up to there.
fn keyword(lead: &str) -> &str {
    let is_separator = |each: char| !each.is_alphabetic();
    let lead = lead.trim_end_matches(|each: char| each.is_whitespace() || each == '(');
    let last = lead.rsplit(is_separator).next().filter(|word| !word.is_empty());
    last.or(lead.split(is_separator).next()).unwrap_or_default()
}

impl Node {
    /// The characters that the line numbers take, with the gap after them.
    fn gutter(&self) -> usize {
        let digits = self.lines.iter().map(|line| line.number.len()).max().unwrap_or(0);
        if digits == 0 { 0 } else { digits + 1 }
    }

    fn size(&self) -> Point {
        let longest = self.lines.iter().map(|line| line.text.width()).max().unwrap_or(0);
        let width = pixels((self.gutter() + longest).max(3));
        [width + 2 * PADDING[0], self.lines.len() as u32 * LINE_HEIGHT + 2 * PADDING[1]]
    }
}

fn pixels(characters: usize) -> u32 {
    (characters as f32 * CHARACTER_WIDTH).ceil() as u32
}

fn write_graph(out: &mut dyn Write, nodes: &[Node], edges: &[Edge]) -> io::Result<()> {
    let sizes = Vec::from_iter(nodes.iter().map(Node::size));
    let Layout { size: [width, height], frames, paths } =
        lay_out(&sizes, &Vec::from_iter(edges.iter().map(|edge| edge.ends)));
    writeln!(out, r#"<svg width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#)?;
    for (edge, corners) in edges.iter().zip(&paths) {
        write_edge(out, edge, nodes, corners)?;
    }
    nodes.iter().zip(frames).try_for_each(|(node, frame)| write_node(out, node, frame))?;
    writeln!(out, "</svg>")
}

fn write_node(out: &mut dyn Write, node: &Node, frame: Frame) -> io::Result<()> {
    let ([width, height], Frame { left, top, .. }) = (node.size(), frame);
    write!(out, r#"<g class="{}" transform="translate({left} {top})">"#, node.class)?;
    write!(out, r#"<rect width="{width}" height="{height}"/>"#)?;
    let (x, digits) = (PADDING[0], node.gutter().saturating_sub(1));
    for (Line { statement, number, text }, index) in node.lines.iter().zip(0..) {
        let y = PADDING[1] + index * LINE_HEIGHT + LINE_HEIGHT / 2;
        write!(out, r#"<text x="{x}" y="{y}""#)?;
        statement.iter().try_for_each(|id| write!(out, r#" data-at="{id}""#))?;
        let number =
            if digits == 0 { String::new() } else { format!("<tspan>{number:>digits$} </tspan>") };
        write!(out, ">{number}{}</text>", text.replace('&', "&amp;").replace('<', "&lt;"))?;
    }
    writeln!(out, "</g>")
}

fn write_edge(
    out: &mut dyn Write,
    edge: &Edge,
    nodes: &[Node],
    corners: &[Point],
) -> io::Result<()> {
    let (from, to) = edge.ends;
    write!(out, r#"<g class="{}""#, if to <= from { "edge back" } else { "edge" })?;
    let path = format!(r#"<path d="{}"/>"#, rounded(corners));
    let Some(Mark::Outcome(id, value)) = edge.outcome else {
        let last = nodes[from].lines.last().and_then(|line| line.statement);
        last.iter().try_for_each(|id| write!(out, r#" data-from="{id}""#))?;
        return writeln!(out, ">{path}</g>");
    };
    let [x, y] = match (corners[0], corners[1]) {
        ([x, y], [next, _]) if next > x => [x + 4, y - 4],
        ([x, y], [next, _]) if next < x => [x - 29, y + 11],
        ([x, y], _) => [x + 6, y + 12],
    };
    let label = format!(r#"<text x="{x}" y="{y}">{value}</text>"#);
    writeln!(out, r#" data-from="{}" data-when="{value}">{path}{label}</g>"#, id.0)
}

/// A path through `corners`, whose stretches are level or upright.
fn rounded(corners: &[Point]) -> String {
    let near = |corner: Point, other: Point| {
        let step = |from: u32, to: u32| {
            let distance = CORNER_RADIUS.min(from.abs_diff(to) / 2);
            if to > from { from + distance } else { from - distance }
        };
        format!("{} {}", step(corner[0], other[0]), step(corner[1], other[1]))
    };
    let bends = corners.array_windows().map(|&[before, corner @ [x, y], after]| {
        format!("L{}Q{x} {y} {}", near(corner, before), near(corner, after))
    });
    let ([x1, y1], [x2, y2]) = (corners[0], corners[corners.len() - 1]);
    format!("M{x1} {y1}{}L{x2} {y2}", bends.collect::<String>())
}
