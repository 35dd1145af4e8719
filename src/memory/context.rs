//! What all the states of one program have in common.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use impcheck_domains::{Congruence, Expr, Int, Interval, Strided, Value, Var};
use rustc_hash::FxHashMap;

use super::base::{Base, Bases};
use super::callers::Provision;
use super::cells::CellValue;
use super::focus::Classes;
use super::footprint::Footprints;
use super::image;
use super::links::Location;
use super::record::{Input, Record};
use super::region::Region;
use super::shared::SharedObjects;
use crate::cfg::{
    CheckId, FunctionId, Image, Instruction, MAX_OBJECT_BYTES, Memory, ObjectId, Program, Storage,
    no_object,
};

/// The most thresholds for the cells of one base. Each can cost a pass over a loop.
const MAX_THRESHOLDS: usize = 9;

/// A copy shares all that is known of the objects.
#[derive(Clone)]
pub struct Context<'a> {
    pub(super) program: &'a Program,
    pub(super) footprints: Rc<Footprints>,
    pub(super) shared: Rc<RefCell<SharedObjects>>,
    /// By the number in a [`Base::Caller`].
    pub(super) provisions: Rc<[Provision]>,
    /// The memory in which an analysis starts at each of these functions.
    pub(super) roots: FxHashMap<FunctionId, Input>,
    pub(super) record: RefCell<Record>,
    /// Whether the program makes any pointer of an integer that is not constant.
    pub(super) has_integer_pointers: bool,
    /// By variable, whether it is an offset that arithmetic moves.
    pub(super) moved: Rc<OnceCell<Vec<bool>>>,
    classes: Rc<OnceCell<Classes<'a>>>,
    /// By variable, whether a relational domain relates it. With none, it relates all.
    focus: Option<Rc<[bool]>>,
    /// By object.
    initial: Rc<[OnceCell<Option<Rc<Region>>>]>,
    /// The numbers near those that the cells of a base were compared with, ascending.
    thresholds: Rc<RefCell<FxHashMap<Base, Vec<Int>>>>,
    ghosts: RefCell<FxHashMap<Location, Var>>,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program) -> Context<'a> {
        let is_cast = |it: &Instruction| matches!(it, Instruction::Memory(it) if matches!(**it, Memory::FromAddress { .. }));
        Context {
            program,
            has_integer_pointers: program.instructions().any(is_cast),
            footprints: Rc::new(Footprints::new(program)),
            shared: Rc::default(),
            provisions: Rc::new([]),
            roots: FxHashMap::default(),
            record: RefCell::default(),
            moved: Rc::default(),
            classes: Rc::default(),
            focus: None,
            initial: vec![OnceCell::new(); program.objects.len()].into(),
            thresholds: Rc::default(),
            ghosts: RefCell::default(),
        }
    }

    /// For another analysis of the same program, which starts at `roots`. The first one must have
    /// covered the whole program, so that the shared objects are settled.
    pub fn starting_at(&self, roots: impl IntoIterator<Item = (FunctionId, Input)>) -> Context<'a> {
        let (record, ghosts) = Default::default();
        Context { roots: roots.into_iter().collect(), record, ghosts, ..self.clone() }
    }

    /// Relates only what bears on `checks`, or on `vars`.
    pub fn focused_on(self, checks: &[CheckId], vars: impl Iterator<Item = Var>) -> Context<'a> {
        let focus = self.classes.get_or_init(|| Classes::new(self.program)).focus(checks, vars);
        Context { focus: Some(focus.into()), ..self }
    }

    pub fn relates(&self, var: Var) -> bool {
        self.focus.as_ref().is_none_or(|focus| focus[var.index()])
    }

    pub fn with_provisions(&self, provisions: &[Provision]) -> Context<'a> {
        Context { provisions: provisions.into(), ..self.clone() }
    }

    /// What the last confirming pass has seen.
    pub fn take_record(&self) -> Record {
        self.record.take()
    }

    /// The region of a static object when the program starts.
    pub fn initial(&self, id: ObjectId) -> Option<&Rc<Region>> {
        let make = || {
            let Storage::Static { size, image } = &self.program[id].storage else { return None };
            let (layout, pointer_bytes) = (&self.program[id].layout, self.program.pointer_bytes);
            let bytes = Strided::constant(&(*size).into());
            Some(Rc::new(match image {
                Some(it) => {
                    let mut region = Region::new(
                        image::cells_of(it, layout, *size, pointer_bytes.into()),
                        bytes,
                    );
                    region.is_pristine =
                        it.pointers.is_empty() && it.bytes.len() as u64 > image::MAX_ELEMENTS;
                    region
                }
                None => Region::filled(CellValue::any(1), bytes),
            }))
        };
        self.initial[id.index()].get_or_init(make).as_ref()
    }

    pub fn image(&self, base: Base) -> Option<&'a Image> {
        let Storage::Static { image, .. } = &self.program[base.site()?].storage else {
            return None;
        };
        image.as_ref()
    }

    /// The region of a static object that a state has no entry for.
    pub fn default_region(&self, base: Base) -> Option<Rc<Region>> {
        let id = base.site()?;
        let shared = self.is_shared(base).then(|| self.shared.borrow().invariant(id));
        shared.flatten().or_else(|| self.initial(id).cloned())
    }

    pub fn is_shared(&self, base: Base) -> bool {
        base.site().is_some_and(|id| self.footprints.is_shared[id.index()])
    }

    /// Whether the objects with this base are made while the program runs.
    pub fn is_dynamic(&self, base: Base) -> bool {
        let is_made = |id: ObjectId| {
            matches!(self.program[id].storage, Storage::Automatic(_) | Storage::Heap)
        };
        base.site().is_some_and(is_made)
    }

    pub fn is_heap(&self, base: Base) -> bool {
        base.site().is_some_and(|id| matches!(self.program[id].storage, Storage::Heap))
    }

    pub fn is_writable(&self, base: Base) -> bool {
        base.site().map(|id| &self.program[id]).map_or(base != Base::ReadOnly, |object| {
            !object.is_constant && !matches!(object.storage, Storage::Function)
        })
    }

    /// The static objects that another file sets up, and those that a pointer in a volatile object leads
    /// to, since a load from that may give any exposed pointer.
    pub fn escaped_from_start(&self) -> Bases {
        let mut escaped = vec![];
        for (id, object) in (0..).map(ObjectId).zip(&self.program.objects) {
            match &object.storage {
                Storage::Static { image: None, .. } => escaped.push(id),
                Storage::Static { image: Some(image), .. } if object.is_volatile => {
                    escaped.extend(image.pointers.iter().map(|it| it.object));
                }
                Storage::Static { .. }
                | Storage::Function
                | Storage::Automatic(_)
                | Storage::Heap => {}
            }
        }
        escaped.into_iter().map(Base::newest).collect()
    }

    /// The base of the object with this number.
    pub fn base_of(&self, number: &Int) -> Base {
        match number.to_i64() {
            Some(no_object::UNSET) => Base::Unset,
            Some(no_object::NULL) => Base::Null,
            _ => ObjectId::with_number(number).map_or(Base::Absolute, Base::newest),
        }
    }

    /// The numbers that the objects with this base may have.
    pub fn numbers_of(&self, base: Base) -> Interval {
        Interval::singleton(match base {
            Base::Unset => no_object::UNSET.into(),
            Base::Null => no_object::NULL.into(),
            Base::Absolute => no_object::ABSOLUTE.into(),
            Base::Object(id, _) if !self.is_dynamic(base) => id.number(),
            Base::Object(..)
            | Base::Dangling
            | Base::Foreign
            | Base::ReadOnly
            | Base::Caller(_) => {
                let first = ObjectId(self.program.objects.len() as u32).number();
                return Interval::between(first, i64::MAX);
            }
        })
    }

    pub fn holds_object(&self, var: Var) -> bool {
        self.program.variables.get(var.index()).is_some_and(|it| it.role.holds_object())
    }

    /// The variable that `expr` is, if that holds the object of a pointer.
    pub fn object_variable(&self, expr: &Expr) -> Option<Var> {
        if let Expr::Var(var) = expr {
            Some(*var).filter(|&var| self.holds_object(var))
        } else {
            None
        }
    }

    /// The variable for the offset of the address in `var`. The engine has two others for each.
    pub fn offset_ghost(&self, var: Var) -> Var {
        Var(3 * self.program.variables.len() as u32 + var.0)
    }

    /// The first of three variables that may stand for what lies at `location`.
    pub fn ghost(&self, location: &Location) -> Var {
        let mut ghosts = self.ghosts.borrow_mut();
        let next = Var((4 * self.program.variables.len() + 3 * ghosts.len()) as u32);
        *ghosts.entry(location.clone()).or_insert(next)
    }

    /// Notes that a cell of `base` was compared with `bound`.
    pub fn suggest_threshold(&self, base: Base, bound: &Int) {
        let mut all = self.thresholds.borrow_mut();
        let thresholds = all.entry(base).or_default();
        for near in [bound - 1, bound.clone(), bound + 1] {
            if let Err(at) = thresholds.binary_search(&near)
                && thresholds.len() < MAX_THRESHOLDS
            {
                thresholds.insert(at, near);
            }
        }
    }

    pub fn widen(&self, base: Base, old: &Region, next: &Region) -> Region {
        old.widened(next, self.thresholds.borrow().get(&base).map_or(&[], Vec::as_slice))
    }
}

/// The sizes that an object can have.
pub fn any_size() -> Strided {
    Strided::new(Interval::between(0, MAX_OBJECT_BYTES), Congruence::ALL)
}
