//! The memory of a run: objects of bytes, in which pointers keep their provenance (as in Miri).
//!
//! The low half of an object's number is its place in a table, and the high half counts how often
//! that place has been used. So a pointer to an object that has ended never leads to a later one.

mod address;
mod contents;
mod leaks;
mod outside;
mod quick;
mod transfer;

use std::collections::VecDeque;

use self::address::Addresses;
pub use self::contents::Cell;
use self::contents::{Contents, tag};
pub use self::leaks::Leak;
pub use self::transfer::Field;
use crate::cfg::{
    Image, MAX_OBJECT_BYTES, ObjectId, Pointer, Program, Property, Storage, no_object,
};
use crate::source::Span;

/// What the objects of a run may take on the host.
pub const MAX_MEMORY_BYTES: u64 = 1 << 30;
/// How many ended objects are remembered for messages: of the heap, and of the others.
const MAX_REMEMBERED: [usize; 2] = [1 << 14, 1 << 8];
/// The bytes of an ended object are kept if it has no more, for the final state.
const MAX_KEPT_BYTES: u64 = 64;
/// Where in its object a pointer from the outside world points, so that it can move both ways.
const OUTSIDE_OFFSET: i64 = MAX_OBJECT_BYTES / 2;

/// Why memory cannot do what it was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The bytes lie in no object. Only a graph that lacks a check gets here.
    Invalid,
    OutOfMemory,
    OutOfAddresses,
}

/// A byte of an object.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub object: i64,
    pub offset: i64,
}

/// How an object's life ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// It was freed here, or its block ended.
    Released(Span),
    /// This call returned.
    Returned(Span),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Owner {
    #[default]
    Program,
    Outside,
    Caller(KnownExtent),
}

/// Which accesses that leave an object of a library's caller would leave that of any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownExtent {
    /// All: the caller has told its size.
    Exact,
    /// It is one record, of which there might be more. So only those that start from this offset
    /// on, where they are not meant for whole records.
    Record { first_member: u64 },
    /// None: its extent is unknown.
    Open,
}

#[derive(Default)]
pub struct Object {
    number: i64,
    pub owner: Owner,
    /// `None` unless the program owns it.
    pub site: Option<ObjectId>,
    /// Counts the objects that the run has made, from 1.
    pub birth: u64,
    pub size: u64,
    pub end: Option<End>,
    pub is_volatile: bool,
    is_heap: bool,
    is_constant: bool,
    /// Whether it is static, and its image has yet to be copied in.
    is_pending: bool,
    /// Whether the outside world has been given a pointer to it.
    pub has_escaped: bool,
    has_unaligned_pointers: bool,
    /// Given when it is exposed.
    address: Option<u64>,
    contents: Contents,
}

pub struct Memory<'a> {
    program: &'a Program,
    objects: Vec<Object>,
    /// The places in `objects` of those that have ended, oldest first: of the heap, and the others.
    ended: [VecDeque<u32>; 2],
    /// The automatic objects that are alive, oldest first.
    automatics: Vec<i64>,
    addresses: Addresses,
    /// The bits in a pointer.
    width: u32,
    /// The bytes that all objects take on the host.
    weight: u64,
    births: u64,
}

impl<'a> Memory<'a> {
    pub fn new(program: &'a Program) -> Memory<'a> {
        // The first numbers stand for no object, and match no entry.
        let reserved =
            (0..ObjectId::FIRST_NUMBER).map(|_| Object { number: -2, ..Object::default() });
        let listed = (0..).zip(&program.objects).map(|(id, object)| Object {
            number: ObjectId::FIRST_NUMBER + i64::from(id),
            site: Some(ObjectId(id)),
            size: static_size(object),
            is_volatile: object.is_volatile,
            is_constant: object.is_constant || matches!(object.storage, Storage::Function),
            is_pending: true,
            ..Object::default()
        });
        let width = 8 * u32::from(program.pointer_bytes);
        Memory {
            program,
            objects: reserved.chain(listed).collect(),
            ended: Default::default(),
            automatics: vec![],
            addresses: Addresses::new(width),
            width,
            weight: 0,
            births: 1,
        }
    }

    /// The object with this number, unless there is none or it ended long ago.
    #[inline]
    pub fn object(&self, number: i64) -> Option<&Object> {
        self.objects.get(number as u32 as usize).filter(|object| object.number == number)
    }

    #[inline]
    fn object_mut(&mut self, number: i64) -> Option<&mut Object> {
        self.objects.get_mut(number as u32 as usize).filter(|object| object.number == number)
    }

    #[inline]
    pub fn has(&self, number: i64, property: Property) -> bool {
        let object = self.object(number);
        match property {
            Property::Alive => {
                object.map_or(number < ObjectId::FIRST_NUMBER, |it| it.end.is_none())
            }
            Property::Writable => object.is_none_or(|it| !it.is_constant),
            Property::Freeable => object.is_some_and(|it| it.is_heap && it.end.is_none()),
            Property::Callable => object.map_or(number == no_object::ABSOLUTE, |it| {
                it.site.is_none_or(|site| matches!(self.program[site].storage, Storage::Function))
            }),
        }
    }

    /// Makes an object whose bytes are unset, and gives its number.
    pub fn allocate(&mut self, site: ObjectId, size: u64) -> Result<i64, Fault> {
        let declared = &self.program[site];
        let is_heap = matches!(declared.storage, Storage::Heap);
        let object = Object {
            site: Some(site),
            size,
            is_heap,
            is_volatile: declared.is_volatile,
            is_constant: declared.is_constant,
            ..Object::default()
        };
        let number = self.insert(object, Cell::tagged(tag::UNSET))?;
        if !is_heap {
            self.automatics.push(number);
        }
        Ok(number)
    }

    /// The [birth](Object::birth) of the next object.
    pub fn births(&self) -> u64 {
        self.births
    }

    fn insert(&mut self, mut object: Object, blank: Cell) -> Result<i64, Fault> {
        (object.birth, self.births) = (self.births, self.births + 1);
        let kind = usize::from(!object.is_heap);
        let is_full = self.ended[kind].len() > MAX_REMEMBERED[kind];
        let number = match self.ended[kind].pop_front_if(|_| is_full) {
            Some(place) => {
                let old = &mut self.objects[place as usize];
                self.addresses.forget(old.address);
                let contents = std::mem::take(&mut old.contents);
                *old = Object { number: old.number + (1 << 32), contents, ..object };
                old.number
            }
            None => {
                let number = self.objects.len() as i64;
                self.objects.push(Object { number, ..object });
                self.weight += size_of::<Object>() as u64;
                number
            }
        };
        self.change(number, |object| object.contents.reset(object.size, blank))?;
        Ok(number)
    }

    /// Ends an object's life, if it has one.
    pub fn release(&mut self, number: i64, span: Span) {
        if self.object(number).is_some_and(|object| !object.is_heap) {
            let Some(place) = self.automatics.iter().rposition(|&it| it == number) else { return };
            self.automatics.remove(place);
        }
        self.end(number, End::Released(span));
    }

    /// The number of automatic objects that are alive.
    #[inline]
    pub fn automatics(&self) -> usize {
        self.automatics.len()
    }

    /// Ends all but the first `count` automatic objects, since the call at `span` returns.
    #[inline]
    pub fn unwind(&mut self, count: usize, span: Span) {
        while self.automatics.len() > count
            && let Some(number) = self.automatics.pop()
        {
            self.end(number, End::Returned(span));
        }
    }

    fn end(&mut self, number: i64, end: End) {
        let Some(object) = self.object_mut(number).filter(|it| it.end.is_none()) else { return };
        object.end = Some(end);
        let kind = usize::from(!object.is_heap);
        if object.size > MAX_KEPT_BYTES {
            self.weight -= std::mem::take(&mut object.contents).weight();
        }
        self.ended[kind].push_back(number as u32);
    }

    /// Applies `edit`, and accounts for the pages that it makes or drops.
    #[inline]
    fn change(&mut self, number: i64, edit: impl FnOnce(&mut Object)) -> Result<(), Fault> {
        let object = self.object_mut(number).ok_or(Fault::Invalid)?;
        let before = object.contents.weight();
        edit(object);
        self.weight = object.contents.weight() + self.weight - before;
        if self.weight > MAX_MEMORY_BYTES { Err(Fault::OutOfMemory) } else { Ok(()) }
    }

    /// The contents of an object that has `bytes` bytes at `place`.
    #[inline]
    fn contents(&mut self, place: Place, bytes: u64) -> Result<&Contents, Fault> {
        if self.object(place.object).is_some_and(|object| object.is_pending) {
            self.set_up(place.object)?;
        }
        let contents = self.object(place.object).map(|object| &object.contents);
        let end = (place.offset as u64).saturating_add(bytes);
        contents.filter(|contents| end <= contents.size()).ok_or(Fault::Invalid)
    }

    /// Gives a static object its first contents.
    #[cold]
    fn set_up(&mut self, number: i64) -> Result<(), Fault> {
        let (program, width) = (self.program, self.width);
        self.change(number, |object| {
            object.is_pending = false;
            let storage = object.site.map(|site| &program[site].storage);
            let Some(Storage::Static { image: Some(Image { bytes, pointers }), .. }) = storage
            else {
                return object.contents.reset(object.size, Cell::tagged(tag::INPUT));
            };
            object.contents.reset(object.size, Cell::known(0));
            transfer::put_bytes(&mut object.contents, 0, bytes);
            for each in pointers {
                let number = ObjectId::FIRST_NUMBER + i64::from(each.object.0);
                let size = static_size(&program[each.object]) as i64;
                object.has_unaligned_pointers |= each.position % u64::from(width / 8) != 0;
                let pointer = Pointer([number, each.offset, size]);
                object.contents.put_pointer(each.position, width, pointer);
            }
        })
    }
}

fn static_size(object: &crate::cfg::Object) -> u64 {
    if let Storage::Static { size, .. } = object.storage { size } else { 0 }
}

impl Place {
    pub fn plus(self, bytes: u64) -> Place {
        Place { offset: self.offset.wrapping_add_unsigned(bytes), ..self }
    }
}

impl From<Pointer<i64>> for Place {
    fn from(Pointer([object, offset, _]): Pointer<i64>) -> Place {
        Place { object, offset }
    }
}
