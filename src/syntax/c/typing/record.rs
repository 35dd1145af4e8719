//! Structs and unions.

use std::rc::Rc;

use impcheck_domains::IntType;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::attribute::Attributes;
use super::layout::{Placement, Slot};
use super::scope::{Binding, Space};
use super::{Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, AttributeKind, BaseType, Member, Name};
use crate::syntax::c::typed::{Field, FieldId, Length, Members, Record, Type, TypeKind, push};
use crate::syntax::c::unsupported;

/// The way to a member: each field with its position in its record. All but the last are anonymous.
pub type Path = SmallVec<[(usize, FieldId); 2]>;

/// A member that has no place yet.
struct Draft<'a> {
    name: Option<Name>,
    ty: Type,
    width: Option<ast::ExprId>,
    attributes: Attributes<'a>,
    span: Span,
}

impl Typer<'_> {
    pub(super) fn add_record(
        &mut self,
        tag: Option<Rc<str>>,
        is_union: bool,
        members: Option<Members>,
    ) -> Type {
        let types = &mut self.program.types;
        let record = Record { tag, alias: None, is_union, unit: self.symbols.unit, members };
        let position = push(&mut types.records, record);
        types.intern(TypeKind::Record(position))
    }

    /// The type that `tag` names already. One that is `declared` here hides any of an outer scope.
    pub(super) fn tagged(&self, tag: Option<Name>, is_declared: bool) -> Option<Type> {
        let binding = match is_declared {
            true => self.scopes.find_innermost(Space::Tag, tag?.symbol),
            false => self.scopes.find(Space::Tag, tag?.symbol),
        };
        if let Binding::Type(ty) = binding? { Some(ty) } else { None }
    }

    pub(super) fn wrong_tag(&self, tag: Name, ty: Type) -> Result<Type> {
        let (name, ty) = (&self.names[tag.symbol], self.describe(ty));
        Err(error(tag.span, format!("`{name}` is the tag of another kind of type, {ty}")))
    }

    pub(super) fn record(&mut self, record: &ast::Record, span: Span) -> Result<Type> {
        let ast::Record { is_union, tag, ref members, stands_alone, .. } = *record;
        // The program's own definition of a tag prevails, also where the tag is named before it.
        let gives_way = |tag: &Name| {
            self.scopes.is_standard(Space::Tag, tag.symbol)
                && self.unit.defined_tags.contains(&tag.symbol)
                && self.frame.is_none()
        };
        let earlier =
            self.tagged(tag.filter(|tag| !gives_way(tag)), members.is_some() || stands_alone);
        if let Some((tag, ty)) = tag.zip(earlier) {
            if self.program.types.record(ty).is_some_and(|it| it.is_union == is_union) {
                if members.is_none() {
                    return Ok(ty);
                } else if self.defined_tags.insert(ty) {
                    return self.define_record(ty, record, span).map(|()| ty);
                }
            } else if !self.scopes.is_standard(Space::Tag, tag.symbol) {
                return self.wrong_tag(tag, ty);
            }
        }
        let rival = tag.zip(earlier).filter(|it| !self.scopes.is_standard(Space::Tag, it.0.symbol));
        let ty = self.add_record(tag.map(|tag| self.spelling(tag.symbol)), is_union, None);
        if let (Some(tag), None) = (tag, rival) {
            self.scopes.bind(Space::Tag, tag.symbol, Binding::Type(ty));
        }
        if members.is_some() {
            self.defined_tags.insert(ty);
            self.define_record(ty, record, span)?;
        }
        match rival {
            // C23 allows a definition to be repeated.
            Some((_, earlier)) if self.have_same_members(earlier, ty) => Ok(earlier),
            Some((tag, _)) => {
                Err(error(tag.span, format!("{} is defined twice", self.describe(ty))))
            }
            None => Ok(ty),
        }
    }

    fn have_same_members(&self, a: Type, b: Type) -> bool {
        let types = &self.program.types;
        let outline = |ty| {
            let fields = self.fields(ty).iter().map(|&field| &self.program[field]);
            fields.map(|it| (it.name.clone(), it.bit_offset, types.fixed_size(it.ty)))
        };
        types.layout(a) == types.layout(b) && outline(a).eq(outline(b))
    }

    /// None, unless `ty` is a complete record.
    pub(super) fn fields(&self, ty: Type) -> &[FieldId] {
        let members = self.program.types.record(ty).and_then(|record| record.members.as_ref());
        members.map_or(&[], |members| &members.fields)
    }

    fn define_record(&mut self, ty: Type, record: &ast::Record, span: Span) -> Result<()> {
        let attributes = Attributes(&record.attributes, &[]);
        let drafts = self.drafts(record.members.as_deref().unwrap_or_default());
        let mut placement = Placement::new(self.target, record.is_union, record.packing);
        let (mut fields, mut names) = (vec![], FxHashSet::default());
        for (at, draft) in drafts.iter().enumerate() {
            let is_last = at + 1 == drafts.len() || record.is_union;
            let field = self.attempt(|this| {
                this.check_size(placement.extent(None).0, span)?;
                this.check_name(draft, &mut names)?;
                this.field(draft, is_last, attributes, &mut placement)
            });
            let pool = &mut self.program.pools.fields;
            fields.extend(field.flatten().map(|field| FieldId(push(pool, field))));
        }
        let (size, align) = placement.extent(self.alignment(attributes)?);
        self.check_size(size, span)?;
        if let TypeKind::Record(position) = self.program.types[ty] {
            let members = Members { fields: fields.into(), size, align };
            self.program.types.records[position as usize].members = Some(members);
        }
        Ok(())
    }

    fn drafts<'a>(&mut self, members: &'a [Member]) -> Vec<Draft<'a>> {
        let mut drafts = vec![];
        for member in members {
            self.attempt(|this| {
                let (specifiers, declarators) = match member {
                    Member::StaticAssert(claim) => return this.static_assertion(*claim),
                    Member::Fields(specifiers, declarators) => (specifiers, declarators),
                };
                let (base, span) = (this.base_type(specifiers)?, specifiers.span);
                if declarators.is_empty()
                    && matches!(&specifiers.base, BaseType::Record(record) if record.tag.is_none())
                {
                    let attributes = Attributes(&specifiers.attributes, &[]);
                    drafts.push(Draft { name: None, ty: base, width: None, attributes, span });
                }
                for &(ref declarator, width) in declarators {
                    drafts.push(Draft {
                        name: declarator.name,
                        ty: this.derive(base, specifiers, declarator)?,
                        width,
                        attributes: Attributes::of(specifiers, declarator),
                        span: declarator.name.map_or(span, |name| name.span),
                    });
                }
                Ok(())
            });
        }
        drafts
    }

    fn check_name(&self, draft: &Draft<'_>, taken: &mut FxHashSet<usize>) -> Result<()> {
        match draft.name.filter(|name| !taken.insert(name.symbol.index())) {
            Some(name) => Err(self.redeclared(name)),
            None => Ok(()),
        }
    }

    /// Places a member, and gives its field unless it is only padding.
    fn field(
        &mut self,
        draft: &Draft<'_>,
        is_last: bool,
        of_record: Attributes<'_>,
        placement: &mut Placement,
    ) -> Result<Option<Field>> {
        let Draft { name, mut ty, attributes, span, .. } = *draft;
        let size = self.member_size(ty, is_last, span)?;
        let width = draft.width.map(|width| self.width(width, draft)).transpose()?;
        let slot = Slot {
            size,
            align: self.program.types.align(ty).unwrap_or(1),
            stated_align: self.alignment(attributes)?,
            is_packed: [attributes, of_record].iter().any(|it| it.has(AttributeKind::Packed)),
            is_named: name.is_some(),
            width,
        };
        let (bit_offset, align) = placement.place(&slot);
        if let Some(foreign) = of_record.find(AttributeKind::ForeignLayout) {
            let features = "layouts and byte orders other than the target's";
            if width.is_some() {
                return Err(unsupported(foreign.span, features));
            }
            ty = self.program.types.intern(TypeKind::Unsupported { features, size, align });
        }
        if let (Some(width), &TypeKind::Integer(values, identity)) =
            (width, &self.program.types[ty])
        {
            if name.is_none() {
                return Ok(None);
            }
            let kind = TypeKind::Integer(IntType { bits: width as u8, ..values }, identity);
            ty = self.program.types.intern(kind).with(ty.qualifiers());
        }
        let name = name.map(|name| self.spelling(name.symbol));
        Ok(Some(Field { name, ty, bit_offset, is_bit_field: width.is_some(), align }))
    }

    fn member_size(&mut self, ty: Type, is_last: bool, span: Span) -> Result<u64> {
        let types = &self.program.types;
        match (&types[ty], types.size(ty)) {
            (TypeKind::Array(_, Length::Unknown), _) if is_last => Ok(0),
            (TypeKind::Array(_, Length::Unknown), _) => {
                Err(error(span, "only the last member can be an array with no length"))
            }
            (TypeKind::Function(_), _) => Err(error(span, "a member cannot be a function")),
            (TypeKind::Void, _) | (_, None) => Err(error(
                span,
                format!("this member has the incomplete type {}", self.describe(ty)),
            )),
            (_, Some(size)) => {
                if !size.lengths.is_empty() {
                    self.skip("members of variable length", span);
                }
                Ok(size.bytes)
            }
        }
    }

    fn width(&mut self, id: ast::ExprId, draft: &Draft<'_>) -> Result<u64> {
        let (width, span) = (self.natural(id)?, self.unit[id].span);
        match self.program.types.int_type(draft.ty) {
            None => Err(error(draft.span, "a bit-field must have an integer type")),
            Some(values) if width > values.bits.into() => {
                Err(error(span, format!("this is wider than {}", self.describe(draft.ty))))
            }
            Some(_) if width == 0 && draft.name.is_some() => {
                Err(error(span, "a bit-field with a name cannot have the width 0"))
            }
            Some(_) => Ok(width),
        }
    }

    pub(super) fn member_path(&self, ty: Type, name: Name) -> Result<Path> {
        let wanted = &self.names.spellings()[name.symbol.index()];
        self.find_member(ty, wanted).ok_or_else(|| {
            let described = self.describe(ty.unqualified());
            error(
                name.span,
                match self.program.types.record(ty) {
                    None if self.program.types.is_pointer(ty) => {
                        format!("{described} is a pointer, so its member `{wanted}` needs `->`")
                    }
                    None => {
                        format!("{described} is no struct or union, so it has no member `{wanted}`")
                    }
                    Some(Record { members: None, .. }) => {
                        format!("{described} is not defined, so it has no member `{wanted}`")
                    }
                    Some(_) => format!("{described} has no member `{wanted}`"),
                },
            )
        })
    }

    fn find_member(&self, ty: Type, wanted: &Rc<str>) -> Option<Path> {
        self.fields(ty).iter().enumerate().find_map(|(position, &id)| {
            let mut path = match &self.program[id].name {
                Some(name) => Rc::ptr_eq(name, wanted).then(Path::new)?,
                None => self.find_member(self.program[id].ty, wanted)?,
            };
            path.insert(0, (position, id));
            Some(path)
        })
    }
}
