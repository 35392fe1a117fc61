//! Programs in the CPLEX LP format, and the solution files of CBC, HiGHS and Gurobi.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::analysis::program::{Answer, Program, Relation, Variable};
use crate::model::Word;

/// Readers limit a line's length, some to 255 characters.
const TERMS_PER_LINE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverName {
    Embedded,
    Cbc,
    Highs,
    Gurobi,
}

impl Word for SolverName {
    const ALL: &'static [(&'static str, Self)] = &[
        ("embedded", Self::Embedded),
        ("cbc", Self::Cbc),
        ("highs", Self::Highs),
        ("gurobi", Self::Gurobi),
    ];
}

fn write_sum(
    out: &mut impl Write,
    program: &Program,
    terms: impl Iterator<Item = (Variable, f64)>,
) -> io::Result<()> {
    let mut written = 0;
    for (variable, factor) in terms {
        let gap = if written > 0 && written % TERMS_PER_LINE == 0 {
            "\n  "
        } else {
            " "
        };
        let (sign, name) = (
            if factor < 0.0 { '-' } else { '+' },
            &program.columns[variable.0 as usize].name,
        );
        match factor.abs() {
            1.0 => write!(out, "{gap}{sign} {name}")?,
            factor => write!(out, "{gap}{sign} {factor} {name}")?,
        }
        written += 1;
    }
    // The format has no empty sum.
    if written == 0 {
        write!(
            out,
            " 0 {}",
            program.columns.first().map_or("nothing", |it| &it.name)
        )
    } else {
        Ok(())
    }
}

pub fn write(out: &mut impl Write, program: &Program, comment: &str) -> io::Result<()> {
    comment
        .lines()
        .try_for_each(|line| writeln!(out, "\\ {line}"))?;
    write!(out, "Minimize\n goal:")?;
    let costs = program
        .columns
        .iter()
        .enumerate()
        .filter(|(_, column)| column.cost != 0.0);
    write_sum(
        out,
        program,
        costs.map(|(index, column)| (Variable(index as u32), column.cost)),
    )?;
    writeln!(out, "\nSubject To")?;
    for (index, row) in program.rows.iter().enumerate() {
        write!(out, " r{index}:")?;
        write_sum(out, program, row.terms.iter().copied())?;
        let relation = match row.relation {
            Relation::AtMost => "<=",
            Relation::Equal => "=",
            Relation::AtLeast => ">=",
        };
        writeln!(out, " {relation} {}", row.constant)?;
    }
    let integers = || program.columns.iter().filter(|column| column.integer);
    writeln!(out, "Bounds")?;
    integers()
        .filter(|it| it.upper != 1.0)
        .try_for_each(|it| writeln!(out, " 0 <= {} <= {}", it.name, it.upper))?;
    for (section, binary) in [("Generals", false), ("Binaries", true)] {
        writeln!(out, "{section}")?;
        integers()
            .filter(|it| (it.upper == 1.0) == binary)
            .try_for_each(|it| writeln!(out, " {}", it.name))?;
    }
    writeln!(out, "End")
}

/// Each of the three writes a variable's name with its value after it.
fn values(program: &Program, solution: &str) -> Vec<f64> {
    let index: FxHashMap<_, _> = program
        .columns
        .iter()
        .enumerate()
        .map(|(at, it)| (&*it.name, at))
        .collect();
    let mut values = vec![0.0; program.columns.len()];
    for line in solution
        .lines()
        .take_while(|line| !line.starts_with("# Rows"))
    {
        let mut words = line.split_whitespace();
        if let Some((&at, value)) = words.find_map(|word| index.get(word)).zip(words.next()) {
            values[at] = value.parse().unwrap_or(0.0);
        }
    }
    values
}

fn number_after(log: &str, label: &str) -> Option<f64> {
    let word = log.rsplit_once(label)?.1.split_whitespace().next()?;
    word.trim_end_matches(',')
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// What a solver says of its run.
struct Ending {
    is_optimal: bool,
    is_infeasible: bool,
    was_stopped: bool,
    has_values: bool,
    bound: Option<f64>,
}

/// None if neither the solution file nor the log says how the run ended.
pub fn read_answer(
    solver: SolverName,
    program: &Program,
    solution: &str,
    log: &str,
) -> Option<Answer> {
    let status = |line| solution.lines().nth(line).unwrap_or_default().trim();
    let ending = match solver {
        SolverName::Embedded => return None,
        SolverName::Cbc => Ending {
            is_optimal: status(0).starts_with("Optimal"),
            is_infeasible: status(0).starts_with("Infeasible")
                || status(0).starts_with("Integer infeasible"),
            was_stopped: status(0).starts_with("Stopped"),
            has_values: !status(0).contains("no integer solution"),
            bound: number_after(log, "Lower bound:"),
        },
        SolverName::Highs => Ending {
            is_optimal: status(1) == "Optimal",
            is_infeasible: status(1) == "Infeasible",
            was_stopped: status(1).contains("limit") || status(1).starts_with("Interrupted"),
            has_values: solution.lines().any(|line| line.trim() == "Feasible"),
            bound: number_after(log, "Dual bound"),
        },
        SolverName::Gurobi => Ending {
            is_optimal: log.contains("Optimal solution found"),
            is_infeasible: log.contains("Model is infeasible"),
            was_stopped: log.contains("Time limit reached") || log.contains("Solve interrupted"),
            has_values: !solution.trim().is_empty(),
            bound: number_after(log, "best bound"),
        },
    };
    let values = (!ending.is_infeasible && ending.has_values).then(|| values(program, solution));
    let is_whole =
        ending.is_optimal && ending.has_values || ending.is_infeasible || ending.was_stopped;
    is_whole.then_some(Answer {
        values,
        proved: ending.is_optimal || ending.is_infeasible,
        bound: ending.bound,
    })
}
