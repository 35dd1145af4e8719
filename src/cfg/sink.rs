//! Moves a step that may wrap behind the test that follows it, as in `while (n--)`.
//!
//! A convex domain cannot say that `n` is one less unless it was 0. Behind the test it need not.

use impcheck_domains::Expr;
use petgraph::Direction::Incoming;

use super::{Exit, Graph, Instruction};

/// A graph with the same blocks and the same runs.
pub fn with_wraps_behind_tests(mut graph: Graph) -> Graph {
    for block in graph.node_indices() {
        let code = graph[block].instructions.clone();
        let Some((step @ Instruction::Assign(var, Expr::Wrap(..)), before)) = code.split_last()
        else {
            continue;
        };
        let Exit::Branch(cond) = &graph[block].exit else { continue };
        let mut is_tested = false;
        cond.for_each_var(&mut |each| is_tested |= each == *var);
        let arms: Vec<_> = graph.neighbors(block).collect();
        if is_tested
            || arms
                .iter()
                .any(|&arm| arm == block || graph.neighbors_directed(arm, Incoming).count() > 1)
        {
            continue;
        }
        graph[block].instructions = before.into();
        for arm in arms {
            graph[arm].instructions =
                [step].into_iter().chain(&*graph[arm].instructions).cloned().collect();
        }
    }
    graph
}
