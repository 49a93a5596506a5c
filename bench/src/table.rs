//! Markdown tables with a column for each document.

use crate::documents::{sets::FOUR, SIX};

pub struct Table {
    title: &'static str,
    decimals: usize,
    columns: Vec<String>,
    rows: Vec<(String, Vec<(String, f64)>)>,
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

impl Table {
    /// A table of ratios, with `decimals` above 0, also has their mean over those of the six documents or the four
    /// sets that it has.
    pub fn new(title: &'static str, decimals: usize) -> Table {
        Table { title, decimals, columns: Vec::new(), rows: Vec::new() }
    }

    pub fn set(&mut self, row: &str, column: &str, value: f64) {
        if !self.columns.iter().any(|known| known == column) {
            self.columns.push(column.into());
        }
        let index = self.rows.iter().position(|(name, _)| name == row).unwrap_or(self.rows.len());
        if index == self.rows.len() {
            self.rows.push((row.into(), Vec::new()));
        }
        self.rows[index].1.push((column.into(), value));
    }

    /// Puts the rows in the order of their names, leaving aside any number at the end.
    pub fn sorted(&mut self) -> &Table {
        self.rows.sort_by_key(|(name, _)| name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '×').to_string());
        self
    }

    pub fn print(&self) {
        if self.rows.is_empty() {
            return;
        }
        let averaged: Vec<&str> =
            SIX.into_iter().chain(FOUR).filter(|name| self.columns.iter().any(|own| own == name)).collect();
        let has_mean = self.decimals > 0 && averaged.len() > 1;
        let mean_head = if averaged == SIX {
            "Mean of six"
        } else if averaged == FOUR {
            "Mean of four"
        } else {
            "Mean"
        };
        let heads: Vec<&str> =
            has_mean.then_some(mean_head).into_iter().chain(self.columns.iter().map(String::as_str)).collect();
        println!("\n| {} | {} |\n|---|{}", self.title, heads.join(" | "), "--:|".repeat(heads.len()));
        for (name, cells) in &self.rows {
            let cell = |column: &str| cells.iter().find(|(own, _)| own == column).map(|&(_, value)| value);
            let mean =
                averaged.iter().map(|name| cell(name)).collect::<Option<Vec<f64>>>().map(|all| geometric_mean(&all));
            let values = has_mean.then_some(mean).into_iter().chain(self.columns.iter().map(|column| cell(column)));
            let texts: Vec<String> =
                values.map(|value| value.map_or("".into(), |value| format!("{value:.*}", self.decimals))).collect();
            println!("| {name} | {} |", texts.join(" | "));
        }
    }
}
