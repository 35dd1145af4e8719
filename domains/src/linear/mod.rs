//! Linear forms and constraints: the language of the relational domains.

mod constraint;
mod form;
mod multiple;

pub use constraint::Constraint;
pub use form::LinearForm;
pub use multiple::Multiple;
