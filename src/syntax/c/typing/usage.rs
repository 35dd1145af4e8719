//! Finds what a linked program uses, what it takes the address of, and which functions it must skip.

use super::link::Symbols;
use crate::source::Span;
use crate::syntax::c::typed::{
    Base, Body, Callee, Expr, ExprId, ExprKind, FunctionId, Node, ObjectId, Program, Skip, Storage,
};

/// What some code mentions, each thing with whether its address is taken.
#[derive(Default)]
struct Mentions {
    objects: Vec<(ObjectId, bool)>,
    functions: Vec<(FunctionId, bool)>,
    /// The first thing that is not modelled.
    obstacle: Option<(&'static str, Span)>,
}

pub fn mark(program: &mut Program, symbols: &Symbols) {
    program.objects.iter_mut().for_each(|object| object.is_used = false);
    program.functions.iter_mut().for_each(|function| function.is_used = false);
    let mut mentions = Mentions::default();
    for id in (0..program.objects.len() as u32).map(ObjectId) {
        if let Storage::Internal | Storage::External = program[id].storage {
            mentions.collect(program, symbols, Node::Definition(id));
        }
    }
    mentions.apply(program);
    for at in 0..program.definitions.len() {
        let id = program.definitions[at];
        let mut body = program[id].body.take().expect("a definition has a body");
        mentions.collect_body(program, symbols, id, &body);
        if let Some((features, span)) =
            body.skip.take().map(|it| (it.features, it.span)).or(mentions.obstacle)
        {
            body.skip = Some(mentions.skip(program, features, span));
        }
        program[id].body = Some(body);
        mentions.apply(program);
    }
}

impl Mentions {
    fn collect_body(&mut self, program: &Program, symbols: &Symbols, id: FunctionId, body: &Body) {
        let types = body.parameters.iter().map(|it| program[it.object].ty);
        let mut types = types.chain([program.signature(id).result]);
        let features = types.find_map(|ty| program.types.unsupported(ty));
        self.obstacle = features.map(|features| (features, program[id].span));
        let bounds = body.parameters.iter().filter_map(|it| it.length).map(Node::Expression);
        let lengths = body.lengths.iter().copied().map(Node::Definition);
        for node in bounds.chain(lengths).chain(body.statements.iter().map(Node::Statement)) {
            self.collect(program, symbols, node);
        }
    }

    fn collect<'a>(&mut self, program: &'a Program, symbols: &Symbols, node: Node<'a>) {
        if let Node::Expression(id) = node {
            self.note(program, symbols, id);
        }
        program.for_each_part(node, &mut |part| self.collect(program, symbols, part));
    }

    fn note(&mut self, program: &Program, symbols: &Symbols, id: ExprId) {
        let Expr { kind, ty, span } = program[id];
        let mut features = program.types.unsupported(ty);
        match kind {
            ExprKind::Object(object) | ExprKind::Define(object) => {
                // Another unit may declare it with another type, and so see its bytes otherwise.
                let (own, ty) = (program[object].ty.unqualified(), ty.unqualified());
                self.objects.push((object, own != ty && !program.types.compatible(own, ty)));
            }
            ExprKind::AddressOf(place) | ExprKind::Decay(place) => {
                self.objects.extend(root(program, place).map(|object| (object, true)));
            }
            ExprKind::Address(Base::Object(object), _) => self.objects.push((object, true)),
            ExprKind::Address(Base::Function(function), _) => self.functions.push((function, true)),
            ExprKind::Call(Callee::Direct(function), _) => {
                self.functions.push((function, false));
                features = features.or_else(|| obstacle_in_call(program, symbols, function));
            }
            ExprKind::Unsupported(_) => {
                features = symbols.unmodelled.get(&id).copied().or(features)
            }
            _ => {}
        }
        self.obstacle = self.obstacle.or(features.map(|features| (features, span)));
    }

    fn skip(&self, program: &Program, features: &'static str, span: Span) -> Skip {
        let mut functions: Vec<_> = self.functions.iter().map(|it| it.0).collect();
        let mut objects: Vec<_> = self.objects.iter().map(|it| it.0).collect();
        objects.retain(|&object| program[object].storage != Storage::Automatic);
        functions.sort_unstable();
        functions.dedup();
        objects.sort_unstable();
        objects.dedup();
        Skip { features, span, functions, objects }
    }

    fn apply(&mut self, program: &mut Program) {
        for (id, is_address_taken) in self.objects.drain(..) {
            program[id].is_used = true;
            program[id].is_address_taken |= is_address_taken;
        }
        for (id, is_address_taken) in self.functions.drain(..) {
            program[id].is_used = true;
            program[id].is_address_taken |= is_address_taken;
        }
    }
}

/// The object that `place` is a part of, unless it is reached through a pointer.
fn root(program: &Program, place: ExprId) -> Option<ObjectId> {
    match program[place].kind {
        ExprKind::Object(object) | ExprKind::Define(object) => Some(object),
        ExprKind::Index(whole, _) | ExprKind::Member(whole, _) => root(program, whole),
        _ => None,
    }
}

/// What a call of this function needs that is not modelled.
fn obstacle_in_call(program: &Program, symbols: &Symbols, id: FunctionId) -> Option<&'static str> {
    match program[id].name.trim_start_matches("__builtin").trim_start_matches('_') {
        _ if symbols.returning_twice.contains(&id) => Some("functions that return twice"),
        _ if program[id].body.is_some() => None,
        "setjmp" | "sigsetjmp" | "getcontext" => Some("non-local jumps"),
        "vfork" => Some("functions that return twice"),
        "pthread_create" | "thrd_create" => Some("threads"),
        _ => None,
    }
}
