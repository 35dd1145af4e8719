//! Walks over the typed tree.

use super::{Callee, ExprId, ExprKind, Initializer, ObjectId, Program, Statement, StatementKind};

/// A part of the tree.
#[derive(Clone, Copy)]
pub enum Node<'a> {
    Expression(ExprId),
    Statement(&'a Statement),
    /// The definition of an object, with its initializer and its cleanup.
    Definition(ObjectId),
}

impl Program {
    /// Shows `visit` each part of `node`, but not the parts of those.
    pub fn for_each_part<'a>(&'a self, node: Node<'a>, visit: &mut dyn FnMut(Node<'a>)) {
        match node {
            Node::Expression(id) => self.parts_of_expression(id, visit),
            Node::Statement(statement) => parts_of_statement(statement, visit),
            Node::Definition(object) => {
                match &self[object].initializer {
                    Initializer::None => {}
                    Initializer::Value(value) => visit(Node::Expression(*value)),
                    Initializer::Parts(parts) => {
                        parts.iter().for_each(|part| visit(Node::Expression(part.value)));
                    }
                }
                self[object].cleanup.map(Node::Expression).into_iter().for_each(visit);
            }
        }
    }

    fn parts_of_expression<'a>(&'a self, id: ExprId, visit: &mut dyn FnMut(Node<'a>)) {
        use ExprKind as E;
        let mut all = |ids: &[ExprId]| ids.iter().for_each(|&id| visit(Node::Expression(id)));
        match self[id].kind {
            E::Object(_) | E::Integer(_) | E::Float(_) | E::Bytes(_) => {}
            E::Address(..) | E::SizeOf(_) | E::Bound(_) => {}
            E::Define(object) => visit(Node::Definition(object)),
            E::Dereference(a) | E::Member(a, _) | E::Load(a) | E::AddressOf(a) => all(&[a]),
            E::Decay(a) | E::Convert(a) | E::Unary(_, a) => all(&[a]),
            E::Index(a, b) | E::Arithmetic(_, a, b) | E::Offset(_, a, b) => all(&[a, b]),
            E::Difference(a, b) | E::Compare(_, a, b) | E::And(a, b) | E::Or(a, b) => all(&[a, b]),
            E::Comma(a, b) | E::Assign(a, b) => all(&[a, b]),
            E::Conditional(test, yes, no) => all(&[test, yes, no]),
            E::Modify(change) => all(&[self[change].target, self[change].operand]),
            E::Call(Callee::Pointer(callee), arguments) => {
                all(&[callee]);
                all(&self[arguments]);
            }
            E::Call(Callee::Direct(_), operands)
            | E::Variadic(_, operands)
            | E::Overflow(_, operands)
            | E::Quantified { operands, .. }
            | E::Unsupported(operands) => all(&self[operands]),
            E::Block(block) => self[block].iter().map(Node::Statement).for_each(visit),
        }
    }
}

fn parts_of_statement<'a>(statement: &'a Statement, visit: &mut dyn FnMut(Node<'a>)) {
    use StatementKind as S;
    match &statement.kind {
        S::Empty | S::Label(_) | S::Case(..) | S::Default | S::Goto(_) => {}
        S::Break | S::Continue | S::Return(None) | S::OpaqueAssert(_) => {}
        S::Expression(id) | S::ComputedGoto(id) | S::Return(Some(id)) | S::Assert(id) => {
            visit(Node::Expression(*id));
        }
        S::Declaration(objects) => objects.iter().copied().map(Node::Definition).for_each(visit),
        S::Block(statements) => statements.iter().map(Node::Statement).for_each(visit),
        S::If(test, yes, no) => {
            visit(Node::Expression(*test));
            visit(Node::Statement(yes));
            no.as_deref().map(Node::Statement).into_iter().for_each(visit);
        }
        S::Loop(parts) => {
            let start = parts.start.as_ref().map(Node::Statement);
            let [test, step] = [parts.test, parts.step].map(|it| it.map(Node::Expression));
            let body = Some(Node::Statement(&parts.body));
            [start, test, body, step].into_iter().flatten().for_each(visit);
        }
        S::Switch(subject, body) => {
            visit(Node::Expression(*subject));
            visit(Node::Statement(body));
        }
        S::Asm(asm) => {
            asm.outputs.iter().chain(&asm.inputs).copied().map(Node::Expression).for_each(visit);
        }
    }
}
