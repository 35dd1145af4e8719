//! Describes the entry points of a typed program.

use impcheck_domains::IntType;
use rustc_hash::FxHashMap;

use super::requires::Contracts;
use super::spell::spell;
use super::uses::Uses;
use super::{
    Callers, Declaration, Entry, Extent, Integer, Kind, Record, Reference, Undefined, lengths,
};
use crate::cfg::FunctionId;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::syntax::c::typed::{
    self, ExprKind, Identity, Length, Parameter, Qualifiers, Storage, Type, TypeKind,
};

/// Pointers and arrays that nest more deeply in one type are opaque.
const MAX_TYPE_DEPTH: usize = 8;

struct Describer<'a> {
    program: &'a typed::Program,
    options: &'a ReadOptions,
    uses: Uses,
    /// The types of the records that have been mentioned, and the position of each.
    records: Vec<Type>,
    positions: FxHashMap<Type, usize>,
}

/// `entries` gives each entry point in the tree and in the graph. Lowering adds what speaks of
/// variables: [`Callers::globals`] and [`Callers::outside_results`], and [`Callers::main`].
pub fn describe(
    program: &typed::Program,
    source: &Source,
    options: &ReadOptions,
    entries: &[(typed::FunctionId, FunctionId)],
) -> Callers {
    let uses = if entries.is_empty() { Uses::default() } else { Uses::new(program) };
    let mut describer =
        Describer { program, options, uses, records: vec![], positions: FxHashMap::default() };
    let contracts =
        Contracts::new(source, if entries.is_empty() { &[] } else { &program.comments });
    let entries = entries.iter().map(|&(id, function)| {
        let mut entry = describer.entry(id, function);
        contracts.apply(&mut entry);
        lengths::forget_ranges(&mut entry.parameters);
        lengths::pair(&mut entry.parameters);
        describer.apply_uses(id, &mut entry);
        entry
    });
    let entries = entries.collect();
    let undefined = describer.undefined();
    let mut records = vec![];
    while let Some(&ty) = describer.records.get(records.len()) {
        records.push(describer.record(ty));
    }
    let has_private_state = program.objects.iter().any(|object| {
        matches!(object.storage, Storage::Local | Storage::Internal)
            && !object.is_library
            && !object.ty.has(Qualifiers::CONST)
    });
    Callers { entries, records, has_private_state, undefined, ..Callers::default() }
}

/// What the types and the contract of `main` state. Nothing is guessed.
pub fn describe_main(
    program: &typed::Program,
    source: &Source,
    options: &ReadOptions,
    (id, function): (typed::FunctionId, FunctionId),
) -> Entry {
    let (uses, records, positions) = Default::default();
    let mut entry = Describer { program, options, uses, records, positions }.entry(id, function);
    Contracts::new(source, &program.comments).apply(&mut entry);
    entry
}

impl Describer<'_> {
    /// With all that types and attributes state.
    fn entry(&mut self, id: typed::FunctionId, function: FunctionId) -> Entry {
        let (typed, signature) = (&self.program[id], self.program.signature(id));
        let all = typed.body.as_ref().map_or(&[][..], |body| &body.parameters);
        let mut parameters: Vec<_> = all.iter().map(|it| self.parameter(it, all)).collect();
        for (position, parameter) in parameters.iter_mut().enumerate() {
            let Some(reference) = parameter.reference_mut() else { continue };
            reference.may_be_null &= !typed.nonnull.contains(&position);
            if let Some(&(_, length)) = typed.extents.iter().find(|it| it.0 == position) {
                (reference.extent, reference.is_stated) = (Extent::Counted(length), true);
            }
        }
        Entry {
            function,
            name: typed.name.to_string(),
            parameters,
            result: self.declaration("", signature.result, 0),
            is_variadic: signature.is_variadic,
            requires: vec![],
            requires_more: false,
        }
    }

    fn parameter(&mut self, parameter: &Parameter, all: &[Parameter]) -> Declaration {
        let object = &self.program[parameter.object];
        let mut declaration = self.declaration(object.name.as_deref().unwrap_or(""), object.ty, 0);
        match &mut declaration.kind {
            Kind::Integer(integer) => {
                if let Some(range) = self.options.input_ranges.get(&declaration.name) {
                    integer.range = integer.range.intersection(range);
                }
            }
            Kind::Pointer(reference) => {
                reference.may_be_null =
                    self.uses.tested.contains(&parameter.object) && !parameter.is_length_promised;
                if let Some(extent) = self.declared_extent(parameter, all) {
                    (reference.extent, reference.is_stated) =
                        (extent, parameter.is_length_promised);
                }
            }
            _ => {}
        }
        declaration
    }

    /// That of `int a[16]` or `int a[n]`. A bare `[1]` is an old way to write any length.
    fn declared_extent(&self, parameter: &Parameter, all: &[Parameter]) -> Option<Extent> {
        let mut length = parameter.length?;
        while let ExprKind::Convert(inner) | ExprKind::Load(inner) = self.program[length].kind {
            length = inner;
        }
        if let ExprKind::Object(object) = self.program[length].kind {
            return all.iter().position(|it| it.object == object).map(Extent::Counted);
        }
        let count = u64::try_from(self.program.integer(length)?.to_i64()?).ok()?;
        (count > 1 || parameter.is_length_promised).then_some(Extent::Fixed(count))
    }

    /// A pointer to constant bytes is also a string if the function looks for its terminator. A call
    /// such as `strlen` counts for more than a length that only stands beside it. Nothing is known
    /// of a pointer that the function looks behind.
    fn apply_uses(&self, id: typed::FunctionId, entry: &mut Entry) {
        let all = self.program[id].body.iter().flat_map(|body| &body.parameters);
        for (typed, parameter) in all.zip(&mut entry.parameters) {
            let Some(it) = parameter.reference_mut() else { continue };
            let is_string = self.uses.strings.contains(&typed.object)
                || it.extent == Extent::Unknown && self.uses.scanned.contains(&typed.object);
            if is_string && it.is_const && it.element.bytes == 1 && !it.is_stated {
                it.extent = Extent::String;
            }
            if self.uses.interior.contains(&typed.object) && !it.is_stated {
                it.extent = Extent::Unknown;
            }
        }
        lengths::mark(&mut entry.parameters);
    }

    fn declaration(&mut self, name: &str, ty: Type, depth: usize) -> Declaration {
        let types = &self.program.types;
        let kind = match types[ty] {
            _ if depth > MAX_TYPE_DEPTH => Kind::Opaque,
            TypeKind::Void => Kind::Void,
            TypeKind::Integer(ty, identity) => Kind::Integer(self.integer(ty, identity)),
            TypeKind::Float(format, _) => Kind::Float(format),
            TypeKind::Pointer(pointee) => Kind::Pointer(Box::new(Reference {
                element: self.declaration("", pointee, depth + 1),
                extent: match pointee.unqualified() {
                    Type::CHAR if pointee.has(Qualifiers::CONST) => Extent::String,
                    _ => Extent::Unknown,
                },
                is_stated: false,
                may_be_null: false,
                is_const: pointee.has(Qualifiers::CONST),
                is_separate: ty.has(Qualifiers::RESTRICT),
            })),
            TypeKind::Array(element, Length::Fixed(length)) => {
                Kind::Array(Box::new(self.declaration("", element, depth + 1)), length)
            }
            TypeKind::Record(position) if !is_va_list(&types.records[position as usize]) => {
                Kind::Record(*self.positions.entry(ty.unqualified()).or_insert_with(|| {
                    self.records.push(ty.unqualified());
                    self.records.len() - 1
                }))
            }
            TypeKind::Function(_) => Kind::Function,
            TypeKind::Record(_) | TypeKind::Array(..) | TypeKind::Unsupported { .. } => {
                Kind::Opaque
            }
        };
        let bytes = types.fixed_size(ty).unwrap_or(0);
        Declaration { name: name.to_owned(), spelling: spell(types, ty), bytes, kind }
    }

    fn integer(&self, ty: IntType, identity: Identity) -> Integer {
        let enumerators = match identity {
            Identity::Enum(_, number) => self.program.types.enums[number as usize].values.to_vec(),
            _ => vec![],
        };
        Integer { ty, range: ty.range(), is_length: false, enumerators }
    }

    fn record(&mut self, ty: Type) -> Record {
        let program = self.program;
        let typed = program.types.record(ty).expect("this is a record");
        let mut record = Record { is_union: typed.is_union, ..Record::default() };
        for id in typed.members.iter().flat_map(|members| &members.fields) {
            let field = &program[*id];
            record.members.push(self.declaration(field.name.as_deref().unwrap_or(""), field.ty, 0));
            record.offsets.push(field.bit_offset);
            record.is_written.push(self.uses.written.contains(id));
        }
        lengths::pair(&mut record.members);
        lengths::mark(&mut record.members);
        record
    }

    fn undefined(&mut self) -> Vec<Undefined> {
        let (program, mut all) = (self.program, vec![]);
        for it in program.functions.iter().filter(|it| it.is_used && !it.is_library) {
            if let (None, Some(signature)) = (&it.body, program.types.signature(it.ty)) {
                let declaration = self.declaration(&it.name, signature.result, 0);
                all.push(Undefined { declaration, is_function: true });
            }
        }
        for it in program.objects.iter().filter(|it| it.is_used && !it.is_library) {
            if let (Storage::Undefined, Some(name)) = (it.storage, &it.name) {
                let declaration = self.declaration(name, it.ty, 0);
                all.push(Undefined { declaration, is_function: false });
            }
        }
        all
    }
}

fn is_va_list(record: &typed::Record) -> bool {
    record.tag.as_deref().is_some_and(|tag| tag.starts_with("__va_list"))
}
