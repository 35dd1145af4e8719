//! Runs the primitives, and gives those that need it their text from memory.

use impcheck_domains::{Int, Var, work};
use smallvec::{SmallVec, smallvec};

use super::access::Reader;
use super::{Machine, Stop};
use crate::cfg::{Computation, Pointer, Primitive};
use crate::semantics::memory::{Field, Place};
use crate::semantics::primitive::{self, low_bits, parse};

/// What a primitive costs on the work meter beyond its step, so that a search knows what it spends.
const TEXT_COST: usize = 600;
const NUMBER_COST: usize = 16;

impl Machine<'_> {
    pub(super) fn compute(&mut self, computation: &Computation) -> Result<(), Stop> {
        let Computation { targets, primitive, arguments } = computation;
        let arguments = arguments.iter().map(|each| self.evaluate(each));
        let arguments = arguments.collect::<Result<SmallVec<[Int; 4]>, Stop>>()?;
        let small = |position: usize| low_bits(&arguments[position]) as i64;
        let pointer = |first: usize| Pointer([first, first + 1, first + 2].map(small));
        let reader = Reader { target: targets.first().copied().unwrap_or(Var(0)), span: None };
        let is_on_text = matches!(
            primitive,
            Primitive::Format { .. } | Primitive::ParseInteger | Primitive::ParseFloat(_)
        );
        work::charge(if is_on_text { TEXT_COST } else { NUMBER_COST });
        let results = match *primitive {
            Primitive::Format { prints, checks } => {
                let text = self.format(pointer(4), pointer(7), checks, reader)?;
                if let Some(room) = (small(3) as u64).checked_sub(1) {
                    let kept = [&text[..room.min(text.len() as u64) as usize], &[0]].concat();
                    self.with_memory(|memory| memory.write_bytes(pointer(0).into(), &kept))?;
                }
                if prints {
                    self.print(&text)?;
                }
                smallvec![text.len().into()]
            }
            Primitive::Print => {
                let (place, length) = (Place::from(pointer(0)), small(3) as u64);
                self.spend_on_bytes(length)?;
                for at in 0..length {
                    let byte = self.memory.peek(Field::at(place.plus(at), 8)).unwrap_or(0) as u8;
                    self.print(&[byte])?;
                }
                smallvec![]
            }
            Primitive::ParseInteger => {
                let read = |text: &mut dyn FnMut(u64) -> u8| parse::integer(text, small(4));
                let (value, used) = self.parse(pointer(0).into(), small(3) as u64, reader, read)?;
                smallvec![value.into(), used.into()]
            }
            Primitive::ParseFloat(format) => {
                let read = |text: &mut dyn FnMut(u64) -> u8| parse::float(text, format);
                let (rank, used, is_out_of_range) =
                    self.parse(pointer(0).into(), small(3) as u64, reader, read)?;
                smallvec![rank.into(), used.into(), Int::new(is_out_of_range.into())]
            }
            _ => {
                self.has_chosen |= !primitive::is_exact(*primitive);
                primitive::apply(*primitive, &arguments).ok_or(Stop::Blocked)?
            }
        };
        for (target, value) in targets.iter().zip(results) {
            if !self.program[*target].range.contains(&value) {
                return Err(Stop::Blocked);
            }
            self.registers.set(*target, value);
        }
        Ok(())
    }

    /// Lets `read` see the `length` bytes at `place`, and zeros after them.
    fn parse<T>(
        &mut self,
        place: Place,
        length: u64,
        reader: Reader,
        read: impl FnOnce(&mut dyn FnMut(u64) -> u8) -> T,
    ) -> Result<T, Stop> {
        let mut stop = None;
        let result = read(&mut |at| {
            if at >= length || stop.is_some() {
                return 0;
            }
            let byte = self.spend_on_position(at).and_then(|()| self.byte(place.plus(at), reader));
            byte.map_err(|reason| stop = Some(reason)).unwrap_or(0)
        });
        stop.map_or(Ok(result), Err)
    }
}
