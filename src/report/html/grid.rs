//! Gives each node of a graph a row and a column, so that the drawing reads like the program.
//!
//! Nodes are numbered in source order and placed in that order. A node lies below all that leads
//! forward to it, and what follows a loop lies below the whole loop. It stays in the column of its
//! predecessors if it can, so that only the second arm of a branch moves aside.

/// Further arms go below the others, which keeps a long `switch` narrow.
pub const COLUMNS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Default)]
struct Column {
    /// The row from which it is empty.
    free: usize,
    /// The last node that a node of this column leads to.
    awaits: usize,
}

/// `successors` has an entry for each node.
pub fn place(successors: &[Vec<usize>]) -> Vec<Cell> {
    let heads = heads_by_last_node(successors);
    let mut predecessors = vec![vec![]; successors.len()];
    let mut columns = [Column::default(); COLUMNS];
    let mut cells: Vec<Cell> = vec![];
    // The placed nodes in runs, each a finished loop or one node: its first node, and the row below.
    let mut runs: Vec<(usize, usize)> = vec![];
    for (node, targets) in successors.iter().enumerate() {
        let below = |&from: &usize| runs[runs.partition_point(|run| run.0 <= from) - 1].1;
        let bottom = columns.iter().map(|column| column.free).max().unwrap_or(0);
        let row = predecessors[node].iter().map(below).max().unwrap_or(bottom);
        let column = predecessors[node].iter().map(|&from| cells[from].column).min().unwrap_or(0);
        let cell = choose(node, Cell { row, column }, &columns);
        let column = &mut columns[cell.column];
        column.free = cell.row + 1;
        column.awaits = targets.iter().copied().fold(column.awaits, usize::max);
        cells.push(cell);

        let members = runs.drain(runs.partition_point(|run| run.0 < heads[node])..);
        let below = members.map(|run| run.1).fold(cell.row + 1, usize::max);
        runs.push((heads[node], below));
        targets.iter().filter(|&&to| to > node).for_each(|&to| predecessors[to].push(node));
    }
    cells
}

/// For each node, the head of the outermost loop that ends with it; or else the node itself.
fn heads_by_last_node(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut last_nodes = Vec::from_iter(0..successors.len());
    for (node, targets) in successors.iter().enumerate() {
        targets.iter().filter(|&&head| head < node).for_each(|&head| last_nodes[head] = node);
    }
    let mut heads = Vec::from_iter(0..successors.len());
    let mut outermost: Vec<(usize, usize)> = vec![];
    for (head, mut last) in last_nodes.into_iter().enumerate().rev() {
        // A loop lasts as long as the loops that start inside it.
        while let Some((_, end)) = outermost.pop_if(|(start, _)| *start <= last) {
            last = last.max(end);
        }
        outermost.push((head, last));
        heads[last] = head;
    }
    heads
}

fn choose(node: usize, wish: Cell, columns: &[Column; COLUMNS]) -> Cell {
    let is_available = |&column: &usize| {
        let Column { free, awaits } = columns[column];
        free <= wish.row && (column >= wish.column || awaits <= node)
    };
    match (0..COLUMNS).find(is_available) {
        Some(column) => Cell { column, ..wish },
        None => Cell { row: columns[wish.column].free, ..wish },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(successors: &[&[usize]]) -> Vec<(usize, usize)> {
        let successors: Vec<_> = successors.iter().map(|targets| targets.to_vec()).collect();
        place(&successors).iter().map(|cell| (cell.row, cell.column)).collect()
    }

    #[test]
    fn arms_lie_side_by_side_and_join_below() {
        assert_eq!(cells(&[&[1, 2], &[3], &[3], &[]]), [(0, 0), (1, 0), (1, 1), (2, 0)]);
    }

    #[test]
    fn what_follows_nested_loops_lies_below_them() {
        let nested = cells(&[&[1, 3], &[2, 0], &[1], &[]]);
        assert_eq!(nested, [(0, 0), (1, 0), (2, 0), (3, 0)]);
    }

    #[test]
    fn early_returns_do_not_push_the_rest_aside() {
        assert_eq!(cells(&[&[1, 2], &[], &[3], &[]]), [(0, 0), (1, 0), (1, 1), (2, 0)]);
    }
}
