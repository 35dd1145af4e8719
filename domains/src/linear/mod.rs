//! Linear forms and constraints: the language of the relational domains.

mod constraint;
mod form;

pub use constraint::Constraint;
pub use form::LinearForm;
