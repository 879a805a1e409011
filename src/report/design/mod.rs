//! The answers to design questions.

pub mod boundary;
mod columns;
pub mod junit;
pub mod sensitivity;
pub mod table;
pub mod trial;
