#![allow(dead_code)]
mod analysis;
mod assign;
mod model;
mod search;
