//! The real program, as users and scripts meet it.

mod buildable;
mod cases;
mod commands;
mod comparing;
mod console;
mod durability;
mod sharing;
mod stored_formats;
mod support;
mod tour;
mod verdicts;
mod watching;
