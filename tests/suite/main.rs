//! Tests of the whole product, in one binary so that they link once.

mod annotated_imp;
mod arrays;
mod auto;
mod binary;
mod c;
mod calls;
mod cli;
mod convert;
mod corpus;
#[path = "../../examples/custom_domain.rs"]
mod custom_domain;
mod docs;
mod html;
mod imp_names;
mod imp_procedures;
mod imp_syntax;
mod lambda;
mod layers;
mod lsp;
mod proof;
mod random_imp;
mod released;
mod rules;
mod running;
mod semantics;
mod simplify;
mod soundness;
mod termination;
