//! The cells of a static object when the program starts, divided as its type divides it.

use impcheck_domains::{Int, Strided, Value};

use super::base::Base;
use super::cells::{CellValue, Cells, Pointers, WHOLE, unsigned};
use crate::cfg::{Image, Layout, Relocation, Scalar};

/// A longer array has this many parts, in each of which the elements share their cells.
pub const MAX_ELEMENTS: u64 = 300;

pub fn cells_of(image: &Image, layout: &Layout, size: u64, pointer_bytes: u64) -> Cells {
    let mut cells = Cells::default();
    Reader { image, pointer_bytes }.append(&mut cells, layout, 0, size);
    cells.push_cells(CellValue::zero(), 1, WHOLE - cells.len());
    cells
}

/// The scalar of `bits` bits at the bit `position` of an image that has no pointers.
pub fn read(image: &Image, position: u64, bits: u64) -> Option<CellValue> {
    let reader = Reader { image, pointer_bytes: 0 };
    let bytes = (position / 8..(position + bits) / 8).rev().map(|at| reader.byte(at));
    let number = || bytes.fold(0, |number, byte| number << 8 | u64::from(byte));
    ((position | bits).is_multiple_of(8) && bits <= 64)
        .then(|| CellValue::integer(constant(number())))
}

struct Reader<'a> {
    image: &'a Image,
    pointer_bytes: u64,
}

impl Reader<'_> {
    /// Appends the bytes from `start` to `end`, where something with `layout` starts.
    fn append(&self, cells: &mut Cells, layout: &Layout, start: u64, end: u64) {
        let origin = cells.len();
        let reached = |cells: &Cells| start + (cells.len() - origin) / 8;
        match layout {
            _ if self.is_zero_from(start) => {}
            Layout::Scalar(scalar)
                if self.pointers_from(start).take(1).all(|it| it.position >= end) =>
            {
                self.append_scalar(cells, *scalar, start, end);
            }
            Layout::Array { element, stride, length } if *stride > 0 => {
                let count = length.unwrap_or(u64::MAX).min((end - start) / stride);
                self.append_elements(cells, element, *stride, start, count);
            }
            Layout::Record(fields) => {
                for (index, field) in fields.iter().enumerate() {
                    let from = start + field.offset;
                    let next = fields[index..].iter().find(|later| later.offset > field.offset);
                    let to = next.map_or(end, |next| end.min(start + next.offset));
                    if reached(cells) <= from && from < to {
                        self.append_bytes(cells, reached(cells), from);
                        self.append(cells, &field.layout, from, to);
                    }
                }
            }
            Layout::Bytes | Layout::Scalar(_) | Layout::Array { .. } => {}
        }
        self.append_bytes(cells, reached(cells), end);
    }

    fn append_scalar(&self, cells: &mut Cells, scalar: Scalar, start: u64, end: u64) {
        let ty = match scalar {
            Scalar::Integer { ty, shift: 0 } if ty.bits % 8 == 0 => ty,
            Scalar::Float(format) => unsigned(format.rank_type().bits.into()),
            Scalar::Integer { .. } | Scalar::Pointer => return,
        };
        let bytes = start..start + u64::from(ty.bits / 8);
        if bytes.end <= end {
            let bits = bytes.rev().fold(0u128, |bits, at| bits << 8 | u128::from(self.byte(at)));
            let value = match scalar {
                Scalar::Float(format) => CellValue::float(constant(format.rank(bits))),
                _ => CellValue::integer(constant(ty.wrap(&(bits as i128).into()))),
            };
            cells.push_cells(value, ty.bits.into(), 1);
        }
    }

    /// The last element stays apart, since it often marks the end.
    fn append_elements(
        &self,
        cells: &mut Cells,
        layout: &Layout,
        stride: u64,
        start: u64,
        count: u64,
    ) {
        let element = |index: u64| {
            let mut element = Cells::default();
            self.append(&mut element, layout, start + index * stride, start + (index + 1) * stride);
            element
        };
        let given =
            (0..count).take_while(|index| !self.is_zero_from(start + index * stride)).count();
        let (shared, part) =
            (given.saturating_sub(1) as u64, (given as u64).div_ceil(MAX_ELEMENTS));
        for first in (0..shared).step_by(part.max(1) as usize) {
            let indices = first..shared.min(first + part);
            let all = indices.clone().map(element).reduce(|all, next| all.joined(&next));
            cells.push_copies(all.unwrap_or_default(), indices.end - first);
        }
        if given > 0 {
            cells.push_copies(element(shared), 1);
        }
    }

    fn append_bytes(&self, cells: &mut Cells, mut start: u64, end: u64) {
        while start < end && !self.is_zero_from(start) {
            let Some(pointer) = self.pointers_from(start).next().filter(|it| it.position <= start)
            else {
                cells.push_cells(CellValue::integer(constant(i64::from(self.byte(start)))), 8, 1);
                start += 1;
                continue;
            };
            let bases = Base::newest(pointer.object).into();
            let value = CellValue::pointer(Pointers { bases, offset: constant(pointer.offset) });
            let bytes = end.min(pointer.position + self.pointer_bytes) - start;
            let part =
                value.part(8 * self.pointer_bytes, 8 * (start - pointer.position), 8 * bytes);
            cells.push_cells(part, 8 * bytes, 1);
            start += bytes;
        }
        cells.push_cells(CellValue::zero(), 8, end - start);
    }

    fn byte(&self, position: u64) -> u8 {
        self.image.bytes.get(position as usize).copied().unwrap_or(0)
    }

    /// The pointers that end after `position`.
    fn pointers_from(&self, position: u64) -> impl Iterator<Item = &Relocation> {
        let all = &self.image.pointers;
        all[all.partition_point(|it| it.position + self.pointer_bytes <= position)..].iter()
    }

    fn is_zero_from(&self, position: u64) -> bool {
        position >= self.image.bytes.len() as u64 && self.pointers_from(position).next().is_none()
    }
}

fn constant(number: impl Into<Int>) -> Strided {
    Strided::constant(&number.into())
}
