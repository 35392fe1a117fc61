#![allow(dead_code)]
mod assign;
mod model;
