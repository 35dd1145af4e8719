//! The declarations of variables and of the names of types.

use std::rc::Rc;

use impcheck_domains::{Expr, Var};

use super::initializer::{Cells, Source, scalar};
use super::place::{Access, Memory, Place};
use super::scope::Binding;
use super::statics::{Start, Static};
use super::types::{ArrayType, Qualified, Type, supported};
use super::value::{Number, Value};
use super::{Lowering, Result, error};
use crate::cfg::{Builder, Choice, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::syntax::c::ast::{Declaration, Initializer, Name, Storage};
use crate::syntax::c::target::INT;
use crate::syntax::c::unsupported;

/// One name of a declaration.
struct Object<'a> {
    name: Name,
    declared: Qualified,
    initializer: Option<&'a Initializer>,
}

impl Lowering<'_> {
    /// Gives the kind of statement that the declaration is.
    pub(super) fn declaration(&mut self, declaration: &Declaration) -> Result<StatementKind> {
        let specifiers = &declaration.specifiers;
        let base = supported(self.base_type(specifiers))?;
        let base =
            base.unwrap_or(Type::Unsupported("types that depend on structs or pointers").into());
        let mut kind = StatementKind::Empty;
        for (declarator, initializer) in &declaration.declarators {
            let name = declarator.name.expect("a declaration names what it declares");
            let declared = self.derive(base.clone(), declarator)?;
            let object = Object { name, declared, initializer: initializer.as_ref() };
            match (specifiers.storage, &object.declared.ty) {
                (Storage::Typedef, _) => {
                    self.scopes.bind(name.symbol, Binding::Type(object.declared))
                }
                (_, Type::Function(signature)) => {
                    let never_returns = specifiers.never_returns || declarator.never_returns;
                    self.declare_function(name, Rc::clone(signature), never_returns);
                }
                _ if declarator.is_renamed => {
                    let features = "`asm` labels on objects";
                    self.scopes.bind(name.symbol, Binding::Refused(features));
                    return Err(unsupported(name.span, features));
                }
                (Storage::Automatic, _) if self.frame.id.is_some() => {
                    let assigned = self.attempt(|this| this.automatic(&object)).flatten();
                    kind = match (kind, assigned) {
                        _ if initializer.is_none() => kind,
                        (StatementKind::Empty, Some(var)) => StatementKind::Assign(var),
                        _ => StatementKind::Other,
                    };
                }
                (storage, _) => _ = self.attempt(|this| this.lasting(&object, storage)),
            }
        }
        Ok(kind)
    }

    /// Declares a local. Gives its variable, if that is all that the initializer is for.
    fn automatic(&mut self, object: &Object<'_>) -> Result<Option<Var>> {
        let Object { name, ref declared, initializer } = *object;
        if self.scopes.is_in_innermost(name.symbol) {
            return Err(self.redeclared(name));
        }
        let Some((place, cells)) = self.create(object, true)? else { return Ok(None) };
        self.frame.jumps.declare(place.clone());
        if let Place::Variable(var, _) = place {
            self.unset.declare(var);
            self.builder.mention(var);
        }
        match (&place, initializer) {
            (_, None) => self.make_unset(&place),
            (Place::Value(Value::Array(part)), _) => {
                let cells = self.evaluate_cells(&part.ty.element, cells, false)?;
                self.fill(part, cells);
            }
            (_, Some(initializer)) => {
                self.unset.initializing =
                    if let Place::Variable(var, _) = place { Some(var) } else { None };
                let value = scalar(initializer)
                    .map_or(Ok(Value::Integer(Number::constant(0.into(), INT))), |id| {
                        self.value(id)
                    });
                self.unset.initializing = None;
                let stored = self.write(place.clone(), value?, name.span)?;
                match (place, stored) {
                    (Place::Variable(_, ty), Value::Integer(ref stored))
                        if declared.is_const
                            && let Some(value) = stored.range.as_singleton()
                            && !self.frame.jumps.may_pass_declarations() =>
                    {
                        self.scopes.bind(name.symbol, Number::constant(value.clone(), ty).into());
                    }
                    (Place::Variable(var, _), _) => return Ok(Some(var)),
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    /// Declares an object that lives as long as the program, or declares it again.
    fn lasting(&mut self, object: &Object<'_>, storage: Storage) -> Result<()> {
        let name = object.name;
        let is_linked = self.frame.id.is_none() || storage == Storage::Extern;
        let earlier = self.statics.linked.get(&name.symbol).copied().filter(|_| is_linked);
        let (at, cells) = match earlier {
            Some(at) => (at, self.declare_again(object, at)?),
            None => {
                let Some((place, cells)) = self.create(object, false)? else { return Ok(()) };
                match place {
                    Place::Variable(var, _) if self.frame.id.is_none() => {
                        self.builder.program.final_vars.push(var)
                    }
                    Place::Variable(..) => self.frame.jumps.declare_static(place.clone()),
                    _ => {}
                }
                let at = self.statics.all.len();
                self.statics.all.push(Static {
                    place,
                    start: Start::Unknown,
                    is_const: object.declared.is_const,
                    is_private: storage == Storage::Static,
                });
                self.statics.linked.extend(is_linked.then_some((name.symbol, at)));
                (at, cells)
            }
        };
        match (object.initializer, &self.statics.all[at].start) {
            (None, Start::Unknown) if storage != Storage::Extern => {
                self.statics.all[at].start = Start::Zero
            }
            (None, _) => {}
            (Some(_), Start::Given(_)) => return Err(self.redeclared(name)),
            (Some(_), _) => self.initialize_static(object, at, cells)?,
        }
        Ok(())
    }

    fn declare_again(&mut self, object: &Object<'_>, at: usize) -> Result<Cells<Source>> {
        let place = self.statics.all[at].place.clone();
        let ty = match (&place, &object.declared.ty) {
            (Place::Value(Value::Array(part)), Type::Array(_)) => Type::Array(Rc::clone(&part.ty)),
            (Place::Variable(_, old), Type::Integer(new)) if old == new => Type::Integer(*old),
            (Place::Untracked(ty), _) => ty.clone(),
            _ => return Err(self.redeclared(object.name)),
        };
        if !self.scopes.is_in_innermost(object.name.symbol) {
            self.scopes.bind(object.name.symbol, Binding::Object(place));
        }
        Ok(self.layout(&ty, object.initializer)?.0)
    }

    fn initialize_static(
        &mut self,
        object: &Object<'_>,
        at: usize,
        cells: Cells<Source>,
    ) -> Result<()> {
        let Object { name, ref declared, .. } = *object;
        let element =
            if let Type::Array(array) = &declared.ty { &array.element } else { &declared.ty };
        let cells = match self.evaluate_cells(element, cells, true) {
            // With no `main`, other files could follow such a pointer.
            result if self.has_main => supported(result)?,
            result => Some(result?),
        };
        let Some(cells) = cells else {
            self.statics.linked.remove(&name.symbol);
            self.scopes.bind(
                name.symbol,
                Binding::Refused("objects whose initializers need pointers, structs or floats"),
            );
            return Ok(());
        };
        if let (&Place::Variable(_, ty), [(_, Expr::Const(value))], true) =
            (&self.statics.all[at].place, &cells[..], declared.is_const)
        {
            self.scopes.bind(name.symbol, Number::constant(value.clone(), ty).into());
        }
        let constant = |(at, value): (u64, Expr)| Some((at, value.as_const()?.clone()));
        self.statics.all[at].start = Start::Given(cells.into_iter().filter_map(constant).collect());
        Ok(())
    }

    /// Makes room for an object and binds its name, or binds that to a refusal and gives nothing.
    fn create(
        &mut self,
        object: &Object<'_>,
        is_local: bool,
    ) -> Result<Option<(Place, Cells<Source>)>> {
        let Object { name, ref declared, initializer } = *object;
        let spelling = &self.unit.names[name.symbol];
        let refuse = |this: &mut Self, features| {
            this.scopes.bind(name.symbol, Binding::Refused(features));
            let matters = initializer.is_some() && (is_local || !this.has_main);
            if matters { Err(unsupported(name.span, features)) } else { Ok(None) }
        };
        let (cells, length) = match declared.ty {
            Type::Unsupported(features) => return refuse(self, features),
            Type::Void => return refuse(self, "variables of type `void`"),
            _ => match supported(self.layout(&declared.ty, initializer))? {
                Some(layout) => layout,
                None => return refuse(self, "ranges and members in initializers"),
            },
        };
        let place = match declared.ty {
            Type::Integer(ty) if !declared.is_volatile => {
                let add = if is_local { Builder::local } else { Builder::global };
                Place::Variable(add(&mut self.builder, Some(spelling), ty.range()), ty)
            }
            Type::Array(ref ty) if !ty.is_complete && initializer.is_none() => {
                return refuse(self, "arrays of unknown length");
            }
            Type::Array(ref ty) => {
                let mut ty = ArrayType::clone(ty);
                if !std::mem::replace(&mut ty.is_complete, true) {
                    ty.lengths[0] = Expr::Const(length.into());
                }
                let memory = match ty.element {
                    Type::Integer(element) if !declared.is_volatile => {
                        Memory::Tracked(self.builder.array(spelling, element.range(), is_local))
                    }
                    _ => Memory::Untracked,
                };
                Place::whole_array(memory, Rc::new(ty))
            }
            ref other => Place::Untracked(other.clone()),
        };
        self.scopes.bind(name.symbol, Binding::Object(place.clone()));
        Ok(Some((place, cells)))
    }

    /// Starts the life of an object that has no value yet.
    pub(super) fn make_unset(&mut self, place: &Place) {
        match place {
            Place::Variable(var, _) => self.builder.havoc(*var, Choice::Unset),
            Place::Value(Value::Array(part)) if let Memory::Tracked(array) = part.memory => {
                self.access_array(array, Access::Overwrite)
            }
            _ => {}
        }
    }

    fn redeclared(&self, name: Name) -> Box<Diagnostic> {
        error(name.span, format!("`{}` is already declared", &self.unit.names[name.symbol]))
    }
}
