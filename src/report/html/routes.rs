//! Turns the cells of nodes into pixels, and leads the edges round the nodes.
//!
//! An edge runs horizontally on a track in the channel between two rows, and vertically in a lane
//! beside a column: forward on its right, and back on its left. Edges to one node share their way.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::{self, COLUMNS, Cell};

/// The distance between lanes, and between tracks.
const SPACING: u32 = 9;
/// The height of a channel without its tracks.
const CHANNEL: u32 = 28;
/// The room for a label between a column and its lanes.
const MARGIN: u32 = 34;
/// How far from a corner or from the middle of a node an edge meets it.
const INSET: u32 = 9;
/// The lanes that are searched for a free stretch. Past them, each bundle gets a lane of its own.
const MAX_SHARED_LANES: usize = 32;

pub type Point = [u32; 2];

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub left: u32,
    pub top: u32,
    pub right: u32,
    pub bottom: u32,
}

pub struct Layout {
    pub size: Point,
    pub frames: Vec<Frame>,
    /// The corners of each edge.
    pub paths: Vec<Vec<Point>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    Straight,
    /// Down the source's column, then across.
    Down,
    /// Along the source's row, then down.
    Across,
    /// Forward in a lane.
    Around,
    Back,
}

/// The edges in one lane: the column, whether they go back, and their target.
type Bundle = (usize, bool, usize);

/// `sizes` has an entry for each node, in source order.
pub fn lay_out(sizes: &[Point], edges: &[(usize, usize)]) -> Layout {
    let mut successors = vec![vec![]; sizes.len()];
    edges.iter().for_each(|&(from, to)| successors[from].push(to));
    let plan = Plan::new(grid::place(&successors), edges);
    let axes = Axes::new(&plan, sizes);
    let frames: Vec<Frame> = (plan.cells.iter().zip(sizes))
        .map(|(cell, &[width, height])| {
            let [left, right] = axes.columns[cell.column];
            let (left, top) = ((left + right - width) / 2, axes.rows[cell.row]);
            Frame { left, top, right: left + width, bottom: top + height }
        })
        .collect();
    let paths = edges.iter().zip(&plan.routes);
    let paths = paths.map(|(&edge, &route)| axes.path(&plan, &frames, edge, route)).collect();
    Layout { size: axes.size, frames, paths }
}

/// Where all things go, before their sizes are known.
struct Plan {
    cells: Vec<Cell>,
    routes: Vec<Route>,
    lanes: BTreeMap<Bundle, u32>,
    /// For the channel above each row, the track to each target, forward or back.
    tracks: Vec<FxHashMap<(usize, bool), u32>>,
}

impl Plan {
    fn new(cells: Vec<Cell>, edges: &[(usize, usize)]) -> Plan {
        let routes = choose_routes(&cells, edges);
        let rows = cells.iter().map(|cell| cell.row + 1).max().unwrap_or(0);
        let mut tracks = vec![FxHashMap::default(); rows + 1];
        let mut extents = BTreeMap::<Bundle, [usize; 2]>::new();
        for (&(from, to), &route) in edges.iter().zip(&routes) {
            let (source, target, is_back) = (cells[from], cells[to], route == Route::Back);
            let channel = match route {
                Route::Down | Route::Around => Some(target.row),
                Route::Back if source.column != target.column => Some(source.row + 1),
                _ => None,
            };
            if let Some(channel) = channel {
                let next = tracks[channel].len() as u32;
                tracks[channel].entry((to, is_back)).or_insert(next);
            }
            if let Route::Around | Route::Back = route {
                // Channels count as the even levels, and rows as the odd ones.
                let levels = [2 * source.row + 1, 2 * target.row + usize::from(is_back)];
                let levels = levels.into_iter().chain(channel.map(|channel| 2 * channel));
                let column = if is_back { target.column } else { source.column };
                let extent = extents.entry((column, is_back, to)).or_insert([usize::MAX, 0]);
                levels.for_each(|level| *extent = [extent[0].min(level), extent[1].max(level)]);
            }
        }
        Plan { cells, routes, lanes: choose_lanes(extents), tracks }
    }

    /// The width of the lanes on one side of a column.
    fn verge(&self, column: usize, is_back: bool) -> u32 {
        let lanes = self.lanes.range((column, is_back, 0)..(column, is_back, usize::MAX));
        lanes.map(|(_, lane)| MARGIN + (lane + 1) * SPACING).max().unwrap_or(SPACING)
    }
}

fn choose_routes(cells: &[Cell], edges: &[(usize, usize)]) -> Vec<Route> {
    let taken: FxHashSet<Cell> = cells.iter().copied().collect();
    let is_empty = |row, column| !taken.contains(&Cell { row, column });
    // For each node, the row of the next one in its column.
    let (mut next_rows, mut highest) = (vec![0; cells.len()], [usize::MAX; COLUMNS]);
    for (node, cell) in cells.iter().enumerate().rev() {
        next_rows[node] = std::mem::replace(&mut highest[cell.column], cell.row);
    }
    let mut used_below = FxHashSet::default();
    let route = |&(from, to): &(usize, usize)| {
        let (source, target) = (cells[from], cells[to]);
        if to <= from {
            Route::Back
        } else if target.column > source.column
            && target.row == source.row + 1
            && (source.column + 1..=target.column).all(|column| is_empty(source.row, column))
        {
            Route::Across
        } else if next_rows[from] >= target.row && used_below.insert(from) {
            if source.column == target.column { Route::Straight } else { Route::Down }
        } else {
            Route::Around
        }
    };
    edges.iter().map(route).collect()
}

/// Short bundles get the inner lanes, so that nested ones do not cross.
fn choose_lanes(extents: BTreeMap<Bundle, [usize; 2]>) -> BTreeMap<Bundle, u32> {
    let mut extents = Vec::from_iter(extents);
    extents.sort_by_key(|(_, [first, last])| last - first);
    // On each side of each column, for each lane, the stretches that are taken.
    let mut sides: [[Vec<BTreeMap<usize, usize>>; 2]; COLUMNS] = Default::default();
    let choose = |(bundle @ (column, is_back, _), [first, last]): (Bundle, [usize; 2])| {
        let lanes = &mut sides[column][usize::from(is_back)];
        let is_free = |taken: &BTreeMap<usize, usize>| {
            taken.range(..=last).next_back().is_none_or(|(_, &end)| end < first)
        };
        let lane = lanes.iter().take(MAX_SHARED_LANES).position(is_free).unwrap_or(lanes.len());
        lanes.resize_with(lanes.len().max(lane + 1), BTreeMap::new);
        lanes[lane].insert(first, last);
        (bundle, lane as u32)
    };
    extents.into_iter().map(choose).collect()
}

/// The pixels of the grid.
struct Axes {
    /// The left and the right side of each column.
    columns: Vec<[u32; 2]>,
    /// The top of each row.
    rows: Vec<u32>,
    size: Point,
}

impl Axes {
    fn new(plan: &Plan, sizes: &[Point]) -> Axes {
        let (mut widths, mut heights) = ([0; COLUMNS], vec![0; plan.tracks.len()]);
        for (cell, &[width, height]) in plan.cells.iter().zip(sizes) {
            widths[cell.column] = widths[cell.column].max(width);
            heights[cell.row] = heights[cell.row].max(height);
        }
        let (mut columns, mut rows, [mut x, mut y]) = (vec![], vec![], [0, 0]);
        for (column, width) in widths.into_iter().enumerate() {
            let left = x + plan.verge(column, true);
            columns.push([left, left + width]);
            x = if width == 0 { x } else { left + width + plan.verge(column, false) };
        }
        for (tracks, height) in plan.tracks.iter().zip(heights) {
            let top = y + CHANNEL + tracks.len() as u32 * SPACING;
            rows.push(top);
            y = top + height;
        }
        Axes { columns, rows, size: [x, y] }
    }

    fn path(
        &self,
        plan: &Plan,
        frames: &[Frame],
        edge: (usize, usize),
        route: Route,
    ) -> Vec<Point> {
        let (from, to) = edge;
        let (source, target, is_back) = (frames[from], frames[to], route == Route::Back);
        let (start, end) = (plan.cells[from], plan.cells[to]);
        let track = |row: usize| {
            self.rows[row] - CHANNEL / 2 - plan.tracks[row][&(to, is_back)] * SPACING - SPACING / 2
        };
        let lane = |column: usize| MARGIN + plan.lanes[&(column, is_back, to)] * SPACING;
        let middle = |cell: Cell| self.columns[cell.column].iter().sum::<u32>() / 2;
        let (side, aside, entry) = (source.bottom - INSET, middle(start) - INSET, middle(end));
        let mut corners = match route {
            Route::Straight => vec![[entry, source.bottom]],
            Route::Across => vec![[source.right, side], [entry, side]],
            Route::Down => {
                let y = track(end.row);
                vec![[aside, source.bottom], [aside, y], [entry, y]]
            }
            Route::Around => {
                let (x, y) = (self.columns[start.column][1] + lane(start.column), track(end.row));
                vec![[source.right, side], [x, side], [x, y], [entry, y]]
            }
            Route::Back => {
                let x = self.columns[end.column][0] - lane(end.column);
                let mut corners = if start.column == end.column {
                    vec![[source.left, side], [x, side]]
                } else {
                    let (aside, y) = (aside - INSET, track(start.row + 1));
                    vec![[aside, source.bottom], [aside, y], [x, y]]
                };
                corners.push([x, target.top + INSET]);
                corners
            }
        };
        corners.push(if is_back { [target.left, target.top + INSET] } else { [entry, target.top] });
        corners
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cuts(frame: &Frame, [x1, y1]: Point, [x2, y2]: Point) -> bool {
        x1.min(x2) < frame.right
            && frame.left < x1.max(x2)
            && y1.min(y2) < frame.bottom
            && frame.top < y1.max(y2)
    }

    fn touches(frame: &Frame, [x, y]: Point) -> bool {
        (frame.left..=frame.right).contains(&x) && (frame.top..=frame.bottom).contains(&y)
    }

    #[test]
    fn in_any_graph_edges_link_their_nodes_and_nothing_cuts_a_node() {
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(1..20);
            let sizes =
                Vec::from_iter((0..count).map(|_| [random.u32(60..200), random.u32(28..90)]));
            let edges = (0..2 * count).map(|index| (index / 2, random.usize(..count)));
            let edges = Vec::from_iter(edges);
            let Layout { size, frames, paths } = lay_out(&sizes, &edges);

            for frame in &frames {
                let corners = ([frame.left, frame.top], [frame.right, frame.bottom]);
                let overlaps = frames.iter().filter(|other| cuts(other, corners.0, corners.1));
                assert_eq!(overlaps.count(), 1, "seed {seed}");
            }
            for (&(from, to), path) in edges.iter().zip(&paths) {
                assert!(touches(&frames[from], path[0]), "seed {seed}");
                assert!(touches(&frames[to], path[path.len() - 1]), "seed {seed}");
                for &[start, end] in path.array_windows() {
                    assert!(start[0] == end[0] || start[1] == end[1], "seed {seed}");
                    assert!(end[0] <= size[0] && end[1] <= size[1], "seed {seed}");
                    assert!(!frames.iter().any(|frame| cuts(frame, start, end)), "seed {seed}");
                }
            }
        }
    }
}
