//! What the bodies of functions reveal about the pointers that they expect.

use impcheck_domains::{Op, Relation};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::c::typed::{
    Base, Callee, ExprId, ExprKind, FieldId, Initializer, ObjectId, Program, Statement,
    StatementKind, Type, Unary,
};

/// The functions of the C library that read each of their constant arguments up to a terminator.
const STRING_READERS: [&str; 22] = [
    "strlen",
    "strcpy",
    "strcat",
    "strcmp",
    "strcasecmp",
    "strchr",
    "strrchr",
    "strstr",
    "strdup",
    "strspn",
    "strcspn",
    "strpbrk",
    "strtol",
    "strtoul",
    "strtoll",
    "strtoull",
    "strtod",
    "atoi",
    "atol",
    "fopen",
    "puts",
    "fputs",
];

#[derive(Default)]
pub struct Uses {
    /// The variables that are compared with null before they are assigned, outside assertions.
    pub tested: FxHashSet<ObjectId>,
    /// Those whose value reaches a function such as `strlen`.
    pub strings: FxHashSet<ObjectId>,
    /// Those whose value reaches a loop that stops at a zero byte.
    pub scanned: FxHashSet<ObjectId>,
    /// Those whose value is moved back by a constant, as if a header lay before it.
    pub interior: FxHashSet<ObjectId>,
    /// The members that are assigned anywhere, in whole or in part.
    pub written: FxHashSet<FieldId>,
}

struct Collector<'a> {
    program: &'a Program,
    uses: Uses,
    /// All that is used as a condition.
    conditions: Vec<ExprId>,
    asserted: FxHashSet<ExprId>,
    /// For each variable: where it is first assigned, and the variables whose values it takes.
    assigned_at: FxHashMap<ObjectId, u32>,
    sources: FxHashMap<ObjectId, Vec<ObjectId>>,
    stepped: FxHashSet<ObjectId>,
}

impl Uses {
    pub fn new(program: &Program) -> Uses {
        let mut collector = Collector {
            program,
            uses: Uses::default(),
            conditions: vec![],
            asserted: FxHashSet::default(),
            assigned_at: FxHashMap::default(),
            sources: FxHashMap::default(),
            stepped: FxHashSet::default(),
        };
        program.expression_ids().for_each(|id| collector.expression(id));
        for (id, object) in (0..).zip(&program.objects) {
            if let Initializer::Value(value) = object.initializer {
                collector.flow(ObjectId(id), value);
            }
        }
        let bodies = program.functions.iter().filter_map(|it| it.body.as_ref());
        bodies.flat_map(|body| &body.statements).for_each(|it| collector.statement(it));
        collector.finish()
    }
}

impl Collector<'_> {
    fn finish(mut self) -> Uses {
        for &condition in self.conditions.iter().filter(|it| !self.asserted.contains(it)) {
            let Some(object) = self.variable(condition) else { continue };
            let start = self.program[condition].span.start;
            if self.assigned_at.get(&object).is_none_or(|&assigned| start < assigned) {
                self.uses.tested.insert(object);
            }
        }
        self.uses
            .interior
            .retain(|it| !self.stepped.contains(it) && !self.assigned_at.contains_key(it));
        for set in [&mut self.uses.strings, &mut self.uses.scanned, &mut self.uses.interior] {
            let mut waiting: Vec<ObjectId> = set.iter().copied().collect();
            while let Some(object) = waiting.pop() {
                let sources = self.sources.get(&object).into_iter().flatten();
                waiting.extend(sources.filter(|&&source| set.insert(source)));
            }
        }
        self.uses
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Block(inner) => inner.iter().for_each(|it| self.statement(it)),
            StatementKind::If(test, then, otherwise) => {
                self.conditions.push(*test);
                [then].into_iter().chain(otherwise).for_each(|it| self.statement(it));
            }
            StatementKind::Loop(it) => {
                self.conditions.extend(it.test);
                let scanned = it.test.and_then(|test| self.scanned_by(test));
                self.uses.scanned.extend(scanned);
                self.statement(&it.body);
            }
            StatementKind::Switch(_, body) => self.statement(body),
            StatementKind::Assert(condition) => self.assert(*condition),
            _ => {}
        }
    }

    fn expression(&mut self, id: ExprId) {
        let program = self.program;
        match program[id].kind {
            ExprKind::Unary(Unary::Not, test) | ExprKind::Conditional(test, ..) => {
                self.conditions.push(test)
            }
            ExprKind::Convert(test) if program[id].ty == Type::BOOL => self.conditions.push(test),
            ExprKind::And(a, b) | ExprKind::Or(a, b) => self.conditions.extend([a, b]),
            ExprKind::Compare(..) => self.conditions.extend(self.compared_with_zero(id)),
            ExprKind::Assign(place, value) => {
                self.write(place);
                if let ExprKind::Object(object) = program[place].kind {
                    self.flow(object, value);
                    let at = self.assigned_at.entry(object).or_insert(u32::MAX);
                    *at = program[id].span.start.min(*at);
                }
            }
            ExprKind::Modify(modify) => {
                self.write(program[modify].target);
                self.stepped.extend(self.variable(program[modify].target));
            }
            ExprKind::Offset(op, pointer, index) => {
                let goes_back = match program[self.unconverted(index)].kind {
                    ExprKind::Unary(Unary::Minus, amount) => {
                        op == Op::Add && program.integer(amount).is_some()
                    }
                    ExprKind::Integer(amount) => program[amount].is_negative() != (op == Op::Sub),
                    _ => false,
                };
                self.uses.interior.extend(self.variable(pointer).filter(|_| goes_back));
            }
            ExprKind::Call(Callee::Direct(callee), arguments) => {
                let (callee, arguments) = (&program[callee], &program[arguments]);
                if callee.name.to_ascii_lowercase().contains("assert") {
                    arguments.iter().for_each(|&it| self.assert(it));
                } else if STRING_READERS.contains(&&*callee.name) {
                    let variables: Vec<_> =
                        arguments.iter().filter_map(|&it| self.variable(it)).collect();
                    self.uses.strings.extend(variables);
                } else if let Some(body) = callee.body.as_ref().filter(|_| !callee.is_library) {
                    let pairs = body.parameters.iter().zip(arguments);
                    pairs.for_each(|(parameter, &argument)| self.flow(parameter.object, argument));
                }
            }
            _ => {}
        }
    }

    fn write(&mut self, mut place: ExprId) {
        while let ExprKind::Member(outer, _) | ExprKind::Index(outer, _) = self.program[place].kind
        {
            if let ExprKind::Member(_, field) = self.program[place].kind {
                self.uses.written.insert(field);
            }
            place = outer;
        }
    }

    fn flow(&mut self, to: ObjectId, value: ExprId) {
        if let Some(from) = self.variable(value) {
            self.sources.entry(to).or_default().push(from);
        }
    }

    /// Notes that the tests in `condition` are claims, and not cases that the function handles.
    fn assert(&mut self, condition: ExprId) {
        self.asserted.insert(condition);
        match self.program[condition].kind {
            ExprKind::Convert(inner) | ExprKind::Unary(Unary::Not, inner) => self.assert(inner),
            ExprKind::And(a, b) | ExprKind::Or(a, b) | ExprKind::Compare(_, a, b) => {
                [a, b].into_iter().for_each(|it| self.assert(it));
            }
            _ => {}
        }
    }

    /// The pointer of a whole test such as `*p`, `*p++ != 0` or `p[i]`.
    fn scanned_by(&self, test: ExprId) -> Option<ObjectId> {
        let program = self.program;
        let mut byte = self.compared_with_zero(test).unwrap_or(test);
        while let ExprKind::Convert(inner) | ExprKind::Load(inner) | ExprKind::Assign(_, inner) =
            program[byte].kind
        {
            byte = inner;
        }
        let ExprKind::Dereference(pointer) = program[byte].kind else { return None };
        program.types.fixed_size(program[byte].ty).filter(|&size| size == 1)?;
        match program[pointer].kind {
            ExprKind::Offset(_, base, _) => self.variable(base),
            ExprKind::Modify(step) => self.variable(program[step].target),
            _ => self.variable(pointer),
        }
    }

    /// The other side of an equality with zero or null.
    fn compared_with_zero(&self, id: ExprId) -> Option<ExprId> {
        let ExprKind::Compare(Relation::Eq | Relation::Ne, a, b) = self.program[id].kind else {
            return None;
        };
        let is_zero = |id| match self.program[self.unconverted(id)].kind {
            ExprKind::Integer(it) | ExprKind::Address(Base::Absolute, it) => {
                self.program[it].is_zero()
            }
            _ => false,
        };
        is_zero(a).then_some(b).or(is_zero(b).then_some(a))
    }

    /// The pointer variable that `id` is, or reads.
    fn variable(&self, id: ExprId) -> Option<ObjectId> {
        let id = self.unconverted(id);
        let place = if let ExprKind::Load(place) = self.program[id].kind { place } else { id };
        let ExprKind::Object(object) = self.program[place].kind else { return None };
        self.program.types.is_pointer(self.program[object].ty).then_some(object)
    }

    fn unconverted(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Convert(inner) = self.program[id].kind {
            id = inner;
        }
        id
    }
}
