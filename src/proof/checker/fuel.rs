//! The limit on the checker's work. It counts operations, so answers do not depend on the machine.

/// The work that may still be done.
#[derive(Debug)]
pub struct Fuel(u64);

/// The work ran out before there was an answer.
#[derive(Debug)]
pub struct OutOfFuel;

impl Fuel {
    pub fn new(units: u64) -> Fuel {
        Fuel(units)
    }

    pub fn left(&self) -> u64 {
        self.0
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    pub fn burn(&mut self, units: usize) -> Result<(), OutOfFuel> {
        self.0 = self.0.saturating_sub(units as u64);
        if self.is_spent() { Err(OutOfFuel) } else { Ok(()) }
    }

    /// Lets `task` use at most `units` of this fuel.
    pub fn lend<T>(&mut self, units: u64, task: impl FnOnce(&mut Fuel) -> T) -> T {
        let mut part = Fuel(units.min(self.0));
        self.0 -= part.0;
        let result = task(&mut part);
        self.0 += part.0;
        result
    }
}
