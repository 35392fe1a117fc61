#![allow(dead_code)]
mod analysis;
mod assign;
mod formats;
mod model;
mod search;
#[cfg(test)]
mod testing;
