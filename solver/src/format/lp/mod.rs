//! The CPLEX LP format, as CPLEX, Gurobi, HiGHS, SCIP, Xpress and PuLP write it.

mod keywords;
mod lexer;
mod reader;
mod spacing;
mod terms;
mod writer;

pub(super) use keywords::CONSTANT;
pub(super) use reader::read;
pub(super) use writer::{legal_name, write};
