//! Support for the tests and the fuzz targets.
#![allow(dead_code)]

pub mod any;
pub mod bombs;
pub mod changes;
pub mod checks;
pub mod choices;
pub mod codecs;
pub mod costs;
pub mod eager;
pub mod families;
pub mod item;
pub mod model;
pub mod notation;
pub mod packings;
pub mod parts;
pub mod rfc8392;
pub mod strict;
pub mod structs;
pub mod writers;
