//! Where the parts of a type are in its CBOR, so that a pointer can be checked with no sample.
//!
//! The containers of a type are the nodes of a graph, since a type may contain itself.

use crate::pointer::{self, Pointer, Step};
use crate::train::screen::MOST_PATHS;
use alloc::collections::{BTreeSet, VecDeque};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};

/// How a pointer gets from a container to something inside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Label {
    /// It takes no step, as into an `Option` or a newtype.
    Inside,
    /// No pointer leads there, as to a map's key or by a field's alias.
    Unreachable,
    /// Any integer, as for an array's element.
    Number,
    /// Any key, as for a map's value.
    Any,
    Name(&'static str),
    Key(i64),
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: usize,
    pub label: Label,
    /// The container that it leads to. `None` for a leaf, and for a type that hides what is inside it.
    pub to: Option<usize>,
}

/// The graph of one type. Container 0 is the outermost.
#[derive(Clone, Debug, Default)]
pub struct Places {
    pub edges: Vec<Edge>,
}

impl Label {
    fn takes(self, step: Step<'_>) -> bool {
        match self {
            Label::Inside | Label::Unreachable => false,
            _ if step.is_text("*") => true,
            Label::Number => step.integer.is_some(),
            Label::Any => true,
            Label::Name(name) => step.is_text(name),
            Label::Key(key) => step.integer == Some(key.into()),
        }
    }
}

impl Places {
    /// The edges that take one step from these containers.
    fn steps_from(&self, mut containers: Vec<usize>) -> Vec<&Edge> {
        let (mut steps, mut seen) = (Vec::new(), BTreeSet::new());
        while let Some(container) = containers.pop() {
            let is_new = seen.insert(container);
            for edge in self.edges.iter().filter(|edge| is_new && edge.from == container) {
                match edge.label {
                    Label::Inside => containers.extend(edge.to),
                    Label::Unreachable => {}
                    _ => steps.push(edge),
                }
            }
        }
        steps
    }

    pub fn has(&self, pointer: Pointer<'_>) -> bool {
        let mut containers = alloc::vec![0];
        for step in pointer {
            let mut edges = self.steps_from(containers);
            edges.retain(|edge| edge.label.takes(step));
            if edges.is_empty() {
                return false;
            }
            containers = edges.iter().filter_map(|edge| edge.to).collect();
        }
        true
    }

    /// Adds the shortest paths to `paths`. Each container is gone into once.
    pub fn list(&self, paths: &mut BTreeSet<String>) {
        let (mut waiting, mut seen) = (VecDeque::from([(String::new(), 0)]), BTreeSet::from([0]));
        while let Some((path, container)) = waiting.pop_front().filter(|_| paths.len() < MOST_PATHS) {
            for edge in self.steps_from(alloc::vec![container]) {
                let token = match edge.label {
                    Label::Name(name) => pointer::token(name),
                    Label::Key(key) => key.to_string(),
                    _ => "*".into(),
                };
                let path = format!("{path}/{token}");
                waiting.extend(edge.to.filter(|&to| seen.insert(to)).map(|to| (path.clone(), to)));
                paths.insert(path);
            }
        }
    }
}
