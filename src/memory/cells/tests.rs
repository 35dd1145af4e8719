//! Holds cells to concrete rows of bytes, under random writes, copies, joins and widenings.

use fastrand::Rng;
use impcheck_domains::{Int, IntType, Lattice, Strided, Value};

use super::*;

const BYTES: u64 = 96;

/// Cells, and some rows of bytes that they must describe.
#[derive(Clone)]
struct Sample {
    cells: Cells,
    rows: Vec<Vec<u8>>,
}

fn number_at(row: &[u8], position: u64, ty: IntType) -> Int {
    let bit = |at: u64| i64::from(row[at as usize / 8] >> (at % 8) & 1);
    let bits = (0..u64::from(ty.bits)).rev();
    ty.wrap(&bits.fold(Int::ZERO, |number, at| number * 2 + bit(position + at)))
}

fn put(row: &mut [u8], position: u64, width: u64, number: i64) {
    for at in 0..width {
        let (byte, shift) = (&mut row[(position + at) as usize / 8], (position + at) % 8);
        *byte = *byte & !(1 << shift) | ((number >> at & 1) as u8) << shift;
    }
}

fn random_offsets(random: &mut Rng, bits: u64) -> Offsets {
    let unit = [1, 8, 8, 8, 32][random.usize(..5)];
    let mut offsets = Offsets::one(unit * random.u64(..=(8 * BYTES - bits) / unit / 2));
    for largest in [24, 6].into_iter().take(random.usize(..3)) {
        let stride = [8 * random.u64(1..largest), bits][random.usize(..2)];
        let count = random.u64(..=(8 * BYTES - bits - offsets.last()) / stride) + 1;
        offsets.steps.extend((count > 1).then_some(Step { stride, count }));
    }
    offsets
}

fn pick(random: &mut Rng, offsets: &Offsets) -> u64 {
    offsets.steps.iter().fold(offsets.first, |at, step| at + step.stride * random.u64(..step.count))
}

fn random_type(random: &mut Rng) -> IntType {
    IntType { bits: [3, 8, 8, 16, 32, 32, 64][random.usize(..7)], signed: random.bool() }
}

impl Sample {
    fn write(&mut self, random: &mut Rng) {
        let ty = random_type(random);
        let (width, is_rank) = (u64::from(ty.bits), ty.signed && random.bool());
        let offsets = random_offsets(random, width);
        let mut numbers = vec![];
        let mut all = Strided::bottom();
        for _ in 0..random.usize(1..3) {
            let size = [0, 3, 300, i64::MAX][random.usize(..4)];
            let number = ty.wrap(&random.i64(-size..=size).into());
            all.join_with(&Strided::constant(&number));
            let number = number.to_i128().unwrap() as i64;
            let sign = -1 << (width - 1);
            numbers.push(if is_rank && number < 0 { !number | sign } else { number });
        }
        let value = if is_rank { CellValue::float(all) } else { CellValue::integer(all) };
        let patch = Cells::of(value, width, 1);
        for row in &mut self.rows {
            put(row, pick(random, &offsets), width, numbers[random.usize(..numbers.len())]);
        }
        self.apply(&offsets, patch);
    }

    fn copy(&mut self, random: &mut Rng) {
        let bits = 8 * random.u64(1..20);
        let [from, to] = [(); 2].map(|()| random_offsets(random, bits));
        for row in &mut self.rows {
            let (old, from, to) = (row.clone(), pick(random, &from), pick(random, &to));
            for at in 0..bits {
                put(row, to + at, 1, number_at(&old, from + at, unsigned(1)).to_i64().unwrap());
            }
        }
        self.apply(&to, self.cells.gather(&from, bits));
    }

    fn apply(&mut self, offsets: &Offsets, patch: Cells) {
        match offsets.only() {
            Some(position) => self.cells.replace(position, patch),
            None => self.cells.write_weakly(offsets, &patch),
        }
    }

    fn assert_described_by(&self, cells: &Cells, random: &mut Rng) {
        assert_eq!(cells.len(), WHOLE);
        for _ in 0..8 {
            let ty = random_type(random);
            let offsets = random_offsets(random, ty.bits.into());
            let loaded = cells.read(&offsets, ty.bits.into()).load(ty, false);
            for row in &self.rows {
                let number = number_at(row, pick(random, &offsets), ty);
                let is_member =
                    loaded.interval().contains(&number) && loaded.congruence().contains(&number);
                assert!(is_member, "{number} at {offsets:?} as {ty:?}: {loaded:?} of {cells:?}");
            }
        }
    }
}

#[test]
fn cells_describe_every_row_that_their_operations_can_make() {
    let (mut joins, mut included) = (0, 0);
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let rows = vec![vec![0; BYTES as usize]; 3];
        let mut samples = [(); 2]
            .map(|()| Sample { cells: Cells::of(CellValue::zero(), 1, WHOLE), rows: rows.clone() });
        for _ in 0..14 {
            samples.swap(0, random.usize(..2));
            let [this, other] = &mut samples;
            match random.u8(..10) {
                0..5 => this.write(random),
                5 | 6 => this.copy(random),
                7 => this.cells.coarsen(),
                kind => {
                    let joined = this.cells.joined(&other.cells);
                    joins += 1;
                    included += usize::from(this.cells.leq(&joined) && other.cells.leq(&joined));
                    this.cells = if kind == 8 { joined } else { this.cells.widened(&joined, &[]) };
                    this.rows[random.usize(..3)] = other.rows[0].clone();
                }
            }
            this.assert_described_by(&this.cells, random);
            if this.cells.leq(&other.cells) {
                this.assert_described_by(&other.cells, random);
            }
        }
    }
    assert!(included * 10 >= joins * 9, "inclusion saw only {included} of {joins} joins");
}

#[test]
fn a_field_of_every_element_is_kept_apart_from_the_others() {
    let int = IntType { bits: 32, signed: true };
    let cell =
        |number: i64| Cells::of(CellValue::integer(Strided::constant(&number.into())), 32, 1);
    let [keys, values] = [0, 32].map(|first| Offsets::row(first, 96, 1_000_000));
    let mut cells = Cells::of(CellValue::zero(), 1, WHOLE);
    cells.write_weakly(&keys, &cell(-5));
    cells.write_weakly(&values, &cell(7));
    let range =
        |offsets: &Offsets| cells.read(offsets, 32).load(int, false).to_interval().to_string();
    assert_eq!(
        [range(&keys), range(&values), range(&Offsets::one(64))],
        ["[-5, 0]", "[0, 7]", "[0, 0]"]
    );
    assert!(cells.runs() < 10, "{cells:?}");
}
